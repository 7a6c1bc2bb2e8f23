"""A scalarization's optimum over the two polyhedra that enclose a convex front: mixes of points, and planes."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.engine.store import linear_pieces
from pyomo_moo.solvers.highs.small_lp import solve_small_lp

_FOR_TIES = 1e-7


def best_mix(problem: Scalarization, levels: Vector, origin: Vector, span: Vector) -> tuple[Vector, Vector] | None:
    """The share of each row of `levels`, and the weights of a sum that the mix minimises. None if no mix is allowed."""
    count, points = len(span), ((levels - origin) / span).T
    ties = np.block([[np.eye(count), -points], [np.zeros(count), np.ones(len(levels))]])
    sides = np.append(np.zeros(count), 1.0)
    found = _optimum(problem, origin, span, ties, np.array([sides, sides]), _FOR_TIES)
    if found is None:
        return None
    shares = np.maximum(found[0][count:], 0)
    return shares / shares.sum(), np.maximum(found[1][:count], 0) / span


def least_above_planes(problem: Scalarization, planes: Vector, origin: Vector, span: Vector) -> Vector | None:
    """The best point with  weights . point >= level  for each row (weights, level). None if there is no best."""
    normals = planes[:, :-1] * span
    sizes = normals.sum(axis=1)
    floors = (planes[:, -1] - planes[:, :-1] @ origin) / sizes
    found = _optimum(problem, origin, span, normals / sizes[:, None], np.array([floors, floors + np.inf]), 0.0)
    return None if found is None else origin + span * found[0]


def _optimum(
    problem: Scalarization, origin: Vector, span: Vector, rows: Vector, sides: Vector, for_ties: float
) -> tuple[Vector, Vector] | None:
    """The first columns of `rows` are the objectives, in shares of `span` from `origin`. Others are not negative."""
    count, width = len(span), rows.shape[1]
    pieces = linear_pieces(problem)
    slopes, constants = pieces[:, :-1] * span, pieces[:, :-1] @ origin + pieces[:, -1]
    unit = max(slopes.max(), (problem.goal_weights * span).max())
    # Further columns: the greatest piece, and each objective's excess over its goal.
    own = np.zeros((3 * count, width + 1 + count))
    own[:, :count] = np.vstack([slopes / unit, np.eye(count), np.eye(count)])
    own[:count, width], own[count : 2 * count, width + 1 :] = -1.0, -np.eye(count)
    goals = np.where(problem.goal_weights > 0, problem.goals, np.inf)
    tops = np.concatenate(
        [(constants.max() - constants) / unit, (goals - origin) / span, (problem.bounds - origin) / span]
    )
    found = solve_small_lp(
        np.concatenate([np.full(count, for_ties), np.zeros(width - count), [1.0], problem.goal_weights * span / unit]),
        np.concatenate([np.full(count, -np.inf), np.zeros(width - count), [-np.inf], np.zeros(count)]),
        np.vstack([np.hstack([rows, np.zeros((len(rows), 1 + count))]), own]),
        np.hstack([sides, [np.full(len(tops), -np.inf), tops]]),
    )
    return None if found is None else (found[0][:width], found[1])
