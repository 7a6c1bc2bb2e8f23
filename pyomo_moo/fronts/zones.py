"""The part of objective space that no known point dominates, as a union of zones {y < u}."""

import numpy as np

from pyomo_moo.core.arrays import Vector

_BLOCK = 2_000_000  # comparisons at a time, which bounds the memory


class Zones:
    """`upper` has a row u per zone: the local upper bounds of Klamroth, Lacour and Vanderpooten (2015)."""

    def __init__(self, count: int) -> None:
        self.upper = np.full((1, count), np.inf)
        self._points = np.empty((0, count))

    def add(self, point: Vector, empty: Vector | None = None) -> None:
        """Split the zones that hold this point. A part that lies below a row of `empty` is dropped."""
        hit = (point < self.upper).all(axis=1)
        if not hit.any():
            return
        self._points = np.vstack([self._points[~(point <= self._points).all(axis=1)], point])
        count = len(point)
        parts = np.where(np.eye(count, dtype=bool), point, self.upper[hit][:, None, :]).reshape(-1, count)
        kept = [self.upper[~hit]]
        size = max(_BLOCK // (self._points.size + (0 if empty is None else empty.size)), 1)
        for start in range(0, len(parts), size):
            block = parts[start : start + size]
            block = block[self._is_maximal(block)]
            kept.append(block if empty is None else block[~(block[:, None, :] <= empty).all(axis=2).any(axis=1)])
        self.upper = np.concatenate(kept)

    def close(self, corner: Vector) -> None:
        """Drop the zones below a corner."""
        self.upper = self.upper[~(self.upper <= corner).all(axis=1)]

    def keep(self, positions: np.ndarray) -> None:
        self.upper = self.upper[positions]

    def _is_maximal(self, upper: Vector) -> np.ndarray:
        """A zone lies within no other if each of its finite sides rests on a point that is inside all the others."""
        inside = self._points < upper[:, None, :]
        resting = (self._points == upper[:, None, :]) & (inside.sum(axis=2, keepdims=True) == upper.shape[1] - 1)
        return (resting.any(axis=1) | np.isinf(upper)).all(axis=1)
