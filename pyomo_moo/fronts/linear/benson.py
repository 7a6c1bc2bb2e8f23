"""The non-dominated vertices of an LP, by the dual form of Benson's algorithm (Ehrgott, Löhne and Shao 2012).

Minimise the weighted sum that is normal to a facet of the known points' hull. That confirms the facet or finds a point
beyond it. With two objectives this is the dichotomy of Aneja and Nair (1979).
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import SolverError
from pyomo_moo.core.geoffrion import tradeoff_bound
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.gaps.gap import least_of
from pyomo_moo.engine.problem import Problem
from pyomo_moo.fronts.linear.envelope import Envelope
from pyomo_moo.fronts.search import Search, Verdict, gap_reached, objectives_of
from pyomo_moo.fronts.tasks import Result, Task
from pyomo_moo.model.scale.prohibitive import paid_dearly

# Other solvers may answer through a file of rounded numbers, or from the interior.
_SIMPLEX_PRECISION, _OTHER_PRECISION = 1e-9, 1e-7
_UNITS_IN_A_SUM = 1e3
_ROUNDING = 1e-14
_MOST_BLUR = 1e-6  # of an objective's ordinary terms
_OUTER_PRECISION = 1e-6  # of the ranges, of the small LP over the planes
_CONTRADICTION = 1e-5  # of the ranges


class Benson(Search):
    """With a gap that is `enough`, the same sums serve any convex model without integers."""

    name = "benson"
    proves_gap = True

    def __init__(
        self, problem: Problem, known: Sequence[Point], ranges: Ranges, wanted: int | None, enough: float | None = None
    ) -> None:
        self._store, self._is_lp, self._enough = problem.store, problem.model_class.is_lp, enough or 0.0
        self._ideal, self._span, self._wanted = ranges.ideal, ranges.span, wanted
        self._solver = problem.runner.solver.name
        self.ordered = wanted is not None
        precision = _SIMPLEX_PRECISION if self._solver == "highs" else _OTHER_PRECISION
        # At a vertex, what is paid at a prohibitive price is exact but for rounding. It must not hide ordinary costs.
        best = [known[index].values for index in objectives_of(known).argmin(axis=0)]
        paid = np.diag([paid_dearly(problem.form, problem.units.prohibitive, values) for values in best])
        paid = paid * (self._is_lp and self._solver == "highs")
        sizes = _UNITS_IN_A_SUM * problem.scaling.unit + np.abs(self._ideal - problem.scaling.offset - paid)
        resolution = precision * np.minimum(sizes / self._span, 1) + _ROUNDING * np.abs(self._ideal) / self._span
        self._blur = _blur(problem, np.nan_to_num(best), resolution * self._span)
        self._envelope = Envelope(self._scaled(known[0]), precision, resolution)
        self._found, self._anchors, self._resolution = [known[0]], known, ranges.resolution
        self._doubt = ""
        stored = _efficient_among(problem, ranges.span) if enough and wanted is None else []
        for point in [*known[1:], *stored]:
            self._add(point)

    def tasks(self, running: Collection[Task]) -> Iterator[Task]:
        envelope = self._envelope
        errors, tolerance = envelope.level - envelope.floor, envelope.tolerance
        unconfirmed = np.flatnonzero(errors > np.maximum(2 * tolerance, self._enough))
        for vertex in unconfirmed[np.argsort(-errors[unconfirmed].round(12), kind="stable")]:
            weights = envelope.weights[vertex] / self._span
            cutoff = weights @ self._ideal + envelope.level[vertex] - tolerance[vertex]
            if self._is_full():
                return
            task = Task(Scalarization(weights=weights), cutoff=cutoff, span=self._span)
            if not (self._enough and self._is_near_the_planes(vertex, task)):
                yield task

    def learn(self, task: Task, result: Result) -> None:
        if result.error is not None:
            raise result.error
        if not result.proved:
            raise SolverError(f"The solver {self._solver!r} stopped at a limit before it had proved an optimum.")
        envelope, weights = self._envelope, task.scalarization.weights
        shares = weights * self._span
        asked = (np.abs(envelope.weights - shares) <= 1e-11 * shares).all(axis=1)
        least = result.optimum - weights @ self._ideal
        if (least > envelope.level[asked] + _CONTRADICTION).any():
            raise SolverError(f"The solver {self._solver!r} reported an optimum that is worse than a known point.")
        envelope.floor[asked] = np.minimum(least, envelope.level[asked])
        if result.point is not None and not self._is_full():
            self._add(result.point)
            # Breaking the optimum's ties may have moved it by the solver's tolerance.
            if self._found[-1] is not result.point:
                envelope.floor[asked] = envelope.level[asked]
        if envelope.weights[envelope.floor > envelope.level + _CONTRADICTION].any():
            self._doubt = "The solver found a point where it had said there was none, so vertices may be missing."

    def points(self) -> list[Point]:
        found = zip(self._found, self._envelope.supports() / self._span, self._envelope.extreme(), strict=True)
        supported = {point: weights for point, weights, kept in found if kept}
        vertices = list(supported)
        for index, anchor in enumerate(self._anchors):  # an optimum counts, however little of a range it stands out by
            if min(point.objectives[index] for point in vertices) > anchor.objectives[index] + self._resolution[index]:
                vertices.append(anchor)
        if not (self.verdict().complete and all(anchor.optimal for anchor in self._anchors)):
            return vertices[: self._wanted]
        bounds = {point: tradeoff_bound(weights) for point, weights in supported.items() if weights.min() > 0}
        # Every efficient point of an LP is proper.
        return [replace(p, optimal=True, efficiency="proper", tradeoff_bound=bounds.get(p)) for p in vertices]

    def count(self) -> int:
        return len(self._found)

    def gap(self) -> float | None:
        errors = self._envelope.level - self._envelope.floor
        return None if self._doubt else float(errors[errors > 2 * self._envelope.tolerance].max(initial=0))

    def verdict(self) -> Verdict:
        if (gap := self.gap()) == 0 and self._is_lp:
            return Verdict(not self._blur, self._blur or "Every non-dominated vertex was found.")
        if gap is not None and gap <= self._enough:
            return gap_reached(self._enough)
        return Verdict(False, self._doubt or f"The {self._wanted} points that were asked for have been found.")

    def _is_near_the_planes(self, vertex: int, task: Task) -> bool:
        """All the stored planes together may prove what the floor, which is drawn from two at a time, does not."""
        envelope, stated = self._envelope, task.scalarization
        least = least_of(self._store, stated, self._ideal, self._span) - stated.weights @ self._ideal
        error = envelope.level[vertex] - least + _OUTER_PRECISION
        if 0 < error <= self._enough:
            envelope.floor[vertex] = max(envelope.floor[vertex], envelope.level[vertex] - error)
        return bool(0 < error <= self._enough)

    def _is_full(self) -> bool:
        wanted = self._wanted
        return wanted is not None and len(self._found) >= wanted and self._envelope.extreme().sum() >= wanted

    def _scaled(self, point: Point) -> Vector:
        return (point.objectives - self._ideal) / self._span

    def _add(self, point: Point) -> None:
        if not self._is_full() and self._envelope.add(self._scaled(point)):
            self._found.append(point)


def _blur(problem: Problem, best: Vector, resolution: Vector) -> str:
    """Why vertices may be missing, if a price that must be paid leaves too few digits for the ordinary terms."""
    terms, is_dear = np.abs(problem.form.costs * best), problem.units.prohibitive
    ordinary = _UNITS_IN_A_SUM * problem.scaling.unit + (terms * ~is_dear).sum(axis=1)
    dear = terms * is_dear * (resolution > _MOST_BLUR * ordinary)[:, None]
    if not dear.any():
        return ""
    return (
        f"The price of {problem.form.variables[dear.max(axis=0).argmax()].name!r} cannot be avoided, and hides "
        "differences in the other costs, so vertices may be missing. Lower it."
    )


def _efficient_among(problem: Problem, span: Vector) -> list[Point]:
    """The stored points that are known to be efficient, by their labels or by their multipliers."""
    points = (point for point in problem.store.points if point.optimal and np.isfinite(point.objectives).all())
    return [
        point if point.efficiency in ("proper", "efficient") else replace(point, efficiency="efficient")
        for point in points
        if point.efficiency in ("proper", "efficient")
        or (point.multipliers is not None and _all_count(point.multipliers * span))
    ]


def _all_count(weights: Vector) -> bool:
    return bool(weights.min() > 1e-4 * weights.max())
