"""Ipopt and Bonmin behind the Solver protocol."""

import threading
from collections import deque
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np
from pyomo.common.gc_manager import PauseGC

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.variable_arrays import values_of
from pyomo_moo.solvers.algebra.leaves import Leaves
from pyomo_moo.solvers.algebra.live_members import LiveBlocks, LiveMembers
from pyomo_moo.solvers.algebra.variable_domains import VariableDomains
from pyomo_moo.solvers.embedded.calls import Deadline, Iterate
from pyomo_moo.solvers.embedded.engine import Engine
from pyomo_moo.solvers.embedded.evidence import is_feasible
from pyomo_moo.solvers.embedded.functions import Rows
from pyomo_moo.solvers.embedded.isolation import MOST_ROWS_AND_COLUMNS, Isolation
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp
from pyomo_moo.solvers.embedded.options import checked_options, wants_scaling
from pyomo_moo.solvers.embedded.screening import scaling_factors
from pyomo_moo.solvers.interrupt import stop_requests
from pyomo_moo.solvers.protocol import Guide, Measurement, Outcome, Program, SolverChoice, Status
from pyomo_moo.solvers.restarts import Restarts

_REMEMBERED = 4
_MANY_COLUMNS = 200  # with fewer, choosing a start costs more than it saves
_CAREFUL = {"mu_strategy": "adaptive", "bound_relax_factor": 1e-12, "tol": 1e-10}


