"""Variables that share a row and are not alike: a small customer beside a bulk one, or a flow beside a large stock."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.scale.sizes import NOISE, ORDINARY, Sizes, is_token, logarithms, quantiles
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.model.structure.propagation import implied_bounds, most_needed

_FAR_LESS = 10.0  # a logarithm to base 2, as are the next two
_FINEST = -14.0  # beyond it, the large values would be too large for a solver
_SMALL_AS_WRITTEN = -13.0  # a side below it may be left over from a calculation
_DEAR = 1e-4  # of an objective's largest term


def within_reach(sizes: Sizes, form: LinearForm) -> Sizes:
    """With no size far beyond what its variable can usefully be, and a fineness that keeps the small ones in sight."""
    moving, group = _moving(form), sizes.group
    if not moving.any():
        return sizes
    lower, upper = implied_bounds(form, np.array([form.lower, form.upper]), passes=3)
    is_favoured = (form.costs < 0).any(axis=0)
    is_favoured[form.columns[form.is_curved[form.row_of]]] = True
    useful = np.where(is_favoured, upper, np.minimum(upper, most_needed(form, lower, upper)))
    reach, alike = logarithms(np.maximum(-lower, useful)), np.log2(sizes.column)
    is_less = moving & ~form.in_curved_terms & (reach < alike - _FAR_LESS) & (reach > alike - NOISE) & ~is_token(reach)
    size, base = np.where(is_less, np.exp2(reach), sizes.column), np.clip(0, lower, upper)

    rows, columns, terms = _entries(form, size)
    least, greatest = quantiles(rows, terms, len(form.rows), np.array([0.0, 1.0]))
    in_equations = np.where(form.row_lower == form.row_upper, least - greatest, np.nan)[rows]
    contrast = np.fmin(
        quantiles(group[columns], need_shares(form, size)[rows], len(size), 0),
        quantiles(group[columns], in_equations, len(size), 0.5),
    )
    finer = np.where(contrast < -_FAR_LESS, np.maximum(contrast + ORDINARY, _FINEST), 0)
    # The small ones need no finer unit than the large ones get.
    resolved = np.exp2(quantiles(group, np.log2(size), len(size), 1) + finer)[group]
    fineness = np.where(moving, np.minimum(resolved / size, 1), 1)
    return Sizes(size, group, fineness, np.where(moving & (np.abs(base) > size / 2), base, 0))


def need_shares(form: LinearForm, size: Vector) -> Vector:
    """For each row that asks for something, the logarithm of that need's least share of a row through which it flows.

    NaN unless the need may decide a switch, or is dear.
    """
    rows, columns, terms = _entries(form, size)
    need = logarithms(np.clip(0, form.row_lower, form.row_upper))
    is_real = (np.bincount(rows, minlength=len(need)) > 1) & ~is_token(need) & (need > _SMALL_AS_WRITTEN)
    is_real &= form.row_sums(form.integer[form.columns]) == 0
    # What each entry's variable would be if it met the need alone, as a share of its size.
    asked = np.where(is_real, need, np.nan)[rows] - terms
    if not form.integer.any():
        costs = np.abs(form.costs) * size
        is_dear = costs[:, columns] * np.exp2(np.fmin(asked, 0)) > _DEAR * costs.max(axis=1, keepdims=True, initial=0)
        asked[~is_dear.any(axis=0)] = np.nan
    greatest = quantiles(rows, terms, len(need), 1)
    least_share = quantiles(columns, np.where(np.isnan(need[rows]), terms - greatest[rows], 0), len(size), 0)
    return quantiles(rows, asked + least_share[columns], len(need), 0.5 + 1e-9)


def _moving(form: LinearForm) -> np.ndarray:
    return ~form.integer & (form.lower != form.upper)


def _entries(form: LinearForm, size: Vector) -> tuple[np.ndarray, np.ndarray, Vector]:
    """The row, the column and the logarithm of the term, for each continuous variable in a linear row."""
    counted = _moving(form)[form.columns] & ~form.is_curved[form.row_of]
    columns = form.columns[counted]
    return form.row_of[counted], columns, logarithms(form.coefficients[counted] * size[columns])
