"""Which bounds of the defined variables follow from those of their parts."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.contrib.fbbt.fbbt import compute_bounds_on_expr
from pyomo.repn import generate_standard_repn

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.model_class import is_convex_quadratic
from pyomo_moo.model.structure.definitions import Definitions, linear_extremes
from pyomo_moo.model.structure.linear_form import LinearForm

Bounds = tuple[float | None, float | None]


def kept_bounds(form: LinearForm, definitions: Definitions) -> dict[int, Bounds]:
    """By column, the bounds that do not follow, for each variable that has such a one."""
    known: dict[int, Vector] = {}
    kept: dict[int, Bounds] = {}
    for column, definition in reversed(definitions.by_column.items()):
        plain = {j: a for j, a in definition.linear.items() if j not in known}
        extremes = definition.constant + linear_extremes(form, plain)
        extremes += sum(np.sort(a * known[j]) for j, a in definition.linear.items() if j in known)
        for factor, term in definition.curved:
            extremes += _curved_extremes(factor * term)
        lower, upper = float(form.lower[column]), float(form.upper[column])
        known[column] = np.array([max(extremes[0], lower), min(extremes[1], upper)])
        if extremes[0] < lower or extremes[1] > upper:
            kept[column] = lower if extremes[0] < lower else None, upper if extremes[1] > upper else None
    return kept


def _curved_extremes(term: Any) -> Vector:
    try:
        least, greatest = compute_bounds_on_expr(term)
    except (ArithmeticError, ValueError, KeyError, InfeasibleConstraintException):
        least = greatest = None
    extremes = np.array([-np.inf if least is None else least, np.inf if greatest is None else greatest], dtype=float)
    if extremes[0] < 0 and pyo.polynomial_degree(term) == 2:  # intervals do not show that a variance is never negative
        parts = generate_standard_repn(term)
        if not parts.linear_vars and is_convex_quadratic(term):
            extremes[0] = max(extremes[0], parts.constant)
    return extremes
