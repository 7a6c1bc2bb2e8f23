"""A user's model, copied and compiled once, on which any scalarization can be solved."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, ModelError, SolverError, UnboundedError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import (
    Scalarization,
    involved_in,
    only,
)
from pyomo_moo.core.solution import Point, Solution
from pyomo_moo.engine.budget import Budget
from pyomo_moo.engine.checks.answer import Answer
from pyomo_moo.engine.checks.expectation import Expectation, noise_in
from pyomo_moo.engine.checks.runner import Runner
from pyomo_moo.engine.gaps.users_gap import UsersGap
from pyomo_moo.engine.multistart import Multistart
from pyomo_moo.engine.sensitivity import sensitivity
from pyomo_moo.engine.settings import Settings
from pyomo_moo.engine.starts import StoreGuide, best_start
from pyomo_moo.engine.store import Store, value_at
from pyomo_moo.formulations.blocks import attach
from pyomo_moo.formulations.scalarization import ScalarizationBlock
from pyomo_moo.model.copying.private_copy import PrivateCopy
from pyomo_moo.model.model_class import classify
from pyomo_moo.model.scale.scaling import Scaling, objective_scaling
from pyomo_moo.model.scale.units import Units, corrected_units, widest_row
from pyomo_moo.model.variable_arrays import assign
from pyomo_moo.solvers.protocol import Outcome, Program, TakesGuide

_BOUND_TOLERANCE = 1e-5  # in the solver's units


class BeyondBoundError(SolverError):
    """The solver gave a feasible point that breaks a bound on an objective."""


class Problem:
    """Everything here is in minimised form. A `settled` problem promises that a linear objective's scaling stays."""

    def __init__(self, copy: PrivateCopy, settings: Settings, *, settled: bool = False) -> None:
        self.copy, self.settings, self.budget = copy, settings, Budget()
        self.objectives = copy.objectives
        self.model_class = classify(copy.model, copy.minimised, copy.reading.form)
        self.form = copy.reading.form
        if not self.form.variables:
            raise ModelError("The model has no variables, so there is nothing to choose.")
        self.store = Store(len(self.objectives))
        self.users_gap = UsersGap(settings, self.model_class)
        self._settled = settled
        self._incumbents: Sequence[Vector] = ()
        self._compile(copy.reading.units)

    def _compile(self, units: Units) -> None:
        copy, self.units = self.copy, units
        scaling = self.natural_scaling()
        # A variable for each objective makes new preferences cheap, but slows a branch and bound.
        lifted = (
            not (self._settled and self.model_class.linear and self.model_class.integer) or scaling.may_sharpen.any()
        )
        self.formulation = ScalarizationBlock(copy.minimised, scaling, lifted=bool(lifted))
        if not lifted:
            self.formulation.write_whole_objective()
        self.users_gap.prepare(self.formulation)
        attach(copy.model, self.formulation.block, "moo_scalarization")
        live = [self.formulation.block, *copy.live_blocks]
        program = Program(copy.model, self.form.variables, live, copy.minimised, self.form, units)
        self.runner = Runner(program, self.model_class, self.users_gap.settings, self.budget, copy.reading.finished)
        self.multistart = Multistart(self.runner, self.settings)
        self._guided = self.runner.solver if isinstance(self.runner.solver, TakesGuide) else None
        self._latest: Answer | None = None
        if not self.model_class.linear:
            self.rescale(*sensitivity(self.runner, self.runner.initial))

    def use_units(self, units: Units) -> None:
        """Compile again, with other units for the variables. What was proved in the old ones is forgotten."""
        self.copy.model.del_component(self.formulation.block)
        assign(self.form.variables, self.runner.initial)
        self.copy.auxiliary_models.clear()
        self.store.clear()
        self._compile(units)

    def natural_scaling(self) -> Scaling:
        return objective_scaling(self.form, self.objectives.names, self.copy.reading.epigraphs.grain, self.units)

    @property
    def convex(self) -> bool:
        """Whether the model is convex apart from its integers."""
        return self.model_class.convex or self.settings.convex

    @property
    def is_global(self) -> bool:
        """Whether an optimum that the solver reports is a global one."""
        return self.runner.is_global

    @property
    def scaling(self) -> Scaling:
        return self.formulation.scaling

    @cached_property
    def extremes(self) -> Vector:
        """Two rows: what no objective can fall below or rise above, by its variables' bounds. Infinite if unknown."""
        return self.form.extremes()

    def solution(self, point: Point) -> Solution:
        return Solution(point, self.objectives, self.copy.table)

    def solve(
        self,
        scalarization: Scalarization,
        start: Vector | None = None,
        *,
        multistart: bool = True,
        stay_near: bool = False,
        box: Vector | None = None,
        gap: float = 0.0,
    ) -> Point:
        """The best feasible point found, or an InfeasibleError, UnboundedError or SolverError.

        `box` has two rows of narrower bounds for the variables. With every integer held, a point may have multipliers.
        A search over integers may stop once the scalarization's value is proved to within `gap`.
        """
        expected = self._expectation(scalarization) if box is None else None

        def solve_from(values: Vector | None) -> Answer:
            latest, self._latest = self._latest, None
            goes_on = latest is not None and (values is None or values is latest.values)
            if not self.model_class.linear:
                at = self.runner.initial if values is None else values
                outputs = latest.outputs if latest and goes_on else self.runner.outputs_at(self.runner.filled(at))
                self.formulation.start_at(scalarization, outputs)
            if goes_on and self.model_class.continuous:
                values = None  # the solver is there already, and knows the multipliers too
            answer = self.runner.run(
                values, involved_in(scalarization), expected, box, gap / self.formulation.cost_unit
            )
            self._check(scalarization, answer)
            self._latest = answer
            return answer

        cleared = self.scaling.clear_of_steps(scalarization.bounds)
        self.formulation.state(
            scalarization if cleared is scalarization.bounds else replace(scalarization, bounds=cleared)
        )
        if self.users_gap.is_given:
            gap = max(gap, self.users_gap.state(scalarization, self.formulation))
        if box is None and self.model_class.integer and self.convex:
            start = best_start(scalarization, self.store, self.runner.solver, start)
        elif box is None and self._guided is not None and (self._latest is None or start is not self._latest.values):
            self._guided.guide = StoreGuide(scalarization, self.store)
        self.runner.leftovers.clear()
        if stay_near and start is not None:
            start = self.multistart.settled_near(start)
        try:
            answer = self.multistart.best(solve_from, start) if multistart else solve_from(start)
        except UnboundedError as error:
            raise self._name_unbounded(scalarization) or error from None
        except CancelledError:
            raise
        except (InfeasibleError, SolverError) as error:
            if (salvaged := self._salvaged(scalarization)) is not None and multistart:
                self._incumbents = ()
                return salvaged
            if not isinstance(error, InfeasibleError):
                raise
            if box is None and not len(self.store) and self._finds_any_solution():
                return self.solve(scalarization, self.store.points[0].values, multistart=multistart, gap=gap)
            if box is None and not len(self.store) and (bounds := self.copy.bounds) is not None:
                shown = self.objectives.show_point(bounds, np.flatnonzero(np.isfinite(bounds)))
                raise InfeasibleError(
                    f"No solution was found within `bounds` ({shown}). Loosen them. {error}"
                ) from None
            if box is None and self.is_global:
                self.store.prove(scalarization, np.inf)
            raise
        self._salvaged(scalarization)
        self._incumbents = answer.outcome.incumbents
        duals = answer.outcome.duals if self.model_class.continuous or box is not None else None
        multipliers = None if duals is None else self.formulation.multipliers(scalarization, duals)
        point = Point(answer.outputs, answer.values, answer.optimal, multipliers)
        self.store.add(point)
        if box is None and self.is_global and np.isfinite(point.objectives).all():
            self._note_proof(scalarization, point, answer.outcome)
        return point

    def _note_proof(self, scalarization: Scalarization, point: Point, outcome: Outcome) -> None:
        if point.optimal or outcome.bound is not None:
            # A search over continuous variables calls a point optimal within a small gap.
            is_closed = point.optimal and self.convex
            left_open = 0.0 if outcome.bound is None or is_closed else max(outcome.objective - outcome.bound, 0.0)
            value = float(value_at(scalarization, point.objectives))
            self.store.prove(scalarization, value - left_open * self.formulation.cost_unit)
        if point.optimal and self.convex:
            self.note_plane(point)

    def note_plane(self, point: Point) -> None:
        """Of an optimum on a convex model. Its multipliers know nothing of a variable that was held for its price."""
        if point.multipliers is not None and (self.model_class.is_lp or not self.units.prohibitive.any()):
            self.store.support(point.multipliers, float(point.multipliers @ point.objectives))

    @property
    def contradiction(self) -> str:
        return (
            f"The solver {self.runner.solver.name!r} found a solution where it had said that there was none. "
            + widest_row(self.form, self.units)
        )

    def is_refuted(self) -> bool:
        """Whether a solution has been found where an earlier solve had proved that there is none."""
        noise = noise_in(self.store, self.scaling, self._noise_unit, of_ranges=True)
        return next(self.store.refuted(*noise), None) is not None

    @property
    def _noise_unit(self) -> Vector:
        return self.scaling.unit * (1.0 if self.model_class.linear else self._crowding)

    @property
    def _crowding(self) -> float:
        """A barrier method's error in the objective grows with the number of variables."""
        return max(1.0, len(self.form.variables) / 100)

    def _expectation(self, scalarization: Scalarization) -> Expectation:
        return Expectation(
            scalarization,
            self.store,
            self.scaling,
            self._noise_unit,
            self.model_class.linear,
            self.is_global,
            self.extremes[0],
        )

    def _finds_any_solution(self) -> bool:
        """Whether the model was only called infeasible because of how its objectives or variables were scaled."""
        self.formulation.state_nothing()
        self._latest = None
        if (answer := self.runner.any_solution()) is not None:
            self.store.add(Point(answer.outputs, answer.values, optimal=False))
            if not self.model_class.linear:
                self.rescale(*sensitivity(self.runner, answer.values))
        return len(self.store) > 0

    def incumbents(self) -> tuple[Point, ...]:
        """The other feasible points that the latest solve met on its way."""
        return self._feasible(self._incumbents)

    def _salvaged(self, scalarization: Scalarization) -> Point | None:
        """Store the feasible points at which failed solves have ended. Returns the best that meets the bounds."""
        if not self.runner.leftovers:
            return None
        points = [point for point in self._feasible(self.runner.leftovers) if np.isfinite(point.objectives).all()]
        for point in points:
            self.store.add(point)
        within = (point for point in points if (point.objectives <= scalarization.bounds).all())
        return min(within, key=lambda point: float(value_at(scalarization, point.objectives)), default=None)

    def _feasible(self, points: Iterable[Vector]) -> tuple[Point, ...]:
        measured = ((values, self.runner.solver.measure(values)) for values in map(self.runner.finish, points))
        return tuple(Point(seen.outputs, values, optimal=False) for values, seen in measured if seen.feasible)

    def rescale(self, width: Vector, origin: Vector) -> None:
        """Let a nonlinear solver see each objective from `origin`, in units that suit a range of `width`."""
        self.formulation.rescale(width / self._crowding, origin)

    def adapt_to(self, ranges: Ranges) -> None:
        """Take the units from ranges that were not computed here."""
        if self.model_class.linear:
            self.sharpen(ranges.nadir - ranges.ideal)
        else:
            self.rescale(ranges.span, ranges.ideal)

    def sharpen(self, width: Vector) -> bool:
        """Give a linear objective a finer unit if its range is lost in the present one. Returns whether any got one."""
        before, after = self.scaling, self.scaling.sharpened(width)
        self.formulation.rescale(after.unit, after.offset)
        return bool((after.unit < before.unit).any())

    def refit(self, points: Sequence[Point]) -> bool:
        """Correct the variables' units, if these solutions show them to be far off. Returns whether they were."""
        units = corrected_units(self.form, self.units, np.array([point.values for point in points]))
        if units is not None:
            self.use_units(units)
        return units is not None

    def _check(self, scalarization: Scalarization, answer: Answer) -> None:
        """The runner has checked the user's rows; the bounds on the objectives are ours to check."""
        for index in np.flatnonzero(answer.outputs > scalarization.bounds).tolist():
            bound = scalarization.bounds[index]
            size = max(self.scaling.unit[index], 0.01 * abs(bound - self.scaling.offset[index]))
            allowed = 0.5 * self.scaling.step[index] or _BOUND_TOLERANCE * size
            if answer.outputs[index] > bound + allowed:
                raise BeyondBoundError(
                    f"The solver {self.runner.solver.name!r} returned a point with "
                    f"{self.objectives.show_point(answer.outputs, [index])}, beyond the bound "
                    f"{self.objectives.show(index, bound)} that it was given. Tighten its tolerances."
                )

    def _name_unbounded(self, scalarization: Scalarization) -> UnboundedError | None:
        suspects = np.flatnonzero(scalarization.weights + scalarization.max_weights).tolist()
        if len(suspects) > 1:
            for index in suspects:
                self.solve(Scalarization(weights=only(index, len(self.objectives))))
            return None
        name, sense = self.objectives.names[suspects[0]], self.objectives.senses[suspects[0]]
        return UnboundedError(
            f"The objective {name!r} is unbounded: it can {'fall' if sense == 'min' else 'rise'} without limit. "
            "Check its sense, and bound it or its variables."
        )
