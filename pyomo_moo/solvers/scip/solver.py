"""SCIP behind the Solver protocol."""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cached_property

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.model_class import has_active
from pyomo_moo.model.variable_arrays import assign, values_of, variable_bounds
from pyomo_moo.solvers.algebra.live_members import LiveMembers
from pyomo_moo.solvers.algebra.variable_domains import VariableDomains
from pyomo_moo.solvers.external.evaluation import Evaluator
from pyomo_moo.solvers.integrality import fitting_tolerance
from pyomo_moo.solvers.interrupt import stop_requests
from pyomo_moo.solvers.protocol import Measurement, Outcome, Program, SolverChoice, Status
from pyomo_moo.solvers.scip import options
from pyomo_moo.solvers.scip.model import ScipModel
from pyomo_moo.solvers.scip.polish import Polisher
from pyomo_moo.solvers.scip.search import Ending, Search

_STATUS = {"optimal": Status.OPTIMAL, "infeasible": Status.INFEASIBLE, "userinterrupt": Status.LIMIT}
_ENDLESS = 1e19


class ScipSolver:
    name = "moo.scip"
    is_global = True
    allowed_gap = 0.0

    def __init__(self, program: Program, choice: SolverChoice, *, convex: bool) -> None:
        self._program, self._users = program, dict(choice.options)
        self._model = model = ScipModel(program)
        self._chosen = options.DEFAULTS | (options.CAREFUL if program.careful else {}) | self._users
        options.set_options(model.scip, self._chosen)
        self._search = Search(model, tee=choice.tee)
        live = LiveMembers.of(program)
        self._domains = VariableDomains(program.variables, live.variables, program.units.column)
        self._evaluator = Evaluator(program, self._domains, live)
        self._box = np.array([[-np.inf], [np.inf]]).repeat(len(program.variables), axis=1)
        self._has_sets = has_active(program.model, pyo.SOSConstraint)
        self._has_duals = False
        curved = program.form.in_curved_terms & ~program.form.integer
        self._gap = (options.CONVEX_GAP if convex else options.BRANCHED_GAP) if curved.any() else 0.0

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        limit = min(math.inf if time_limit is None else time_limit, float(self._users.get("limits/time", math.inf)))
        deadline, model, live = time.monotonic() + limit, self._model, LiveMembers.of(self._program)
        self._has_duals = False
        model.state(live)
        if not self._fit_to_model():
            return Outcome(Status.INFEASIBLE, "No value lies within the bounds of a variable.")
        with stop_requests(stop) as should_stop:
            if start is not None:
                self._begin_at(start, deadline, should_stop)
            ending = self._search.run(deadline - time.monotonic(), should_stop)
            if ending.word in ("unbounded", "inforunbd") or ending.objective < -_ENDLESS:
                return self._infeasible_or_unbounded(deadline, should_stop)
        outcome = self._outcome(ending)
        is_continuous = not self._program.form.integer.all()
        if outcome.status is Status.OPTIMAL and model.is_curved and is_continuous and not self._has_sets:
            before, is_live = values_of(live.variables), self._live_columns(live)
            assign([model.variables[column] for column in is_live], ending.points[0][is_live])
            outcome = self._polisher.polished(outcome, self._box, deadline - time.monotonic(), stop)
            assign(live.variables, before)
            self._has_duals = outcome.duals is not None
        return outcome

    @contextmanager
    def within(self, lower: Vector, upper: Vector) -> Iterator[None]:
        before, self._box = self._box, np.array([lower, upper])
        try:
            yield
        finally:
            self._box = before

    def static_duals(self) -> Vector | None:
        return self._polisher.ipopt.static_duals() if self._has_duals else None

    def measure(self, values: Vector) -> Measurement:
        return self._evaluator.measure(values)

    @cached_property
    def _polisher(self) -> Polisher:
        return Polisher(self._program)

    def _live_columns(self, live: LiveMembers) -> list[int]:
        keys = set(map(id, live.variables))
        return [column for column, variable in enumerate(self._model.variables) if id(variable) in keys]

    def _fit_to_model(self) -> bool:
        """Set the bounds, and the tolerances that follow from the model. False if some bounds cross."""
        model = self._model
        lower, upper = variable_bounds(model.variables)
        narrow = [self._domains.picked(model.variables, side) for side in self._box]
        lower, upper, integer = np.fmax(lower, narrow[0]), np.fmin(upper, narrow[1]), model.integer
        self._bounds = np.where(integer, [np.ceil(lower - 1e-9), np.floor(upper + 1e-9)], [lower, upper])
        if (self._bounds[0] > self._bounds[1]).any():
            return False
        model.set_bounds(self._bounds)
        fitting = {
            "numerics/feastol": min(fitting_tolerance(model.largest_integer_coefficient), 1e-7),
            "limits/absgap": max(self.allowed_gap, self._gap or options.CONVEX_GAP / 100 * model.is_curved),
        }
        for name in fitting.keys() - self._chosen.keys():
            model.scip.setParam(name, fitting[name])
        return True

    def _begin_at(self, start: Vector, deadline: float, should_stop: Callable[[], bool]) -> None:
        """If the start does not fit as it is, its integers are completed."""
        model = self._model
        point = self._domains.reader(model.variables)(start)
        held = model.integer & np.isfinite(point)
        if model.offer(point) or not held.any():
            return
        model.set_bounds(np.where(held, np.clip(point.round(), *self._bounds), self._bounds))
        nodes = model.scip.getParam("limits/nodes")
        model.scip.setParam("limits/nodes", 1)
        try:
            completed = self._search.run(deadline - time.monotonic(), should_stop).points
        finally:
            model.scip.setParam("limits/nodes", nodes)
            model.set_bounds(self._bounds)
        if completed:
            model.offer(completed[0])

    def _infeasible_or_unbounded(self, deadline: float, should_stop: Callable[[], bool]) -> Outcome:
        """Without an objective nothing is unbounded, so a second solve tells the two apart."""
        self._model.scip.setObjective(0.0)
        ending = self._search.run(deadline - time.monotonic(), should_stop)
        return Outcome(Status.UNBOUNDED, "SCIP: unbounded.") if ending.points else self._outcome(ending)

    def _outcome(self, ending: Ending) -> Outcome:
        status = _STATUS.get(ending.word, Status.LIMIT if ending.word.endswith("limit") else Status.FAILED)
        if ending.word == "gaplimit" and ending.objective - ending.bound <= 1.01 * max(self._gap, options.CONVEX_GAP):
            status = Status.OPTIMAL
        message = f"SCIP: {ending.word.replace('limit', ' limit')}."
        if not ending.points or status not in (Status.OPTIMAL, Status.LIMIT):
            return Outcome(status, message)
        write = self._domains.writer(self._model.variables)
        best, *others = (self._domains.tidy(write(np.clip(point, *self._bounds))) for point in ending.points)
        bound = ending.bound if ending.bound > -_ENDLESS else None
        at_gap = ending.word == "gaplimit" and status is Status.LIMIT
        return Outcome(status, message, best, ending.objective, incumbents=others, bound=bound, at_gap=at_gap)
