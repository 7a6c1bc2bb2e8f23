"""Every solve passes through here, where it is counted, timed and checked."""

from collections import deque
from collections.abc import Callable, Iterator
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import (
    ModelError,
    MooError,
    SolverError,
)
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.budget import Budget
from pyomo_moo.engine.checks.answer import Answer, error_for
from pyomo_moo.engine.checks.attempt import Attempt, Solve
from pyomo_moo.engine.checks.expectation import Expectation
from pyomo_moo.engine.checks.lost_digits import rounding_of_rows, standing_doubt
from pyomo_moo.engine.checks.narrowing import Narrowing
from pyomo_moo.engine.checks.whole_integers import with_whole_integers
from pyomo_moo.engine.settings import Settings
from pyomo_moo.model.model_class import ModelClass
from pyomo_moo.model.scale.prohibitive import paid_dearly
from pyomo_moo.model.scale.units import widest_row
from pyomo_moo.model.variable_arrays import values_of
from pyomo_moo.solvers.protocol import EvaluatesOutputs, KnowsReducedCosts, Outcome, Program, Solver, Status
from pyomo_moo.solvers.selection import compile_program, searches_globally, stand_in


class Runner:
    """One compiled Program. A solve gives a checked Answer or raises the error that says why not.

    An answer that breaks a row, or that the stored solutions refute, is a numerical failure. Then the Program is solved
    again in other ways, and if none does better, the best solution known comes back unproved, with a warning.
    """

    def __init__(
        self,
        program: Program,
        model_class: ModelClass,
        settings: Settings,
        budget: Budget,
        finish: Callable[[Vector], Vector],
    ) -> None:
        """`finish` gives values to the variables that follow from a solver's point."""
        self.solver = compile_program(program, settings.choice, model_class)
        self.outputs_at: Callable[[Vector], Vector] = lambda values: self.solver.measure(values).outputs
        if isinstance(self.solver, EvaluatesOutputs):
            self.outputs_at = self.solver.outputs_at
        self.program, self._settings, self._budget, self._finish = program, settings, budget, finish
        self.model_class = model_class
        self.leftovers: deque[Vector] = deque(maxlen=50)  # where failed solves have ended
        self.initial = values_of(program.variables)
        self.box = np.array([program.form.lower, program.form.upper])  # the variables' bounds
        self._narrowing = Narrowing.of(program, is_lp=model_class.is_lp)
        self._has_erred = False  # whether the usual solver has once missed every solution
        self._other_solvers: dict[bool, Solver] = {}
        self._stand_in = stand_in(settings.choice, self.solver, model_class)
        rounding = rounding_of_rows(program, self.solver)
        self.rounding = float(rounding.max(initial=0))  # the share by which a big-M has blurred the rows
        self._standing_doubt = standing_doubt(program, rounding)

    @property
    def is_global(self) -> bool:
        return self.model_class.convex or self._settings.convex or searches_globally(self.solver)

    def run(
        self,
        start: Vector | None = None,
        involved: np.ndarray | None = None,
        expected: Expectation | None = None,
        box: Vector | None = None,
        gap: float = 0.0,
    ) -> Answer:
        """`involved` marks the outputs that this solve depends on, if not all do. `box` has narrower bounds."""
        attempts: list[Attempt] = []
        witness = None
        for solver in self._solvers():
            solver.allowed_gap = gap
            attempt = self._guarded(solver, involved, start if witness is None else witness.values, box, expected)
            refuting = self._refutation(attempt, expected)
            is_sound = attempt.proved if witness else not self._is_suspect(attempt, is_first=not attempts)
            if refuting is None and is_sound:
                self._has_erred |= bool(attempts) and attempts[0].status is Status.INFEASIBLE
                return self._answer(attempt, involved)
            attempts.append(attempt)
            witness = refuting or witness
        if witness is None:
            return self._answer(attempts[0], involved)
        doubt = (
            f"The solver {self.solver.name!r} contradicts a solution that it found before, however it is run, so its "
            f"answer is not proved. {widest_row(self.program.form, self.program.units)}"
        )
        known = Attempt(Outcome(Status.LIMIT, values=witness.values), self.solver.measure(witness.values))
        return self._answer(known.doubted(doubt if self.is_global else ""), involved)

    def _solvers(self) -> Iterator[Solver]:
        """The usual one; then a careful one; then that on the model's own numbers; then another that fits the model."""
        yield self.solver
        program, units = self.program, self.program.units
        for as_written in (False, True)[: 1 + units.rescales]:
            if as_written not in self._other_solvers:
                other = replace(
                    program,
                    known_form=program.form,
                    known_units=units.as_written() if as_written else units,
                    careful=True,
                )
                try:
                    self._other_solvers[as_written] = compile_program(other, self._settings.choice, self.model_class)
                except ModelError:  # the numbers as written are beyond the solver
                    break
            yield self._other_solvers[as_written]
        if self._stand_in is not None:
            yield compile_program(program, self._stand_in, self.model_class)

    def _guarded(
        self,
        solver: Solver,
        involved: np.ndarray | None,
        start: Vector | None,
        box: Vector | None,
        expected: Expectation | None,
    ) -> Attempt:
        solve: Solve = partial(self.attempt, solver, involved)
        if self.model_class.integer:
            solve = partial(with_whole_integers, solve, self.program.form)
        if self._narrowing is None:
            return solve(start, box)
        reduced_costs = solver.reduced_costs if isinstance(solver, KnowsReducedCosts) else lambda: None
        return self._narrowing.solve(solve, reduced_costs, start, box, expected)

    def attempt(self, solver: Solver, involved: np.ndarray | None, start: Vector | None, box: Vector | None) -> Attempt:
        self._budget.check()
        limits = (self._settings.time_limit, self._budget.seconds_left())
        time_limit = min((seconds for seconds in limits if seconds is not None), default=None)
        self._budget.solves += 1
        with nullcontext() if box is None else solver.within(*box):
            outcome = solver.solve(start, time_limit, self._budget.stop)
        if outcome.status is Status.LIMIT and self._budget.stop.is_set():
            self._budget.check()
        if outcome.values is None or outcome.status not in (Status.OPTIMAL, Status.LIMIT):
            self.leftovers.extend(outcome.incumbents)
            return Attempt(outcome)
        values = self.finish(outcome.values)
        measured = self.solver.measure(values)
        undefined = np.isnan(measured.outputs)
        if undefined.any() and not undefined[... if involved is None else involved].any() and np.isnan(values).any():
            values = self.finish(self.filled(values))  # a variable of an objective that played no part in this solve
            measured = self.solver.measure(values)
        return Attempt(outcome if values is outcome.values else replace(outcome, values=values), measured)

    def _refutation(self, attempt: Attempt, expected: Expectation | None) -> Point | None:
        """The stored solution that shows the solver's word to be false."""
        if expected is not None and attempt.status is Status.INFEASIBLE:
            return expected.known()
        if expected is not None and attempt.measured is not None and attempt.proved:
            return expected.beating(attempt.measured.outputs)
        return None

    def _is_suspect(self, attempt: Attempt, *, is_first: bool) -> bool:
        """After one bad answer, only a solution counts."""
        if not is_first:
            return not attempt.feasible
        if attempt.status is Status.INFEASIBLE:
            return self._has_erred
        if attempt.status is Status.FAILED:
            return self.program.units.rescales or self._stand_in is not None
        if attempt.status is Status.UNBOUNDED:  # a rescaled side may have passed for infinite
            return bool((self.program.units.row < 1).any())
        return attempt.status is Status.OPTIMAL and (not attempt.feasible or self._saves_on_a_price(attempt))

    def _saves_on_a_price(self, attempt: Attempt) -> bool:
        """A row that is broken within the tolerance is worth much where a prohibitive price is paid."""
        values, measured = attempt.outcome.values, attempt.measured
        if not self.model_class.is_lp or values is None or measured is None or not measured.violation:
            return False
        return bool(paid_dearly(self.program.form, self.program.units.prohibitive, values).any())

    def _answer(self, attempt: Attempt, involved: np.ndarray | None) -> Answer:
        if self._standing_doubt and attempt.proved:
            attempt = attempt.doubted(self._standing_doubt)
        outcome, measured = attempt.outcome, attempt.measured
        if outcome.values is None or measured is None:
            raise self._error(outcome)
        undefined = np.isnan(measured.outputs[... if involved is None else involved]).any()
        if outcome.status is Status.LIMIT and (undefined or not measured.feasible):
            raise self._error(outcome)
        if undefined:
            raise SolverError(f"The solver {self.solver.name!r} reported an optimum where an objective is undefined.")
        if not measured.feasible:
            raise SolverError(
                f"The solver {self.solver.name!r} reported an optimum that violates {str(measured.violated)!r} "
                f"(by {measured.violation:.2g} of its size). Tighten its tolerances, or bring the numbers in that row "
                "closer together."
            )
        if attempt.doubt:
            self._budget.doubt(attempt.doubt)
        return Answer(outcome.values, np.where(np.isfinite(measured.outputs), measured.outputs, np.inf), outcome)

    def any_solution(self) -> Answer | None:
        """For a Program that was called infeasible and now has nothing to minimise: ask in every way."""
        for solver in self._solvers():
            if solver is self.solver or self.program.units.rescales or not self.model_class.linear:
                attempt = self._guarded(solver, np.zeros(len(self.program.outputs), dtype=bool), None, None, None)
                if attempt.feasible:
                    self._has_erred = True
                    return self._answer(attempt, np.zeros(len(self.program.outputs), dtype=bool))
        return None

    def _error(self, outcome: Outcome) -> MooError:
        return error_for(outcome, self.solver.name, is_global=self.is_global, is_linear=self.model_class.linear)

    def finish(self, values: Vector) -> Vector:
        return self._finish(self.program.exact(values))

    def filled(self, values: Vector) -> Vector:
        """With each missing value set as near to zero as its bounds allow."""
        return np.where(np.isnan(values), np.clip(0, *self.box), values)
