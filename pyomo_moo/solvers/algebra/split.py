"""Expressions taken apart into weighted sums: of variables, of nonlinear terms and of constants."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.common.numeric_types import native_numeric_types
from pyomo.core.expr import numeric_expr as nodes

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.model.variable_arrays import integrality
from pyomo_moo.solvers.algebra.bounds import active_sizes
from pyomo_moo.solvers.algebra.leaves import CONSTANT, ONE, VARIABLE, Leaves

_Entry = tuple[int, int, float, int]  # row, column, coefficient, and the slot that multiplies the coefficient
_Part = tuple[Any, float, int]  # node, coefficient, slot


class LiveMatrix:
    """A sparse matrix of fixed pattern, in column order, whose entries follow the live Params."""

    def __init__(self, entries: Sequence[_Entry], height: int) -> None:
        table = np.array(entries, dtype=float).reshape(-1, 4)
        rows, columns, self._slots = (table[:, field].astype(np.int64) for field in (0, 1, 3))
        self._coefficients = table[:, 2].copy()
        places, self._place = np.unique(columns * height + rows, return_inverse=True)
        self.columns, self.rows = np.divmod(places, max(height, 1))
        self._constant_entries: Vector | None = None
        if (self._slots == ONE).all():
            self._constant_entries = self.entries(np.ones(1))

    def entries(self, numbers: Vector) -> Vector:
        if self._constant_entries is not None:
            return self._constant_entries
        return _added_up(self._place, self._coefficients * numbers[self._slots], len(self.rows))

    def nonzeros(self, numbers: Vector, row_weights: Vector) -> Vector:
        """The entries, each times its row's weight. A weight of zero also wipes out an undefined entry."""
        return _weighted(self.entries(numbers), row_weights[self.rows])


