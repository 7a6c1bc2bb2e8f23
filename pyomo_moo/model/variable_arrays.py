"""The values, bounds and domains of variables, as arrays."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError


def values_of(variables: Sequence[Any]) -> Vector:
    """NaN stands for a variable without a value."""
    return np.array([variable.value for variable in variables], dtype=float)


def variable_bounds(variables: Sequence[Any]) -> tuple[Vector, Vector]:
    # The members of one Var mostly share their domain and bounds, which Pyomo takes long to combine.
    keys = [id(x) if x.fixed else (id(x._domain), id(x._lb), id(x._ub)) for x in variables]
    examples = dict(zip(keys, variables, strict=True))
    known = {key: (x.value,) * 2 if x.fixed else x.bounds for key, x in examples.items()}
    pairs = [known[key] for key in keys]
    lower, upper = np.array(pairs, dtype=float).reshape(-1, 2).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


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


def assign(variables: Sequence[Any], values: Vector) -> None:
    """Give the free variables these values, where NaN stands for none."""
    for variable, value in zip(variables, values.tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(value if value == value else None, skip_validation=True)
