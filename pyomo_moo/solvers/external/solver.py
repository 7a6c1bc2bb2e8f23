"""Any Pyomo solver behind the Solver protocol."""

import math
import subprocess
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.common.log import LoggingIntercept
from pyomo.common.modeling import unique_component_name

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.model_class import has_active
from pyomo_moo.model.variable_arrays import assign, values_of
from pyomo_moo.solvers.algebra.leaves import number
from pyomo_moo.solvers.algebra.live_members import LiveMembers
from pyomo_moo.solvers.algebra.variable_domains import VariableDomains
from pyomo_moo.solvers.external.dialects import Request
from pyomo_moo.solvers.external.evaluation import Evaluator
from pyomo_moo.solvers.external.interfaces import Interface, Report
from pyomo_moo.solvers.external.live_rows import live_rows_hold
from pyomo_moo.solvers.external.lookup import name_of, solver_object
from pyomo_moo.solvers.external.rays import is_on_a_ray
from pyomo_moo.solvers.external.stand_ins import StandIns
from pyomo_moo.solvers.integrality import fitting_tolerance, largest_integer_coefficient
from pyomo_moo.solvers.protocol import Measurement, Outcome, Program, SolverChoice, Status

_CONDITIONS = {
    Status.OPTIMAL: "optimal locallyOptimal globallyOptimal convergenceCriteriaSatisfied",
    Status.INFEASIBLE: "infeasible provenInfeasible locallyInfeasible",
    Status.LIMIT: "maxTimeLimit maxIterations iterationLimit maxEvaluations objectiveLimit minFunctionValue feasible "
    "intermediateNonInteger userInterrupt interrupted resourceInterrupt",
}
_STATUS = {condition: status for status, conditions in _CONDITIONS.items() for condition in conditions.split()}
# GLPK says "other" for many an infeasible model, and any solver may call one unbounded on seeing a ray.
_OPEN_QUESTIONS = ("unbounded", "infeasibleOrUnbounded", "other")
_UNEXPLAINED = ("other", "unknown")  # with a point, as Xpress and CPLEX report a limit


