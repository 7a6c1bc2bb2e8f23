"""A model's objectives and rows without their defined variables, and those variables' values afterwards."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import LinearExpression, MonomialTermExpression
from pyomo.core.expr.visitor import replace_expressions

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.structure.definitions import Definitions
from pyomo_moo.model.structure.implied_limits import Bounds
from pyomo_moo.model.structure.linear_form import LinearForm, Sides
from pyomo_moo.model.variable_arrays import assign


class Substitution:
    """`rows` has the new sides of each row that changes. A defining row is left to bound its sum, or is None."""

    def __init__(
        self, form: LinearForm, definitions: Definitions, bounds: Mapping[int, Bounds], *, keep_params: bool
    ) -> None:
        """`bounds` are those of the defined variables that need a row. `keep_params` spares the objectives' Params."""
        self._form, self._definitions = form, definitions
        self.objectives = [self._objective(index, keep_params) for index in range(len(form.objectives))]
        self.rows: dict[int, Sides | None] = {row: self._user(row) for row in definitions.users}
        for column, definition in reversed(definitions.by_column.items()):
            kept = bounds.get(column)
            self.rows[definition.row] = kept and (kept[0], self._expression({column: 1.0}), kept[1])

    def _objective(self, index: int, keep_params: bool) -> Any:
        form = self._form
        costs = {column: float(form.costs[index, column]) for column in np.flatnonzero(form.costs[index]).tolist()}
        columns = form.columns_in(form.objectives[index]) if keep_params else costs
        defined = [column for column in columns if column in self._definitions.by_column]
        if not defined:
            return form.objectives[index]
        if keep_params:
            sums = {id(form.variables[column]): self._expression({column: 1.0}) for column in defined}
            return replace_expressions(form.objectives[index], sums)
        return self._expression(costs, float(form.constants[index]), form.curved_objectives.get(index))

    def _user(self, row: int) -> Sides:
        form, entries = self._form, self._form.entries(row)
        linear = dict(zip(form.columns[entries].tolist(), form.coefficients[entries].tolist(), strict=True))
        body = self._expression(linear, 0.0, form.curved_rows.get(row))
        return _side(form.row_lower[row]), body, _side(form.row_upper[row])

    def _expression(self, linear: dict[int, float], constant: float = 0.0, curved: Any = None) -> Any:
        added, terms, curved_terms = self._definitions.expanded(linear)
        monomials = [MonomialTermExpression((a, self._form.variables[j])) for j, a in terms.items()]
        rest = [*(factor * term for factor, term in curved_terms), *([] if curved is None else [curved])]
        return sum(rest, LinearExpression([constant + added, *monomials]))


class DefinedValues:
    """Works out the defined variables from the others."""

    def __init__(self, variables: Sequence[Any], definitions: Definitions) -> None:
        self._variables, self._definitions = variables, list(definitions.by_column.values())
        self.columns = np.array(list(definitions.by_column), dtype=int)
        self.rows = [definition.row for definition in self._definitions]
        self.afterwards: list[tuple[int, Any]] = []  # further columns, each with an expression whose Params may change

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_system"}

    def completed(self, values: Vector) -> Vector:
        """`values` may go on past the model's variables."""
        values = self._solved(values) if self._definitions else values
        if self.afterwards:
            columns, expressions = zip(*self.afterwards, strict=True)
            values = values.copy()
            values[list(columns)] = evaluated(self._variables, values, expressions)
        return values

    def _solved(self, values: Vector) -> Vector:
        others, factors = self._system
        known = others @ values[: len(self._variables)] + [definition.constant for definition in self._definitions]
        curved = [(index, pair) for index, definition in enumerate(self._definitions) for pair in definition.curved]
        for (index, (factor, _)), value in zip(
            curved, evaluated(self._variables, values, (term for _, (_, term) in curved)), strict=True
        ):
            known[index] += factor * value
        values = values.copy()
        values[self.columns] = factors(known)
        return values

    @cached_property
    def _system(self) -> tuple[Any, Any]:
        """The part of each definition that is over other variables, and what solves for the defined ones."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        count, position = len(self.columns), {column: index for index, column in enumerate(self.columns.tolist())}
        entries = [(i, j, a) for i, definition in enumerate(self._definitions) for j, a in definition.linear.items()]

        def matrix(chosen: list[tuple[int, int, float]], width: int) -> Any:
            rows, columns, numbers = np.array(chosen).reshape(-1, 3).T
            return sparse.csc_matrix((numbers, (rows.astype(int), columns.astype(int))), shape=(count, width))

        others = matrix([entry for entry in entries if entry[1] not in position], len(self._variables))
        inner = matrix([(i, position[j], a) for i, j, a in entries if j in position], count)
        if not inner.nnz:
            return others, lambda known: known
        return others, splu(sparse.identity(count, format="csc") - inner, "NATURAL", diag_pivot_thresh=0).solve


def evaluated(variables: Sequence[Any], values: Vector, expressions: Iterable[Any]) -> Vector:
    """The expressions at a point, with NaN where one is undefined. The variables keep the values they have."""
    if not (expressions := list(expressions)):
        return np.empty(0)
    before = [(variable._value, variable._stale) for variable in variables]  # they may be the user's own
    assign(variables, values[: len(variables)])
    try:
        return np.array([_value(expression) for expression in expressions])
    finally:
        for variable, state in zip(variables, before, strict=True):
            variable._value, variable._stale = state


def _value(expression: Any) -> float:
    try:
        return float(pyo.value(expression, exception=False))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


def _side(bound: float) -> float | None:
    return float(bound) if math.isfinite(bound) else None
