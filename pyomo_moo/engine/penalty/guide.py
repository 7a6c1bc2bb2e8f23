"""Where the stored solutions put the optimum of a penalty round."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.engine.store import Store

_STEPS = 200


@dataclass(frozen=True, eq=False)
class PenaltyGuide:
    """`padding` has a value for each slack."""

    store: Store
    weights: Vector
    levels: Vector
    padding: Vector
    is_sum = True  # as far as a solver's basis is concerned: only costs change from one round to the next

    def near(self) -> Vector | None:
        return self._shares @ self.store.levels if len(self.store) else None

    def guess(self) -> Vector | None:
        return np.append(self.store.mixed_values(self._shares), self.padding)

    @cached_property
    def _shares(self) -> Vector:
        """Of each solution, in about the mix with the least sum of squares (Frank and Wolfe 1956)."""
        known, shares = self.store.levels, np.full(len(self.store), 1 / len(self.store))
        for step in 2 / np.arange(2, _STEPS):
            best = (known @ (self.weights * np.maximum(shares @ known - self.levels, 0))).argmin()
            shares *= 1 - step
            shares[best] += step
        return shares
