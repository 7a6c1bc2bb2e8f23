"""Rows as CasADi expressions, with exact derivatives that are assembled from those of their terms.

CasADi is never asked to differentiate the whole model, where one dense row would cost a sweep per variable.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import casadi
import numpy as np
from casadi import MX, SX
from numpy.typing import NDArray

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.algebra.leaves import Leaves
from pyomo_moo.solvers.algebra.split import LiveMatrix, Split
from pyomo_moo.solvers.embedded.shapes import NEXT_NUMBER, NEXT_VARIABLE, Group, group_by_shape

Indices = NDArray[np.int64]
_Entries = tuple[Indices, Indices, Any]  # rows, columns, and an MX column of values

_BATCH_OPERATIONS = 600


class Buffered:
    """A CasADi function that reads and writes arrays in place; an ordinary call spends far longer converting them."""

    def __init__(self, function: Any) -> None:
        self._function = function
        self._buffer, self._run = function.buffer()
        self._inputs = {name: np.zeros(function.nnz_in(name)) for name in function.name_in()}
        self._outputs = {name: np.zeros(function.nnz_out(name)) for name in function.name_out()}
        for index, array in enumerate(self._inputs.values()):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(self._outputs.values()):
            self._buffer.set_res(index, array.data)

    def __call__(self, **inputs: Vector) -> dict[str, Vector]:
        for name, array in inputs.items():
            self._inputs[name][:] = array
        self._run()
        return {name: array.copy() for name, array in self._outputs.items()}

    def stats(self) -> dict[str, Any]:
        return self._buffer.stats()


class Rows:
    """A vector of expressions. All its coefficients arrive through one array, `data`, so they may change freely."""

    def __init__(self, expressions: Sequence[Any], leaves: Leaves, unit: Callable[[Any], float] = lambda _: 1) -> None:
        self.split = Split(expressions, leaves)
        self._kernels = [_Kernel(group) for group in group_by_shape(self.split.terms, leaves, unit)]
        self._slots = _joined([kernel.slots for kernel in self._kernels])
        self._term_order = np.argsort(_joined([kernel.terms.ravel() for kernel in self._kernels]))
        self.nonlinear_columns = np.unique(_joined([kernel.columns.ravel() for kernel in self._kernels]))
        split = self.split
        sizes = [len(split.linear.rows), len(split.nonlinear.rows), split.height, len(split.terms), len(self._slots)]
        self._offsets = [0, *np.cumsum(sizes).tolist()]
        self.data_size = self._offsets[-1]

    def data(self, numbers: Vector, weights: Vector, units: Vector) -> Vector:
        """The coefficients of the rows times `weights`, over columns in `units`."""
        split = self.split
        constant = np.zeros(split.height)
        constant[split.constant.rows] = split.constant.nonzeros(numbers, weights)
        linear = split.linear.nonzeros(numbers, weights) * units[split.linear.columns]
        if not split.terms:
            return np.concatenate([linear, constant])
        nonlinear = split.nonlinear.nonzeros(numbers, weights)
        in_use = np.bincount(split.nonlinear.columns, nonlinear != 0, len(split.terms))
        return np.concatenate([linear, nonlinear, constant, in_use, numbers[self._slots]])

    def evaluate(self, numbers: Vector, weights: Vector, x: Vector) -> tuple[Vector, Vector]:
        """The value of each weighted row at the columns `x`, and the size of its largest summand."""
        return self.split.sums(numbers, weights, x, self.terms(numbers, x))

    def terms(self, numbers: Vector, x: Vector) -> Vector:
        if not self._kernels:
            return np.empty(0)
        return self._term_function(x=x[: self.nonlinear_columns[-1] + 1], numbers=numbers[self._slots])["terms"]

    def symbolic(self, x: Any, data: Any, multipliers: Any) -> tuple[Any, Any, Any]:
        """The rows, their Jacobian, and the upper triangle of the Hessian of their sum weighted by `multipliers`."""
        split, width, count = self.split, x.numel(), len(self.split.terms)
        linear, nonlinear, constant, in_use, numbers = casadi.vertsplit(data, self._offsets)
        linear = _matrix(split.linear, width, split.height, linear)
        values = casadi.densify(casadi.mtimes(linear, x) + constant)
        if not count:
            return values, linear, MX(width, width)

        nonlinear = _matrix(split.nonlinear, count, split.height, nonlinear)
        term_weights = casadi.densify(casadi.mtimes(multipliers.T, nonlinear)).T
        inputs = self._kernel_inputs(x, numbers)
        slopes = [kernel.slopes(*given, in_use) for kernel, given in zip(self._kernels, inputs, strict=True)]
        curvatures = [
            kernel.curvatures(*given, term_weights) for kernel, given in zip(self._kernels, inputs, strict=True)
        ]
        # A term that no active row uses may be undefined, and zero times NaN would spoil the rest.
        terms = casadi.if_else(in_use, self._terms(inputs), 0)
        return (
            values + casadi.mtimes(nonlinear, terms),
            linear + casadi.mtimes(nonlinear, _summed(slopes, count, width)),
            _summed(curvatures, width, width),
        )

    @cached_property
    def _term_function(self) -> Buffered:
        x, numbers = MX.sym("x", int(self.nonlinear_columns[-1]) + 1), MX.sym("numbers", len(self._slots))
        terms = self._terms(self._kernel_inputs(x, numbers))
        return Buffered(casadi.Function("terms", [x, numbers], [terms], ["x", "numbers"], ["terms"]))

    def _terms(self, inputs: Sequence[tuple[Any, Any]]) -> Any:
        values = [kernel.values(*given) for kernel, given in zip(self._kernels, inputs, strict=True)]
        return casadi.vertcat(*values)[self._term_order.tolist()]

    def _kernel_inputs(self, x: Any, numbers: Any) -> list[tuple[Any, Any]]:
        offsets = [0, *np.cumsum([len(kernel.slots) for kernel in self._kernels]).tolist()]
        return [
            (_gathered(x, kernel.columns), casadi.reshape(own, len(kernel.slots) // kernel.copies, kernel.copies))
            for kernel, own in zip(self._kernels, casadi.vertsplit(numbers, offsets), strict=True)
        ]


class _Kernel:
    """One group of terms: a small scalar function, mapped over a column of inputs per copy."""

    def __init__(self, group: Group) -> None:
        self.copies = group.copies
        self.terms = np.array(group.terms, dtype=np.int64).reshape(group.copies, -1)
        self.columns = np.array(group.columns, dtype=np.int64).reshape(group.copies, -1)
        self.slots = np.array(group.slots, dtype=np.int64)
        self._x = SX.sym("x", self.columns.shape[1])
        self._numbers = SX.sym("number", len(group.slots) // group.copies)
        inputs = {NEXT_VARIABLE: iter(self._x.nonzeros()), NEXT_NUMBER: iter(self._numbers.nonzeros())}
        done: list[Any] = []
        for step in group.steps:
            if isinstance(step, str):
                done.append(next(inputs[step]))
            else:
                done.append(step[0](*[done[index] for index in step[1:]]) if len(step) > 1 else SX(step[0]))
        self._values = casadi.densify(casadi.vertcat(*[done[index] for index in group.results]))
        self._weights = SX.sym("weight", len(group.results))

    def values(self, x: Any, numbers: Any) -> Any:
        return self._mapped(self._values, x, numbers, MX(*self.terms.T.shape))

    def slopes(self, x: Any, numbers: Any, in_use: Any) -> _Entries:
        jacobian = casadi.jacobian(self._values, self._x)
        rows, columns = jacobian.sparsity().get_triplet()
        entries = casadi.if_else(casadi.vec(self._weights[rows]), _nonzeros(jacobian), 0) if rows else SX(0, 1)
        values = self._mapped(entries, x, numbers, _gathered(in_use, self.terms))
        return self.terms[:, rows].ravel(), self.columns[:, columns].ravel(), values

    def curvatures(self, x: Any, numbers: Any, weights: Any) -> _Entries:
        weighted = casadi.sum1(casadi.if_else(self._weights, self._weights * self._values, 0))
        hessian = casadi.triu(casadi.hessian(weighted, self._x)[0])
        first, second = (self.columns[:, local].ravel() for local in hessian.sparsity().get_triplet())
        values = self._mapped(_nonzeros(hessian), x, numbers, _gathered(weights, self.terms))
        return np.minimum(first, second), np.maximum(first, second), values

    def _mapped(self, result: Any, *inputs: Any) -> Any:
        function = casadi.Function("kernel", [self._x, self._numbers, self._weights], [result])
        if not result.numel():
            return MX(0, 1)
        # A call costs as much as some fifty operations, so many copies of a short function are run in batches.
        size = max(1, min(_BATCH_OPERATIONS // function.n_instructions(), self.copies // 8))
        batches, cut = self.copies // size, self.copies // size * size
        batch = function.map(size).expand() if size > 1 else function
        if cut == self.copies:
            return casadi.vec(batch.map(batches)(*inputs))
        most, rest = zip(*(casadi.horzsplit(each, [0, cut, self.copies]) for each in inputs), strict=True)
        return casadi.vec(casadi.horzcat(batch.map(batches)(*most), function.map(self.copies - cut)(*rest)))


def _joined(arrays: Sequence[Indices]) -> Indices:
    return np.concatenate([np.empty(0, dtype=np.int64), *arrays])


def _nonzeros(matrix: Any) -> Any:
    return casadi.sparsity_cast(matrix, casadi.Sparsity.dense(matrix.nnz(), 1))


def _gathered(vector: Any, indices: Indices) -> Any:
    """A matrix with a column per row of `indices`."""
    return casadi.reshape(vector[indices.ravel().tolist()], *indices.T.shape)


def _pattern(rows: Indices, columns: Indices, height: int, width: int) -> Any:
    """The entries must be distinct and in column order."""
    return casadi.Sparsity(height, width, np.searchsorted(columns, np.arange(width + 1)).tolist(), rows.tolist())


def _matrix(matrix: LiveMatrix, width: int, height: int, nonzeros: Any) -> Any:
    if not len(matrix.rows):
        return MX(height, width)
    return casadi.sparsity_cast(nonzeros, _pattern(matrix.rows, matrix.columns, height, width))


def _summed(entries: Sequence[_Entries], height: int, width: int) -> Any:
    """A sparse matrix from entries in any order, with those in one place added up."""
    rows, columns, values = zip(*entries, strict=True)
    places, place = np.unique(_joined(columns) * height + _joined(rows), return_inverse=True)
    if not len(places):
        return MX(height, width)
    adder = casadi.DM.ones(_pattern(place, np.arange(len(place)), len(places), len(place)))
    nonzeros = casadi.mtimes(adder, casadi.vertcat(*values))
    return casadi.sparsity_cast(nonzeros, _pattern(places % height, places // height, height, width))
