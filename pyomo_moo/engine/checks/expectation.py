"""What the stored solutions say of a solve before it is made."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.store import Store, value_at
from pyomo_moo.model.scale.scaling import Scaling

_NOISE = 1e-4  # in the solver's units
_ROUNDING = 1e-7  # of an objective's size
_AUGMENTATION_LOST = 1e-5  # of the ranges


def noise_in(store: Store, scaling: Scaling, unit: Vector, *, of_ranges: bool) -> tuple[Vector, Vector]:
    """How far inside a bound a solution must be to count, and by how much better than an optimum."""
    if not len(store):
        return np.zeros(len(unit)), np.zeros(len(unit))
    levels = store.levels
    best, worst = levels.min(axis=0), levels.max(axis=0)
    noise = _NOISE * unit + 1e-13 * np.abs(best) + _ROUNDING * np.abs(levels - scaling.offset)
    if of_ranges:
        noise += _AUGMENTATION_LOST * (worst - best)
    return np.where(scaling.step > 0, 0.0, noise), noise


@dataclass(frozen=True, eq=False)
class Expectation:
    """`least` has a value that each objective cannot fall below, or minus infinity."""

    problem: Scalarization
    store: Store
    scaling: Scaling
    unit: Vector
    is_linear: bool
    is_global: bool  # whether an optimum is claimed to be the best of all solutions
    least: Vector

    def known(self) -> Point | None:
        """The best stored solution that clearly meets the bounds."""
        return self.store.best_for(self.problem, self._noise[0])

    def beating(self, outputs: Vector) -> Point | None:
        """A stored solution that is clearly better than an optimum with these objectives."""
        if not self.is_global or not len(self.store) or not np.isfinite(outputs).all():
            return None
        problem, levels = self.problem, self.store.levels
        values = value_at(problem, np.concatenate([levels, [outputs - _NOISE * self.unit]]))  # the least noise there is
        if values.argmin() == len(levels) or not ((values < values[-1])[:-1] & (levels <= problem.bounds).all(1)).any():
            return None
        margin, noise = self._noise
        value = value_at(problem, outputs - noise.min(axis=0))  # where goals are met, it is all rounding
        better = (value_at(problem, levels + noise) < value) & (levels + margin <= problem.bounds).all(axis=1)
        return self.known() if better.any() else None

    def limits(self, outputs: Vector | None) -> Vector:
        """The most that each objective can be at the optimum, given a solution with these objectives, if any."""
        problem = self.problem
        if outputs is None or not np.isfinite(outputs).all():
            return problem.bounds
        value, limits = float(value_at(problem, outputs)), problem.bounds.copy()
        floor = np.where(np.isfinite(self.least), self.least, -1e100)
        for index, level in enumerate(outputs):
            # The value is convex in one objective, so the first doubling that exceeds it is a limit.
            trials = np.tile(floor, (64, 1))
            trials[:, index] = level + (
                self.unit[index] + 1e-3 * abs(level - self.scaling.offset[index])
            ) * 2.0 ** np.arange(64)
            limits[index] = trials[value_at(problem, trials) > value, index].min(initial=limits[index])
        return limits

    @cached_property
    def _noise(self) -> tuple[Vector, Vector]:
        of_ranges = not self.is_linear or bool(self.problem.max_weights.any())
        return noise_in(self.store, self.scaling, self.unit, of_ranges=of_ranges)
