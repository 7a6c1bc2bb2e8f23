"""Points that come within a gap of every solution, on a model whose solutions cannot be mixed.

Each solve follows the diagonal down from the corner of the deepest zone that no point dominates, and may stop within
the gap. Its bound shows how deep the zone is at most, and its point splits the zone.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization, worst_of_ties
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.gaps.gap import gap_of
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.store import Store
from pyomo_moo.fronts.archive import Archive
from pyomo_moo.fronts.inexact import solve_within, without_large_ties
from pyomo_moo.fronts.search import Search, Verdict, gap_reached
from pyomo_moo.fronts.tasks import Result, Task
from pyomo_moo.fronts.zones import Zones

# Shares of the gap. A solve may leave half, and the rest is for the holes between points. Where the points are too few
# to close those, it may leave all but what makes a point news.
_NEWS, _LEFT_BESIDE_HOLES, _LEFT_ALONE = 0.1, 0.5, 0.89


@dataclass(frozen=True, eq=False)
class Sounding(Task):
    enough: float = field(kw_only=True)
    allowed: float = field(kw_only=True)

    def carry_out(self, problem: Problem, solve: Callable[[Task], Result]) -> Result:
        found, span = solve_within(problem, self, self.allowed), self.span
        if found.point is None or span is None:
            return found
        limits = worst_of_ties(self.scalarization, found.point.objectives, span)
        if ((limits - found.point.objectives) / span).max() <= self.enough:  # it lies on the diagonal
            return found
        return replace(found, point=without_large_ties(problem, found.point, limits, span, self.allowed))


class Cover(Search):
    name = "cover"
    proves_gap = True

    def __init__(
        self, problem: Problem, known: Sequence[Point], ranges: Ranges, wanted: int | None, enough: float
    ) -> None:
        self._ranges, self._wanted, self._enough = ranges, wanted, enough
        self.ordered = wanted is not None
        count, store = len(ranges.ideal), problem.store
        are_too_few = wanted is not None and wanted < (2 * enough) ** (1 - count)
        self._allowed = enough * (_LEFT_ALONE if are_too_few else _LEFT_BESIDE_HOLES)
        self._before = Store(count)  # what was proved before this search; its own proofs are `_corners`
        self._before.bounds = list(store.bounds)
        self._corners = np.empty((0, count))
        self._front, self._zones = Archive(count, ranges.resolution), Zones(count)
        self._depths = np.full(1, np.inf)
        self._tried: set[bytes] = set()
        for point in known:
            self._add(point)
        if wanted is None and len(store):
            gaps = gap_of(store, store.levels, ranges.span)
            for point in (point for point, gap in zip(store.points, gaps, strict=True) if gap <= enough):
                self._add(point if point.efficiency != "unknown" else replace(point, efficiency="approximate"))

    def tasks(self, running: Collection[Task]) -> Iterator[Task]:
        if self.count() < (self._wanted or np.inf):
            order = np.argsort(-self._depths.round(9), kind="stable")[: np.count_nonzero(self._depths > self._enough)]
            yield from (task for task in map(self._task, self._zones.upper[order]) if task.key not in self._tried)

    def learn(self, task: Task, result: Result) -> None:
        if result.error is not None:
            raise result.error
        self._tried.add(task.key)
        if result.proved:
            stated = task.scalarization
            corner = np.where(stated.max_weights > 0, stated.reference + result.optimum * self._ranges.span, np.inf)
            self._corners = np.vstack([self._corners, corner])
            self._depths = np.minimum(self._depths, self._above(self._zones.upper, corner))
        if result.point is not None:
            self._add(result.point)

    def points(self) -> list[Point]:
        return self._front.points

    def gap(self) -> float | None:
        deepest = float(self._depths.max(initial=0))
        return deepest if deepest < np.inf else None

    def verdict(self) -> Verdict:
        if self._depths.max(initial=0) <= self._enough:
            return gap_reached(self._enough)
        if self.count() >= (self._wanted or np.inf):
            return Verdict(False, f"The {self._wanted} points that were asked for have been found.")
        return Verdict(False, "A solve ended at a limit before it had proved as much as `gap` asks.")

    def _task(self, upper: Vector) -> Task:
        span, counted = self._ranges.span, np.isfinite(upper)
        diagonal = Scalarization(max_weights=counted / span, reference=np.where(counted, upper, 0))
        nearest = ((self._front.levels - upper) / span).max(axis=1).argmin()
        starts, cutoff = self._front.values([nearest]), -_NEWS * self._enough
        return Sounding(diagonal, starts, cutoff, span, enough=self._enough, allowed=self._allowed)

    def _above(self, upper: Vector, corner: Vector) -> Vector:
        with np.errstate(invalid="ignore"):
            return np.fmax.reduce((upper - corner) / self._ranges.span, axis=-1)

    def _add(self, point: Point) -> None:
        if self.count() >= (self._wanted or np.inf) or not self._front.add(point, point.objectives):
            return
        kept = self._depths[~(point.objectives < self._zones.upper).all(axis=1)]
        self._zones.add(point.objectives)
        new = self._zones.upper[len(kept) :]
        by_corners = self._above(new[:, None], self._corners).min(axis=1, initial=np.inf)
        self._depths = np.concatenate([kept, np.minimum(by_corners, gap_of(self._before, new, self._ranges.span))])
