"""The units in which a solver sees each variable and row, so that its tolerances mean the same in any model."""

from dataclasses import dataclass, replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.scale.prohibitive import prohibitive_prices
from pyomo_moo.model.scale.reach import within_reach
from pyomo_moo.model.scale.sizes import Sizes, estimate_sizes, quantiles
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.model.structure.propagation import implied_bounds
from pyomo_moo.model.structure.steps import common_step
from pyomo_moo.model.structure.substitution import evaluated
from pyomo_moo.model.variable_arrays import values_of

SMALLEST_COEFFICIENT = 1e-12  # HiGHS drops smaller ones, and other solvers larger ones too
_SMALLEST, _LARGEST = 2.0**-6, 2.0**15  # solvers are at home between these
_LINEAR_SIZE = 16.0  # a linear solver's tolerances should be small beside the values; Ipopt likes values near 1
_WIDEST_ROW = 1e6
_BIG_M = 1e5  # times the other terms of its row
_HEAVY = 16.0  # a coefficient beside a big-M
_SMALLER_THAN_THOUGHT, _LARGER_THAN_THOUGHT = 1e-3, 1e5


@dataclass(frozen=True, eq=False)
class Units:
    """A solver sees x / column, and each row divided by `row`. Both are powers of two, and 1 where all is well.

    `sizes` and `row_size` say how large a variable and a row's terms tend to be, whether or not they are rescaled.
    """

    column: Vector
    row: Vector
    sizes: Sizes
    row_size: Vector
    prohibitive: np.ndarray  # by objective and variable: whether its price dwarfs the rest

    @classmethod
    def ones(cls, columns: int, rows: int, objectives: int) -> "Units":
        return cls(
            np.ones(columns),
            np.ones(rows),
            Sizes(np.ones(columns), np.arange(columns)),
            np.ones(rows),
            np.zeros((objectives, columns), dtype=bool),
        )

    @property
    def column_size(self) -> Vector:
        return self.sizes.column

    @property
    def rescales(self) -> bool:
        return bool((self.column != 1).any() or (self.row != 1).any())

    def as_written(self) -> "Units":
        return replace(self, column=np.ones(len(self.column)), row=np.ones(len(self.row)))


def choose_units(form: LinearForm, sizes: Sizes | None = None) -> Units:
    """A group of connected variables is rescaled if any of them needs it, and with it their rows."""
    sizes = within_reach(sizes or estimate_sizes(form, values_of(form.variables)), form)
    moving = ~form.integer & (form.lower != form.upper)
    target = 1.0 if form.curved_rows or form.curved_objectives else _LINEAR_SIZE
    resolved = sizes.column * sizes.fineness
    rescaled = moving & np.isin(sizes.group, sizes.group[_is_odd(resolved)])
    row_size = _row_sizes(form, resolved, moving)
    has_moving = form.row_sums(moving[form.columns]) > 0
    needs_unit = _is_odd(row_size) | (form.row_sums(rescaled[form.columns]) > 0)
    needs_unit |= _has_heavy_switch(form, sizes.column)
    row = np.where(needs_unit, _power_of_two(row_size / np.where(has_moving, target, 1.0)), 1.0)
    return Units(
        np.where(rescaled, _power_of_two(resolved / target), 1.0),
        row,
        sizes,
        row_size,
        prohibitive_prices(form, sizes.column),
    )


def corrected_units(form: LinearForm, units: Units, solutions: Vector) -> Units | None:
    """The units that these solutions, a row each, call for; None if they bear out the present ones."""
    sizes, count = units.sizes, len(form.variables)
    reached = np.fmax.reduce(np.abs(solutions[:, :count] - sizes.base), axis=0) / sizes.column
    reached[form.integer | (form.lower == form.upper) | ~form.is_used | ~(reached > 1e-11)] = np.nan
    # In capacity == M * built, the capacity is as large as the big-M, which says nothing of what it limits.
    is_huge = form.integer[form.columns] & (np.abs(form.coefficients) >= _BIG_M * units.row_size[form.row_of])
    is_stand_in = (form.row_lower == form.row_upper) & (form.row_sums(is_huge) > 0)
    reached[form.columns[is_stand_in[form.row_of]]] = np.nan
    factor = np.exp2(quantiles(sizes.group, np.log2(reached), count, 1.0))[sizes.group]
    # An interior-point method leaves a variable that should be zero just above it, which says nothing of its size.
    least = 1e-7 if form.curved_rows or form.curved_objectives else 0.0
    wrong = ((factor < _SMALLER_THAN_THOUGHT) & (factor > least)) | (factor > _LARGER_THAN_THOUGHT)
    if not wrong.any():
        return None
    corrected = choose_units(form, replace(sizes, column=np.where(wrong, sizes.column * factor, sizes.column)))
    is_same = np.array_equal(corrected.column, units.column) and np.all(corrected.sizes.fineness == sizes.fineness)
    return None if is_same else corrected


def extended_units(form: LinearForm, units: Units) -> Units:
    """For a form that has further variables, such as slacks, after those that have these units."""
    sizes, count = estimate_sizes(form, values_of(form.variables)), len(units.column)
    shift = quantiles(sizes.group[:count], np.log2(units.column_size / sizes.column[:count]), len(sizes.group), 0.5)
    added = (sizes.column * np.exp2(np.nan_to_num(shift))[sizes.group])[count:]
    return choose_units(form, Sizes(np.append(units.column_size, added), sizes.group))


def big_m_entries(form: LinearForm, units: Units) -> np.ndarray:
    """The coefficients by which a binary variable switches a linear inequality off, if they dwarf the rest of it."""
    return _big_m_entries(form, units.column_size)


