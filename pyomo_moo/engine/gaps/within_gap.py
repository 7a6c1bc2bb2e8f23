"""A scalarization solved only until its answer is proved to lie within a share of the ranges from the optimum."""

import numpy as np

from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.gaps.gap import least_of
from pyomo_moo.engine.gaps.hulls import best_mix
from pyomo_moo.engine.gaps.preview import approximate, can_mix, mixed
from pyomo_moo.engine.lexicographic import improve
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.store import linear_pieces, value_at

_SUMS_PER_OBJECTIVE = 3  # after which one direct solve is the quicker way
_LEAST_WEIGHT = 1e-5  # of the largest; a plane with a trace of an objective proves nothing where that one is free


def within_gap(
    subproblem: Scalarization, problem: Problem, ranges: Ranges, gap: float, *, repair: bool
) -> Point | None:
    """None if the subproblem has to be solved exactly after all."""
    if not problem.convex or not len(problem.store):
        return None
    if can_mix(problem):
        return _by_weighted_sums(subproblem, problem, ranges, gap)
    if not problem.model_class.integer or subproblem.goal_weights.any():
        return None
    point = problem.store.best_for(subproblem)
    if point is None or not _is_close(subproblem, problem, ranges, point, gap):
        allowed = gap * float((linear_pieces(subproblem)[:, :-1] @ ranges.span).min())
        point = problem.solve(subproblem, None if point is None else point.values, gap=allowed)
        if repair:
            point = improve(problem, point, 1 / ranges.span, point.objectives, gap=gap, brief=True)
    return approximate(problem, point, ranges)


def _by_weighted_sums(subproblem: Scalarization, problem: Problem, ranges: Ranges, gap: float) -> Point | None:
    """The sum that the best mix minimises gives a better solution, or a plane that proves the mix."""
    span = ranges.span
    for sums_left in reversed(range(_SUMS_PER_OBJECTIVE * len(span) + 1)):
        found = best_mix(subproblem, problem.store.levels, ranges.ideal, span)
        if found is None or (point := mixed(problem, found[0])) is None:
            return None
        point = approximate(problem, point, ranges)
        if point.gap is not None and point.gap <= gap and _is_close(subproblem, problem, ranges, point, gap):
            return point
        weights = np.where(found[1] * span >= _LEAST_WEIGHT * (found[1] * span).max(), found[1], 0.0)
        if not (sums_left and weights.any() and problem.solve(Scalarization(weights=weights)).optimal):
            break
    return None


def _is_close(subproblem: Scalarization, problem: Problem, ranges: Ranges, point: Point, gap: float) -> bool:
    least = least_of(problem.store, subproblem, ranges.ideal, ranges.span)
    return bool(value_at(subproblem, point.objectives - gap * ranges.span) <= least)
