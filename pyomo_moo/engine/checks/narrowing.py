"""Solves a model with a big-M or a prohibitive price within bounds that make it harmless, and keeps its optimum."""

from collections.abc import Callable

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.engine.checks.attempt import Attempt, Solve
from pyomo_moo.engine.checks.expectation import Expectation
from pyomo_moo.model.scale.prohibitive import cheap_ends
from pyomo_moo.model.scale.units import Units
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.model.structure.propagation import implied_bounds
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Program, Status

_OUTWARD = np.array([[-1.0], [1.0]])
_REACH = 2e3  # times a variable's size; a big-M that covers so much is still harmless
_ROOM = 1e-3  # beyond an implied bound, so that the bound never binds and has no price


class Narrowing:
    """First the variables of big-M rows are kept near, and those with a prohibitive price are held where they are free.

    That solve is exact. Its answer stands if the optimum cannot lie elsewhere: the rows and a known solution limit how
    far a variable can go, and a reduced cost shows that letting one go gains nothing. Otherwise the whole model is
    solved too, in which the solver's tolerances are worth much.
    """

    def __init__(self, form: LinearForm, units: Units, entries: np.ndarray, cheap_end: Vector) -> None:
        self._form, self._size, self._cheap_end = form, units.column_size, cheap_end
        self._fineness = units.sizes.fineness
        self._is_priced = ~np.isnan(cheap_end)
        self._is_switched = np.zeros(len(form.variables), dtype=bool)
        self._is_switched[form.columns[np.isin(form.row_of, form.row_of[entries])]] = True
        self._implied = implied_bounds(form, np.array([form.lower, form.upper]))
        self._reach = _REACH * np.where(form.integer, _integer_size(form, entries), self._size)
        self._doubt = _doubt(form, entries, self._is_priced)

    @classmethod
    def of(cls, program: Program, *, is_lp: bool) -> "Narrowing | None":
        """None if the model has no need of it. At an LP's vertex a slack is exactly zero, whatever its price."""
        form, units, entries = program.form, program.units, program.switches.entries
        cheap_end = cheap_ends(form, units.prohibitive & (not is_lp))
        return cls(form, units, entries, cheap_end) if len(entries) or not np.isnan(cheap_end).all() else None

    def solve(
        self,
        solve: Solve,
        reduced_costs: Callable[[], Vector | None],
        start: Vector | None,
        box: Vector | None,
        expected: Expectation | None,
    ) -> Attempt:
        box = np.array([self._form.lower, self._form.upper]) if box is None else box
        known = None if expected is None else expected.known()
        valid = self._valid(box, expected, None if known is None else known.objectives)
        near = self._near(valid)
        nearby = solve(start, near)
        if np.array_equal(near, valid) or nearby.status is Status.UNBOUNDED:
            return nearby
        if nearby.measured is not None and nearby.feasible:
            if nearby.proved and self._gains_nothing(near, valid, reduced_costs()):
                return nearby
            valid, start = self._valid(valid, expected, nearby.measured.outputs), nearby.outcome.values
            if (valid[0] >= near[0]).all() and (valid[1] <= near[1]).all():
                return nearby
        whole = solve(start, valid)
        if not nearby.feasible or whole.status is Status.UNBOUNDED:
            return whole
        values = whole.outcome.values
        goes_further = values is not None and (np.abs(np.clip(values, *near) - values) > self._negligible).any()
        if goes_further and not nearby.is_as_good_as(whole.value):
            return whole
        has_big_m = (self._is_switched & ((valid[0] < near[0]) | (valid[1] > near[1]))).any()
        if whole.proved and (whole.is_as_good_as(nearby.value) or not has_big_m):
            return nearby
        if whole.status is Status.LIMIT:
            return nearby.doubted(whole.doubt and self._doubt, whole.outcome.bound)
        return nearby.doubted(self._doubt)

    @property
    def _negligible(self) -> Vector:
        return FEASIBILITY_TOLERANCE * self._size * self._fineness

    def _near(self, valid: Vector) -> Vector:
        centre = np.clip(0, *valid)
        near = np.where(self._is_switched, np.clip(valid, centre - self._reach, centre + self._reach), valid)
        return np.where(self._is_priced, np.clip(self._cheap_end, *valid), near)

    def _gains_nothing(self, near: Vector, valid: Vector, reduced_costs: Vector | None) -> bool:
        if reduced_costs is None or self._is_switched.any():
            return False
        return not ((near[1] < valid[1]) & (reduced_costs < 0) | (near[0] > valid[0]) & (reduced_costs > 0)).any()

    def _valid(self, box: Vector, expected: Expectation | None, outputs: Vector | None) -> Vector:
        """The box, narrowed to where an optimum must lie."""
        form = self._form
        implied = np.array([np.maximum(self._implied[0], box[0]), np.minimum(self._implied[1], box[1])])
        if expected is not None:
            implied = implied_bounds(form, implied, expected.limits(outputs))
        if (implied[0] > implied[1]).any():  # there is no solution, which the solver can confirm in a small box
            return self._near(box)
        room = np.where(form.integer, 0, _ROOM * (np.abs(implied) + self._size)) * _OUTWARD
        stays = (np.abs(implied - self._cheap_end) <= self._negligible).all(axis=0)
        narrowed = np.where(self._is_switched, np.clip(implied + room, *box), box)
        return np.where(stays, np.clip(self._cheap_end, *box), narrowed)


def _doubt(form: LinearForm, entries: np.ndarray, is_priced: np.ndarray) -> str:
    if len(entries):
        row = form.rows[form.row_of[entries[np.abs(form.coefficients[entries]).argmax()]]]
        return (
            f"The big-M in {row.name!r} is too large for the solver to prove an optimum. Make it smaller, or give the "
            "variables of that row bounds from which a smaller one follows."
        )
    return (
        f"The price of {form.variables[is_priced.argmax()].name!r} is too far above the other costs for the solver to "
        "prove an optimum. Lower it, or fix that variable if it is never needed."
    )


def _integer_size(form: LinearForm, entries: np.ndarray) -> float:
    """Of the general integers, which have no other: what the big-M rows ask while they are in force."""
    if not len(entries):
        return 1.0
    switched = np.bincount(form.row_of[entries], form.coefficients[entries], len(form.rows))
    rows = np.unique(form.row_of[entries])
    sides = np.where(np.isfinite(form.row_upper), form.row_upper, form.row_lower)[rows]
    largest = np.zeros(len(form.rows))
    np.maximum.at(largest, np.delete(form.row_of, entries), np.abs(np.delete(form.coefficients, entries)))
    asked = np.minimum(np.abs(sides), np.abs(sides - switched[rows])) / np.where(
        largest[rows] > 0, largest[rows], np.inf
    )
    return max(float(np.ceil(np.median(asked))), 1.0)
