"""The general scalarizing problem, with its numbers given directly."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.methods.context import Context
from pyomo_moo.methods.registry import register_method


@register_method(kind="raw parameters")
def general(
    at: Context,
    max_weights: Vector | None = None,
    reference_point: Vector | None = None,
    rho: float = 0.0,
    rho_weights: Vector | None = None,
    weights: Vector | None = None,
    bounds: Vector | None = None,
    goals: Vector | None = None,
    goal_weights: Vector | None = None,
) -> Scalarization:
    """The general problem that every other method is a case of, in the objectives' own units.

    The parameters are those of `Scalarization`; levels are in the user's signs.
    """
    if goal_weights is not None:
        if goals is None:
            raise PreferenceError("`goal_weights` need `goals`, which are missing.")
        at.require(np.isfinite(goals) | (goal_weights == 0), "{name} has a goal weight but no goal.")
        goals = np.where(goal_weights > 0, goals, 0)
    elif goals is not None:
        raise PreferenceError("`goals` need `goal_weights`, which are missing.")
    given = {
        "max_weights": max_weights,
        "reference": reference_point,
        "rho_weights": rho_weights,
        "weights": weights,
        "bounds": bounds,
        "goals": goals,
        "goal_weights": goal_weights,
    }
    return Scalarization(rho=rho, **{name: value for name, value in given.items() if value is not None})
