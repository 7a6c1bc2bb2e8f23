"""A method's answer from the store alone: a mix of solutions on a convex model, and elsewhere the best of them."""

from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import InfeasibleError, PreferenceError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Ranking, Scalarization, only
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.gaps.gap import with_gap
from pyomo_moo.engine.gaps.hulls import best_mix
from pyomo_moo.engine.problem import Problem
from pyomo_moo.methods.among import best_among
from pyomo_moo.methods.penalty import PenaltyRounds

_GIVEN_UP = 1e-5  # of the ranges, to pick one side of a corner


def preview(subproblem: Any, problem: Problem, ranges: Ranges) -> Point:
    store = problem.store
    shares = _shares(subproblem, store.levels, ranges) if can_mix(problem) else None
    if shares is not None and (point := mixed(problem, shares)) is not None:
        return approximate(problem, point, ranges)
    if (best := best_among(subproblem, store.levels, ranges.span)) is None:
        bounds = problem.objectives.show_point(subproblem.bounds, np.flatnonzero(np.isfinite(subproblem.bounds)))
        raise InfeasibleError(f"No solution found so far meets the bounds {bounds}. A step searches the model itself.")
    return approximate(problem, store.points[best], ranges)


def stored_rates(problem: Problem, at: Vector, objective: int, ranges: Ranges) -> Vector:
    """The trade-off rates among the mixes, for the preview of a method that needs them."""
    alone = only(objective, len(at))
    nearby = Scalarization(weights=alone, bounds=np.where(alone > 0, np.inf, at + _GIVEN_UP * ranges.span))
    found = best_mix(nearby, problem.store.levels, ranges.ideal, ranges.span) if can_mix(problem) else None
    if found is None:
        raise PreferenceError(
            "This method needs trade-off rates, which a preview has only on a convex continuous model."
        )
    return found[1] / found[1][objective]


def can_mix(problem: Problem) -> bool:
    """Whether a mix of feasible solutions is feasible, and no worse than the mix of their objectives."""
    return (problem.model_class.convex or problem.settings.convex) and problem.model_class.continuous


def mixed(problem: Problem, shares: Vector) -> Point | None:
    """None if the mix is not feasible, as on a model that was wrongly said to be convex."""
    points, used = problem.store.points, np.flatnonzero(shares).tolist()
    values = sum((shares[index] * points[index].values for index in used[1:]), shares[used[0]] * points[used[0]].values)
    lower, upper = problem.runner.box
    values = np.clip(values, lower, upper, where=np.isfinite(values), out=values)  # so that a fixed value stays exact
    if problem.model_class.linear:
        return Point(shares @ problem.store.levels, values, optimal=False)
    values = problem.runner.finish(values)
    measured = problem.runner.solver.measure(values)
    is_sound = measured.feasible and np.isfinite(measured.outputs).all()
    return Point(measured.outputs, values, optimal=False) if is_sound else None


def approximate(problem: Problem, point: Point, ranges: Ranges) -> Point:
    return with_gap(problem.store, Point(point.objectives, point.values, False, efficiency="approximate"), ranges.span)


def _shares(subproblem: Any, levels: Vector, ranges: Ranges) -> Vector | None:
    if isinstance(subproblem, PenaltyRounds):
        return _nearest_mix(levels, subproblem.levels, subproblem.weights)
    if isinstance(subproblem, Scalarization):
        found = best_mix(subproblem, levels, ranges.ideal, ranges.span)
        return None if found is None else found[0]
    if not isinstance(subproblem, Ranking):
        return None
    stage, shares = Scalarization(weights=np.ones(len(ranges.span))), None
    for index in subproblem.order:
        stage = replace(stage, weights=only(index, len(ranges.span)))
        if (shares := _shares(stage, levels, ranges)) is None:
            return None
        optimum = shares @ levels[:, index]
        limit = optimum + (subproblem.tolerances + subproblem.shares * abs(optimum))[index]
        stage = replace(stage, bounds=np.where(stage.weights > 0, limit, stage.bounds))
    return shares


def _nearest_mix(levels: Vector, targets: Vector, weights: Vector) -> Vector:
    """The least weighted sum of squared excesses. Asking the shares to add up to 1 only scales them."""
    from scipy.optimize import nnls

    excess = ((levels - targets) * np.sqrt(weights)).T
    count, size = len(targets), np.abs(excess).max() or 1.0
    matrix = np.block([[excess / size, np.eye(count)], [np.ones(len(levels)), np.zeros(count)]])
    shares = nnls(matrix, np.append(np.zeros(count), 1.0))[0][: len(levels)]
    return shares / shares.sum()
