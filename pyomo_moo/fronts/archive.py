"""Points of which none dominates another."""

from collections.abc import Iterable

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.solution import Point


class Archive:
    """Each point comes with the `levels` by which it is compared. A difference within `resolution` is none."""

    def __init__(self, count: int, resolution: Vector | float = 0.0) -> None:
        self.points: list[Point] = []
        self.levels = np.empty((0, count))
        self._resolution = resolution

    def add(self, point: Point, levels: Vector) -> bool:
        """Take the point in, in place of those that it dominates, unless another is as good."""
        if (self.levels <= levels + self._resolution).all(axis=1).any():
            return False
        kept = np.flatnonzero(~(levels <= self.levels + self._resolution).all(axis=1))
        if len(kept) < len(self.points):
            self.points, self.levels = [self.points[position] for position in kept], self.levels[kept]
        self.points.append(point)
        self.levels = np.concatenate([self.levels, levels[None]])
        return True

    def values(self, positions: Iterable[int]) -> tuple[Vector, ...]:
        return tuple(self.points[position].values for position in positions)
