"""HiGHS behind the Solver protocol: compiled once, re-solved from the last basis."""

import math
import threading
import time
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import SolverError, unknown_name
from pyomo_moo.core.turns import others_turn
from pyomo_moo.solvers.algebra.bounds import values_of
from pyomo_moo.solvers.highs.effort import Effort
from pyomo_moo.solvers.highs.model import HighsModel
from pyomo_moo.solvers.interrupt import stop_requests
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Measurement, Outcome, Program, SolverChoice, Status

_ModelStatus = highspy.HighsModelStatus
_Callback = highspy.cb.HighsCallbackType

_STATUSES = {
    _ModelStatus.kOptimal: Status.OPTIMAL,
    _ModelStatus.kInfeasible: Status.INFEASIBLE,
    _ModelStatus.kUnbounded: Status.UNBOUNDED,
    _ModelStatus.kTimeLimit: Status.LIMIT,
    _ModelStatus.kIterationLimit: Status.LIMIT,
    _ModelStatus.kSolutionLimit: Status.LIMIT,
    _ModelStatus.kMemoryLimit: Status.LIMIT,
    _ModelStatus.kObjectiveBound: Status.LIMIT,
    _ModelStatus.kObjectiveTarget: Status.LIMIT,
    _ModelStatus.kInterrupt: Status.LIMIT,
}
_DEFAULTS = {
    "mip_rel_gap": 0.0,  # the usual 1e-4 loses efficient points
    "mip_abs_gap": 0.0,
    "mip_improving_solution_save": True,
    "small_matrix_value": 1e-12,
    "qp_regularization_value": 0.0,
    "simplex_strategy": 0,  # let HiGHS take the primal simplex when only the objective has changed
}
# A smaller LP is over before anyone can ask it to stop, and asking at each pivot would slow it.
_INTERRUPTIBLE_LP_COLUMNS = 20_000
_DUAL_SIMPLEX = 1
_TIGHTEST = 1e-9  # integrality tolerance
_MOST_INCUMBENTS = 20


