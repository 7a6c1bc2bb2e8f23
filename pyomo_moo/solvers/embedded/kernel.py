"""The values and derivatives of one group of terms."""

from typing import Any

import casadi
import numpy as np
from casadi import MX, SX

from pyomo_moo.solvers.embedded.shapes import NEXT_NUMBER, NEXT_VARIABLE, Group
from pyomo_moo.solvers.embedded.sparse import Entries, gathered, nonzeros_of

_BATCH_OPERATIONS = 600


class Kernel:
    """A small scalar function, mapped over a column of inputs per copy. `shift` is added to the group's columns."""

    def __init__(self, group: Group, shift: int) -> None:
        self.copies = group.copies
        self.terms = np.array(group.terms, dtype=np.int64).reshape(group.copies, -1)
        self.columns = np.array(group.columns, dtype=np.int64).reshape(group.copies, -1) + shift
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

    def slopes(self, x: Any, numbers: Any, in_use: Any) -> Entries:
        jacobian = casadi.jacobian(self._values, self._x)
        rows, columns = jacobian.sparsity().get_triplet()
        entries = casadi.if_else(casadi.vec(self._weights[rows]), nonzeros_of(jacobian), 0) if rows else SX(0, 1)
        values = self._mapped(entries, x, numbers, gathered(in_use, self.terms))
        return self.terms[:, rows].ravel(), self.columns[:, columns].ravel(), values

    def curvatures(self, x: Any, numbers: Any, weights: Any) -> Entries:
        weighted = casadi.sum1(casadi.if_else(self._weights, self._weights * self._values, 0))
        hessian = casadi.triu(casadi.hessian(weighted, self._x)[0])
        first, second = (self.columns[:, local].ravel() for local in hessian.sparsity().get_triplet())
        values = self._mapped(nonzeros_of(hessian), x, numbers, gathered(weights, self.terms))
        return np.minimum(first, second), np.maximum(first, second), values

    def _mapped(self, result: Any, *inputs: Any) -> Any:
        function = casadi.Function("kernel", [self._x, self._numbers, self._weights], [casadi.densify(result)])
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