class PyomoSolver:
    """Solves the Program's own model, so the values of its variables are those of the last solve."""

    allowed_gap = 0.0

    def __init__(self, program: Program, choice: SolverChoice) -> None:
        self.name = name_of(choice.solver)
        self._program, self._tee = program, choice.tee
        self._interface = Interface(solver_object(choice.solver), choice)
        live = LiveMembers.of(program)
        self._domains = VariableDomains(program.variables, live.variables, program.units.column)
        self._evaluator = Evaluator(program, self._domains, live)
        factors = {} if self._interface.is_scaled_by_user else program.factors()
        self._stand_ins = StandIns(program, factors, with_numbers=not self._interface.is_legacy)
        self._duals: Any = None
        self._discrete = has_active(program.model, pyo.SOSConstraint) or any(map(_is_free_integer, program.variables))
        self.is_global = self._interface.is_global

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        """Pyomo cannot interrupt a solver, so `stop` takes effect only between its calls."""
        deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        live, variables = LiveMembers.of(self._program), self._program.variables
        discrete = self._discrete or any(map(_is_free_integer, live.variables))
        if start is not None:
            assign(variables, start)
        moving = [*variables, *live.variables]
        before = values_of(moving)
        request = Request(duals=True)
        if discrete:
            request = Request(
                integrality=self._integrality(live),
                gap=self.allowed_gap,
                mip_start=start is not None and self._interface.takes_mip_start,
            )

        with _only_integers(moving) if request.mip_start and self._interface.is_legacy else nullcontext():
            report = self._call(request, deadline, stop)
        self._duals = report.duals
        status, message = self._verdict(report, live, discrete=discrete)
        if status is Status.FAILED and report.condition in _OPEN_QUESTIONS:
            assign(moving, before)
            status = self._settled(report.condition, live, replace(request, mip_start=False), deadline, stop)
        elif report.loaded and status in (Status.OPTIMAL, Status.LIMIT):
            outcome = self._outcome(status, message, report, live)
            if outcome.values is not None and (status is Status.OPTIMAL or self._is_incumbent(live, discrete)):
                proves = (discrete or self.is_global) and _is_finite(report.bounds[0])
                at_gap = status is Status.LIMIT and _STATUS.get(report.condition) is Status.OPTIMAL
                bound = min(report.bounds[0], outcome.objective) if proves else None
                return replace(outcome, bound=bound, at_gap=at_gap and proves)
        assign(moving, before)
        if status is Status.FAILED and time.monotonic() >= deadline:  # some have no word for a limit without a point
            return Outcome(Status.LIMIT, f"{self.name}: the time limit was reached.")
        return Outcome(Status.FAILED if status is Status.OPTIMAL else status, message)

    @contextmanager
    def within(self, lower: Vector, upper: Vector) -> Iterator[None]:
        form = self._program.form
        narrowed = np.flatnonzero((lower != form.lower) | (upper != form.upper)).tolist()
        before = [
            (form.variables[column], form.variables[column].lower, form.variables[column].upper) for column in narrowed
        ]
        try:
            for column in narrowed:
                form.variables[column].bounds = float(lower[column]), float(upper[column])
            yield
        finally:
            for variable, low, high in before:
                variable.bounds = low, high

    def static_duals(self) -> Vector | None:
        duals = self._duals
        return (
            None if duals is None else np.array([self._stand_ins.dual(duals, row) for row in self._program.form.rows])
        )

    def measure(self, values: Vector) -> Measurement:
        return self._evaluator.measure(values)

    @cached_property
    def _largest_static_coefficient(self) -> float:
        form = self._program.form
        seen = np.abs(form.coefficients) / self._program.units.row[form.row_of]
        return float(seen[form.integer[form.columns]].max(initial=0))

    def _integrality(self, live: LiveMembers) -> float:
        expressions = [_active(live).expr, *(row.body for row in live.rows if row.active)]
        return fitting_tolerance(max(self._largest_static_coefficient, largest_integer_coefficient(expressions)))

    def _verdict(self, report: Report, live: LiveMembers, *, discrete: bool) -> tuple[Status, str]:
        status = _STATUS.get(report.condition, Status.FAILED)
        message = f"{self.name}: {report.message or report.condition}"
        if not report.loaded or status is Status.INFEASIBLE:
            return status, message
        if is_on_a_ray(self._program.variables, live, self.measure):
            return Status.UNBOUNDED, f"{self.name} went far along a ray on which the objective improves without limit."
        if report.condition in _UNEXPLAINED and self._is_incumbent(live, discrete):
            return Status.LIMIT, message
        precision = 1e-6 if discrete else 1e-5 if self.is_global else math.inf  # a barrier method stops sooner
        if status is Status.OPTIMAL and (gap := _open_gap(*report.bounds, precision)):
            return Status.LIMIT, f"{self.name} stopped with a gap of {gap:.3g}."
        if report.condition == "locallyOptimal" and self.is_global:
            return Status.LIMIT, message
        return status, message

    def _call(self, request: Request, deadline: float, stop: threading.Event | None) -> Report:
        seconds = None if deadline == math.inf else deadline - time.monotonic()
        if stop is not None and stop.is_set():
            return Report("interrupted", "the solve was asked to stop.")
        if seconds is not None and seconds <= 0:
            return Report("maxTimeLimit", "the time limit was reached.")
        with nullcontext() if self._tee else LoggingIntercept(module="pyomo") as log:
            try:
                with self._stand_ins.in_place(LiveMembers.of(self._program)):
                    request = replace(request, seconds=seconds, careful=self._program.careful)
                    return self._interface.solve(self._program.model, request)
            except subprocess.TimeoutExpired:
                return Report("maxTimeLimit", "the time limit was reached.")
            except InfeasibleConstraintException as error:
                return Report("infeasible", str(error))
            except Exception as error:
                said = log.getvalue()[-600:] if log else ""
                return Report("error", f"{type(error).__name__}: {error}\n{said}".strip())

    def _settled(
        self, condition: str, live: LiveMembers, request: Request, deadline: float, stop: threading.Event | None
    ) -> Status:
        """Solve without the objective, since a model that is feasible can only have been unbounded."""
        model, feasibility = self._program.model, Status.OPTIMAL
        if has_active(model, pyo.Constraint):
            objective, stand_in = _active(live), pyo.Objective(expr=0)
            model.add_component(unique_component_name(model, "feasibility"), stand_in)
            objective.deactivate()
            try:
                said = self._call(replace(request, duals=False), deadline, stop).condition
                feasibility = Status.INFEASIBLE if said == "infeasibleOrUnbounded" else _STATUS.get(said, Status.FAILED)
            finally:
                objective.activate()
                model.del_component(stand_in)
        if feasibility is not Status.OPTIMAL:
            return feasibility
        return Status.FAILED if condition == "other" else Status.UNBOUNDED

    def _values(self) -> Vector:
        return self._domains.tidy(values_of(self._program.variables))

    def _is_incumbent(self, live: LiveMembers, discrete: bool) -> bool:
        """Stopped without one, CBC hands back the relaxation, which may round to a point of the model."""
        values = self._values()
        assign(self._program.variables, values)
        return self.measure(values).feasible and (not discrete or live_rows_hold(live))

    def _outcome(self, status: Status, message: str, report: Report, live: LiveMembers) -> Outcome:
        objective, duals = number(_active(live).expr), None
        if not math.isfinite(objective):
            return Outcome(status, message)
        if status is Status.OPTIMAL and report.duals is not None:
            duals = {row: report.duals.get(row, 0.0) for row in live.rows if row.active}
        return Outcome(status, message, self._values(), objective, duals)


def _active(live: LiveMembers) -> Any:
    return next(objective for objective in live.objectives if objective.active)


@contextmanager
def _only_integers(variables: Sequence[Any]) -> Iterator[None]:
    """The solver completes such a start. Continuous values from another subproblem would only make it infeasible."""
    continuous = [variable for variable in variables if variable.is_continuous()]
    before = values_of(continuous)
    assign(continuous, np.full(len(before), np.nan))
    try:
        yield
    finally:
        after = values_of(continuous)
        assign(continuous, np.where(np.isnan(after), before, after))


def _is_free_integer(variable: Any) -> bool:
    return not (variable.fixed or variable.is_continuous())


def _is_finite(bound: Any) -> bool:
    return isinstance(bound, (int, float)) and abs(bound) < 1e19


def _open_gap(lower: Any, upper: Any, precision: float) -> float:
    """The distance between the objective's bounds, or 0 if they meet within `precision` or are unknown."""
    if not (_is_finite(lower) and _is_finite(upper)):
        return 0.0
    gap = upper - lower
    return gap if gap > precision + 1e-9 * abs(upper) else 0.0
