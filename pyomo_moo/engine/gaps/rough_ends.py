"""Each objective's optimum on a model with integers, searched for only until a share of the ranges is proved."""

from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import LimitError
from pyomo_moo.core.scalarization import Scalarization, only
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.lexicographic import improve
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.time_sharing import in_turn

_ANY = 1e9  # a gap, in the solver's units, that the first solution closes
_ROUNDS = 4
_SHRUNK = 3.0


def stops_early(problem: Problem) -> bool:
    return bool(problem.settings.gap) and problem.model_class.integer and problem.model_class.linear


def rough_ends(problem: Problem) -> tuple[Vector, list[Point]]:
    """A proved bound on each objective, and a solution near it. Each round's solutions give the next its ranges."""
    ends = _Ends(problem)
    in_turn(problem.budget, lambda index: ends.search(index, _ANY), ends.positions)
    try:
        for _ in range(_ROUNDS):
            in_turn(problem.budget, ends.search, ends.open())
            ends.break_ties()
    except LimitError:  # what was found so far stands, with its bounds
        pass
    return ends.result()


class _Ends:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._gap = problem, problem.settings.gap or 0.0
        self.positions = range(len(problem.objectives))
        self._points: dict[int, Point] = {}
        self._least = np.full(len(self.positions), -np.inf)
        self._tied_at: dict[int, Vector] = {}  # the widths with which an end's ties were broken

    def search(self, index: int, units: float | None = None) -> None:
        problem, alone = self._problem, Scalarization(weights=only(index, len(self.positions)))
        allowed = self._gap * self._widths()[index] / 2 if units is None else units * problem.scaling.unit[index]
        self._points[index] = problem.solve(alone, gap=allowed)
        self._least[index] = problem.store.least_proved(alone)
        self._tied_at.pop(index, None)

    def break_ties(self) -> None:
        """Again if the ranges have shrunk, since an end with ties may have stretched them without limit."""
        stale = [i for i in self.positions if (self._tied_at.get(i, np.inf) > _SHRUNK * self._widths()).any()]
        in_turn(self._problem.budget, self._break_ties, stale)

    def open(self) -> list[int]:
        left = np.diag(self._table()) - self._least
        return np.flatnonzero(left > self._gap * self._widths() + self._problem.scaling.resolution(0.0)).tolist()

    def result(self) -> tuple[Vector, list[Point]]:
        best, is_proved = self._table().min(axis=0), np.isfinite(self._least)
        points = [
            replace(point, efficiency="efficient" if point.optimal else "approximate" if proved else "unknown")
            for point, proved in zip(map(self._points.__getitem__, self.positions), is_proved, strict=True)
        ]
        return np.where(is_proved, np.minimum(self._least, best), best), points

    def _break_ties(self, index: int) -> None:
        point, alone = self._points[index], only(index, len(self.positions))
        self._tied_at[index] = self._widths()
        weights, limits = (1 - alone) / self._widths(), np.where(alone, point.objectives, np.inf)
        self._points[index] = improve(self._problem, point, weights, limits, gap=self._gap, brief=True)

    def _table(self) -> Vector:
        return np.array([self._points[index].objectives for index in self.positions])

    def _widths(self) -> Vector:
        return np.maximum(np.ptp(self._table(), axis=0), self._problem.scaling.resolution(0.0))
