"""The bounds of variables and rows as arrays, and how far a point lies outside them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.repn import generate_standard_repn

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.solvers.algebra.leaves import number


def values_of(variables: Sequence[Any]) -> Vector:
    """NaN stands for a variable without a value."""
    return np.array([variable.value for variable in variables], dtype=float)


def variable_bounds(variables: Sequence[Any]) -> tuple[Vector, Vector]:
    pairs = [(variable.value,) * 2 if variable.fixed else variable.bounds for variable in variables]
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def linear_extremes(expression: Any) -> tuple[float, float]:
    """The least and the greatest value that the bounds of its variables allow a linear expression."""
    form = generate_standard_repn(expression, quadratic=False)
    coefficients = np.array(form.linear_coefs, dtype=float)
    counted = coefficients != 0
    ends = np.array(variable_bounds(form.linear_vars))[:, counted] * coefficients[counted]
    return form.constant + ends.min(axis=0).sum(), form.constant + ends.max(axis=0).sum()


def row_bounds(sides: Sequence[tuple[Any, Any, Any]]) -> tuple[Vector, Vector]:
    """Evaluate the outer parts of each (lower, body, upper). NaN stands for a bound that is undefined."""
    lower = [-math.inf if low is None else number(low) for low, _, _ in sides]
    upper = [math.inf if high is None else number(high) for _, _, high in sides]
    return np.array(lower), np.array(upper)


def integrality(variables: Sequence[Any]) -> np.ndarray:
    """Which variables are integers. Any other kind of discrete domain is refused."""
    by_domain: dict[int, bool] = {}
    for variable in variables:
        if id(variable.domain) not in by_domain and (variable.is_continuous() or variable.is_integer()):
            by_domain[id(variable.domain)] = variable.is_integer()
        if id(variable.domain) not in by_domain and not variable.fixed:
            raise ModelError(
                f"The domain of {variable.name!r} is neither an interval nor a range of integers. "
                "Model the choice among its values with binary variables."
            )
    return np.array([by_domain.get(id(variable.domain), False) for variable in variables], dtype=bool)


def violations(values: Vector, lower: Vector, upper: Vector, sizes: Vector | float = 1.0) -> Vector:
    """How far each value is outside its bounds, as a share of the largest of 1, the bound and its size."""
    with np.errstate(invalid="ignore"):
        nearest = np.minimum(np.maximum(values, lower), upper)
        shares = np.maximum(lower - values, values - upper) / np.maximum(np.maximum(np.abs(nearest), sizes), 1.0)
    return np.where(np.isfinite(values), np.maximum(shares, 0.0), np.inf)


def worst_of(*groups: tuple[Sequence[Any], Vector]) -> tuple[float, Any]:
    """The largest violation and its component, from pairs of components and their violations."""
    worst, culprit = 0.0, None
    for components, shares in groups:
        if len(shares) and shares.max() > worst:
            worst, culprit = float(shares.max()), components[int(shares.argmax())]
    return worst, culprit
