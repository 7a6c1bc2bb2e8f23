"""The first stage on a linear model: an efficient point at each objective's optimum."""

from collections.abc import Collection, Iterator

import numpy as np

from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization, only
from pyomo_moo.core.solution import Point
from pyomo_moo.formulations.scaling import Scaling
from pyomo_moo.fronts.archive import Archive
from pyomo_moo.fronts.search import Search, Verdict, objectives_of
from pyomo_moo.fronts.tasks import Result, Task


class Anchors(Search):
    """Unlike the payoff table, this breaks all of a row's ties in one solve, and its rows can go to workers."""

    def __init__(self, scaling: Scaling, name: str = "anchors") -> None:
        self.name = name
        self._scaling, self._count = scaling, len(scaling.unit)
        self._found: dict[int, Point] = {}
        self._ideal = np.full(self._count, np.nan)
        self.proved = True

    def tasks(self, running: Collection[Task]) -> Iterator[Task]:
        for index in range(self._count):
            if index not in self._found:
                yield Task(Scalarization(weights=only(index, self._count)), span=self._scaling.unit)

    def learn(self, task: Task, result: Result) -> None:
        if result.error is not None:
            raise result.error
        assert result.point is not None  # the task has no cutoff
        index = int(task.scalarization.weights.argmax())
        self._found[index], self._ideal[index] = result.point, result.optimum
        self.proved &= result.proved

    def points(self) -> list[Point]:
        distinct = Archive(self._count, self._scaling.resolution(0.0))
        for point in self.rows():
            distinct.add(point, point.objectives)
        return distinct.points

    def rows(self) -> list[Point]:
        return [point for _, point in sorted(self._found.items())]

    def ranges(self) -> Ranges:
        table = objectives_of(self.rows())
        ideal = np.minimum(self._ideal, table.min(axis=0))
        self.proved &= bool((self._ideal <= ideal + self._scaling.resolution(ideal)).all())
        return Ranges(ideal, table.max(axis=0), self._scaling.resolution(ideal))

    def verdict(self) -> Verdict:
        return Verdict(False, "Only each objective's optimum was found.")
