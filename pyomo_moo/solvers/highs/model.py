"""Keeps the model inside a HiGHS object in step with a Program."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from typing import Any

import highspy
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.model.structure.linear_form import Terms, evaluated_sides, net_sides
from pyomo_moo.solvers.algebra.live_members import LiveBlocks
from pyomo_moo.solvers.algebra.watcher import ParamWatcher
from pyomo_moo.solvers.highs.costs import CompiledCosts
from pyomo_moo.solvers.highs.scaled_form import ScaledForm
from pyomo_moo.solvers.protocol import Program

_DENSE = 30  # times the entries of the median column
_FREE = (-math.inf, math.inf)


class _LiveRow:
    def __init__(self, index: int) -> None:
        self.index = index
        self.body: Terms | None = None
        self.linear: dict[int, float] = {}
        self.sides = self.sides_in_force = _FREE


class HighsModel:
    """The static rows are passed once. `update` then sends only the numbers that differ, so the basis survives."""

    def __init__(self, program: Program, highs: Any) -> None:
        self.highs = highs
        self.form = form = ScaledForm(program.form, program.units)
        written = program.form
        self.watcher = ParamWatcher()
        self.has_integers = False  # that are free to move
        self._program, self._blocks = program, LiveBlocks(program)
        self.used = np.zeros(len(form.unit), dtype=bool)
        self.used[written.columns] = True
        self._is_integer_entry = form.integer[written.columns]
        self._largest_static, self._largest_live = _largest(form.coefficients[self._is_integer_entry]), 0.0
        self._declared_integer = np.zeros(len(form.unit), dtype=bool)
        self.box = np.array([form.lower, form.upper])  # the bounds in force
        self._rows: dict[Any, _LiveRow] = {}
        self._bounds: dict[int, tuple[float, float]] = {}
        self._objective, self._costs = None, Terms(0, {}, {})
        self._compiled_costs: CompiledCosts | None = None
        self._added: list[Any] = []  # live variables are held, so that no later one is given the same id

        self._check(
            highs.passModel(
                *(len(form.unit), len(written.rows), len(written.columns)),
                *(int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0),
                *(np.zeros(len(form.unit)), form.lower, form.upper, form.row_lower, form.row_upper),
                *(written.starts, written.columns.astype(np.int32), form.coefficients),
                np.zeros(len(form.unit), dtype=np.int32),
            )
        )
        self.update()

    @property
    def is_quadratic(self) -> bool:
        return bool(self._costs.products)

    @property
    def largest_integer_coefficient(self) -> float:
        return max(self._largest_static, self._largest_live)

    @property
    def holds_integers(self) -> bool:
        """Whether there are integers and all are held, which makes this an LP."""
        return not self.has_integers and bool(self._declared_integer.any())

    @cached_property
    def dense(self) -> np.ndarray:
        """The columns that are in far more rows than others, as a capacity is in those of every hour."""
        entries = np.bincount(self.form.written.columns, minlength=len(self.used))
        return entries > _DENSE * np.median(entries[entries > 0]) if entries.any() else entries > 0

    @property
    def shape(self) -> tuple[bool, ...]:
        """Which live rows are in force."""
        return tuple(state.sides_in_force != _FREE for state in self._rows.values())

    def update(self) -> None:
        self._live = self._blocks.members()
        self.watcher.look_at(self._live.params)
        for variable in self._live.variables:
            self._update_column(variable)
        for row in self._live.rows:
            self._update_row(row)
        for removed in self._rows.keys() - self._live.rows:
            self.highs.changeRowBounds(self._rows.pop(removed).index, *_FREE)
        self._update_objective()
        # An integer variable that occurs nowhere must not turn an LP into a MIP.
        for column in np.flatnonzero(self.form.integer & self.used & ~self._declared_integer):
            self.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
            self._declared_integer[column] = True
            self.has_integers |= bool(self.box[0, column] != self.box[1, column])

    @contextmanager
    def without_costs(self) -> Iterator[None]:
        columns, costs = _arrays(self._costs.linear)
        self.highs.changeColsCost(len(costs), columns, np.zeros(len(costs)))
        try:
            yield
        finally:
            self.highs.changeColsCost(len(costs), columns, costs)

    @contextmanager
    def relaxed(self) -> Iterator[None]:
        """In here the integers count as held, so that a solve is that of an LP."""
        before, self.has_integers = self.has_integers, False
        try:
            yield
        finally:
            self.has_integers = before

    def box_around(self, values: Vector) -> tuple[Vector, Vector]:
        """The bounds of every column, with the integers held at these values and the unused ones near zero."""
        form, (lower, upper) = self.form, np.zeros((2, self.highs.getNumCol()))
        at = np.where(
            self.used, np.where(form.integer, values, np.nan), np.minimum(np.maximum(self.box[0], 0), self.box[1])
        )
        lower[: len(at)], upper[: len(at)] = np.where(np.isnan(at), self.box, at)
        for key, bounds in self._bounds.items():
            if form.column[key] >= len(at):
                lower[form.column[key]], upper[form.column[key]] = bounds
        return lower, upper

    @contextmanager
    def within(self, lower: Vector, upper: Vector) -> Iterator[None]:
        """Narrows the bounds of the Program's own variables, and with them each big-M."""
        before, count = self.box, len(self.used)
        try:
            self._set_box(np.array([lower[:count], upper[:count]]))
            yield
        finally:
            self._set_box(before)

    def _set_box(self, box: Vector) -> None:
        form, written, switches = self.form, self.form.written, self._program.switches
        changed = np.flatnonzero((box != self.box).any(axis=0)).astype(np.int32)
        self.highs.changeColsBounds(len(changed), changed, *box[:, changed].copy())
        self.box, self.has_integers = box, bool((self._declared_integer & (box[0] != box[1])).any())
        if len(entries := switches.entries):
            coefficients, *sides = form.in_units(*switches.tightened(*(box * form.unit)))
            for entry, row in zip(entries.tolist(), written.row_of[entries].tolist(), strict=True):
                self.highs.changeCoeff(row, int(written.columns[entry]), coefficients[entry])
                self.highs.changeRowBounds(row, sides[0][row], sides[1][row])
            self._largest_static = _largest(coefficients[self._is_integer_entry])

    def largest_row_change(self, shift: Vector) -> float:
        """The most that moving the Program's variables by `shift` changes any row."""
        changes = np.abs(self.form.activity(shift)).tolist()
        for row in self._rows.values():
            if row.sides_in_force != _FREE:
                changes.append(abs(sum(a * shift[column] for column, a in row.linear.items() if column < len(shift))))
        return max(changes, default=0.0)

    def live_duals(self, solution: Any) -> dict[Any, float]:
        duals = solution.row_dual
        return {row: duals[state.index] for row, state in self._rows.items() if row.active}

    def _update_column(self, variable: Any) -> None:
        key = id(variable)
        bounds = _bounds_of(variable, self.form.unit_of(self.form.column.get(key, -1)))
        if key not in self.form.column:
            self.form.column[key] = self.highs.getNumCol()
            self.highs.addVar(*bounds)
            self._added.append(variable)
        elif self._bounds.get(key) != bounds:
            column = self.form.column[key]
            self.highs.changeColBounds(column, *bounds)
            if column < len(self.used):
                self.form.lower[column], self.form.upper[column] = self.box[:, column] = bounds
        self._bounds[key] = bounds

    def _read_unfixed(self, expression: Any, owner: Any, *, quadratic: bool = False) -> Terms:
        """A live variable that is fixed now may be freed later, so it has to stay a column."""
        fixed = [variable for variable in self._live.variables if variable.fixed]
        for variable in fixed:
            variable.fixed = False
        try:
            return self.form.read(expression, owner, quadratic)
        finally:
            for variable in fixed:
                variable.fixed = True

    def _update_row(self, row: Any) -> None:
        state = self._rows.get(row)
        if row.active and self.watcher.needs_reading(row, row.expr):
            state = self._rows[row] = state or _LiveRow(self.highs.getNumRow())
            if self.watcher.needs_reading(state, row.body):
                self._read_body(row, state)
            assert state.body is not None
            state.sides = net_sides(evaluated_sides(row), state.body)
        if state is not None:
            sides = state.sides if row.active else _FREE
            if sides != state.sides_in_force:
                self._check(self.highs.changeRowBounds(state.index, *sides))
                state.sides_in_force = sides

    def _read_body(self, row: Any, state: _LiveRow) -> None:
        body = self._read_unfixed(row.body, row)
        if state.body is None:
            self._check(self.highs.addRow(*_FREE, len(body.linear), *_arrays(body.linear)))
        else:
            for column, coefficient in _differences(state.linear, body.linear).items():
                self._check(self.highs.changeCoeff(state.index, column, coefficient))
        self._note_use(body.linear, state.linear)
        state.body, state.linear = body, body.linear

    def _update_objective(self) -> None:
        (objective,) = (objective for objective in self._live.objectives if objective.active)
        if not self.watcher.needs_reading(objective, objective.expr) and objective is self._objective:
            return
        if objective is not self._objective:
            self._compiled_costs = None
        elif self._compiled_costs is None:
            self._compiled_costs = CompiledCosts(objective, self._live, self.form)
        compiled = self._compiled_costs.read() if self._compiled_costs else None
        terms = compiled or self._read_unfixed(objective.expr, objective, quadratic=True)
        costs = _differences(self._costs.linear, terms.linear)
        if costs:
            self._check(self.highs.changeColsCost(len(costs), *_arrays(costs)))
        if terms.constant != self._costs.constant:
            self.highs.changeObjectiveOffset(terms.constant)
        if terms.products != self._costs.products:
            self._pass_hessian(terms.products)
        self._note_use(terms.linear, self._costs.linear)
        self._objective, self._costs = objective, terms

    def _pass_hessian(self, products: dict[tuple[int, int], float]) -> None:
        """HiGHS takes the lower triangle of Q, by column, for the objective x'Qx / 2."""
        entries: dict[tuple[int, int], float] = {}
        for pair, coefficient in products.items():
            key = (min(pair), max(pair))
            entries[key] = entries.get(key, 0) + coefficient * (2 if pair[0] == pair[1] else 1)
        order = sorted(entries)
        columns, rows = np.array(order, dtype=np.int32).reshape(-1, 2).T
        size = self.highs.getNumCol()  # even without entries: HiGHS 1.15 refuses a Hessian of another size
        starts = np.searchsorted(columns, np.arange(size + 1)).astype(np.int32)
        values = np.array([entries[key] for key in order], dtype=float)
        triangular = int(highspy.HessianFormat.kTriangular)
        self._check(self.highs.passHessian(size, len(order), triangular, starts, rows.copy(), values))
        self._note_use(dict.fromkeys([*columns, *rows], 0.0), {})

    def _note_use(self, linear: dict[int, float], before: dict[int, float]) -> None:
        for column in linear.keys() - before.keys():
            if column < len(self.used):
                self.used[column] = True
                if self.form.integer[column]:
                    self._largest_live = max(self._largest_live, abs(linear[column]))

    @staticmethod
    def _check(status: Any) -> None:
        if status == highspy.HighsStatus.kError:
            raise ModelError(
                "HiGHS refused a number in the model: a coefficient of 1e20 or more, or an infinite bound on the "
                "wrong side. Change the units so that the numbers are smaller."
            )


def _largest(numbers: Vector) -> float:
    return float(np.abs(numbers).max(initial=0))


def _bounds_of(variable: Any, unit: float) -> tuple[float, float]:
    lower, upper = (variable.value,) * 2 if variable.fixed else variable.bounds
    return (-math.inf if lower is None else lower / unit), (math.inf if upper is None else upper / unit)


def _differences(old: dict[int, float], new: dict[int, float]) -> dict[int, float]:
    changed = {column: value for column, value in new.items() if old.get(column) != value}
    return changed | dict.fromkeys(old.keys() - new.keys(), 0.0)


def _arrays(by_column: dict[int, float]) -> tuple[Any, Vector]:
    return np.fromiter(by_column, np.int32, len(by_column)), np.fromiter(by_column.values(), float, len(by_column))
