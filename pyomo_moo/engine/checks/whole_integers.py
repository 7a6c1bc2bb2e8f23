"""An optimum whose integers are whole. A solver lets them be nearly so, and a large coefficient makes much of that."""

from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.engine.checks.attempt import Attempt, Solve
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.solvers.protocol import Outcome, Status

_MOST_BRANCHES = 60


def with_whole_integers(solve: Solve, form: LinearForm, start: Vector | None, box: Vector | None) -> Attempt:
    """Where rounding breaks a row, solve the rest again with the integers held. If that costs something, branch.

    The loose optimum is a bound, since every true solution is a loose one too.
    """
    first = solve(start, box)
    if first.feasible or first.measured is None:
        return first
    whole = np.array([form.lower, form.upper]) if box is None else box
    best, pending = Attempt(Outcome(Status.INFEASIBLE, first.outcome.message)), [(whole, first)]
    left_open = np.inf  # the least bound of the parts that ended at a gap
    for _ in range(_MOST_BRANCHES):
        part, loose = pending.pop()
        parts = []
        if not best.is_as_good_as(loose.outcome.objective) and loose.status is not Status.INFEASIBLE:
            exact = loose if loose.feasible or loose.measured is None else _held(solve, form, loose, part)
            best = exact if exact.value < best.value else best
            if loose.status is not Status.OPTIMAL and not loose.outcome.at_gap:
                return best.doubted("", first.outcome.bound) if best.feasible else first
            if not exact.is_as_good_as(loose.outcome.objective):
                if not (parts := _branches(form, loose, part)):
                    break
                pending += [(each, solve(None, each)) for each in parts]
                pending.sort(key=lambda pair: -np.nan_to_num(pair[1].outcome.objective, nan=-np.inf))
        if not parts and loose.outcome.at_gap:
            left_open = min(left_open, -np.inf if loose.outcome.bound is None else loose.outcome.bound)
        if not pending and left_open < best.value:
            return best.doubted("", left_open if left_open > -np.inf else None) if best.feasible else first
        if not pending:
            return replace(best, outcome=replace(best.outcome, duals=None, bound=None))
    return best.doubted(_leak_in(first), first.outcome.bound) if best.feasible else first


def _leak_in(loose: Attempt) -> str:
    assert loose.measured is not None
    return (
        f"The solver's optimum leans on integers that are not quite whole in {str(loose.measured.violated)!r}. "
        "Make its big-M smaller, or give its variables bounds from which a smaller one follows."
    )


def _held(solve: Solve, form: LinearForm, loose: Attempt, box: Vector) -> Attempt:
    values = loose.outcome.values
    assert values is not None
    return solve(values, np.where(form.integer & np.isfinite(values), values, box))


def _branches(form: LinearForm, loose: Attempt, box: Vector) -> list[Vector]:
    """On the integer that weighs most in the broken row: its rounded value, and what lies to each side of that."""
    assert loose.measured is not None and loose.outcome.values is not None
    row = next((index for index, each in enumerate(form.rows) if each is loose.measured.violated), None)
    entries = slice(0) if row is None else form.entries(row)
    columns = form.columns[entries]
    weights = np.abs(form.coefficients[entries]) * (form.integer & (box[0] < box[1]))[columns]
    if not weights.any():
        return []
    column = columns[weights.argmax()]
    value, parts = loose.outcome.values[column], []
    for low, high in ((box[0, column], value - 1), (value, value), (value + 1, box[1, column])):
        if low <= high:
            parts.append(box.copy())
            parts[-1][:, column] = low, high
    return parts
