"""Makes a point efficient, and says exactly how much of that is proved."""

from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import SolverError
from pyomo_moo.core.geoffrion import supporting_sums, tradeoff_bound
from pyomo_moo.core.scalarization import (
    Scalarization,
    bounded_in,
    worst_of_ties,
)
from pyomo_moo.core.solution import Efficiency, Point
from pyomo_moo.engine.lexicographic import has_no_ties, improve
from pyomo_moo.engine.problem import Problem

# A smaller share of the largest weight may be lost in the solver's tolerances, and so proves nothing.
_TRUSTED_SHARE = 1e-4
_TILT = 1e-4  # towards earlier objectives, since the two ends of a front are equal in the sum of shares


def settle(
    problem: Problem, point: Point, span: Vector, solved: Scalarization | None = None, *, repair: bool = True
) -> Point:
    """Label the optimum of `solved`, after a second solve if the first does not already prove it efficient."""
    if point.optimal and solved is not None and _all_objectives_count(problem, point, solved, span):
        # Bounds can force a point whose trade-offs are unbounded, whatever the weights.
        if bounded_in(solved).any():
            return labelled(problem, point, "efficient")
        weights = solved.weights if point.multipliers is None else point.multipliers
        return labelled(problem, replace(point, tradeoff_bound=tradeoff_bound(weights)), "proper")
    point = _without_ties(problem, point, span, solved, repair)
    sums = None if solved is None else supporting_sums(solved)
    if point.efficiency == "efficient" and sums is not None and all(_trusted(problem, w, w, span) for w in sums):
        return replace(point, efficiency="proper", tradeoff_bound=tradeoff_bound(sums))
    return point


def _without_ties(problem: Problem, point: Point, span: Vector, solved: Scalarization | None, repair: bool) -> Point:
    if solved is not None and has_no_ties(problem, point):
        return labelled(problem, point, "efficient")
    if repair and (point.optimal or problem.users_gap.is_given):
        # The best of all the ties does not depend on which of them the solver happened to return.
        limits = point.objectives if solved is None else worst_of_ties(solved, point.objectives, span)
        # A user's gap is a share of the first objective, so that is never left without a whole search.
        improved = improve(
            problem, point, (1 - _TILT * np.arange(len(span))) / span, limits, brief=bool(limits[0] < np.inf)
        )
        return labelled(problem, improved, "efficient")
    weak = problem.is_global and solved is not None and not solved.goal_weights.any()
    return labelled(problem, point, "weak" if weak else "unknown")


def labelled(problem: Problem, point: Point, claim: Efficiency) -> Point:
    """The point with `claim`, or with less if the solve was cut short or the optimum may be a local one."""
    for index in np.flatnonzero(np.isinf(point.objectives)):
        raise SolverError(
            f"The objective {problem.objectives.names[index]!r} is undefined at the point that the solver found. "
            "Bound its variables so that it can be evaluated at every feasible point."
        )
    if not point.optimal:
        claim = "unknown"
    elif not problem.is_global and claim != "unknown":
        claim = "local"
    return replace(point, efficiency=claim)


def _all_objectives_count(problem: Problem, point: Point, solved: Scalarization, span: Vector) -> bool:
    """A point that minimises a sum with positive weights is efficient, and multipliers are such weights."""
    # Without convexity they speak only of nearby points, and a global label speaks of all.
    weights = point.multipliers if problem.convex or not problem.is_global else None
    if weights is None:
        if solved.max_weights.any() or solved.goal_weights.any():
            return False
        weights = solved.weights
    # Where every goal is met, all the multipliers are noise, however alike they are.
    return _trusted(problem, weights, np.maximum(weights, solved.goal_weights), span)


def _trusted(problem: Problem, weights: Vector, largest: Vector, span: Vector) -> bool:
    units = [problem.scaling.unit]
    if not (problem.model_class.is_lp and problem.units.prohibitive.any()):  # which may stretch a range without end
        units.append(span)
    return all((weights * unit).min() > _TRUSTED_SHARE * (largest * unit).max() for unit in units)
