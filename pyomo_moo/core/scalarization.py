"""The numbers that turn the general scalarizing problem into one method's problem."""

import math
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError

_FINITE, _NONNEGATIVE = (-sys.float_info.max, sys.float_info.max), (0.0, sys.float_info.max)
_BOUND = (-sys.float_info.max, math.inf)
# A row for each field of a Scalarization.
_LEAST, _MOST = np.array(
    [_NONNEGATIVE, _FINITE, _NONNEGATIVE, _NONNEGATIVE, _BOUND, _NONNEGATIVE, _FINITE, _NONNEGATIVE]
).T[:, :, None]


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
        names, sizes = self.__dataclass_fields__, [1 if type(entry) is float else np.size(entry) for entry in given]
        table = np.empty((len(given), max(sizes)))
        for row, name, entry, size in zip(table, names, given, sizes, strict=True):
            if size not in (1, len(row)):
                raise PreferenceError(f"A Scalarization's `{name}` has {size} entries, others {len(row)}.")
            row[:] = entry
            vars(self)[name] = row
        if not (allowed := (table >= _LEAST) & (table <= _MOST)).all():
            name = list(names)[allowed.all(axis=1).argmin()]
            raise PreferenceError(f"A Scalarization's `{name}` cannot be {getattr(self, name).tolist()}.")
        if not np.count_nonzero(self.max_weights + self.weights + self.goal_weights):
            raise PreferenceError("Nothing is minimised: give a positive `max_weights`, `weights` or `goal_weights`.")


# These are functions because the class is public, and whatever it offers must stay.


def for_objectives(problem: Scalarization, count: int) -> Scalarization:
    """The problem with an entry per objective in every array."""
    if len(problem.weights) == count:
        return problem
    if len(problem.weights) > 1:
        raise PreferenceError(f"A Scalarization has {len(problem.weights)} entries for {count} objectives.")
    return Scalarization(**{name: np.repeat(numbers, count) for name, numbers in vars(problem).items()})


def bounded_in(problem: Scalarization) -> np.ndarray:
    return np.isfinite(problem.bounds)


def involved_in(problem: Scalarization) -> np.ndarray:
    """The objectives that occur in the problem."""
    augmented = problem.max_weights @ problem.rho > 0
    return (problem.max_weights + problem.weights + problem.goal_weights > 0) | bounded_in(problem) | augmented


def achievement(problem: Scalarization, objectives: Vector) -> float:
    """The least z that a point needs."""
    if not np.count_nonzero(problem.max_weights):
        return 0.0
    excess = objectives - problem.reference
    terms = problem.max_weights * (excess + problem.rho * (problem.rho_weights @ excess))
    return float(terms[problem.max_weights > 0].max())


def worst_of_ties(problem: Scalarization, optimum: Vector, span: Vector) -> Vector:
    """The worst that each objective may be in a point that is as good as `optimum`, an augmenting sum aside."""
    in_max = problem.max_weights > 0
    if problem.rho[in_max].any():
        return optimum
    with np.errstate(divide="ignore", invalid="ignore"):
        levels = np.where(in_max, problem.reference + achievement(problem, optimum) / problem.max_weights, np.inf)
    goals = np.where(problem.goal_weights > 0, problem.goals, np.inf)
    weighted = problem.weights * span > 1e-5 * (problem.max_weights * span).max()
    return np.where(weighted, optimum, np.maximum(optimum, np.min([levels, goals, problem.bounds], axis=0)))


@dataclass(frozen=True, eq=False)
class Ranking:
    """Several solves: each objective of `order` in turn, keeping the earlier ones within their `tolerances`."""

    order: tuple[int, ...]
    tolerances: Vector
    shares: Vector | float = 0.0  # of the optimum in its turn, which each objective may give up besides


def only(index: int, count: int) -> Vector:
    """Weights that single out one objective."""
    weights = np.zeros(count)
    weights[index] = 1.0
    return weights
