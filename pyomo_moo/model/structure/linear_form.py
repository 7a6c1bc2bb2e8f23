"""A model's linear coefficients, read once and held as arrays."""

import copy
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.structure.standard_form import standard_form
from pyomo_moo.model.structure.survey import Survey
from pyomo_moo.model.variable_arrays import integrality, variable_bounds

Sides = tuple[Any, Any, Any]  # a row's lower bound, body and upper bound


@dataclass(frozen=True)
class Terms:
    """An expression by column: constant + linear . x + sum(products[i, j] * x[i] * x[j]) + curved."""

    constant: float
    linear: dict[int, float]
    products: dict[tuple[int, int], float]
    curved: Any = None


class LinearForm:
    """Rows in compressed sparse form, and a row of `costs` per objective. What is not linear stays an expression.

    A row that cannot be read counts as curved, and `error` says why, for a solver that needs every row as numbers.
    """

    def __init__(self, variables: Sequence[Any], rows: Sequence[Any], objectives: Sequence[Any] = ()) -> None:
        self.variables, self.rows = list(variables), list(rows)
        self.lower, self.upper = variable_bounds(self.variables)
        self.integer = integrality(self.variables) & np.array([not x.fixed for x in self.variables], dtype=bool)
        self.error: ModelError | None = None
        self.curved_rows: dict[int, Any] = {}
        with_deep_stack(self._read_rows)
        self.read_objectives(objectives)

    def __getstate__(self) -> dict[str, Any]:
        """Without what is derived, since ids do not survive pickling and a copy may get other rows."""
        return {name: value for name, value in vars(self).items() if name not in vars(LinearForm)}

    @cached_property
    def column(self) -> dict[int, int]:
        """By the id of the variable."""
        return {id(variable): index for index, variable in enumerate(self.variables)}

    @cached_property
    def row_of(self) -> np.ndarray:
        """For each coefficient."""
        return np.repeat(np.arange(len(self.rows)), np.diff(self.starts))

    @cached_property
    def is_curved(self) -> np.ndarray:
        """For each row."""
        return np.isin(np.arange(len(self.rows)), list(self.curved_rows))

    @cached_property
    def row_survey(self) -> Survey:
        return Survey(self.curved_rows)

    @cached_property
    def objective_survey(self) -> Survey:
        return Survey(self.curved_objectives)

    @cached_property
    def in_curved_terms(self) -> np.ndarray:
        """For each column."""
        keys, found = self.row_survey.variables | self.objective_survey.variables, np.zeros(len(self.variables), bool)
        found[[self.column[key] for key in keys if key in self.column]] = True
        return found

    @cached_property
    def is_used(self) -> np.ndarray:
        """For each column."""
        in_rows = np.bincount(self.columns, minlength=len(self.variables)) > 0
        return np.asarray(in_rows | self.costs.any(axis=0) | self.in_curved_terms)

    def beyond_polynomials(self) -> tuple[dict[int, Any], dict[int, Any]]:
        """Those of `curved_objectives` and of `curved_rows` that may have a kink, a root or a quotient."""
        objectives, rows = (
            {index: terms[index] for index, degree in survey.degrees.items() if degree is None}
            for terms, survey in ((self.curved_objectives, self.objective_survey), (self.curved_rows, self.row_survey))
        )
        return objectives, rows

    def columns_in(self, expression: Any) -> list[int]:
        keys = map(id, identify_variables(expression, include_fixed=False))
        return [self.column[key] for key in keys if key in self.column]

    def entries(self, row: int | np.integer) -> slice:
        return slice(self.starts[row], self.starts[row + 1])

    def row_sums(self, terms: np.ndarray) -> Vector:
        """Of a number for each coefficient."""
        return np.asarray(np.bincount(self.row_of, terms, len(self.rows)), dtype=float)

    def read_objectives(self, objectives: Sequence[Any]) -> None:
        """At the present values of their Params."""
        vars(self).pop("objective_survey", None)
        self.objectives = list(objectives)
        self.costs: Any = np.zeros((len(objectives), len(self.variables)))
        self.constants = np.zeros(len(objectives))
        self.curved_objectives: dict[int, Any] = {}
        self.objective_errors: dict[int, str] = {}
        for index, objective in enumerate(objectives):
            try:
                terms = read_terms(objective, "an objective", self.column)
            except ModelError as error:
                terms, self.error = Terms(0.0, {}, {}, objective), self.error or error
                self.objective_errors[index] = str(error).removeprefix("'an objective' ")
            self.costs[index, list(terms.linear)], self.constants[index] = list(terms.linear.values()), terms.constant
            if terms.curved is not None:
                self.curved_objectives[index] = terms.curved

    def extremes(self) -> Vector:
        """Two rows: what no objective can fall below or rise above, by its variables' bounds. Infinite if unknown."""
        bounds = np.where(self.costs != 0, np.array([self.lower, self.upper])[:, None, :], 0)
        ends = np.sort(bounds * self.costs, axis=0).sum(axis=2) + self.constants
        ends[:, list(self.curved_objectives)] = [[-np.inf], [np.inf]]
        return ends

    def rewritten(self, rows: Mapping[int, Sides | None], objectives: Sequence[Any]) -> "LinearForm":
        """A form in which these rows have other sides, or with None are gone. The others are not read again."""
        form = copy.copy(self)
        kept = np.flatnonzero(~np.isin(np.arange(len(self.rows)), list(rows)))
        new = {index: self._read_sides(self.rows[index], sides) for index, sides in rows.items() if sides is not None}
        entries, lengths = np.isin(self.row_of, kept), np.diff(self.starts)[kept].tolist()
        linear = [terms.linear for terms, _, _ in new.values()]
        form.rows = [self.rows[index] for index in (*kept.tolist(), *new)]
        form.starts = np.cumsum([0, *lengths, *map(len, linear)], dtype=np.int32)
        form.columns = np.append(self.columns[entries], np.array([j for each in linear for j in each], dtype=np.intp))
        form.coefficients = np.append(self.coefficients[entries], [a for each in linear for a in each.values()])
        form.row_lower = np.append(self.row_lower[kept], [lower for _, lower, _ in new.values()])
        form.row_upper = np.append(self.row_upper[kept], [upper for _, _, upper in new.values()])
        curved = [*map(self.curved_rows.get, kept.tolist()), *(terms.curved for terms, _, _ in new.values())]
        form.curved_rows = {index: expression for index, expression in enumerate(curved) if expression is not None}
        form.read_objectives(objectives)
        return form

    def _read_rows(self) -> None:
        columns: list[int] = []
        coefficients: list[float] = []
        starts, sides = [0], []
        for index, row in enumerate(self.rows):
            try:
                terms, lower, upper = self._read_sides(row, evaluated_sides(row))
            except ModelError as error:
                terms, lower, upper, self.error = Terms(0.0, {}, {}, row.expr), -math.inf, math.inf, self.error or error
            if terms.curved is not None:
                self.curved_rows[index] = terms.curved
            columns.extend(terms.linear)
            coefficients.extend(terms.linear.values())
            starts.append(len(columns))
            sides.append((lower, upper))
        self.starts, self.columns = np.array(starts, dtype=np.int32), np.array(columns, dtype=np.intp)
        self.coefficients = np.array(coefficients, dtype=float)
        self.row_lower, self.row_upper = np.array(sides, dtype=float).reshape(-1, 2).T.copy()

    def _read_sides(self, row: Any, sides: Sides) -> tuple[Terms, float, float]:
        terms = read_terms(sides[1], row, self.column)
        if 0 in terms.linear.values():
            terms = replace(terms, linear={column: a for column, a in terms.linear.items() if a})
        return terms, *net_sides(sides, terms)


