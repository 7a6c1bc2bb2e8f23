"""The general scalarizing problem as one Block, whose mutable Params select the method and hold the preferences."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import geometric_mean
from typing import Any

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import (
    Scalarization,
    achievement,
    bounded_in,
    involved_in,
)
from pyomo_moo.formulations.blocks import without_units
from pyomo_moo.model.scale.scaling import Scaling
from pyomo_moo.model.structure.survey import Survey

_ROW_FAMILIES = ("max_row", "augmented_row", "bound_row", "goal_row")
_PARAMS = ("reference", "slope", "rho", "rho_weight", "bound", "goal", "weight", "goal_weight", "unit", "offset")


class ScalarizationBlock:
    """States a `Scalarization` over the scaled objectives y = (f - offset) / unit:

        min   z_weight * z + sum(weight * y) + sum(goal_weight * shortfall)
        s.t.  y[i] - reference[i] <= slope[i] * z                                             max_row
              y[i] - reference[i] + rho[i] * sum(rho_weight * (y - reference)) <= slope[i] * z   augmented_row
              y[i] <= bound[i]                                                                bound_row
              y[i] - goal[i] <= shortfall[i]                                                  goal_row

    A method's weights go into `slope`, so that new preferences change one coefficient of a row and not all of them.

    With `lifted`, each y[i] is a variable tied to its objective by one row, and every row exists from the start, so a
    compiled solver never meets a new one. Without it, rows are written over the objectives when first needed.
    """

    def __init__(self, minimised: Sequence[Any], scaling: Scaling, *, lifted: bool) -> None:
        self.scaling = scaling
        self.block = block = pyo.Block(concrete=True)
        self._lifted = lifted
        self._count = count = len(minimised)
        block.objectives = pyo.RangeSet(0, count - 1)
        for name in _PARAMS if lifted else _PARAMS[:-2]:
            block.add_component(name, pyo.Param(block.objectives, initialize=1.0, mutable=True, within=pyo.Any))
        block.z_weight = pyo.Param(initialize=1.0, mutable=True, within=pyo.Any)
        self._params = {param.local_name: list(param.values()) for param in block.component_objects(pyo.Param)}
        block.z = pyo.Var(range(1), dense=False, initialize=0.0)
        block.shortfall = pyo.Var(block.objectives, dense=False, within=pyo.NonNegativeReals, initialize=0.0)
        for name in _ROW_FAMILIES:
            block.add_component(name, pyo.Constraint(block.objectives))
        self._rows: dict[str, dict[int, Any]] = {name: {} for name in _ROW_FAMILIES}  # Pyomo's lookups are slow
        block.objective = pyo.Objective(expr=0)
        self._in_objective: set[int] = set()
        self.cost_unit = 1.0
        self._z_unit = 1.0
        self._shown: dict[str, list[Any]] = {}

        plain = [without_units(expression) for expression in minimised]
        if lifted:
            self._terms = self._lift(plain)
            for name in _ROW_FAMILIES:
                self._switch(name, np.ones(count, dtype=bool))
            self.write_whole_objective()
        else:
            parts = zip(plain, scaling.offset.tolist(), scaling.unit.tolist(), strict=True)
            self._terms = [(expression - offset) / unit for expression, offset, unit in parts]

    def write_whole_objective(self) -> None:
        """Put every term in now, because a compiled solver does not notice when an expression is replaced."""
        for variable in (self.block.z[0], *(self.block.shortfall[i] for i in self.block.objectives)):
            _hold_at_zero(variable, not self._lifted)
        self._shown.pop("free", None)
        self._write_objective(set(range(self._count)))

    def rescale(self, unit: Vector, offset: Vector) -> None:
        """Give a lifted Block's objectives other units. It takes effect with the next `state`."""
        self.scaling = replace(self.scaling, unit=unit, offset=offset)

    def state(self, problem: Scalarization) -> None:
        """Make the Block state this problem."""
        unit, scaled = self.scaling.unit, self.scaling.apply
        in_max, in_goals, bounded = problem.max_weights > 0, problem.goal_weights > 0, bounded_in(problem)
        augmented, has_max = in_max & (problem.rho > 0), bool(in_max.any())

        # z and the objective get units in which the slopes and the largest cost are near 1.
        self._z_unit = 0.0
        if has_max:
            pull = np.where(in_max, problem.max_weights * unit, 1.0)
            self._z_unit = geometric_mean(pull[in_max].tolist())
            self._assign("reference", scaled(problem.reference))
            self._assign("slope", np.where(in_max, self._z_unit / pull, 1.0))
        weight, goal_weight = problem.weights * unit, problem.goal_weights * unit
        self.cost_unit = max(self._z_unit, *weight.tolist(), *goal_weight.tolist())
        self._assign("z_weight", np.array([self._z_unit / self.cost_unit]))
        self._assign("weight", weight / self.cost_unit)
        self._assign("goal_weight", goal_weight / self.cost_unit)
        if augmented.any():
            self._assign("rho", problem.rho * unit.max() / unit)
            self._assign("rho_weight", problem.rho_weights * unit / unit.max())
        if bounded.any():
            self._assign("bound", np.where(bounded, scaled(problem.bounds), 0.0))
        if in_goals.any():
            self._assign("goal", scaled(problem.goals))

        size = len(self.block.z) + len(self.block.shortfall)
        for name, wanted in zip(_ROW_FAMILIES, (in_max & ~augmented, augmented, bounded, in_goals), strict=True):
            self._switch(name, wanted)
        if self._is_new("free", [has_max, *in_goals.tolist()]):
            for z in self.block.z.values():
                _hold_at_zero(z, not has_max)
            for index, shortfall in self.block.shortfall.items():
                _hold_at_zero(shortfall, not in_goals[index])

        weighted = set(np.flatnonzero(problem.weights).tolist())
        if not weighted <= self._in_objective or len(self.block.z) + len(self.block.shortfall) > size:
            self._write_objective(weighted | self._in_objective)
        if self._lifted:
            self._link(involved_in(problem), self._curved)

    def state_nothing(self) -> None:
        """Leave only the model's own rows, with nothing to minimise."""
        nowhere = np.zeros(self._count, dtype=bool)
        for name in _ROW_FAMILIES:
            self._switch(name, nowhere)
        for name in ("weight", "goal_weight"):
            self._assign(name, np.zeros(self._count))
        for variable in (*self.block.z.values(), *self.block.shortfall.values()):
            _hold_at_zero(variable, True)
        self._shown.pop("free", None)
        if self._lifted:
            self._link(nowhere, np.ones(self._count, dtype=bool))

    def start_at(self, problem: Scalarization, objectives: Vector) -> None:
        """Give a lifted Block's own variables the values that go with a point."""
        known = np.where(np.isfinite(objectives), objectives, self.scaling.offset)
        shortfall = np.maximum(known - problem.goals, 0) / self.scaling.unit
        z = achievement(problem, known) / (self._z_unit or 1.0)
        variables = [*self._terms, *self.block.shortfall.values(), self.block.z[0]]
        for variable, value in zip(variables, [*self.scaling.apply(known), *shortfall, z], strict=True):
            if not variable.fixed:
                variable.set_value(float(value), skip_validation=True)

    def multipliers(self, problem: Scalarization, duals: Mapping[Any, float]) -> Vector:
        """Each objective's weight, per unit of its own, in the optimality conditions of the solved problem."""
        prices = np.zeros((len(_ROW_FAMILIES), self._count))
        for family, name in zip(prices, _ROW_FAMILIES, strict=True):
            for index, row in self._rows[name].items():
                if row.active:
                    family[index] = max(-duals.get(row, 0.0), 0.0)
        prices *= self.cost_unit / self.scaling.unit
        return problem.weights + prices.sum(axis=0) + (prices[1] @ problem.rho) * problem.rho_weights

    def _lift(self, minimised: Sequence[Any]) -> list[Any]:
        block = self.block
        block.y = pyo.Var(block.objectives, initialize=0.0)
        block.link = pyo.Constraint(block.objectives)
        self._curved = np.array([each not in (0, 1) for each in Survey(dict(enumerate(minimised))).degrees.values()])
        for i, expression in enumerate(minimised):
            excess = (expression - block.offset[i]) / block.unit[i] - block.y[i]
            block.link[i] = excess <= 0 if self._curved[i] else excess == 0  # the inequality keeps a model convex
        self._link(np.ones(self._count, dtype=bool), self._curved)
        return list(block.y.values())

    def _link(self, involved: np.ndarray, optional: np.ndarray) -> None:
        self._assign("unit", self.scaling.unit)
        self._assign("offset", self.scaling.offset)
        # Nothing would hold down the y of an unused nonlinear objective, and a barrier method would chase it.
        linked = (involved | ~optional).tolist()
        if self._is_new("link", linked):
            for i, flag in enumerate(linked):
                _set_active(self.block.link[i], flag)
                _hold_at_zero(self.block.y[i], not flag)

    def _is_new(self, name: str, wanted: list[Any]) -> bool:
        """Whether the Block shows something else under this name. From now on it is taken to show `wanted`."""
        shown, self._shown[name] = self._shown.get(name), wanted
        return shown != wanted

    def _assign(self, name: str, values: Vector) -> None:
        numbers = values.tolist()
        if self._is_new(name, numbers):
            for param, number in zip(self._params[name], numbers, strict=True):
                param.set_value(number)

    def _switch(self, name: str, wanted: np.ndarray) -> None:
        flags = wanted.tolist()
        if self._is_new(name, flags):
            rows = self._rows[name]
            for i, flag in enumerate(flags):
                if flag and i not in rows:
                    rows[i] = self.block.component(name).add(i, self._row(name, i))
                if i in rows:
                    _set_active(rows[i], flag)

    def _row(self, name: str, i: int) -> Any:
        block, y = self.block, self._terms
        if name == "bound_row":
            return (None, y[i], block.bound[i])
        if name == "goal_row":
            return (None, y[i] - block.shortfall[i], block.goal[i])
        body = y[i] - block.slope[i] * block.z[0]
        if name == "augmented_row":
            body += block.rho[i] * sum(block.rho_weight[t] * (y[t] - block.reference[t]) for t in block.objectives)
        return (None, body, block.reference[i])

    def _write_objective(self, weighted: set[int]) -> None:
        block = self.block
        self._in_objective = weighted
        block.objective.set_value(
            sum(block.z_weight * z for z in block.z.values())
            + sum(block.weight[i] * self._terms[i] for i in sorted(weighted))
            + sum(block.goal_weight[i] * shortfall for i, shortfall in block.shortfall.items())
        )


def _set_active(row: Any, active: bool) -> None:
    if active:
        row.activate()
    else:
        row.deactivate()


def _hold_at_zero(variable: Any, held: bool) -> None:
    if held and not variable.fixed:
        variable.fix(0.0)
    elif not held:
        variable.unfix()
