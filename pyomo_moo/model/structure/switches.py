"""Rows that a binary variable switches off by a big-M: what they ask while in force, and the least M that will do."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.structure.linear_form import LinearForm, evaluated_sides
from pyomo_moo.model.structure.substitution import evaluated

_ROUNDINGS = 3  # of a big-M, that a side may carry
_BY_NO_CHANCE = 1024  # a multiple of so many roundings was written so
_LAST_WHOLE = 2.0**53


class Switches:
    """`entries` are the switches, each a binary variable in a row with one side.

    A big-M that is added to a side rounds it. `rounding` says by how much, for each row as it is tightened here, and
    `rounding_as_written` for a solver that gets the big-M itself.
    """

    def __init__(self, form: LinearForm, entries: np.ndarray) -> None:
        self._form, self.entries = form, entries
        self._sign = np.where(np.isfinite(form.row_upper), 1.0, -1.0)
        self._rising = form.coefficients * self._sign[form.row_of]
        self._is_switch = np.isin(np.arange(len(form.columns)), entries)
        self._lifts = self._is_switch & (self._rising > 0)
        big_m = form.row_sums(np.where(self._lifts, self._rising, 0))
        self._in_force = np.where(self._sign > 0, form.row_upper, -form.row_lower) - big_m
        self.rounding, self.rounding_as_written = np.zeros((2, len(form.rows)))
        rows = np.flatnonzero(big_m)
        grain, netted = np.spacing(big_m[rows]), self._in_force[rows]
        written = np.array([self._side_as_written(row) for row in rows.tolist()])
        self._in_force[rows] = sides = np.where(np.abs(written - netted) <= _ROUNDINGS * grain, written, netted)
        is_round = sides % np.where(big_m[rows] < _LAST_WHOLE, np.minimum(_BY_NO_CHANCE * grain, 1), np.inf) == 0
        self.rounding_as_written[rows] = np.where(is_round, 0, _ROUNDINGS * grain)
        self.rounding[rows] = np.where(sides % (grain / 4) == 0, self.rounding_as_written[rows], 0)

    def tightened(self, lower: Vector, upper: Vector) -> tuple[Vector, ...]:
        """The coefficients and the rows' two sides, with no switch larger than it needs to be within these bounds."""
        form, entries, sign, coefficients = self._form, self.entries, self._sign, self._rising.copy()
        row_of, columns = form.row_of, form.columns
        greatest = coefficients * np.where(coefficients > 0, upper[columns], lower[columns])
        held_off = np.where(self._is_switch, np.maximum(coefficients, 0) - greatest, 0)
        # The rounding must not make a tight solution infeasible.
        in_force = self._in_force + self.rounding + form.row_sums(held_off)
        with np.errstate(invalid="ignore"):
            needed = np.maximum(form.row_sums(np.where(self._is_switch, 0, greatest)) - in_force, 0)[row_of[entries]]
        is_held = lower[columns[entries]] == upper[columns[entries]]
        coefficients[entries] = np.copysign(
            np.where(is_held, 0, np.fmin(abs(coefficients[entries]), needed)), coefficients[entries]
        )
        sides = in_force + form.row_sums(np.where(self._lifts, coefficients, 0))
        return coefficients * sign[row_of], *np.where(sign > 0, [form.row_lower, sides], [-sides, form.row_upper])

    def _side_as_written(self, row: int) -> float:
        """In  x + 1.3 <= y + M * (1 - z),  Pyomo evaluates the last term to zero before it adds the others."""
        form, entries = self._form, self._form.entries(row)
        lower, body, upper = evaluated_sides(form.rows[row])
        variables = [form.variables[column] for column in form.columns[entries].tolist()]
        (rest,) = evaluated(variables, self._lifts[entries] * 1.0, [body])
        return float(upper - rest if self._sign[row] > 0 else rest - lower)
