"""HiGHS through its own Python interface: compiled once, re-solved from the last basis."""

import math
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import SolverError, unknown_name
from pyomo_moo.solvers.highs_model import HighsModel
from pyomo_moo.solvers.interrupt import stop_requests
from pyomo_moo.solvers.protocol import Measurement, Outcome, Program, SolverChoice, Status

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
    "small_matrix_value": 1e-12,
    "qp_regularization_value": 0.0,
    "simplex_strategy": 0,  # let HiGHS take the primal simplex when only the objective has changed
}
# A smaller LP is over before anyone can ask it to stop, and asking at each pivot would slow it.
_INTERRUPTIBLE_LP_COLUMNS = 20_000


class HighsSolver:
    name = "highs"

    def __init__(self, program: Program, choice: SolverChoice) -> None:
        self._highs = highspy.Highs()
        self._user_options = dict(choice.options)
        self._set({"output_flag": choice.tee, **_DEFAULTS, **self._user_options})
        self._program = program
        self._initial = np.array([x.value for x in program.variables], dtype=float)
        self._model = HighsModel(program, self._highs)
        self._outputs = np.zeros((len(program.outputs), len(program.variables)))
        self._output_constants = np.zeros(len(program.outputs))
        self._output_keys = [object() for _ in program.outputs]
        self._read_outputs()

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        model = self._model
        model.update()
        self._read_outputs()
        if model.has_integers and model.is_quadratic:
            return Outcome(Status.FAILED, "HiGHS cannot solve a quadratic objective with integer variables")
        self._limit_time(time_limit)
        if model.has_integers:
            self._prepare_mip(start)
        with stop_requests(stop) as should_stop:
            self._listen(should_stop)
            status = self._run()
        return self._outcome(status)

    def measure(self, values: Vector) -> Measurement:
        outputs = self._outputs @ np.where(self._model.used, values, 0) + self._output_constants
        return Measurement(outputs, *self._model.form.worst_violation(values, self._model.used))

    def _set(self, options: dict[str, Any]) -> None:
        for name, value in options.items():
            if self._highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
                known = [option for option in dir(self._highs.getOptions()) if not option.startswith("_")]
                if name in known:
                    raise SolverError(f"HiGHS does not accept the value {value!r} for its option {name!r}.")
                raise SolverError(unknown_name("HiGHS option", name, known))

    def _suggest(self, options: dict[str, Any]) -> None:
        self._set({name: value for name, value in options.items() if name not in self._user_options})

    def _read_outputs(self) -> None:
        for index, (key, output) in enumerate(zip(self._output_keys, self._program.outputs, strict=True)):
            if self._model.live.needs_reading(key, output):
                terms = self._model.form.read(output, "an objective")
                self._outputs[index] = 0
                self._outputs[index, list(terms.linear)] = list(terms.linear.values())
                self._output_constants[index] = terms.constant
                self._model.used[list(terms.linear)] = True

    def _limit_time(self, time_limit: float | None) -> None:
        seconds = min(
            math.inf if time_limit is None else time_limit, float(self._user_options.get("time_limit", "inf"))
        )
        # For an LP, HiGHS compares the limit with a clock that runs on from one solve to the next.
        spent = 0.0 if self._model.has_integers else self._highs.getRunTime()
        self._highs.setOptionValue("time_limit", spent + max(seconds, 0.0))

    def _prepare_mip(self, start: Vector | None) -> None:
        # With a coefficient of 1e6, the usual integrality tolerance would be worth a whole unit of its row.
        tolerance = 0.01 / max(self._model.largest_integer_coefficient, 1.0)
        self._suggest({"mip_feasibility_tolerance": min(max(tolerance, 1e-9), 1e-6)})
        self._highs.clearSolver()
        if start is not None:
            known = np.flatnonzero(self._model.used & self._model.form.integer & ~np.isnan(start)).astype(np.int32)
            self._highs.setSolution(len(known), known, start[known])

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
        highs.run()
        status = highs.getModelStatus()
        if status not in _STATUSES and status != _ModelStatus.kUnboundedOrInfeasible:
            highs.clearSolver()  # an old basis can be too ill-conditioned for the new numbers
            highs.run()
            status = highs.getModelStatus()
        return self._infeasible_or_unbounded() if status == _ModelStatus.kUnboundedOrInfeasible else status

    def _infeasible_or_unbounded(self) -> Any:
        """Without an objective nothing is unbounded, so a second solve tells the two apart."""
        highs, costs = self._highs, np.array(self._highs.getLp().col_cost_)
        columns = np.arange(len(costs), dtype=np.int32)
        highs.changeColsCost(len(costs), columns, np.zeros(len(costs)))
        highs.run()
        status = highs.getModelStatus()
        highs.changeColsCost(len(costs), columns, costs)
        return _ModelStatus.kUnbounded if status == _ModelStatus.kOptimal else status

    def _outcome(self, model_status: Any) -> Outcome:
        highs, model = self._highs, self._model
        status, message = _STATUSES.get(model_status, Status.FAILED), highs.modelStatusToString(model_status)
        feasible = highs.getInfoValue("primal_solution_status")[1] == int(
            highspy.SolutionStatus.kSolutionStatusFeasible
        )
        if status is not Status.OPTIMAL and not (status is Status.LIMIT and feasible):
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
            model.live_values(columns),
            model.live_duals(solution) if has_duals else None,
        )

    def _gap_is_open(self) -> bool:
        if not self._model.has_integers or not self._user_options.keys() & {"mip_rel_gap", "mip_abs_gap"}:
            return False
        return bool(self._highs.getObjectiveValue() - self._highs.getInfoValue("mip_dual_bound")[1] > 1e-6)

    def _values(self, columns: Vector) -> Vector:
        form, values = self._model.form, columns[: len(self._initial)]
        values = np.clip(np.where(form.integer, np.round(values), values), form.lower, form.upper)
        return np.where(self._model.used, values + 0.0, self._initial)  # adding 0.0 clears negative zeros
