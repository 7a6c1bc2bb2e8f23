"""What the stored solutions say of where a solve should begin."""

from dataclasses import dataclass

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import Scalarization, bounded_in
from pyomo_moo.engine.gaps.hulls import best_mix
from pyomo_moo.engine.store import Store, value_at
from pyomo_moo.solvers.protocol import Solver

_TIED = 1e-3  # of the spread of the stored solutions' values


@dataclass(frozen=True, eq=False)
class StoreGuide:
    """For an LP, whose solver asks only if its solves are long enough to gain by it."""

    problem: Scalarization
    store: Store

    @property
    def is_sum(self) -> bool:
        return not (self.problem.max_weights.any() or self.problem.goal_weights.any() or bounded_in(self.problem).any())

    def near(self) -> Vector | None:
        problem, store = self.problem, self.store
        if not len(store) or self._is_new_end():
            return None
        if bounded_in(problem).any():  # the best solution within the bounds may be a far one
            return self._shares() @ store.levels
        return store.levels[value_at(problem, store.levels).argmin()]

    def guess(self) -> Vector | None:
        return self.store.mixed_values(self._shares())

    def _is_new_end(self) -> bool:
        """One objective alone has its optimum far from all else, and leaves presolve much to remove."""
        alone = self.problem.weights > 0
        return self.is_sum and alone.sum() == 1 and not ((self.store.planes[:, :-1] > 0) == alone).all(axis=1).any()

    def _shares(self) -> Vector:
        """Of each stored solution, in the mix that comes nearest to the optimum."""
        levels = self.store.levels
        widths = np.ptp(levels, axis=0)
        if not self.is_sum and (mix := best_mix(self.problem, levels, levels.min(axis=0), widths + (widths == 0))):
            return mix[0]
        values = value_at(self.problem, levels)
        tied = values <= values.min() + _TIED * (np.median(values) - values.min())
        return tied / tied.sum()


def best_start(problem: Scalarization, store: Store, solver: Solver, start: Vector | None) -> Vector | None:
    """For a search over integers: the best stored solution, unless `start` is as good."""
    if (stored := store.best_for(problem)) is None or stored.values is start:
        return start
    if start is not None:
        levels = solver.measure(start).outputs
        if (levels <= problem.bounds).all() and value_at(problem, levels) <= value_at(problem, stored.objectives):
            return start
    return stored.values
