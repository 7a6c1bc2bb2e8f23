"""The names, values, bounds and domains of many variables at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pyomo.core.base.component_namer import index_repr
from pyomo.core.base.var import VarData

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError


def values_of(variables: Sequence[Any]) -> Vector:
    """NaN stands for a variable without a value."""
    return np.array([variable.value for variable in variables], dtype=float)


def names_of(variables: Sequence[Any]) -> list[str]:
    """Pyomo would spell out the name of a Var and its blocks again for each member."""
    stems: dict[int, str] = {}

    def name_of(variable: Any) -> str:
        if type(variable) is not VarData or (whole := variable.parent_component()) is None:
            return variable.name
        if id(whole) not in stems:
            stems[id(whole)] = whole.name
        index = variable.index()
        return stems[id(whole)] + (f"[{index}]" if type(index) is int else index_repr(index))

    return list(map(name_of, variables))


def bound_pairs(variables: Sequence[Any]) -> list[tuple[Any, Any]]:
    """As Pyomo gives them, with None for no bound. Those of a fixed variable are its value."""
    pairs: list[tuple[Any, Any]] = []
    last = None
    for x in variables:
        # The members of one Var mostly share their domain and bounds, which Pyomo takes long to combine.
        if x.fixed:
            pair, last = (x.value, x.value), None
        elif last is None or x._lb is not last._lb or x._ub is not last._ub or x._domain is not last._domain:
            pair, last = x.bounds, x
        pairs.append(pair)
    return pairs


def variable_bounds(variables: Sequence[Any]) -> tuple[Vector, Vector]:
    lower, upper = np.array(bound_pairs(variables), dtype=float).reshape(-1, 2).T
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
