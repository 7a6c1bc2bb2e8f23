"""What the store proves: how far below a point any solution can be, and the least that a scalarization can be."""

from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import WEAKLY_EFFICIENT, Point
from pyomo_moo.engine.gaps.hulls import least_above_planes
from pyomo_moo.engine.store import Store, value_at

_FAR = 1e30  # ranges, in place of infinity


def gap_of(store: Store, levels: Vector, span: Vector) -> Vector:
    """For each row, the share of `span` by which no solution is better in every objective at once; else infinity.

    An infinite entry leaves its objective out. So over the local upper bounds of a front, the largest is its gap.
    """
    count = len(span)
    slopes = np.array([each.pieces for each in store.bounds]).reshape(-1, count, count + 1)
    least = np.array([each.least for each in store.bounds]).reshape(-1, 1)
    boxes = np.array([each.problem.bounds for each in store.bounds]).reshape(-1, count)
    planes = store.planes
    corners = store.levels[[point.efficiency in WEAKLY_EFFICIENT for point in store.points]]

    def one(point: Vector) -> float:
        by_value = (slopes[..., :-1] @ point + slopes[..., -1] - least) / (slopes[..., :-1] @ span)
        shares = [
            np.maximum(by_value.max(axis=1), ((point - boxes) / span).max(axis=1)),
            (planes[:, :-1] @ point - planes[:, -1]) / (planes[:, :-1] @ span),
            ((point - corners) / span).max(axis=1),
        ]
        return float(np.concatenate(shares).min(initial=np.inf))

    gaps = np.array([one(point) for point in np.atleast_2d(np.where(np.isinf(levels), _FAR * span, levels))])
    return np.where(gaps > 1e9, np.inf, np.maximum(gaps, 0.0))


def with_gap(store: Store, point: Point, span: Vector) -> Point:
    """A point that is not known to be efficient, with the gap that is proved for it."""
    if point.efficiency in WEAKLY_EFFICIENT:
        return point
    (gap,) = gap_of(store, point.objectives, span).tolist()
    return replace(point, gap=gap if gap < np.inf else None)


def least_of(store: Store, problem: Scalarization, origin: Vector, span: Vector) -> float:
    """A value that the problem's optimum cannot be below. `origin` is any point near the front."""
    wider = (
        each.least
        for each in store.bounds
        if (problem.bounds <= each.problem.bounds).all() and _same_objective(problem, each.problem)
    )
    lowest = least_above_planes(problem, store.planes, origin, span)
    return max([-np.inf if lowest is None else float(value_at(problem, lowest)), *wider])


def _same_objective(first: Scalarization, second: Scalarization) -> bool:
    return all(name == "bounds" or np.array_equal(numbers, vars(second)[name]) for name, numbers in vars(first).items())
