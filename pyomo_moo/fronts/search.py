"""What a front algorithm is: it asks for solves and learns from them, and never solves anything itself."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar

import moocore
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.solution import Point
from pyomo_moo.fronts.tasks import Result, Task


@dataclass(frozen=True)
class Verdict:
    """What an algorithm can say when it asks for nothing more."""

    complete: bool
    reason: str


class Search(ABC):
    """Every objective is minimised. A result is a fact about the model, so a journal can replay it without a solve."""

    name: ClassVar[str]
    # Whether the front depends on the order of results. If so, only the first task's result is ever learnt, and
    # further workers solve the later tasks ahead of time, so that any number of workers gives the same front.
    ordered = True

    @abstractmethod
    def tasks(self, running: Collection[Task]) -> Iterator[Task]:
        """What should be solved next, the most useful first. Nothing, with nothing running, ends the search."""

    @abstractmethod
    def learn(self, task: Task, result: Result) -> None:
        """Take in a result, or raise the error that ends the search."""

    @abstractmethod
    def points(self) -> list[Point]:
        """The front so far."""

    @abstractmethod
    def verdict(self) -> Verdict: ...

    def count(self) -> int:
        """How many points there are so far, which some algorithms know without listing them."""
        return len(self.points())

    def gap(self) -> float | None:
        """The size of the largest hole in the front so far, as a share of the objectives' ranges."""
        return None


def objectives_of(points: Sequence[Point]) -> Vector:
    return np.array([point.objectives for point in points])


def non_dominated(points: Sequence[Point], levels: Vector) -> list[Point]:
    """Those whose row of `levels` no other row dominates; the first of equals."""
    if not points:
        return []
    return [point for point, kept in zip(points, moocore.is_nondominated(levels), strict=True) if kept]


def distinct(points: Sequence[Point], resolution: Vector) -> list[Point]:
    """Without each point that another is as good as, give or take the solver's noise."""
    kept: list[Point] = []
    for point in points:
        kept = including(kept, point, resolution)
    return kept


def including(front: list[Point], point: Point, resolution: Vector) -> list[Point]:
    """The front with one more point, or the very same list if that adds nothing."""
    if not front:
        return [point]
    known = objectives_of(front)
    if (known <= point.objectives + resolution).all(axis=1).any():
        return front
    beaten = (point.objectives <= known + resolution).all(axis=1)
    return [*(other for other, lost in zip(front, beaten, strict=True) if not lost), point]
