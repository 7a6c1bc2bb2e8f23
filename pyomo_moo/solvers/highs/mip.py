"""The search over integers: how hard it is tried, and when it may stop at a gap."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.highs.dive import Dive
from pyomo_moo.solvers.highs.effort import UNWATCHED_SECONDS, Effort
from pyomo_moo.solvers.highs.engine import Engine, ModelStatus
from pyomo_moo.solvers.highs.model import HighsModel
from pyomo_moo.solvers.highs.options import DEVEX, Options
from pyomo_moo.solvers.highs.outcomes import Outcomes, columns_of
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Outcome, Status

_TIGHTEST, _LOOSEST = 1e-9, 1e-6  # integrality tolerance
_OF_A_VALUE = 1e-12  # HiGHS holds rows to that tolerance too, and with less it takes rounding for infeasibility
_CLOSED = 1e-6  # a gap in the objective that is none
_BRIEF_SECONDS = 0.2  # of processor time


class MipSolves:
    def __init__(self, model: HighsModel, engine: Engine, options: Options, outcomes: Outcomes, careful: bool) -> None:
        self._highs, self._model, self._engine, self._options = model.highs, model, engine, options
        self._outcomes, self._careful = outcomes, careful
        self._effort, self._dive = Effort(model.highs), Dive(model, engine)
        self._loosest, self._deadline = _LOOSEST, math.inf
        self._seeks_solutions = False

    def solve(
        self, start: Vector | None, gap: float, deadline: float, should_stop: Callable[[], bool], *, brief: bool
    ) -> Outcome:
        """With a gap, the search comes only if a dive leaves more. A `brief` one is given up unless it is quick."""
        self._deadline, users = deadline, self._options.users
        self._options.suggest({"mip_abs_gap": gap})
        absolute, relative = max(gap, float(users.get("mip_abs_gap", 0))), float(users.get("mip_rel_gap", 0))
        self._seeks_solutions = bool(absolute or relative) and not brief
        if not (absolute or relative):
            return self._with_whole_integers(lambda: self._with_growing_effort(start, should_stop))

        def is_close(objective: float, bound: float) -> bool:
            return objective - bound <= max(absolute, relative * abs(objective), _CLOSED)

        with self._options.overridden(simplex_dual_edge_weight_strategy=DEVEX):
            found, bound = self._dive.run(self._in_units(start), is_close, deadline, should_stop)
        best = Outcome(Status.LIMIT)
        if found is not None:
            best = Outcome(Status.OPTIMAL, "", self._outcomes.values(found.columns), found.objective)
            start = best.values
        if found is None or not is_close(found.objective, bound):
            searched = self._after_dive(start, should_stop, brief=brief and found is not None)
            if searched.status is Status.LIMIT and searched.values is None:
                best = replace(best, status=Status.LIMIT, message=searched.message)
            else:
                best, bound = searched, max(bound, -math.inf if searched.bound is None else searched.bound)
        if best.status is Status.OPTIMAL and best.objective - bound > _CLOSED:
            best = replace(best, status=Status.LIMIT, message="Gap limit reached", at_gap=True)
        return replace(best, bound=bound if bound > -math.inf else None)

    def _after_dive(self, start: Vector | None, should_stop: Callable[[], bool], *, brief: bool) -> Outcome:
        if not brief:
            return self._with_whole_integers(lambda: self._with_growing_effort(start, should_stop))
        if not self._effort.is_small:
            return Outcome(Status.LIMIT, "The search was left out")
        give_up = time.thread_time() + _BRIEF_SECONDS
        return self._branch(start, self._deadline, lambda: should_stop() or time.thread_time() > give_up, lean=True)[1]

    def _with_whole_integers(self, search: Callable[[], Outcome]) -> Outcome:
        # With a coefficient of 1e6, the usual integrality tolerance would be worth a whole unit of its row.
        tightest = min(max(_TIGHTEST, _OF_A_VALUE * self._model.form.largest_value), _LOOSEST)
        tolerance = min(max(0.01 / max(self._model.largest_integer_coefficient, 1.0), tightest), self._loosest)
        self._options.suggest({"mip_feasibility_tolerance": tolerance})
        outcome = search()
        adjustable = tolerance > tightest and "mip_feasibility_tolerance" not in self._options.users
        if outcome.status is Status.OPTIMAL and adjustable and self._rounding_matters():
            self._loosest = max(tolerance / 100, tightest)
            return self._with_whole_integers(search)
        return outcome

    def _with_growing_effort(self, start: Vector | None, should_stop: Callable[[], bool]) -> Outcome:
        """Each attempt that is given up hands its best point to the next."""
        if self._effort.expects_quick_end and not self._seeks_solutions:
            deadline = min(self._deadline, time.monotonic() + UNWATCHED_SECONDS)
            status, outcome = self._branch(start, deadline, None, lean=True)
            if status != ModelStatus.kTimeLimit or deadline == self._deadline or should_stop():
                return outcome
            start = start if outcome.values is None else outcome.values
        if (seconds := self._effort.lean_seconds(has_gap=self._seeks_solutions)) and not self._careful:
            give_up = time.thread_time() + seconds
            status, outcome = self._branch(
                start, self._deadline, lambda: should_stop() or time.thread_time() > give_up, lean=True
            )
            if status != ModelStatus.kInterrupt or should_stop():
                return outcome
            start = start if outcome.values is None else outcome.values
        return self._branch(start, self._deadline, should_stop, lean=False)[1]

    def _branch(
        self, start: Vector | None, deadline: float, should_stop: Callable[[], bool] | None, *, lean: bool
    ) -> tuple[Any, Outcome]:
        self._options.suggest(self._effort.options(lean=lean, has_gap=self._seeks_solutions))
        self._highs.clearSolver()
        began = time.thread_time()
        status = self._engine.run(deadline, should_stop, self._in_units(start))
        self._effort.note(lean=lean, finished=status != ModelStatus.kInterrupt, seconds=time.thread_time() - began)
        return status, self._outcomes.read(status)

    def _in_units(self, start: Vector | None) -> Vector | None:
        return None if start is None else start / self._model.form.unit

    def _rounding_matters(self) -> bool:
        """Whether the optimum leans on integers that are not quite whole, as a big-M row lets it."""
        found = columns_of(self._highs.getSolution())[: len(self._model.used)]
        error = np.where(self._model.form.integer, found.round() - found, 0)
        if np.abs(error).max() * self._model.largest_integer_coefficient <= FEASIBILITY_TOLERANCE:
            return False
        return self._model.largest_row_change(error) > FEASIBILITY_TOLERANCE
