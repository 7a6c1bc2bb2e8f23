"""The problems of the utopian walk: the start, a step, the landing and an improvement."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import InfeasibleError, LimitError, ModelError, PreferenceError, SolverError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization, only
from pyomo_moo.core.solution import Point
from pyomo_moo.dialogues.utopian_walk.blocks import DistanceBlock, UtopianBlock
from pyomo_moo.dialogues.utopian_walk.violation_prices import ViolationPrices, prices_by_size
from pyomo_moo.engine.auxiliary_model import AuxiliaryModel, compiled_once
from pyomo_moo.engine.lexicographic import improve
from pyomo_moo.engine.method_solve import carry_out
from pyomo_moo.engine.penalty.relaxed_copy import relax_copy
from pyomo_moo.engine.problem import Problem
from pyomo_moo.formulations.relaxable import active_rows
from pyomo_moo.formulations.relaxation import SLACK_NOISE, geometric_mean
from pyomo_moo.methods.context import AUGMENTATION

OTHER_METHODS = "Use NAUTILUS or a reference point method such as 'asf' instead."
_COSTS = (1e-4, 1e8)


@dataclass(frozen=True, eq=False)
class Station:
    """A point of the walk. It is feasible exactly if nothing is `violated`."""

    point: Point
    violation: float
    violated: dict[str, float]


@dataclass(frozen=True, eq=False)
class Stride:
    """How far one step may go: in each objective and, with a norm, in the variables."""

    max_loss: Vector
    norm: int | str | None = None
    lengths: Sequence[float | None] = ()  # by the objective that is held or improved


def check_walkable(problem: Problem, norm: int | str | None) -> None:
    if not problem.model_class.continuous:
        raise ModelError(f"The utopian walk can stall on a model with integers or SOS constraints. {OTHER_METHODS}")
    if not problem.convex:
        raise ModelError(
            f"The utopian walk can stall on a model that is not convex. Pass `convex=True` if it is. {OTHER_METHODS}"
        )
    if norm is not None and not problem.model_class.linear:
        raise PreferenceError("A `norm` gives a step length only on a linear model. Leave `norm` out.")


def utopian_start(problem: Problem, pricing: ViolationPrices, ideal: Vector, norm: int | str | None = None) -> Station:
    """The least violation at which every objective is at least at its ideal value."""
    try:
        return _relaxed(problem, pricing, norm).least_violation(ideal, None, None)
    except InfeasibleError:
        remedy = "Make fewer constraints `hard`. " if pricing.hard else ""
        raise ModelError(
            "This model has no utopian point: however its constraints are relaxed, no point is at the ideal value of "
            f"every objective. {remedy}{OTHER_METHODS}"
        ) from None
    except LimitError as error:
        if problem.model_class.linear or problem.budget.is_spent():
            raise
        raise LimitError(f"Most likely this model has no utopian point. {OTHER_METHODS} {error}") from error


def hold(
    problem: Problem, pricing: ViolationPrices, stride: Stride, here: Station, held: int, ranges: Ranges
) -> Station:
    """Lower the violation as far as one step allows. If it can reach zero, land on the nearest feasible point."""
    now, length = here.point.objectives, stride.lengths[held]
    limits = now + stride.max_loss
    # Held beyond its ideal value, an objective could never become feasible.
    limits[held] = min(limits[held], max(now[held], ranges.ideal[held]))
    try:
        there = _relaxed(problem, pricing, stride.norm).least_violation(limits, here.point.values, length)
    except InfeasibleError as error:
        raise SolverError("The solver found no step, although standing still is one. Rescale the model.") from error
    # What is left of a violation that does not fall may be too cheap or too small for the solver to see.
    stalled = there.violation > here.violation * (1 - 1e-9) and _keeps_definitions(problem, here.point)
    if stalled or not there.violated:
        try:
            if pricing.by_size:
                landed = _nearest_in_objectives(problem, ranges, now, limits, there.point)
            else:
                landed = _strict(problem, stride.norm).nearest(limits, here.point.values, length)
        except InfeasibleError:
            if there.violated:
                raise SolverError(
                    f"The walk has stalled: holding {problem.objectives.names[held]!r} does not lower the violation of "
                    f"{here.violation:.6g}. Hold another, allow a larger `max_loss`, or check a given `ideal`."
                ) from None
            landed = there.point  # the limits leave a single point, and rounding has lost it
        there = Station(landed, 0.0, {})
    allowed = 1e-6 * np.maximum(problem.scaling.unit, np.abs(limits - problem.scaling.offset))
    for index in np.flatnonzero(there.point.objectives > limits + allowed).tolist():
        raise SolverError(f"The solver's step loses more of {problem.objectives.names[index]!r} than it was allowed.")
    return there


def improved(problem: Problem, stride: Stride, here: Point, objective: int) -> Point:
    """The best of one objective at no loss in the others, within one step's length if there is one."""
    if here.efficiency in ("proper", "efficient"):
        return here
    if (length := stride.lengths[objective]) is not None:
        found = _strict(problem, stride.norm).best(objective, here, length)
    else:
        found = improve(problem, replace(here, optimal=True), only(objective, len(stride.max_loss)), here.objectives)
    if not found.optimal:
        raise SolverError(f"The solve that was to improve {problem.objectives.names[objective]!r} did not finish.")
    return found


def _nearest_in_objectives(problem: Problem, ranges: Ranges, now: Vector, limits: Vector, within: Point) -> Point:
    """The efficient point that takes the least share of what the limits allow each objective to lose."""
    may_lose = limits - now > ranges.resolution
    plan = Scalarization(
        max_weights=may_lose / np.where(may_lose, limits - now, 1.0),
        reference=now,
        weights=AUGMENTATION / ranges.span,
        bounds=np.maximum(limits, within.objectives),
    )
    return carry_out(plan, problem, ranges, None, True)


