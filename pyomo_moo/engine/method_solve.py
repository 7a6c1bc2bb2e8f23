"""Solves what a method asks for, from its subproblem to a labelled point."""

from contextlib import suppress
from dataclasses import replace
from functools import singledispatch
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import InfeasibleError, PreferenceError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import (
    Ranking,
    Scalarization,
    achievement,
    bounded_in,
)
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.efficiency import labelled, settle
from pyomo_moo.engine.gaps.gap import with_gap
from pyomo_moo.engine.gaps.within_gap import within_gap
from pyomo_moo.engine.lexicographic import lexicographic
from pyomo_moo.engine.penalty.rounds import run_rounds
from pyomo_moo.engine.problem import Problem
from pyomo_moo.methods.penalty import PenaltyRounds


def solve_step(subproblem: Any, problem: Problem, ranges: Ranges, start: Vector | None, repair: bool) -> Point:
    """As `carry_out`, but only as exactly as the problem's `gap` asks, and with the gap that is proved."""
    if problem.settings.gap and isinstance(subproblem, Scalarization):
        with suppress(InfeasibleError):  # the exact way says what is attainable
            if near := within_gap(subproblem, problem, ranges, problem.settings.gap, repair=repair):
                return near
    point = carry_out(subproblem, problem, ranges, start, repair)
    return with_gap(problem.store, point, ranges.span) if problem.is_global else point


@singledispatch
def carry_out(subproblem: Any, problem: Problem, ranges: Ranges, start: Vector | None, repair: bool) -> Point:
    """`start` holds the values of a feasible point, if one is known. With `repair` the result is made efficient."""
    raise PreferenceError(
        f"A method must return a Scalarization or a list of them, but this one returned {subproblem!r}."
    )


carry_out.register(PenaltyRounds, run_rounds)


@carry_out.register
def _scalarization(
    subproblem: Scalarization, problem: Problem, ranges: Ranges, start: Vector | None, repair: bool
) -> Point:
    try:
        # A continuous solver does better from its own last basis or multipliers than from values alone.
        point = problem.solve(subproblem, None if problem.model_class.continuous else start)
    except InfeasibleError:
        if not bounded_in(subproblem).any():
            raise
        point = _from_nearest(subproblem, problem, ranges, start)
    return settle(problem, point, ranges.span, subproblem, repair=repair)


def _from_nearest(subproblem: Scalarization, problem: Problem, ranges: Ranges, start: Vector | None) -> Point:
    """Come as near to the bounds as possible. That shows what is attainable, or gives a start that meets them."""
    has_bound = bounded_in(subproblem)
    bounded, show = np.flatnonzero(has_bound), problem.objectives.show_point
    wish = Scalarization(max_weights=has_bound / ranges.span, reference=np.where(has_bound, subproblem.bounds, 0))
    nearest = problem.solve(wish, start)
    if achievement(wish, nearest.objectives) <= 1e-7:
        slack = np.maximum(subproblem.bounds, nearest.objectives + 1e-9 * ranges.span)
        try:
            return problem.solve(replace(subproblem, bounds=slack), nearest.values)
        except InfeasibleError:
            return Point(nearest.objectives, nearest.values, optimal=False)
    found = "meets" if problem.is_global else "was found that meets"
    raise InfeasibleError(
        f"No solution {found} the bounds {show(subproblem.bounds, bounded)}. "
        f"The nearest attainable is {show(nearest.objectives, bounded)}"
        + (f"; the best of each alone is {show(ranges.ideal, bounded)}." if len(bounded) > 1 else ".")
    ) from None


@carry_out.register
def _ranking(subproblem: Ranking, problem: Problem, ranges: Ranges, start: Vector | None, repair: bool) -> Point:
    _, point = lexicographic(problem, subproblem.order, subproblem.tolerances, subproblem.shares)
    if len(subproblem.order) == len(problem.objectives) and not (subproblem.tolerances + subproblem.shares).any():
        return labelled(problem, point, "efficient")
    if repair:
        return settle(problem, point, ranges.span)
    return labelled(problem, point, "weak" if problem.is_global else "unknown")
