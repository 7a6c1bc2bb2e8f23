"""How large each variable of a model tends to be, from the model's own data.

The coefficients give the sizes of connected variables relative to each other: the terms of a row are alike. The sides
and bounds then give each such group its size. Medians keep a big-M, a loose bound or a rounding error from counting.
"""

from dataclasses import dataclass

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.scale.curved_terms import implied_rows
from pyomo_moo.model.structure.linear_form import LinearForm

ORDINARY = 7.0  # all numbers here are logarithms to base 2
_ABOVE_A_NEED = 7.0  # a need may be a small part of what is usual
_LARGEST_TOKEN = -9.9  # 1e-3
_NO_BOUND = 1e19
NOISE = 43.0  # a side so far below the others is a rounding error
_MEAN_SWEEPS, _MEDIAN_SWEEPS = 40, 3


@dataclass(frozen=True, eq=False)
class Sizes:
    column: Vector
    group: np.ndarray  # the same label for columns that rows connect
    fineness: Vector | float = 1.0  # the share of its size at which a variable's small values still matter
    base: Vector | float = 0.0  # that a variable stays beyond, if that is most of its size


@dataclass(frozen=True, eq=False)
class _Rows:
    """The entries of the continuous variables, and what each row asks of their sum or allows it; NaN for nothing."""

    row: np.ndarray
    column: np.ndarray
    coefficient: Vector
    need: Vector
    cap: Vector
    is_token: np.ndarray  # of the need
    is_minimum: np.ndarray  # of one variable, as a least batch
    is_shared: np.ndarray  # a limit on several, which no integer lifts


def estimate_sizes(form: LinearForm, initial: Vector) -> Sizes:
    """`initial` has the variables' values, which count in a nonlinear model."""
    moving = ~form.integer & (form.lower != form.upper)
    ends = np.abs([form.lower, form.upper])
    cap = logarithms(np.where(ends.max(axis=0) < _NO_BOUND, ends.max(axis=0), 0))
    need = logarithms(np.where((form.lower > 0) | (form.upper < 0), ends.min(axis=0), 0))
    tokens = is_token(need)
    if not moving.any():
        return Sizes(np.ones(len(moving)), np.arange(len(moving)))
    rows = _linear_rows(form, moving)
    is_linear = not (form.curved_rows or form.curved_objectives)
    if not is_linear:
        rows, need = _with_curved_terms(rows, form, moving), np.fmax(need, logarithms(initial))
        tokens &= is_token(need)
    relative, level = _relative_sizes(rows, len(moving))
    group = _groups(rows, len(moving))

    row_group = np.zeros(len(level), dtype=int)
    row_group[rows.row] = group[rows.column]
    groups = np.concatenate([row_group, group])
    needs = np.concatenate([rows.need - level, np.where(moving, need - relative, np.nan)])
    caps = np.concatenate([rows.cap - level, np.where(moving, cap - relative, np.nan)])
    tokens = np.append(rows.is_token, tokens)
    says_more = np.bincount(groups, ~np.isnan(np.where(tokens, caps, np.fmin(needs, caps))), len(group)) > 0
    needs[tokens & says_more[groups]] = np.nan
    # Minimums alone say less than a limit that the variables share.
    minimums, shared = np.append(rows.is_minimum, moving), np.append(rows.is_shared, np.zeros(len(group), dtype=bool))
    has_demand, has_limit = (
        np.bincount(groups, each, len(group)) > 0 for each in (~np.isnan(needs) & ~minimums, shared)
    )
    needs[(has_limit & ~has_demand & is_linear)[groups]] = np.nan
    needs[needs < np.fmin(quantiles(groups, needs, len(group), 1), 0)[groups] - NOISE] = np.nan
    needed, allowed = quantiles(groups, needs, len(group), 0.75), quantiles(groups, caps, len(group), 0.25)
    written = -quantiles(group, relative, len(group), 0.5)
    shift = np.fmax(
        needed, np.fmin(np.where(np.isnan(needed), allowed, written), np.fmin(allowed, needed + _ABOVE_A_NEED))
    )
    sizes = np.fmax(np.fmin(relative + np.where(np.isnan(shift), written, shift)[group], cap), need - ORDINARY)
    return Sizes(np.where(moving, np.exp2(sizes), 1.0), group)


def quantiles(groups: np.ndarray, numbers: Vector, count: int, share: float | Vector) -> Vector:
    """For each of `count` groups, and each share if there are several. NaN counts for nothing, and marks no member."""
    known = ~np.isnan(numbers)
    groups, numbers = groups[known], numbers[known]
    members = np.bincount(groups, minlength=count)
    # One sort by one key is several times as quick as a sort by two.
    ordered = np.append(numbers[np.argsort(groups * (2 * np.abs(numbers).max(initial=0) + 1) + numbers)], np.nan)
    places = np.cumsum(members) - members + np.rint(np.multiply.outer(share, members - 1)).astype(int)
    return ordered[np.where(members > 0, places, -1)]


def logarithms(numbers: Vector) -> Vector:
    """NaN for zero and for no number."""
    sizes = np.abs(numbers)
    return np.log2(np.where((sizes > 0) & (sizes < np.inf), sizes, np.nan))


