"""Stocks: variables in a long chain of definitions, as `stock[t] == stock[t - 1] + ...`, each of which has limits.

Written out, each limit would be a row over all earlier periods. The model would grow with the square of its horizon,
and a search over integers would lose the balances from which its cuts come.
"""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.structure.definitions import Definitions
from pyomo_moo.model.structure.implied_limits import Bounds, kept_bounds
from pyomo_moo.model.structure.linear_form import LinearForm

_DEEPEST_TOTAL = 4  # limited variables inside each other, as in a cost with its parts
_MOST_ENTRIES = 100_000  # that limits may add to a model
_PLAIN = 100.0  # the largest factor in a balance, beyond which it is a price or a change of unit


def without_stocks(
    form: LinearForm, untouchable: np.ndarray, *, inequalities: bool
) -> tuple[Definitions, dict[int, Bounds]]:
    """The definitions to write out, and the bounds of their variables that then need a row."""
    untouchable = untouchable.copy()
    while definitions := Definitions(form, untouchable, inequalities=inequalities):
        bounds = with_deep_stack(lambda: kept_bounds(form, definitions))
        if not (stocks := _stocks(form, definitions, list(bounds))):
            return definitions, bounds
        untouchable[stocks] = True
    return definitions, {}


def _stocks(form: LinearForm, definitions: Definitions, bounded: list[int]) -> list[int]:
    """Without those that hide something from an objective, as long as their limits are not too long."""
    limits = np.bincount(form.columns[np.isin(form.row_of, definitions.users)], minlength=len(form.variables))
    limits[bounded] += 1
    limited = (limits > 0) & ~definitions.is_whole & np.isin(np.arange(len(limits)), list(definitions.by_column))
    if not limited.any():
        return []
    is_stock = limited & (_depths(definitions, limited) > _DEEPEST_TOTAL)
    entries, hides = _written_out(form, definitions)
    is_too_long = (entries * limits)[limited].sum() > _MOST_ENTRIES + _DEEPEST_TOTAL * len(form.columns)
    for left in (is_stock & ~hides, is_stock & is_too_long, limited & is_too_long):
        if left.any():
            return np.flatnonzero(left).tolist()
    return []


def _depths(definitions: Definitions, limited: np.ndarray) -> Vector:
    """For each defined variable, the most limited ones in any chain of definitions through it."""
    above, below = np.zeros((2, len(limited)))
    for column, definition in definitions.by_column.items():
        parts = list(definition.linear)
        above[parts] = np.maximum(above[parts], above[column] + limited[column])
    for column, definition in reversed(definitions.by_column.items()):
        below[column] = below[list(definition.linear)].max(initial=0) + limited[column]
    return above + below


def _written_out(form: LinearForm, definitions: Definitions) -> tuple[Vector, np.ndarray]:
    """How many terms each variable stands for at most, and whether it hides an integer step, a curve or a price."""
    entries, is_stepped, is_odd = np.ones(len(form.integer)), form.integer.copy(), np.zeros_like(form.integer)
    for column, definition in reversed(definitions.by_column.items()):
        parts = list(definition.linear)
        entries[column] = min(entries[parts].sum(), len(entries)) + len(definition.curved)
        is_stepped[column] = is_stepped[parts].all()
        is_priced = not all(1 / _PLAIN < abs(a) < _PLAIN for a in definition.linear.values())
        is_odd[column] = is_priced or bool(definition.curved) or is_odd[parts].any()
    return entries, is_stepped | is_odd
