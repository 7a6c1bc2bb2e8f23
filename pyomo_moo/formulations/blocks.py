"""What the formulations' Blocks have in common."""

import sys
from typing import Any

import pyomo.environ as pyo
from pyomo.common.modeling import unique_component_name


def attach(model: Any, block: Any, name: str) -> None:
    """Add a finished Block to a model, under another name if the model already uses this one."""
    model.add_component(unique_component_name(model, name), block)


def without_units(expression: Any) -> Any:
    """Divide an expression by its physical units, so that it can be added to others."""
    if "pint" not in sys.modules:  # then no model has units, and asking would import pint
        return expression
    from pyomo.core.base.units_container import UnitsError

    try:
        units = pyo.units.get_units(expression)
    except UnitsError:
        return expression
    return expression if units is None or str(units) == "dimensionless" else expression / units