def is_token(sides: Vector) -> np.ndarray:
    """Whether a side may stand for "more than nothing", as in x >= 1e-6, or be a rounding error for zero."""
    digits = sides / np.log2(10)
    return (sides < -NOISE) | ((sides < _LARGEST_TOKEN) & (np.abs(digits - np.rint(digits)) < 1e-9))


def _linear_rows(form: LinearForm, moving: np.ndarray) -> _Rows:
    kept, count = moving[form.columns], len(form.rows)
    # With integers in it, a row has one side while they are 0 and another while they are 1.
    switched = form.row_sums(np.where(kept, 0, form.coefficients))
    sides = np.array([form.row_lower, form.row_upper, form.row_lower - switched, form.row_upper - switched])
    sides = np.where(np.abs(sides) < _NO_BOUND, sides, 0)
    demands = sides * np.array([1, -1, 1, -1])[:, None] > 0
    is_equation = form.row_lower == form.row_upper
    demands[2:, is_equation & (switched != 0)] = False  # capacity == M * built
    sides[~demands & (switched != 0) & is_token(logarithms(sides))] = 0  # x <= M * built + 1e-6
    need, cap = (np.fmin.reduce(logarithms(np.where(each, sides, 0)), axis=0) for each in (demands, ~demands))
    is_noise = is_equation & (need < -NOISE)
    tokens, cap = is_noise | (is_token(need) & ~is_equation), np.where(is_noise, np.nan, cap)
    terms = np.bincount(form.row_of[kept], minlength=count)
    need, cap = np.where((terms == 0) | form.is_curved, np.nan, [need, cap])
    kept &= ~form.is_curved[form.row_of] | (form.row_sums(kept) > 1)[form.row_of]
    kinds = tokens, (terms == 1) & ~is_equation, (terms > 1) & (switched == 0) & ~np.isnan(cap)
    return _Rows(form.row_of[kept], form.columns[kept], logarithms(form.coefficients[kept]), need, cap, *kinds)


def _with_curved_terms(rows: _Rows, form: LinearForm, moving: np.ndarray) -> _Rows:
    entries, sides = implied_rows(form)
    row, column = entries[:, :2].astype(int).T
    kept = moving[column]
    sides = np.where(np.bincount(row[kept], minlength=len(sides)) > 0, logarithms(sides), np.nan)
    return _Rows(
        np.append(rows.row, len(rows.need) + row[kept]),
        np.append(rows.column, column[kept]),
        np.append(rows.coefficient, logarithms(entries[kept, 2])),
        np.append(rows.need, sides),
        np.append(rows.cap, sides),
        *(np.pad(kind, (0, len(sides))) for kind in (rows.is_token, rows.is_minimum, rows.is_shared)),
    )


def _relative_sizes(rows: _Rows, count: int) -> tuple[Vector, Vector]:
    """The sizes of the columns, and of the rows' terms, with the least total misfit that a few sweeps find."""
    height = len(rows.need)
    in_row, in_column = (
        np.bincount(rows.row, minlength=height).clip(1),
        np.bincount(rows.column, minlength=count).clip(1),
    )

    def levels(relative: Vector) -> Vector:
        return np.bincount(rows.row, rows.coefficient + relative[rows.column], height) / in_row

    def misfits(relative: Vector, level: Vector) -> Vector:
        return np.abs(rows.coefficient + relative[rows.column] - level[rows.row])

    def polished(relative: Vector) -> tuple[Vector, Vector]:
        level = np.zeros(height)
        for sweep in range(_MEDIAN_SWEEPS):
            terms = rows.coefficient + relative[rows.column]
            level = _nearest_median(rows.row, terms, level if sweep else np.full(height, np.inf))
            relative = _nearest_median(rows.column, level[rows.row] - rows.coefficient, relative)
        return relative, level

    written = np.zeros(count)
    if np.quantile(np.append(misfits(written, levels(written)), 0), 1) <= ORDINARY:
        return written, levels(written)
    fitted = written
    for _ in range(_MEAN_SWEEPS):
        fitted = np.bincount(rows.column, levels(fitted)[rows.row] - rows.coefficient, count) / in_column
    first, second = polished(written), polished(fitted)
    return first if misfits(*first).sum() <= misfits(*second).sum() + ORDINARY else second


def _nearest_median(groups: np.ndarray, numbers: Vector, present: Vector) -> Vector:
    """Between the two middle members of a group, any number is a median."""
    low, high = quantiles(groups, numbers, len(present), np.array([0.5 - 1e-9, 0.5 + 1e-9]))
    return np.where(np.isnan(low), np.where(np.isinf(present), 0, present), np.clip(present, low, high))


def _groups(rows: _Rows, count: int) -> np.ndarray:
    """Labels of the connected columns. Each pass joins neighbouring groups, so that few passes are needed."""
    group = np.arange(count)
    while True:
        least = np.full(len(rows.need), count)
        np.minimum.at(least, rows.row, group[rows.column])
        if (least[rows.row] == group[rows.column]).all():
            return group
        np.minimum.at(group, group[rows.column], least[rows.row])
        while (group[group] != group).any():
            group = group[group]
