"""The numbers that turn the general scalarizing problem into one method's problem."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError


@dataclass(frozen=True, eq=False, init=False)
class Scalarization:
    """With every objective f minimised, and in its own units:

        min   z + sum(weights * f) + sum(goal_weights * max(f - goals, 0))
        s.t.  max_weights[i] * (f[i] - reference[i] + rho[i] * sum(rho_weights * (f - reference))) <= z
              f[i] <= bounds[i]

    The first row is there for each positive `max_weights[i]` (with none, z is dropped), the second for each finite
    bound. Each argument has an entry per objective, or is one number for all. This is the problem of Ghaznavi, Ilati
    and Khorram (2016), with the linear term of GLIDE-II (Ruiz, Luque and Miettinen 2012) and goal terms.
    """

    max_weights: Vector
    reference: Vector
    rho: Vector
    rho_weights: Vector
    bounds: Vector
    weights: Vector
    goals: Vector
    goal_weights: Vector

    def __init__(
        self,
        *,
        max_weights: Any = 0.0,
        reference: Any = 0.0,
        rho: Any = 0.0,
        rho_weights: Any = 1.0,
        bounds: Any = np.inf,
        weights: Any = 0.0,
        goals: Any = 0.0,
        goal_weights: Any = 0.0,
    ) -> None:
        given = (max_weights, reference, rho, rho_weights, bounds, weights, goals, goal_weights)
        table = np.empty((len(given), max(np.size(entry) for entry in given)))
        for row, name, entry in zip(table, self.__dataclass_fields__, given, strict=True):
            if np.size(entry) not in (1, len(row)):
                raise PreferenceError(f"A Scalarization's `{name}` has {np.size(entry)} entries, others {len(row)}.")
            row[:] = entry
            object.__setattr__(self, name, row)
            usable = row > -np.inf if name == "bounds" else np.isfinite(row)
            if not usable.all() or (name.endswith(("weights", "rho")) and row.min() < 0):
                raise PreferenceError(f"A Scalarization's `{name}` cannot be {row.tolist()}.")
        if not (self.max_weights.any() or self.weights.any() or self.goal_weights.any()):
            raise PreferenceError("Nothing is minimised: give a positive `max_weights`, `weights` or `goal_weights`.")

    def for_objectives(self, count: int) -> "Scalarization":
        """This problem with an entry per objective in every array."""
        if len(self.weights) == count:
            return self
        if len(self.weights) > 1:
            raise PreferenceError(f"A Scalarization has {len(self.weights)} entries for {count} objectives.")
        return Scalarization(**{name: np.repeat(getattr(self, name), count) for name in self.__dataclass_fields__})

    @property
    def bounded(self) -> np.ndarray:
        return np.isfinite(self.bounds)

    @property
    def involved(self) -> np.ndarray:
        """The objectives that occur in this problem."""
        augmented = (self.max_weights * self.rho).any()
        return (self.max_weights + self.weights + self.goal_weights > 0) | self.bounded | augmented

    def achievement(self, objectives: Vector) -> float:
        """The least z that a point needs."""
        excess = objectives - self.reference
        terms = self.max_weights * (excess + self.rho * (self.rho_weights @ excess))
        return float(terms[self.max_weights > 0].max()) if self.max_weights.any() else 0.0

    def ties(self, optimum: Vector, span: Vector) -> Vector:
        """The worst that each objective may be in a point that is as good as `optimum`, an augmenting sum aside."""
        in_max = self.max_weights > 0
        if self.rho[in_max].any():
            return optimum
        with np.errstate(divide="ignore", invalid="ignore"):
            levels = np.where(in_max, self.reference + self.achievement(optimum) / self.max_weights, np.inf)
        goals = np.where(self.goal_weights > 0, self.goals, np.inf)
        weighted = self.weights * span > 1e-5 * (self.max_weights * span).max()
        return np.where(weighted, optimum, np.maximum(optimum, np.min([levels, goals, self.bounds], axis=0)))


@dataclass(frozen=True, eq=False)
class Ranking:
    """Several solves: each objective of `order` in turn, keeping the earlier ones within their `tolerances`."""

    order: tuple[int, ...]
    tolerances: Vector


def only(index: int, count: int) -> Vector:
    """Weights that single out one objective."""
    return np.eye(count)[index]