def _has_heavy_switch(form: LinearForm, column_size: Vector) -> np.ndarray:
    """Rows in which even a tightened big-M would be so large that its rounding exceeds a solver's tolerance."""
    is_switch = np.isin(np.arange(len(form.columns)), _big_m_entries(form, column_size))
    return (form.row_sums(is_switch) > 0) & (form.row_sums(~is_switch & (np.abs(form.coefficients) > _HEAVY)) > 0)


def _big_m_entries(form: LinearForm, column_size: Vector) -> np.ndarray:
    is_binary = (form.integer & (form.lower == 0) & (form.upper == 1))[form.columns]
    if not is_binary.any():
        return np.empty(0, dtype=int)
    terms = np.abs(form.coefficients) * column_size[form.columns]
    rest, smallest = np.zeros(len(form.rows)), np.full(len(form.rows), np.inf)
    np.maximum.at(rest, form.row_of[~is_binary], terms[~is_binary])
    np.minimum.at(smallest, form.row_of, terms)
    one_sided = (np.isfinite(form.row_lower) != np.isfinite(form.row_upper)) & ~form.is_curved
    dwarfs = terms >= _BIG_M * np.where(rest > 0, rest, smallest)[form.row_of]
    return np.flatnonzero(is_binary & dwarfs & one_sided[form.row_of])


def dropped_entry(form: LinearForm, units: Units) -> int | None:
    """A coefficient that is too small for a solver even in these units, although its term could break its row."""
    columns, row_of = form.columns, form.row_of
    seen = np.abs(form.coefficients) * units.column[columns] / units.row[row_of]
    entries = np.flatnonzero((seen <= SMALLEST_COEFFICIENT) & (seen > 0))
    if not len(entries):
        return None
    reach = np.abs(implied_bounds(form, np.array([form.lower, form.upper]))).max(axis=0) / units.column
    # An unbounded variable counts unless its coefficient is a rounding error.
    effects = seen[entries] * np.where(reach < 1e19, reach, 1e9)[columns[entries]]
    return int(entries[effects.argmax()]) if effects.max() > 1e-5 else None


def widest_row(form: LinearForm, units: Units) -> str:
    """Where to look first when a solver fails, in a sentence."""
    terms = np.abs(form.coefficients) * units.column_size[form.columns]
    groups = [(repr(form.rows[row].name), terms[form.entries(row)]) for row in _widest(form, terms)]
    groups += [("an objective", np.abs(costs) * units.column_size) for costs in form.costs]
    ratios = [(sizes.max() / sizes[sizes > 0].min(), name) for name, sizes in groups if sizes.any()]
    ratio, name = max(ratios, default=(1.0, ""))
    if ratio < _WIDEST_ROW:
        return "Tighten its tolerances, or use another solver."
    return f"The terms of {name} differ by a factor of {ratio:.0e}: make the largest smaller, or use another solver."


def _widest(form: LinearForm, terms: Vector) -> list[int]:
    logs = np.log2(np.where(terms > 0, terms, np.nan))
    least, greatest = quantiles(form.row_of, logs, len(form.rows), np.array([0.0, 1.0]))
    return np.argsort(np.nan_to_num(least - greatest))[:1].tolist()


def _row_sizes(form: LinearForm, column_size: Vector, moving: np.ndarray) -> Vector:
    """Of the continuous terms; in a row without any, of the least change that matters."""
    terms = np.log2(np.abs(form.coefficients) * column_size[form.columns])
    count, counted = len(form.rows), moving[form.columns]
    middle, largest = np.exp2(quantiles(form.row_of[counted], terms[counted], count, np.array([0.5 + 1e-9, 1.0])))
    sizes = np.fmax(middle, largest / _WIDEST_ROW)
    if form.curved_rows:
        rows = list(form.curved_rows)
        sizes[rows] = np.fmax(sizes[rows], _curved_sizes(form, column_size))
    smallest = np.full(count, np.inf)
    np.minimum.at(smallest, form.row_of[~counted], np.abs(form.coefficients[~counted]))
    whole = np.isnan(sizes) & np.isfinite(smallest)
    sizes[whole] = smallest[whole]
    for row in np.flatnonzero(whole & _is_odd(sizes)):
        coefficients = np.unique(np.abs(form.coefficients[form.entries(row)])).tolist()
        sizes[row] = common_step(coefficients) or max(coefficients[0], coefficients[-1] / _WIDEST_ROW)
    return np.where(sizes > 0, sizes, 1.0)


def _curved_sizes(form: LinearForm, column_size: Vector) -> Vector:
    """A row's side says most. Without one, it is the value at the initial point, or at an ordinary one."""
    rows = list(form.curved_rows)
    sides = np.abs([form.row_lower[rows], form.row_upper[rows]])
    sizes = np.fmin.reduce(np.where((sides > 0) & (sides < np.inf), sides, np.nan), axis=0)
    has_terms = form.row_sums(~form.integer[form.columns])[rows] > 0
    unknown = np.flatnonzero(np.isnan(sizes) & ~has_terms)
    if len(unknown):
        shares = np.random.default_rng(0).uniform(0.5, 1, len(column_size))
        point = np.clip(shares * column_size, form.lower, form.upper)
        found = np.abs(evaluated(form.variables, point, (form.curved_rows[rows[index]] for index in unknown)))
        sizes[unknown] = np.where(np.isfinite(found) & (found > 0), found, np.nan)
    return sizes


def _is_odd(sizes: Vector) -> np.ndarray:
    return (sizes < _SMALLEST) | (sizes > _LARGEST)


def _power_of_two(sizes: Vector) -> Vector:
    return np.exp2(np.rint(np.log2(sizes)))