def _keeps_definitions(problem: Problem, point: Point) -> bool:
    """A journal may hold a point that met the ideal by breaking an objective's definition, and so violated less."""
    outputs = problem.runner.solver.measure(point.values).outputs
    return bool((np.abs(outputs - point.objectives) <= problem.scaling.resolution(outputs)).all())


class _Relaxed:
    def __init__(self, problem: Problem, pricing: ViolationPrices, norm: int | str | None) -> None:
        self._problem = problem
        self._auxiliary = auxiliary = AuxiliaryModel(problem)
        self._moving = _moving(auxiliary) if norm else []
        relaxation = relax_copy(auxiliary, problem, pricing.hard, bounds=True)
        if pricing.by_size:
            parts = [*auxiliary.rows, *auxiliary.variables]
            self._prices = prices_by_size(relaxation.components, parts, problem.form, problem.units)[0]
        else:
            self._prices = pricing.as_given(auxiliary.model, relaxation.components)
        self._units = relaxation.units
        relaxation.set_costs(_visible(self._prices * self._units))
        self._limits = UtopianBlock(auxiliary.minimised, problem.scaling, relaxation.block.violation)
        self._distance = _distance(problem, auxiliary, self._moving, norm) if norm else None
        live, static = ([], []) if self._distance is None else ([self._distance.block], [self._distance.parts])
        auxiliary.compile([self._limits.block, *live], [relaxation.block, *static], cone=norm == 2)

        self._softened = relaxation.softened
        pairs = [(i, auxiliary.position[id(slack)]) for i, each in enumerate(self._softened) for slack in each.slacks]
        self._owners, self._slacks = np.array(pairs, dtype=int).reshape(-1, 2).T

    def least_violation(self, limits: Vector, centre: Vector | None, length: float | None) -> Station:
        self._limits.state(limits)
        if self._distance is not None:
            at = np.zeros(len(self._moving)) if centre is None else centre[self._moving]
            self._distance.state(at, length, limited=True)
        answer = self._auxiliary.solve_fully(centre)
        point = self._auxiliary.point(answer)
        measured = self._problem.runner.solver.measure(point.values)
        amounts = np.bincount(self._owners, answer.values[self._slacks], len(self._softened))
        broken = np.flatnonzero(amounts > SLACK_NOISE).tolist()
        if not broken and not measured.feasible:
            raise SolverError(f"The solver reported no violation at a point that violates {str(measured.violated)!r}.")
        if measured.violation <= SLACK_NOISE:
            broken = []
        amounts = amounts * self._units
        violated = {self._softened[i].component.name: float(amounts[i]) for i in broken}
        return Station(point, float(self._prices[broken] @ amounts[broken]), violated)


class _Strict:
    """The model as it is, with a distance. Without a norm that is the 1-norm, so that an LP stays an LP."""

    def __init__(self, problem: Problem, norm: int | str | None) -> None:
        self._auxiliary = auxiliary = AuxiliaryModel(problem)
        self._moving = _moving(auxiliary)
        self._distance = _distance(problem, auxiliary, self._moving, norm or 1)
        self._limits = UtopianBlock(auxiliary.minimised, problem.scaling, self._distance.block.length)
        block, alone = self._limits.block, self._limits.scaled if norm else []
        block.alone = pyo.Objective(range(len(alone)), rule=lambda _, i: alone[i])
        block.alone.deactivate()
        auxiliary.compile([block, self._distance.block], [self._distance.parts], cone=norm == 2)

    def nearest(self, limits: Vector, centre: Vector, length: float | None) -> Point:
        self._distance.state(centre[self._moving], length, limited=False)
        return self._solve(self._limits.block.objective, limits, centre)

    def best(self, objective: int, here: Point, length: float) -> Point:
        self._distance.state(here.values[self._moving], length, limited=True)
        try:
            return self._solve(self._limits.block.alone[objective], here.objectives, here.values)
        except InfeasibleError:  # `here` is efficient, or a rounding error beyond the front
            return replace(here, optimal=True)

    def _solve(self, objective: Any, limits: Vector, centre: Vector) -> Point:
        self._limits.state(limits)
        self._limits.block.objective.deactivate()
        self._limits.block.alone.deactivate()
        objective.activate()
        return self._auxiliary.point(self._auxiliary.solve_fully(centre))


def _relaxed(problem: Problem, pricing: ViolationPrices, norm: int | str | None) -> _Relaxed:
    return compiled_once(problem, "walk", lambda: _Relaxed(problem, pricing, norm), (pricing, norm))


def _strict(problem: Problem, norm: int | str | None) -> _Strict:
    return compiled_once(problem, "landing", lambda: _Strict(problem, norm), norm)


def _visible(costs: Vector) -> Vector:
    """The same ratios, as far as a solver can tell them from 0 and from infinity."""
    return np.clip(costs / np.quantile(costs, 0.25, method="lower"), *_COSTS) if len(costs) else costs


def _distance(problem: Problem, auxiliary: AuxiliaryModel, moving: list[int], norm: int | str) -> DistanceBlock:
    return DistanceBlock([auxiliary.variables[j] for j in moving], norm, geometric_mean(problem.units.column[moving]))


def _moving(auxiliary: AuxiliaryModel) -> list[int]:
    """The positions of the variables that are free and are used."""
    expressions = (*auxiliary.minimised, *(row.body for row in active_rows(auxiliary.model)))
    used = {id(x) for expression in expressions for x in identify_variables(expression, include_fixed=False)}
    return [index for index, x in enumerate(auxiliary.variables) if id(x) in used]