class HighsSolver:
    name = "highs"

    def __init__(self, program: Program, choice: SolverChoice) -> None:
        self._highs = highspy.Highs()
        self._user_options = dict(choice.options)
        self._set({"output_flag": choice.tee, **_DEFAULTS, **self._user_options})
        self._suggested: dict[str, Any] = {}
        self._effort = Effort(self._highs)
        self._loosest, self._deadline = 1e-6, math.inf
        self._is_scaled = False
        self._program = program
        self._initial = values_of(program.variables)
        self._model = HighsModel(program, self._highs)
        self._outputs = np.zeros((len(program.outputs), len(program.variables)))
        self._output_constants = np.zeros(len(program.outputs))
        self._output_keys = [object() for _ in program.outputs]  # two outputs may be one expression
        self._read_outputs()

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        model = self._model
        model.update()
        self._read_outputs()
        if model.has_integers and model.is_quadratic:
            return Outcome(Status.FAILED, "HiGHS cannot solve a quadratic objective with integer variables")
        limit = min(math.inf if time_limit is None else time_limit, float(self._user_options.get("time_limit", "inf")))
        self._deadline = time.monotonic() + limit
        with stop_requests(stop) as should_stop:
            if model.has_integers:
                return self._solve_mip(start, should_stop)
            if start is not None and np.array_equal(start, self._initial, equal_nan=True):
                self._highs.clearSolver()
            self._listen(should_stop)
            if not (self._is_scaled or model.is_quadratic):
                self._fix_scale_factors()
            return self._outcome(self._run())

    def measure(self, values: Vector) -> Measurement:
        outputs = self._outputs @ np.where(self._model.used, values, 0) + self._output_constants
        return Measurement(outputs, *self._model.form.worst_violation(values, self._model.used))

    def keep_to_one_thread(self) -> None:
        """For a worker, whose fellows have the other cores."""
        self._user_options.setdefault("parallel", "off")
        self._set(self._user_options)

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                known = [option for option in dir(self._highs.getOptions()) if not option.startswith("_")]
                if name in known:
                    raise SolverError(f"HiGHS does not accept the value {value!r} for its option {name!r}.")
                raise SolverError(unknown_name("HiGHS option", name, known))

    def _suggest(self, options: dict[str, Any]) -> None:
        self._set(
            {name: value for name, value in options.items() - self._suggested.items() if name not in self._user_options}
        )
        self._suggested |= options

    def _read_outputs(self) -> None:
        for index, (key, output) in enumerate(zip(self._output_keys, self._program.outputs, strict=True)):
            if self._model.watcher.needs_reading(key, output):
                terms = self._model.form.read(output, "an objective")
                self._outputs[index] = 0
                self._outputs[index, list(terms.linear)] = list(terms.linear.values())
                self._output_constants[index] = terms.constant
                self._model.used[list(terms.linear)] = True

    def _solve_mip(self, start: Vector | None, should_stop: Callable[[], bool]) -> Outcome:
        # With a coefficient of 1e6, the usual integrality tolerance would be worth a whole unit of its row.
        tolerance = min(max(0.01 / max(self._model.largest_integer_coefficient, 1.0), _TIGHTEST), self._loosest)
        self._suggest({"mip_feasibility_tolerance": tolerance})
        outcome = None
        if self._effort.lean_seconds:
            give_up = time.thread_time() + self._effort.lean_seconds
            outcome = self._branch(start, lambda: should_stop() or time.thread_time() > give_up, lean=True)
            start = start if outcome.values is None else outcome.values
        if outcome is None or (self._was_interrupted() and not should_stop()):
            outcome = self._branch(start, should_stop, lean=False)
        adjustable = tolerance > _TIGHTEST and "mip_feasibility_tolerance" not in self._user_options
        if outcome.status is Status.OPTIMAL and adjustable and self._rounding_matters():
            self._loosest = max(tolerance / 100, _TIGHTEST)
            return self._solve_mip(start, should_stop)
        return outcome

    def _branch(self, start: Vector | None, should_stop: Callable[[], bool], *, lean: bool) -> Outcome:
        self._suggest(self._effort.options(lean=lean))
        self._highs.clearSolver()
        if start is not None:  # HiGHS completes the integers with the best continuous values
            known = np.flatnonzero(self._model.used & self._model.form.integer & ~np.isnan(start)).astype(np.int32)
            self._highs.setSolution(len(known), known, start[known])
        self._listen(should_stop)
        began = time.thread_time()
        outcome = self._outcome(self._run())
        self._effort.note(lean=lean, finished=not self._was_interrupted(), seconds=time.thread_time() - began)
        return outcome

    def _was_interrupted(self) -> bool:
        return bool(self._highs.getModelStatus() == _ModelStatus.kInterrupt)

    def _rounding_matters(self) -> bool:
        """Whether the optimum leans on integers that are not quite whole, as a big-M row lets it."""
        found = np.array(self._highs.getSolution().col_value)[: len(self._initial)]
        error = np.where(self._model.form.integer, found.round() - found, 0)
        if np.abs(error).max() * self._model.largest_integer_coefficient <= FEASIBILITY_TOLERANCE:
            return False
        return self._model.largest_row_change(error) > FEASIBILITY_TOLERANCE

    def _listen(self, should_stop: Callable[[], bool]) -> None:
        def interrupt(_kind: int, _message: str, _output: Any, answer: Any, _data: Any) -> None:
            answer.user_interrupt = should_stop()

        if self._model.has_integers:
            kinds = [_Callback.kCallbackMipInterrupt]
        elif len(self._initial) >= _INTERRUPTIBLE_LP_COLUMNS:
            kinds = [_Callback.kCallbackSimplexInterrupt, _Callback.kCallbackIpmInterrupt]
        else:
            return
        self._highs.setCallback(interrupt, None)
        for kind in kinds:
            self._highs.startCallback(kind)

    def _run(self) -> Any:
        highs = self._highs
        status = self._run_once()
        if status not in _STATUSES and status != _ModelStatus.kUnboundedOrInfeasible:
            highs.clearSolver()  # an old basis can be too ill-conditioned for the new numbers
            status = self._run_once()
        if status == _ModelStatus.kUnbounded and not self._model.has_integers:
            # The primal simplex takes a step of more than 1e9 for an endless one.
            highs.clearSolver()
            self._suggest({"simplex_strategy": _DUAL_SIMPLEX})
            status = self._run_once()
            self._suggest({"simplex_strategy": _DEFAULTS["simplex_strategy"]})
        return self._infeasible_or_unbounded() if status == _ModelStatus.kUnboundedOrInfeasible else status

    def _run_once(self) -> Any:
        # For an LP, HiGHS compares the limit with a clock that runs on from one solve to the next.
        spent = 0.0 if self._model.has_integers else self._highs.getRunTime()
        self._highs.setOptionValue("time_limit", spent + max(self._deadline - time.monotonic(), 0.0))
        with others_turn():
            self._highs.run()
        return self._highs.getModelStatus()

    def _infeasible_or_unbounded(self) -> Any:
        """Without an objective nothing is unbounded, so a second solve tells the two apart."""
        with self._model.without_costs():
            status = self._run_once()
        return _ModelStatus.kUnbounded if status == _ModelStatus.kOptimal else status

    def _fix_scale_factors(self) -> None:
        """HiGHS scales an LP once, and counts small costs in. An augmenting term would slow every later solve."""
        no_pivots = {"presolve": "off", "solver": "simplex", "simplex_iteration_limit": 0, "output_flag": False}
        before = {name: self._highs.getOptionValue(name)[1] for name in no_pivots}
        self._set(no_pivots)
        with self._model.without_costs():
            self._run_once()
        self._set(before)
        self._highs.clearSolver()
        self._is_scaled = True

    def _outcome(self, model_status: Any) -> Outcome:
        highs, model = self._highs, self._model
        status, message = _STATUSES.get(model_status, Status.FAILED), highs.modelStatusToString(model_status)
        if status is not Status.OPTIMAL and not (status is Status.LIMIT and self._has_feasible_point()):
            return Outcome(status, message)
        if status is Status.OPTIMAL and self._gap_is_open():
            status, message = Status.LIMIT, "Gap limit reached"
        solution = highs.getSolution()
        columns = np.array(solution.col_value)
        has_duals = status is Status.OPTIMAL and solution.dual_valid and not model.has_integers
        return Outcome(
            status,
            message,
            self._values(columns),
            highs.getObjectiveValue(),
            model.live_duals(solution) if has_duals else None,
            self._incumbents() if model.has_integers else (),
        )

    def _has_feasible_point(self) -> bool:
        found = self._highs.getInfoValue("primal_solution_status")[1]
        return bool(found == int(highspy.SolutionStatus.kSolutionStatusFeasible))

    def _incumbents(self) -> list[Vector]:
        earlier = self._highs.getSavedMipSolutions()[-_MOST_INCUMBENTS - 1 : -1]
        return [self._values(np.array(solution.col_value)) for solution in earlier]

    def _gap_is_open(self) -> bool:
        if not self._model.has_integers or not self._user_options.keys() & {"mip_rel_gap", "mip_abs_gap"}:
            return False
        return bool(self._highs.getObjectiveValue() - self._highs.getInfoValue("mip_dual_bound")[1] > 1e-6)

    def _values(self, columns: Vector) -> Vector:
        form, values = self._model.form, columns[: len(self._initial)]
        values = np.clip(np.where(form.integer, np.round(values), values), form.lower, form.upper)
        return np.where(self._model.used, values + 0.0, self._initial)  # adding 0.0 clears negative zeros
