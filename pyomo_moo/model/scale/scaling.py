"""The unit in which a solver sees each objective, so that the user's own units make no difference."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.model.scale.units import Units
from pyomo_moo.model.structure.linear_form import LinearForm
from pyomo_moo.model.structure.steps import common_step

_WIDEST = 1e11  # the largest coefficient of an objective, in its unit
_ABOVE_ORDINARY = 100.0
_ON_A_STEP = 1e-6
_LARGEST_SCALED_COEFFICIENT = 1e7


@dataclass(frozen=True, eq=False)
class Scaling:
    """The solver sees (f - offset) / unit. Where `step` is positive, f only takes the values offset + k * step."""

    unit: Vector
    offset: Vector
    step: Vector
    finest: Vector  # the least unit that an objective's coefficients allow

    @property
    def may_sharpen(self) -> np.ndarray:
        return self.finest < self.unit / 100

    def sharpened(self, width: Vector) -> "Scaling":
        """A huge coefficient, such as the price of a slack that stays at zero, may dwarf an objective's whole range."""
        return replace(self, unit=np.where(self.may_sharpen & (width < self.unit / 100), self.finest, self.unit))

    def apply(self, levels: Vector) -> Vector:
        return (levels - self.offset) / self.unit

    def clear_of_steps(self, bounds: Vector) -> Vector:
        """The same bounds, each on a step or halfway between two. Beside a step, CBC's cuts take the optimum away."""
        if not np.count_nonzero(self.step) or not len(stepped := np.flatnonzero((self.step > 0) & np.isfinite(bounds))):
            return bounds
        step, offset, cleared = self.step[stepped], self.offset[stepped], bounds.copy()
        steps = (bounds[stepped] - offset) / step
        halfway = offset + step * (np.floor(steps + _ON_A_STEP) + 0.5)
        cleared[stepped] = np.where(np.abs(steps - np.rint(steps)) <= _ON_A_STEP, bounds[stepped], halfway)
        return cleared

    def resolution(self, levels: Vector | float) -> Vector:
        """The least difference near these levels of a linear model's objectives that is not solver noise."""
        noise = 1e-6 * self.unit + 1e-10 * np.minimum(np.abs(levels), np.abs(levels - self.offset))
        noise += 1e-14 * np.abs(levels)
        return np.where(self.step > 0, np.minimum(noise, self.step / 2), noise)


def objective_scaling(form: LinearForm, names: Sequence[str], grain: Vector, units: Units | None = None) -> Scaling:
    """Scale linear objectives by their coefficients. Nonlinear ones are left as they are until their range is known.

    `grain` has the step in which each variable moves, if it has one. A variable that every objective prohibits is left
    out: it stays at its bound on all the front, unless there is no solution without it.
    """
    for index, reason in form.objective_errors.items():
        if pyo.polynomial_degree(form.objectives[index]) in (0, 1):
            raise ModelError(f"The objective {names[index]!r} {reason}")
    sizes, column_unit = np.abs(form.costs), 1.0 if units is None else units.column
    if units is not None:
        sizes[:, units.prohibitive.all(axis=0) & (grain > 0)] = 0
    rows = [
        (1.0, 0.0, 0.0, 1.0) if index in form.curved_objectives else _scale_one(costs, constant, grain, column_unit)
        for index, (costs, constant) in enumerate(zip(sizes, form.constants, strict=True))
    ]
    scaling = Scaling(*np.array(rows, dtype=float).T)
    if units is None:
        return scaling
    # What a stock or a clock holds in any solution is as good as a constant.
    held = (form.costs * units.sizes.base).sum(axis=1)
    held[list(form.curved_objectives)] = 0
    return replace(scaling, offset=scaling.offset + np.where(scaling.step > 0, 0, held))


def natural_scaling(minimised: Sequence[Any], names: Sequence[str]) -> Scaling:
    """From the objectives alone, with their variables as they are written."""
    variables = {id(x): x for f in minimised for x in identify_variables(f, include_fixed=False)}
    form = LinearForm(list(variables.values()), [], minimised)
    return objective_scaling(form, names, form.integer * 1.0)


def _scale_one(costs: Vector, constant: float, grain: Vector, column_unit: Vector | float) -> tuple[float, ...]:
    counted = costs > 0
    if not counted.any():
        return 1.0, constant, 0.0, 1.0
    moves = np.unique((costs * grain)[counted]).tolist()
    if moves[0] > 0 and (step := common_step(moves)):
        unit = max(step, moves[-1] / _LARGEST_SCALED_COEFFICIENT)
        return unit, constant, step, unit
    sizes = np.sort((costs * column_unit)[counted])
    finest = max(sizes[0], sizes[-1] / _WIDEST)
    # Beside a prohibitive price, the ordinary costs must stay well above a solver's tolerances.
    ordinary = max(_ABOVE_ORDINARY * sizes[len(sizes) // 4], finest)
    return min(math.sqrt(max(sizes[0], 1e-8 * sizes[-1]) * sizes[-1]), ordinary), constant, 0.0, finest
