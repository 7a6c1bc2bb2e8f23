"""The objective penalty function of Meng, Shen and Jiang (2011, 2014), in its smooth slack form."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.formulations.blocks import without_units


class PenaltyBlock:
    """min  sum(weight * t**2) + penalty * violation  s.t.  t >= (f - level) / unit,  t >= 0.

    The variable is excess = t - base. A base at the least that t can be keeps the numbers small when the levels lie
    far off; the constant sum(weight * base**2) is left out. `violation` is a Relaxation's, or None for hard rows.
    """

    def __init__(self, minimised: Sequence[Any], violation: Any = None) -> None:
        self.block = block = pyo.Block(concrete=True)
        block.objectives = objectives = pyo.RangeSet(0, len(minimised) - 1)
        for name in ("weight", "unit", "origin", "base"):
            block.add_component(name, pyo.Param(objectives, initialize=1.0, mutable=True, within=pyo.Reals))
        block.penalty = pyo.Param(initialize=0.0, mutable=True, within=pyo.Reals)
        block.excess = pyo.Var(objectives, bounds=lambda _, i: (-block.base[i], None), initialize=0.0)
        block.excess_row = pyo.Constraint(objectives)
        for i, f in enumerate(map(without_units, minimised)):
            block.excess_row[i] = (None, f / block.unit[i] - block.excess[i], block.origin[i])
        self._linear_part = sum(2 * block.weight[i] * block.base[i] * block.excess[i] for i in objectives)
        if violation is not None:
            self._linear_part += block.penalty * violation
        squares = sum(block.weight[i] * block.excess[i] ** 2 for i in objectives)
        block.objective = pyo.Objective(expr=squares + self._linear_part)

    def state(self, weights: Vector, levels: Vector, penalty: float | None, unit: Vector, base: Any = 0.0) -> None:
        """`weights`, `levels` and `base` are in the objectives' own units."""
        numbers = {"weight": weights * unit**2, "unit": unit, "origin": (levels + base) / unit, "base": base / unit}
        for name, values in numbers.items():
            self.block.component(name).store_values(dict(enumerate(values.tolist())))
        self.block.penalty.set_value(penalty or 0.0)


class TangentPenaltyBlock(PenaltyBlock):
    """Can also state the problem for a linear solver, with each square replaced by the greatest of its tangents."""

    def __init__(self, minimised: Sequence[Any], violation: Any = None) -> None:
        super().__init__(minimised, violation)
        block = self.block
        block.square = pyo.Var(block.objectives, within=pyo.NonNegativeReals, initialize=0.0)
        block.touch = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals)
        block.tangent = pyo.Constraint(pyo.Any)
        squares = sum(block.weight[i] * block.square[i] for i in block.objectives)
        block.linear_objective = pyo.Objective(expr=squares + self._linear_part)
        self.use_tangents(np.zeros((1, len(minimised))))

    def use_tangents(self, touching: Vector) -> None:
        """`touching` has a column per objective: the values of its excess at which the tangents touch."""
        block = self.block
        for (k, i), at in np.ndenumerate(touching):
            block.touch[k, i] = float(at)
            if (k, i) not in block.tangent:
                touch = block.touch[k, i]
                block.tangent[k, i] = (None, 2 * touch * block.excess[i] - block.square[i], touch**2)
        for (k, _), row in block.tangent.items():
            (row.activate if k < len(touching) else row.deactivate)()
        block.objective.deactivate()
        block.linear_objective.activate()

    def use_squares(self) -> None:
        self.block.tangent.deactivate()
        self.block.linear_objective.deactivate()
        self.block.objective.activate()