def read_terms(expression: Any, owner: Any, column: Mapping[int, int], quadratic: bool = False) -> Terms:
    """Read an expression at the present values of its Params and fixed variables."""
    try:
        form = _standard_form(expression, quadratic)
        linear = {column[id(x)]: c for x, c in zip(form.linear_vars, form.linear_coefs, strict=True)}
        pairs = zip(form.quadratic_vars, form.quadratic_coefs, strict=True)
        products = {(column[id(x)], column[id(y)]): c for (x, y), c in pairs}
        finite = math.isfinite(form.constant + sum(linear.values()))
    except KeyError:
        raise ModelError(f"{str(owner)!r} uses a variable that is not part of this model.") from None
    except (ValueError, TypeError, ArithmeticError, OSError) as error:
        raise ModelError(f"{str(owner)!r} cannot be evaluated: {error}") from error
    if not finite:
        raise ModelError(f"{str(owner)!r} has a coefficient that is NaN or infinite.")
    return Terms(form.constant, linear, products, form.nonlinear_expr)


def evaluated_sides(row: Any) -> Sides:
    try:
        return row.to_bounded_expression(evaluate_bounds=True)
    except AttributeError:  # a row of a MatrixConstraint has no expression
        return row.lower, row.body, row.upper
    except (ValueError, TypeError, ArithmeticError) as error:
        raise ModelError(f"The bounds of {row.name!r} cannot be evaluated: {error}") from error


def net_sides(sides: Sides, body: Terms) -> tuple[float, float]:
    """The bounds on a row's body without its constant."""
    lower, _, upper = sides
    return -math.inf if lower is None else lower - body.constant, math.inf if upper is None else upper - body.constant


def _standard_form(expression: Any, quadratic: bool) -> Any:
    try:
        return standard_form(expression, quadratic=quadratic)
    except RecursionError:
        return with_deep_stack(lambda: standard_form(expression, quadratic=quadratic))
