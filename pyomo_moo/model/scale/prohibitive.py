"""Variables whose price dwarfs all the rest of an objective, such as a slack at 1e9 a unit."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.model.structure.substitution import evaluated

_DWARFS = 300.0  # times the sum of the ordinary terms


def prohibitive_prices(form: LinearForm, column_size: Vector) -> np.ndarray:
    """A row per objective, true for each such variable that has a bound at its cheap end."""
    terms = np.abs(form.costs) * column_size * (form.lower != form.upper)
    found = np.zeros(terms.shape, dtype=bool)
    for index, sizes in enumerate(terms):
        ordered = np.sort(sizes[sizes > 0])
        below = np.cumsum(ordered) - ordered
        if index in form.curved_objectives:
            below += curved_size(form, form.curved_objectives[index], column_size) if len(ordered) else 0.0
        # A few tiny terms do not make all the others prohibitive.
        is_minority = (np.arange(len(ordered)) >= len(ordered) / 3) | (index in form.curved_objectives)
        leaps = ordered[(ordered >= _DWARFS * below) & (below > 0) & is_minority]
        found[index] = sizes >= leaps.min(initial=np.inf)
    return found & np.isfinite(np.where(form.costs > 0, form.lower, form.upper))


def paid_dearly(form: LinearForm, prohibitive: np.ndarray, values: Vector) -> Vector:
    """How much of each objective at this point is due to such prices."""
    dear = np.flatnonzero(prohibitive.any(axis=0))
    return (form.costs[:, dear] * prohibitive[:, dear]) @ np.nan_to_num(values[dear])


def cheap_ends(form: LinearForm, prohibitive: np.ndarray) -> Vector:
    """The bound of each such variable at which it costs nothing; NaN for the other variables."""
    is_up, is_down = ((prohibitive & side).any(axis=0) for side in (form.costs < 0, form.costs > 0))
    return np.where(is_up == is_down, np.nan, np.where(is_up, form.upper, form.lower))


def curved_size(form: LinearForm, expression: object, column_size: Vector) -> float:
    """Infinite if it is not known, so that nothing dwarfs it."""
    shares = np.random.default_rng(0).uniform(0, 1, (3, len(column_size))) * [[0.1], [1], [-1]]
    points = np.clip(np.clip(0, form.lower, form.upper) + shares * column_size, form.lower, form.upper)
    spread = float(np.ptp([evaluated(form.variables, point, [expression])[0] for point in points]))
    return spread if spread > 0 else np.inf
