"""What linear rows and bounds imply for each variable."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.structure.linear_form import LinearForm

_PASSES = 20
_ROUNDING = 1e-13  # of the terms in a row
_PROGRESS = 1e-3


def implied_bounds(form: LinearForm, box: Vector, limits: Vector | None = None, passes: int = _PASSES) -> Vector:
    """Two rows of bounds that every feasible point meets whose objectives are within `limits`. They may cross."""
    rows, columns, coefficients, sides = _upper_rows(form, limits)
    rising, (lower, upper) = coefficients > 0, box
    for _ in range(passes):
        least = coefficients * np.where(rising, lower[columns], upper[columns])
        endless = np.isinf(least)
        finite = np.where(endless, 0.0, least)
        room = sides - np.bincount(rows, finite, len(sides)) + _ROUNDING * np.bincount(rows, abs(finite), len(sides))
        limited = np.bincount(rows, endless, len(sides))[rows] == endless
        reach = np.where(limited, (room[rows] + finite) / coefficients, np.where(rising, np.inf, -np.inf))
        low, high = lower.copy(), upper.copy()
        np.minimum.at(high, columns[rising], reach[rising])
        np.maximum.at(low, columns[~rising], reach[~rising])
        low, high = np.where(form.integer, [np.ceil(low - 1e-6), np.floor(high + 1e-6)], [low, high])
        settled = np.allclose([low, high], [lower, upper], rtol=_PROGRESS, atol=0)
        lower, upper = low, high
        if settled or (lower > upper).any():
            break
    return np.array([lower, upper])


def most_needed(form: LinearForm, lower: Vector, upper: Vector) -> Vector:
    """For each variable, the value beyond which it helps no linear row, wherever the others are within these bounds."""
    rows, columns, coefficients, sides = _upper_rows(form, None)
    helps = coefficients < 0
    greatest = coefficients * np.where(helps, lower[columns], upper[columns])
    with np.errstate(invalid="ignore"):
        enough = lower[columns] - (np.bincount(rows, greatest, len(sides)) - sides)[rows] / coefficients
    needed = lower.copy()
    np.maximum.at(needed, columns[helps], np.nan_to_num(enough[helps], nan=np.inf, posinf=np.inf))
    return needed


def _upper_rows(form: LinearForm, limits: Vector | None) -> tuple[np.ndarray, np.ndarray, Vector, Vector]:
    """Each side of each linear row, and each limit on a linear objective, as entries of  a . x <= side."""
    count, straight = len(form.rows), ~form.is_curved[form.row_of]
    above, below = (straight & np.isfinite(side)[form.row_of] for side in (form.row_upper, form.row_lower))
    room = np.full(len(form.costs), np.inf) if limits is None else limits - form.constants
    room[list(form.curved_objectives)] = np.inf
    objective, column = np.nonzero(form.costs * np.isfinite(room)[:, None])
    return (
        np.concatenate([form.row_of[above], count + form.row_of[below], 2 * count + objective]),
        np.concatenate([form.columns[above], form.columns[below], column]),
        np.concatenate([form.coefficients[above], -form.coefficients[below], form.costs[objective, column]]),
        np.concatenate([form.row_upper, -form.row_lower, room]),
    )