class EmbeddedSolver:
    """Ipopt, or Bonmin if `integer`. A new live member costs a recompilation; every other change is only numbers."""

    allowed_gap = 0.0
    _is_rough = False
    guide: Guide | None = None
    _isolation: Isolation | None

    def __init__(self, program: Program, choice: SolverChoice, *, integer: bool) -> None:
        self.name = "moo.bonmin" if integer else "moo.ipopt"
        self._program, self._tee, self._integer = program, choice.tee, integer
        self._options = checked_options("bonmin" if integer else "ipopt", choice.options)
        self._options = (_CAREFUL if program.careful and not integer else {}) | self._options
        self._factors = scaling_factors(program.model) if wants_scaling(choice.options) else program.factors()
        self._box: tuple[Vector, Vector] | None = None
        with PauseGC():  # its full passes over a large model would make the set-up grow faster than the model
            self._static_rows = program.static_constraints()
            self._blocks = LiveBlocks(program)
            live = self._blocks.members()
            self._domains = VariableDomains(program.variables, live.variables, program.units.column)
            self._compile(live)
            self._output_leaves = Leaves(live_params=live.params)
            self._outputs = with_deep_stack(lambda: Rows(program.outputs, self._output_leaves))
        self._last = Iterate(values_of(self._nlp.variables))
        self._read_output_columns = self._domains.reader(self._output_leaves.variables)

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        guide, self.guide = self.guide, None
        with stop_requests(stop) as asked_to_stop:
            deadline = Deadline(time_limit, asked_to_stop)
            self._follow_live_members()
            nlp = self._nlp
            instance = self._narrowed(nlp.instance())
            first = self._nearest_optimum(guide) if start is None else self._starting_at(start)
            ending = self._engine.solve(instance, self._with_released(first), deadline, rough=self._is_rough)
        point = ending.point
        if point is None or not (
            ending.status is Status.OPTIMAL or (ending.status is Status.LIMIT and is_feasible(nlp, instance, point.x))
        ):
            last = [] if point is None else [self._write_values(point.x)]
            return Outcome(ending.status, ending.message, incumbents=last)

        values, duals = self._write_values(point.x), None
        if ending.status is Status.OPTIMAL:
            self._last = point
            self._recent.appendleft((values.copy(), point, instance))
            if self._keeps_optima and np.isfinite(outputs := self._outputs_at(values)).all():
                self._optima.keep(point, outputs, self._shape())
            if point.row_duals is not None:
                duals = dict(zip(nlp.live.rows, point.row_duals[: len(nlp.live.rows)].tolist(), strict=True))
        return Outcome(ending.status, ending.message, values, nlp.objective_value(instance, point.x), duals)

    @contextmanager
    def within(self, lower: Vector, upper: Vector) -> Iterator[None]:
        self._box = lower, upper
        try:
            yield
        finally:
            self._box = None

    @contextmanager
    def roughly(self) -> Iterator[None]:
        self._is_rough = True
        try:
            yield
        finally:
            self._is_rough = False

    def static_duals(self) -> Vector | None:
        duals = self._last.row_duals
        return None if duals is None else duals[len(self._nlp.live.rows) :]

    def reduced_costs(self) -> Vector | None:
        _, point, instance = self._recent[0]
        if self._integer or point.row_duals is None:
            return None
        gradient, from_rows = self._nlp.gradients(instance, point.x, point.row_duals)
        return self._domains.placed(self._nlp.variables, gradient - from_rows)

    def measure(self, values: Vector) -> Measurement:
        values = self._program.exact(values)
        violations = self._nlp.static_violations(self._read_columns(values))
        return self._domains.measurement(values, self._outputs_at(values), self._nlp.rows, violations)

    def outputs_at(self, values: Vector) -> Vector:
        outputs = self._outputs_at(self._program.exact(values))
        return np.where(np.isfinite(outputs), outputs, np.nan)

    def is_isolated(self, values: Vector) -> bool:
        nlp = self._nlp
        if self._integer or len(nlp.rows) + len(nlp.variables) > MOST_ROWS_AND_COLUMNS:
            return False
        for known, point, instance in self._recent:
            if np.array_equal(known, values, equal_nan=True):
                self._isolation = self._isolation or Isolation(nlp)
                return self._isolation.holds(instance, point)
        return False

    def _outputs_at(self, values: Vector) -> Vector:
        weights, x = np.ones(len(self._program.outputs)), self._read_output_columns(values)
        return self._outputs.evaluate(self._output_leaves.numbers(), weights, x, 1.0)[0]

    def _shape(self) -> tuple[bool, ...]:
        return tuple(row.active for row in self._nlp.live.rows)

    def _nearest_optimum(self, guide: Guide | None) -> Iterate:
        """Of a problem like this one, so that its duals fit. Failing that, the last."""
        near = guide.near() if guide is not None and self._keeps_optima else None
        found = None if near is None else self._optima.nearest(near, self._shape())
        return self._last if found is None else found.state

    def _narrowed(self, instance: Instance) -> Instance:
        if self._box is None:
            return instance
        lower, upper = (self._domains.picked(self._nlp.variables, side) for side in self._box)
        return replace(instance, lower=np.fmax(instance.lower, lower), upper=np.fmin(instance.upper, upper))

    def _starting_at(self, values: Vector) -> Iterate:
        """A start that was an answer comes with its duals, which makes it a warm one."""
        for known, point, _ in self._recent:
            if np.array_equal(known, values, equal_nan=True):
                return point
        found = self._optima.at(self._outputs_at(values)) if self._keeps_optima else None
        return Iterate(self._read_columns(values)) if found is None else found.state

    def _with_released(self, point: Iterate) -> Iterate:
        """The live variables that were held when this optimum was found start at the values they have now."""
        live = self._nlp.live.variables
        for _, known, instance in self._recent:
            if known is point:
                x, held = point.x.copy(), np.flatnonzero(instance.lower[: len(live)] == instance.upper[: len(live)])
                x[held] = values_of([live[column] for column in held.tolist()])
                return replace(point, x=x)
        return point

    def _compile(self, live: LiveMembers) -> None:
        self._nlp = Nlp(self._program.model, self._static_rows, live, self._factors)
        self._engine = Engine(self._nlp, self._options, tee=self._tee, integer=self._integer)
        self._recent: deque[tuple[Vector, Iterate, Instance]] = deque(maxlen=_REMEMBERED)
        self._keeps_optima = not self._integer and len(self._nlp.variables) >= _MANY_COLUMNS
        self._optima = Restarts(8 * (2 * len(self._nlp.variables) + len(self._nlp.rows)))
        self._isolation = None
        self._read_columns = self._domains.reader(self._nlp.variables)
        self._write_values = self._domains.writer(self._nlp.variables)

    def _follow_live_members(self) -> None:
        live = self._blocks.members()
        if not live.same_as(self._nlp.live):
            values = self._write_values(self._last.x)
            self._compile(live)
            self._last = Iterate(self._read_columns(values))