class Split:
    """Row by row, `expressions == linear @ variables + nonlinear @ terms + constant`."""

    def __init__(self, expressions: Sequence[Any], leaves: Leaves) -> None:
        self.height = len(expressions)
        self.terms: list[Any] = []
        self._leaves = leaves
        self._term_index: dict[int, int] = {}
        self._linear: list[_Entry] = []
        self._nonlinear: list[_Entry] = []
        self._constant: list[_Entry] = []
        for row, expression in enumerate(expressions):
            parts = [(expression, 1.0, ONE)]
            while parts:
                parts = self._descend(row, _merged(parts) if len(parts) > 1 else parts)
        self.linear = LiveMatrix(self._linear, self.height)
        self.nonlinear = LiveMatrix(self._nonlinear, self.height)
        self.constant = LiveMatrix(self._constant, self.height)
        self._ones = np.ones(len(self.constant.rows))
        del self._linear, self._nonlinear, self._constant, self._term_index

    def sums(self, numbers: Vector, weights: Vector, x: Vector, terms: Vector) -> tuple[Vector, Vector]:
        """The value of each weighted row, and its size, given the values of the terms."""
        rows, size_shares = self._summand_layout
        entries = np.concatenate([matrix.entries(numbers) for matrix in (self.linear, self.nonlinear, self.constant)])
        factors = np.concatenate([x[self.linear.columns], terms[self.nonlinear.columns], self._ones])
        summands = _weighted(factors, _weighted(entries, weights[rows]))
        sizes = np.abs(summands) * size_shares
        return _added_up(rows, summands, self.height), _added_up(rows, sizes, self.height)

    @cached_property
    def _summand_layout(self) -> tuple[np.ndarray, Vector]:
        """For the linear, nonlinear and constant summands: the row of each, and its share in that row's size."""
        columns, places = np.unique(self.linear.columns, return_inverse=True)
        is_integer = integrality([self._leaves.variables[column] for column in columns.tolist()])[places]
        is_exact = np.concatenate([is_integer, np.zeros(len(self.nonlinear.rows)), self._ones]).astype(bool)
        rows = np.concatenate([self.linear.rows, self.nonlinear.rows, self.constant.rows])
        return rows, active_sizes(np.ones(len(rows)), is_exact)

    def _descend(self, row: int, parts: list[_Part]) -> list[_Part]:
        """File the parts that cannot be split, and return the pieces of the others."""
        columns, dependence = self._leaves.columns, self._leaves.dependence
        pieces: list[_Part] = []
        for node, coefficient, slot in parts:
            kind = node.__class__
            if kind is nodes.MonomialTermExpression and node.args[0].__class__ in native_numeric_types:
                factor, node = node.args
                coefficient, kind = coefficient * factor, None
            if id(node) in columns:
                self._linear.append((row, columns[id(node)], coefficient, slot))
            elif kind is nodes.LinearExpression:
                pieces += self._unfiled(row, node.args, coefficient, slot)
            elif kind is nodes.SumExpression:
                pieces += [(argument, coefficient, slot) for argument in node.args]
            elif dependence(node) != VARIABLE:
                _, coefficient, slot = self._times(None, coefficient, slot, node)
                self._constant.append((row, 0, coefficient, slot))
            elif id(node) in columns:
                self._linear.append((row, columns[id(node)], coefficient, slot))
            elif inner := self._unwrapped(node, coefficient, slot):
                pieces += inner
            elif coefficient:
                term = self._term_index.setdefault(id(node), len(self.terms))
                if term == len(self.terms):
                    self.terms.append(node)
                self._nonlinear.append((row, term, coefficient, slot))
        return pieces

    def _unfiled(self, row: int, summands: Sequence[Any], coefficient: float, slot: int) -> list[_Part]:
        """File a number times a variable at once, since a large model is mostly those. Returns the other summands."""
        column_of, others = self._leaves.column_of, []
        for summand in summands:
            factor, node = summand.args if summand.__class__ is nodes.MonomialTermExpression else (1.0, summand)
            if factor.__class__ in native_numeric_types and (column := column_of(node)) is not None:
                self._linear.append((row, column, coefficient * factor, slot))
            else:
                others.append((summand, coefficient, slot))
        return others

    def _unwrapped(self, node: Any, coefficient: float, slot: int) -> list[_Part]:
        """The arguments in which `node` is linear, if it is."""
        leaves = self._leaves
        if isinstance(node, nodes.ProductExpression):
            left, right = node.args
            if leaves.dependence(left) != VARIABLE:
                return [self._times(right, coefficient, slot, left)]
            if leaves.dependence(right) != VARIABLE:
                return [self._times(left, coefficient, slot, right)]
        elif isinstance(node, nodes.NegationExpression):
            return [(node.args[0], -coefficient, slot)]
        elif isinstance(node, nodes.DivisionExpression):
            above, below = node.args
            if leaves.dependence(below) == CONSTANT:
                if not (divisor := leaves.constant(below)):
                    raise ModelError(f"The model divides by '{below}', which is fixed at zero.")
                return [(above, coefficient / divisor, slot)]
            if leaves.dependence(below) != VARIABLE:
                return [(above, coefficient, leaves.quotient(slot, leaves.slot(below)))]
        elif isinstance(node, nodes.SumExpression) or node.is_named_expression_type():
            return [(argument, coefficient, slot) for argument in node.args]
        return []

    def _times(self, node: Any, coefficient: float, slot: int, factor: Any) -> _Part:
        if factor.__class__ in native_numeric_types:
            return node, coefficient * factor, slot
        if self._leaves.dependence(factor) == CONSTANT:
            return node, coefficient * self._leaves.constant(factor), slot
        return node, coefficient, self._leaves.product(slot, self._leaves.slot(factor))


def _weighted(numbers: Vector, weights: Vector) -> Vector:
    return np.where(weights == 0, 0.0, numbers) * weights


def _added_up(places: np.ndarray, numbers: Vector, count: int) -> Vector:
    return np.bincount(places, numbers, count).astype(float, copy=False)  # without numbers, the sums are integers


def _merged(parts: list[_Part]) -> list[_Part]:
    """Add up the parts that are one node, or nested sharing would double the work at each level."""
    if len({id(part[0]) for part in parts}) == len(parts):
        return parts
    merged: dict[tuple[int, int], _Part] = {}
    for node, coefficient, slot in parts:
        earlier = merged.get((id(node), slot))
        merged[id(node), slot] = (node, coefficient + earlier[1] if earlier else coefficient, slot)
    return list(merged.values())
