"""What a solver needs to begin again at each earlier optimum, by where its objectives lie."""

from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector

_MOST_BYTES = 50e6  # beyond either, the oldest go
_MOST_RESTARTS = 500


@dataclass(frozen=True, eq=False)
class Restart:
    state: Any  # a basis, or primal and dual values
    outputs: Vector
    shape: Hashable  # which live rows were in force


class Restarts:
    def __init__(self, bytes_each: int) -> None:
        self._kept: deque[Restart] = deque(maxlen=min(int(_MOST_BYTES / max(bytes_each, 1)) + 1, _MOST_RESTARTS))

    def keep(self, state: Any, outputs: Vector, shape: Hashable) -> Restart:
        self._kept.append(Restart(state, outputs, shape))
        return self._kept[-1]

    def at(self, outputs: Vector) -> Restart | None:
        return next((each for each in reversed(self._kept) if np.array_equal(each.outputs, outputs)), None)

    def nearest(self, outputs: Vector, shape: Hashable | None = None) -> Restart | None:
        """The latest of the nearest, among those of this shape if one is given."""
        kept = [each for each in reversed(self._kept) if shape is None or each.shape == shape]
        if not kept:
            return None
        widths = np.ptp([outputs, *(each.outputs for each in self._kept)], axis=0)
        distances = (np.array([each.outputs for each in kept]) - outputs) / np.where(widths > 0, widths, 1.0)
        return kept[int(np.linalg.norm(distances, axis=1).round(6).argmin())]
