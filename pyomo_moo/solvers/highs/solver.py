"""HiGHS behind the Solver protocol: compiled once, re-solved from an earlier basis."""

import math
import threading
import time
from contextlib import AbstractContextManager

import highspy
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.variable_arrays import values_of
from pyomo_moo.solvers.highs.engine import Engine
from pyomo_moo.solvers.highs.lp import LpSolves
from pyomo_moo.solvers.highs.mip import MipSolves
from pyomo_moo.solvers.highs.model import HighsModel
from pyomo_moo.solvers.highs.options import Options
from pyomo_moo.solvers.highs.outcomes import Outcomes
from pyomo_moo.solvers.interrupt import stop_requests
from pyomo_moo.solvers.protocol import Guide, Measurement, Outcome, Program, SolverChoice, Status

_MOST_PIVOTS_A_LINE = 20  # for each row and column; a solve takes about one


class HighsSolver:
    name = "highs"
    allowed_gap = 0.0
    is_brief = False
    tightens_big_m = True
    guide: Guide | None = None

    def __init__(self, program: Program, choice: SolverChoice) -> None:
        self._highs = highspy.Highs()
        self._options = Options(self._highs, choice, careful=program.careful)
        self._program = program
        self._initial = values_of(program.variables)
        self._model = HighsModel(program, self._highs)
        if program.careful:  # on numbers that defeated the usual solve, the simplex method may circle without end
            pivots = _MOST_PIVOTS_A_LINE * (self._highs.getNumRow() + self._highs.getNumCol() + 100)
            self._options.suggest({"simplex_iteration_limit": pivots})
        engine, self._outcomes = Engine(self._model, self._options), Outcomes(self._model, self._initial)
        self._lp = LpSolves(self._model, engine, self._options)
        self._mip = MipSolves(self._model, engine, self._options, self._outcomes, program.careful)
        self._unit = program.units.column
        self._outputs, self._output_constants = program.form.costs * self._unit, program.form.constants.copy()
        self._output_keys = [object() for _ in program.outputs]  # two outputs may be one expression
        self._model.used |= self._outputs.any(axis=0)
        for index, (key, output) in enumerate(zip(self._output_keys, program.outputs, strict=True)):
            if self._model.watcher.follow(key, output) or index in program.form.curved_objectives:
                self._read_output(index)

    def solve(
        self, start: Vector | None = None, time_limit: float | None = None, stop: threading.Event | None = None
    ) -> Outcome:
        model, guide, self.guide = self._model, self.guide, None
        model.update()
        self._read_outputs()
        if model.has_integers and model.is_quadratic:
            return Outcome(Status.FAILED, "HiGHS cannot solve a quadratic objective with integer variables")
        limit = min(math.inf if time_limit is None else time_limit, float(self._options.users.get("time_limit", "inf")))
        deadline = time.monotonic() + limit
        with stop_requests(stop) as should_stop:
            if model.has_integers:
                return self._mip.solve(start, self.allowed_gap, deadline, should_stop, brief=self.is_brief)
            is_initial = start is not None and np.array_equal(start, self._initial, equal_nan=True)
            afresh = self._program.careful or is_initial
            if start is not None and self._lp.is_demanding and self._lp.return_to(self._outputs_at(start / self._unit)):
                guide = None
            outcome = self._outcomes.read(self._lp.run(guide, deadline, should_stop, afresh=afresh))
        if self._lp.is_demanding and outcome.status is Status.OPTIMAL and outcome.values is not None:
            self._lp.keep_basis(self._outputs_at(outcome.values / self._unit))
        return outcome

    @property
    def is_demanding(self) -> bool:
        return self._lp.is_demanding

    @is_demanding.setter
    def is_demanding(self, known: bool) -> None:
        self._lp.is_demanding = known

    def within(self, lower: Vector, upper: Vector) -> AbstractContextManager[None]:
        return self._model.within(lower / self._unit, upper / self._unit)

    def static_duals(self) -> Vector | None:
        solution, unit = self._highs.getSolution(), self._program.units.row
        return np.array(solution.row_dual[: len(unit)]) / unit if solution.dual_valid else None

    def measure(self, values: Vector) -> Measurement:
        values = self._program.exact(values)
        values = values / self._unit
        return Measurement(self._outputs_at(values), *self._model.form.worst_violation(values, self._model.used))

    def keep_to_one_thread(self) -> None:
        """For a worker, whose fellows have the other cores."""
        self._options.adopt("parallel", "off")

    def _outputs_at(self, columns: Vector) -> Vector:
        return self._outputs @ np.where(self._model.used, columns, 0) + self._output_constants

    def _read_outputs(self) -> None:
        for index, (key, output) in enumerate(zip(self._output_keys, self._program.outputs, strict=True)):
            if self._model.watcher.needs_reading(key, output):
                self._read_output(index)

    def _read_output(self, index: int) -> None:
        """For one that has live Params."""
        terms = self._model.form.read(self._program.outputs[index], "an objective")
        self._outputs[index] = 0
        self._outputs[index, list(terms.linear)] = list(terms.linear.values())
        self._output_constants[index] = terms.constant
        self._model.used[list(terms.linear)] = True
