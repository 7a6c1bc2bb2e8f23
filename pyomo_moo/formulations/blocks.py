"""What the formulations' Blocks have in common."""

from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name
from pyomo.core.base.units_container import PyomoUnitsContainer, UnitsError
from pyomo.core.expr.numeric_expr import SumExpression


def attach(model: Any, block: Any, name: str) -> None:
    """Add a finished Block to a model, under another name if the model already uses this one."""
    model.add_component(unique_component_name(model, name), block)


def detached(expression: Any) -> Any:
    """One of the user's expressions, safe to add terms to.

    Pyomo extends a sum inside the list of terms that it already has. Ours would stay hidden in the user's sum, and
    once their Block is gone the model could no longer be cloned.
    """
    return type(expression)(list(expression.args)) if isinstance(expression, SumExpression) else expression


def units_of(expression: Any) -> Any:
    """An expression's physical units; None if it has none, or Pyomo cannot work them out."""
    # `pyo.units` takes this class when it is first used. Until then no model has units, and asking would load pint.
    if type(pyo.units) is not PyomoUnitsContainer:
        return None
    try:
        units = pyo.units.get_units(expression)
    except (UnitsError, TypeError):  # the second for a kind of node that Pyomo has no rule for, such as max
        return None
    return None if str(units) == "dimensionless" else units


def without_units(expression: Any) -> Any:
    """One of the user's expressions divided by its physical units, so that it can be added to others."""
    units = units_of(expression)
    return detached(expression) if units is None else expression / units
