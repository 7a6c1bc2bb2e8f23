"""The longest step of the utopian walk that cannot cost any linear objective more than its allowed loss."""

import math
from itertools import permutations

import numpy as np
from pyomo.repn import generate_standard_repn

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.recursion import with_deep_stack

_DUAL_NORM: dict[int | str, float] = {1: math.inf, 2: 2, "inf": 1}
_PARALLEL = 1e-7


def step_length(problem: Problem, max_loss: Vector, norm: int | str) -> float | None:
    """The least max_loss[k] / g[k, l], where g[k, l] is what a unit step that keeps l can cost k. None if nothing."""
    gradients, dual = with_deep_stack(lambda: _gradients(problem)), _DUAL_NORM[norm]
    lengths = []
    for loser, held in permutations(range(len(gradients)), 2):
        loss = _worst_loss(gradients[loser], gradients[held], dual)
        if loss > _PARALLEL * np.linalg.norm(gradients[loser], dual):
            lengths.append(float(max_loss[loser] / loss))
    return min(lengths, default=None)


def _gradients(problem: Problem) -> Vector:
    forms = [generate_standard_repn(f, quadratic=False) for f in problem.copy.minimised]
    column = {key: j for j, key in enumerate(dict.fromkeys(id(x) for form in forms for x in form.linear_vars))}
    gradients = np.zeros((len(forms), len(column) + 1))
    for gradient, form in zip(gradients, forms, strict=True):
        gradient[[column[id(x)] for x in form.linear_vars]] = form.linear_coefs
    return gradients


def _worst_loss(loser: Vector, held: Vector, dual: float) -> float:
    """min over mu >= 0 of |loser - mu * held|, by ternary search. Any mu gives a safe value."""

    def size(mu: float) -> float:
        return float(np.linalg.norm(loser - mu * held, dual))

    low, high = 0.0, 2 * size(0) / float(np.linalg.norm(held, dual)) if held.any() else 0.0
    for _ in range(90):
        third = (high - low) / 3
        low, high = (low, high - third) if size(low + third) <= size(high - third) else (low + third, high)
    return size(low)
