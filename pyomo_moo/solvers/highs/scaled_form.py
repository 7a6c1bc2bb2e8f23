"""A Program's static rows and its columns as HiGHS sees them: each in its unit. They can check a point."""

import math
from functools import cached_property
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import SolverError
from pyomo_moo.model.scale.units import Units
from pyomo_moo.model.structure.linear_form import LinearForm, Terms, read_terms
from pyomo_moo.solvers.algebra.bounds import active_sizes, row_violations, worst_of

_DENSE_SHARE = 0.25  # of a matrix's entries, from which it is quicker to multiply by all of them
_NEGLIGIBLE = 1e-9


class ScaledForm:
    """All values here are in the units. Live variables that are not the Program's get further columns, of unit 1."""

    def __init__(self, form: LinearForm, units: Units) -> None:
        if form.error is not None:
            raise form.error
        for row in form.curved_rows:
            raise _nonlinear(form.rows[row])
        self.written, self.unit, self.row_unit = form, units.column, units.row
        self.column, self._unit_of = (
            dict(form.column),
            {j: units.column[j] for j in np.flatnonzero(self.unit != 1).tolist()},
        )
        self.integer = form.integer
        self.largest_value = float((units.column_size / self.unit)[form.is_used].max(initial=1))
        self.lower, self.upper = form.lower / self.unit, form.upper / self.unit
        self.coefficients, self.row_lower, self.row_upper = self.in_units(
            form.coefficients, form.row_lower, form.row_upper
        )
        self._filled_rows = np.flatnonzero(np.diff(form.starts))

    def in_units(self, coefficients: Vector, row_lower: Vector, row_upper: Vector) -> tuple[Vector, Vector, Vector]:
        factors = self.unit[self.written.columns] / self.row_unit[self.written.row_of]
        return coefficients * factors, row_lower / self.row_unit, row_upper / self.row_unit

    def unit_of(self, column: int) -> float:
        return self._unit_of.get(column, 1.0)

    def read(self, expression: Any, owner: Any, quadratic: bool = False) -> Terms:
        terms, unit = read_terms(expression, owner, self.column, quadratic), self.unit_of
        if terms.curved is not None:
            raise _nonlinear(owner)
        if not self._unit_of:
            return terms
        products = {(i, j): c * unit(i) * unit(j) for (i, j), c in terms.products.items()}
        return Terms(terms.constant, {j: c * unit(j) for j, c in terms.linear.items()}, products)

    def nearest_allowed(self, values: Vector) -> Vector:
        """The values rounded where they must be whole, and moved within their bounds."""
        return np.minimum(np.maximum(np.where(self.integer, np.rint(values), values), self.lower), self.upper)

    def activity(self, values: Vector) -> Vector:
        if self._dense is not None and np.isfinite(values).all():  # or a zero would spread NaN to every row
            return np.einsum("ij,j->i", self._dense, values)  # `@` would wake the threads of BLAS
        form, sums, filled = self.written, np.zeros(len(self.row_lower)), self._filled_rows
        sums[filled] = np.add.reduceat(self.coefficients * values[form.columns], form.starts[filled])
        return sums

    def worst_violation(self, values: Vector, used: Any) -> tuple[float, Any]:
        """The largest relative violation of a row, or of a `used` variable's domain, and where it is."""
        form, activity = self.written, self.activity(values)
        row_excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        if row_excess.max(initial=0) <= _NEGLIGIBLE and not (self.nearest_allowed(values) - values).any():
            return 0.0, None
        if not row_excess.max(initial=0) <= _NEGLIGIBLE:  # a row's size matters only where it is violated
            terms = np.abs(self.coefficients * values[form.columns])
            sizes = form.row_sums(active_sizes(terms, self.integer[form.columns]))
            row_excess = row_violations(activity, self.row_lower, self.row_upper, sizes)

        excess = np.maximum(self.lower - values, values - self.upper) / np.maximum(1, np.abs(values))
        excess = np.where(self.integer, np.maximum(excess, np.abs(values - np.round(values))), excess)
        excess = np.where(used, np.where(np.isnan(excess), math.inf, excess), 0)
        return worst_of((form.rows, row_excess), (form.variables, excess))

    @cached_property
    def _dense(self) -> Vector | None:
        form = self.written
        if len(form.columns) < _DENSE_SHARE * len(form.rows) * len(form.variables):
            return None
        matrix = np.zeros((len(form.rows), len(form.variables)))
        matrix[form.row_of, form.columns] = self.coefficients
        return matrix


def _nonlinear(owner: Any) -> SolverError:
    return SolverError(f"HiGHS cannot take {str(owner)!r}, which is nonlinear. Use solver='moo.ipopt'.")
