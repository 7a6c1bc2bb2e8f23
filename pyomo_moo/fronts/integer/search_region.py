"""Every non-dominated point of objectives over integer variables, after Tamby and Vanderpooten (2021).

Take a zone {y < u} that no known point dominates, drop its bound on one objective, and minimise that objective within
the other bounds. The optimum is a new point or proves the zone empty, and either way it proves empty every zone below
it. Completeness rests on those optima alone: a tie that is broken badly costs a further solve and nothing else.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import InfeasibleError, SolverError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization, only
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.efficiency import labelled
from pyomo_moo.engine.problem import BeyondBoundError, Problem
from pyomo_moo.fronts.archive import Archive
from pyomo_moo.fronts.integer.ties import breaks_ties_surely, tie_breaking_weights
from pyomo_moo.fronts.search import Search, Verdict
from pyomo_moo.fronts.tasks import Result, Task
from pyomo_moo.fronts.zones import Zones
from pyomo_moo.model.scale.prohibitive import cheap_ends

_FINEST_STEP = 1e-5  # in the solver's units, for an objective whose coefficients have no common step
_WIDEST = 1e6  # the ratio of such an objective's coefficients, beyond which that step is lost in the tolerances
_MOST_STEPS = 1e7  # in a coefficient of any other objective
_MARGIN = 0.75  # in steps: "below u" is put to the solver as "at most u - 0.75"
_ROUNDING = 0.1  # in steps
_RETRIES = 2  # of a subproblem whose answer contradicts what is known
_NEARBY = 6


class SearchRegion(Search):
    """Works in levels: each objective counted in its steps from the ideal point."""

    name = "search_region"
    ordered = False

    def __init__(self, problem: Problem, known: Sequence[Point], ranges: Ranges, wanted: int | None) -> None:
        self._problem, self._ranges, self._wanted = problem, ranges, wanted
        scaling, count = problem.scaling, len(ranges.ideal)
        self._stepped = scaling.step > 0
        self._step = np.where(self._stepped, scaling.step, _FINEST_STEP * scaling.unit)
        self._parts = np.where(self._stepped, 1.0, 100.0)  # of a step, to which a level is rounded
        self._worst = self._levels(problem.extremes[1])
        self._zones = Zones(count)
        self._empty = np.where(np.eye(count, dtype=bool), 0.0, np.inf)  # nothing lies strictly below any of these
        self._found = Archive(count)
        self._pool = Archive(count)  # feasible points to start from, efficient or not
        self._setbacks: Counter[bytes] = Counter()
        self._doubt = ""
        self._remember(known)
        for point in known[:wanted]:
            self._add(point)

    def tasks(self, running: Collection[Task]) -> Iterator[Task]:
        if self._wanted is not None and self.count() + len(running) >= self._wanted:
            return
        busy = [self._box_of(task) for task in running]
        upper, count = self._zones.upper, len(self._step)
        sides = np.log(np.maximum(np.minimum(upper, np.minimum(self._worst + 1, 1e18)), 1))
        volumes = sides.sum(axis=1, keepdims=True) - sides
        free = np.ones(len(upper), dtype=bool)
        for box in busy:
            free &= ~(upper <= box).all(axis=1)
        while free.any():
            zone, index = divmod(int(np.where(free[:, None], volumes, -1).argmax()), count)
            box = np.where(only(index, count) > 0, np.inf, upper[zone])
            yield self._task(box, index)
            free &= ~(upper <= box).all(axis=1)
            busy.append(box)
        if count == 2 and len(upper):
            yield from self._more_ways_in(busy)

    def learn(self, task: Task, result: Result) -> None:
        if result.error is not None and not isinstance(result.error, InfeasibleError | BeyondBoundError):
            raise result.error
        box, index = self._box_of(task), self._minimised_in(task)
        corner, astray = box.copy(), isinstance(result.error, BeyondBoundError)
        if result.point is not None:
            self._remember([result.point, *result.passed])
            levels = self._levels(result.point.objectives)
            corner[index], astray = levels[index], not (levels < box).all()
        claimed = result.proved or result.error is not None
        if astray or (claimed and (self._pool.levels <= corner - _MARGIN).all(axis=1).any()):
            self._setbacks[task.key] += 1
            if self._setbacks[task.key] > _RETRIES:
                raise SolverError(
                    f"The answers of the solver {self._problem.runner.solver.name!r} contradict each other. "
                    "Tighten its integrality tolerance, or use another solver."
                )
            return
        if result.point is not None:
            self._add(result.point)
        if not claimed:
            self._doubt = "A solve ended at a limit before it had proved its optimum, so points may be missing."
        self._empty = np.concatenate([self._empty, corner[None]])
        self._zones.close(corner + _ROUNDING)

    def points(self) -> list[Point]:
        points = self._found.points[: self._wanted]
        if not self.verdict().complete:
            return points
        return [
            point
            if point.efficiency == "proper"
            else labelled(self._problem, replace(point, optimal=True), "efficient")
            for point in points
        ]

    def count(self) -> int:
        return len(self._found.points)

    def verdict(self) -> Verdict:
        if len(self._zones.upper) or self.count() > (self._wanted or np.inf):
            return Verdict(False, f"The {self._wanted} points that were asked for have been found.")
        if not self._problem.is_global:
            return Verdict(
                False, "The solver found no further point, which on a non-convex model is no proof unless it is 'scip'."
            )
        if self._doubt:
            return Verdict(False, self._doubt)
        names, scaling = self._problem.objectives.names, self._problem.scaling
        widest = self._largest_terms()
        blurred = np.where(self._stepped, widest > _MOST_STEPS * scaling.step, widest > _WIDEST * scaling.finest)
        for index in np.flatnonzero(blurred):
            return Verdict(
                False,
                f"The solver found no further point, but the coefficients of {names[index]!r} have too many digits "
                "for that to be a proof. Round them, so that the largest is at most 1e7 of their common step.",
            )
        limits = ", ".join(f"{self._step[i]:.1g} in {names[i]}" for i in np.flatnonzero(~self._stepped))
        return Verdict(True, "Every non-dominated point was found" + (f", to within {limits}." if limits else "."))

    def _largest_terms(self) -> Vector:
        """A price that all objectives prohibit does not count if no point pays it."""
        form, units, grain = self._problem.form, self._problem.units, self._problem.copy.reading.epigraphs.grain
        unpaid = np.array([point.values for point in self._found.points]) == cheap_ends(form, units.prohibitive)
        counted = ~(units.prohibitive.all(axis=0) & unpaid.all(axis=0))
        return (np.abs(form.costs) * np.where(grain > 0, grain, units.column) * counted).max(axis=1)

    def _levels(self, objectives: Vector) -> Vector:
        levels = (objectives - self._ranges.ideal) / self._step
        return np.rint(levels * self._parts) / self._parts

    def _task(self, box: Vector, index: int) -> Task:
        """Minimise one objective below the box's bounds on the others, and break the ties by their sum."""
        alone, bounds = only(index, len(box)), self._ranges.ideal + (box - _MARGIN) * self._step
        weights = tie_breaking_weights(index, np.minimum(box, self._worst))
        trusted = breaks_ties_surely(self._problem, weights, self._step[index] / self._problem.scaling.unit[index])
        if trusted or (weights.all() and self._wanted is None):
            task = Task(
                Scalarization(weights=weights / self._step, bounds=bounds), claim="efficient" if trusted else "weak"
            )
        else:
            task = Task(Scalarization(weights=alone, bounds=bounds), span=self._ranges.span)

        pool = self._pool.levels
        fitting = np.flatnonzero((pool <= box - _MARGIN).all(axis=1))
        best = fitting[np.argsort(pool[fitting] @ weights)[:1]]
        # The optimum lies in the corner of the box that the best start leaves open.
        corner = np.where(alone > 0, pool[best, index].sum(), box)
        nearest = np.argsort(((pool - corner) * self._step / self._ranges.span).max(axis=1))[:_NEARBY]
        return replace(task, starts=self._pool.values(best), nearby=np.array(self._pool.values(nearest)))

    def _more_ways_in(self, busy: list[Vector]) -> Iterator[Task]:
        """With two objectives there is often one zone only. Idle workers enter at its other end, then its middle."""
        for upper, index in product(self._zones.upper, (0, 1)):
            box = np.where(only(index, 2) > 0, np.inf, upper)
            if not any((box <= other).all() for other in busy):
                yield self._task(box, index)
        for upper in self._zones.upper:
            beyond = self._empty[self._empty[:, 0] >= upper[0], 1].max(initial=0)
            marks = sorted({beyond, upper[1], *(box[1] for box in busy if beyond < box[1] < upper[1])})
            widest = int(np.diff(marks).argmax()) if len(marks) > 1 else None
            if widest is not None and marks[widest + 1] - marks[widest] > self._ranges.span[1] / self._step[1] / 16 + 2:
                yield self._task(np.array([np.inf, np.ceil((marks[widest] + marks[widest + 1]) / 2)]), 0)

    def _box_of(self, task: Task) -> Vector:
        return self._levels(task.scalarization.bounds + _MARGIN * self._step)

    def _minimised_in(self, task: Task) -> int:
        return int((task.scalarization.weights * self._step).argmax())

    def _add(self, point: Point) -> None:
        levels = self._levels(point.objectives)
        if self._found.add(point, levels):
            self._zones.add(levels, self._empty + _ROUNDING)

    def _remember(self, points: Sequence[Point]) -> None:
        for point in points:
            levels = self._levels(point.objectives)
            if self._pool.add(point, levels) and (levels <= self._empty - _MARGIN).all(axis=1).any():
                self._doubt = self._doubt or "The solver found a point where it had said there was none."
