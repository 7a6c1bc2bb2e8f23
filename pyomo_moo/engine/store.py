"""Every feasible solution and every proved bound of one problem. A solver that contradicts them is wrong."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import Scalarization, bounded_in
from pyomo_moo.core.solution import Point

_SAME = 2.0**-42  # numbers this close differ by rounding
MOST_BYTES = 200e6  # of variables' values; beyond it, dominated solutions go first and then the oldest


@dataclass(frozen=True, eq=False)
class ProvedBound:
    """No solution within the problem's bounds has a value below `least`, which is infinite if there is none."""

    problem: Scalarization
    least: float

    @cached_property
    def pieces(self) -> Vector:
        return linear_pieces(self.problem)


class Store:
    """`levels` has the objectives of each of the `points`, which need not be efficient."""

    def __init__(self, count: int) -> None:
        self.points: list[Point] = []
        self.bounds: list[ProvedBound] = []
        self._levels = np.empty((16, count))
        self._known: set[bytes] = set()
        self._planes: list[Vector] = []
        self._least: dict[bytes, float] = {}  # by problem

    def __len__(self) -> int:
        return len(self.points)

    @property
    def levels(self) -> Vector:
        return self._levels[: len(self.points)]

    @property
    def planes(self) -> Vector:
        """A row (weights, level) for each weighted sum that no solution has below that level."""
        return np.array(self._planes).reshape(-1, self._levels.shape[1] + 1)

    def add(self, point: Point) -> None:
        key = _rounded(point.objectives)
        if key in self._known or not np.isfinite(point.objectives).all():
            return
        if len(self.points) == len(self._levels):
            self._levels = np.vstack([self._levels, self._levels])
        self._levels[len(self.points)] = point.objectives
        self.points.append(point)
        self._known.add(key)
        if len(self.points) * point.values.nbytes > MOST_BYTES:
            self._thin_out()

    def prove(self, problem: Scalarization, least: float) -> None:
        if np.count_nonzero(problem.goal_weights):  # its value is flat beyond the goals, where it proves nothing
            return
        self.keep(ProvedBound(problem, least))
        if not (np.count_nonzero(problem.max_weights) or np.count_nonzero(bounded_in(problem))):
            self.support(problem.weights, least)

    def keep(self, bound: ProvedBound) -> None:
        """Unless as much is known already."""
        key = _key(bound.problem)
        known = self._least.get(key, -np.inf)
        if bound.least > known and not math.isclose(bound.least, known, rel_tol=_SAME):
            self._least[key] = bound.least
            self.bounds.append(bound)

    def least_proved(self, problem: Scalarization) -> float:
        """By a solve of this very problem."""
        return self._least.get(_key(problem), -np.inf)

    def support(self, weights: Vector, level: float) -> None:
        plane = np.concatenate([weights, [level]])
        if np.count_nonzero(weights) and math.isfinite(level) and (key := _rounded(plane)) not in self._known:
            self._planes.append(plane)
            self._known.add(key)

    def clear(self) -> None:
        """For when the objectives have changed."""
        self.points = []
        self.forget_proofs()

    def best_for(self, problem: Scalarization, margin: Vector | float = 0.0) -> Point | None:
        """The best solution that is within the problem's bounds by this margin."""
        if not self.points:
            return None
        values = np.where((self.levels + margin <= problem.bounds).all(axis=1), value_at(problem, self.levels), np.inf)
        return self.points[int(values.argmin())] if values.min() < np.inf else None

    def mixed_values(self, shares: Vector) -> Vector:
        """The variables' values in a mix with this share of each solution."""
        used = np.flatnonzero(shares).tolist()
        return shares[used] @ np.array([self.points[index].values for index in used])

    def forget_proofs(self) -> None:
        self.bounds, self._planes, self._least = [], [], {}
        self._known = {_rounded(point.objectives) for point in self.points}

    def refuted(self, margin: Vector, noise: Vector) -> Iterator[ProvedBound]:
        """The bounds that a solution found later has broken, by more than the `noise` in its objectives."""
        inside, blurred = self.levels + margin, self.levels + noise
        for bound in self.bounds:
            if (value_at(bound.problem, blurred[(inside <= bound.problem.bounds).all(axis=1)]) < bound.least).any():
                yield bound

    def _thin_out(self) -> None:
        """Down to three quarters, so that this is rare. Each objective's best stays."""
        levels, count = self.levels, len(self.points)
        worth = np.arange(count) + count * np.array([(levels <= each).all(axis=1).sum() == 1 for each in levels])
        worth[levels.argmin(axis=0)] = 2 * count
        kept = np.sort(np.argsort(worth)[count // 4 :])
        self.points, self._levels = [self.points[index] for index in kept], levels[kept]
        self._known = {_rounded(point.objectives) for point in self.points} | set(map(_rounded, self._planes))


def value_at(problem: Scalarization, levels: Vector) -> Vector:
    """The problem's objective at a point, or at each row of `levels`, whatever its bounds."""
    value = levels @ problem.weights
    if np.count_nonzero(problem.max_weights):
        excess = levels - problem.reference
        terms = problem.max_weights * (excess + np.multiply.outer(excess @ problem.rho_weights, problem.rho))
        value = value + terms[..., problem.max_weights > 0].max(axis=-1)
    if np.count_nonzero(problem.goal_weights):
        value = value + np.maximum(levels - problem.goals, 0) @ problem.goal_weights
    return value


def linear_pieces(problem: Scalarization) -> Vector:
    """Without its goals, the problem's value is the greatest of these rows times (objectives, 1)."""
    count, in_max = len(problem.weights), problem.max_weights > 0
    slopes = problem.max_weights[:, None] * (np.eye(count) + np.outer(problem.rho, problem.rho_weights))
    pieces = np.column_stack([slopes + problem.weights, -slopes @ problem.reference])
    return np.where(in_max[:, None], pieces, pieces[in_max.argmax()])


def _key(problem: Scalarization) -> bytes:
    return _rounded(np.concatenate(list(vars(problem).values())))


def _rounded(numbers: Vector) -> bytes:
    """The same for numbers that differ only in their last ten bits, as a rule."""
    return ((numbers.view(np.int64) + 512) >> 10).tobytes()
