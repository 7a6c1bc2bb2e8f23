"""The objective penalty function of Meng, Shen and Jiang (2011, 2014), in its smooth slack form."""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.formulations.blocks import without_units
from pyomo_moo.formulations.relaxation import Softened

FOLDS = 36
_FIRST_PIECES = 64  # making room for more costs a solver its basis
_ALIKE = 2.0**10  # rows whose units are within this factor share one Param for their penalty


class PenaltyBlock:
    """min  sum(weight * t**2) + penalty * violation  s.t.  t >= (f - level) / unit,  t >= 0.

    The variable is excess = t - base. A base at the least that t can be keeps the numbers small when the levels lie
    far off; the constant sum(weight * base**2) is left out.

    The violation is the total over `softened`. It is kept in parts, each of rows with like units and in one of
    `violation_units`, since no solver could add violations of 1e-8 and 1e9.
    """

    def __init__(self, minimised: Sequence[Any], softened: Sequence[Softened] = ()) -> None:
        parts = _parts(softened)
        self.violation_units, self.violations = np.array(list(parts)), list(parts.values())
        self.block = block = pyo.Block(concrete=True)
        block.objectives = objectives = pyo.RangeSet(0, len(minimised) - 1)
        for name in ("weight", "unit", "origin", "base"):
            block.add_component(name, pyo.Param(objectives, initialize=1.0, mutable=True, within=pyo.Reals))
        block.penalty = pyo.Param(range(len(parts)), initialize=0.0, mutable=True, within=pyo.Reals)
        block.excess = pyo.Var(objectives, bounds=lambda _, i: (-block.base[i], None), initialize=0.0)
        block.excess_row = pyo.Constraint(objectives)
        for i, f in enumerate(map(without_units, minimised)):
            block.excess_row[i] = (None, f / block.unit[i] - block.excess[i], block.origin[i])
        priced = [block.penalty[part] * violation for part, violation in enumerate(self.violations)]
        self._linear_part = sum([*(2 * block.weight[i] * block.base[i] * block.excess[i] for i in objectives), *priced])
        squares = sum(block.weight[i] * block.excess[i] ** 2 for i in objectives)
        block.objective = pyo.Objective(expr=squares + self._linear_part)

    def state(self, weights: Vector, levels: Vector, penalty: Any, unit: Vector, base: Any = 0.0) -> None:
        """`weights`, `levels` and `base` are in the objectives' own units. `penalty` may be given for each part."""
        numbers = {"weight": weights * unit**2, "unit": unit, "origin": (levels + base) / unit, "base": base / unit}
        for name, values in numbers.items():
            self.block.component(name).store_values(dict(enumerate(values.tolist())))
        self.block.penalty.store_values(dict(enumerate((penalty * self.violation_units).tolist())))


class TangentPenaltyBlock(PenaltyBlock):
    """Can also state the problem for a linear solver, with each square replaced by the greatest of its tangents.

    The excess is a sum of pieces, each priced at the slope of one tangent. A row per tangent would say the same, but
    close tangents would make the basis ill-conditioned.
    """

    def __init__(self, minimised: Sequence[Any], softened: Sequence[Softened] = ()) -> None:
        super().__init__(minimised, softened)
        block = self.block
        block.piece = pyo.Var(pyo.Any, dense=False, bounds=(0, 0), initialize=0.0)
        block.slope = pyo.Param(pyo.Any, mutable=True, within=pyo.Reals)
        self._make_room(_FIRST_PIECES)
        self._touching = np.empty((0, len(minimised)))
        block.objective.deactivate()

    def use_tangents(self, touching: Vector) -> None:
        """`touching` has a column per objective: the values of its excess at which the tangents touch, 0 among them."""
        block, self._touching = self.block, touching
        if len(touching) > self._room:
            block.del_component(block.linear)
            self._make_room(2 * len(touching))
        for i, points in enumerate(touching.T):
            for k, (point, bounds) in enumerate(zip(points.tolist(), _piece_bounds(points), strict=True)):
                block.slope[k, i], block.piece[k, i].bounds = 2 * point, bounds
            for k in range(len(points), self._room):
                block.piece[k, i].bounds = (0, 0)
        block.objective.deactivate()
        block.linear.total.activate()
        block.linear.objective.activate()

    def distance_to_tangents(self, excess: Vector) -> Vector:
        """For each objective, how far away the nearest one in use touches."""
        return np.abs(self._touching - excess).min(axis=0, initial=np.inf)

    def use_squares(self) -> None:
        self._touching = self._touching[:0]
        for piece in self.block.piece.values():
            piece.bounds = (0, 0)
        self.block.linear.total.deactivate()
        self.block.linear.objective.deactivate()
        self.block.objective.activate()

    def _make_room(self, count: int) -> None:
        block, pieces, self._room = self.block, range(count), count
        for index in product(pieces, block.objectives):
            block.slope[index] = 0.0
        block.linear = pyo.Block(concrete=True)
        block.linear.total = pyo.Constraint(
            block.objectives, rule=lambda _, i: sum(block.piece[k, i] for k in pieces) - block.excess[i] == 0
        )
        squares = sum(block.weight[i] * block.slope[k, i] * block.piece[k, i] for k, i in block.piece)
        block.linear.objective = pyo.Objective(expr=squares + self._linear_part)


class FoldedPenaltyBlock(PenaltyBlock):
    """States the problem for a linear solver once and for all, with 2^FOLDS tangents to each square in FOLDS rows.

    Folding a number g at a crease c takes twice the overhang d = max(g - c, 0) from it, and 4 c d from its square.
    Each crease is half the one before, so that in the end next to nothing is left of the excess, and its square is the
    sum of what was taken. Beyond twice the first crease, the square goes on as a straight line.
    """

    def __init__(self, minimised: Sequence[Any], softened: Sequence[Softened] = ()) -> None:
        super().__init__(minimised, softened)
        block, folds = self.block, range(FOLDS)
        block.first_crease = pyo.Param(block.objectives, initialize=1.0, mutable=True)
        block.beyond = pyo.Var(block.objectives, within=pyo.NonNegativeReals, initialize=0.0)
        block.overhang = overhang = pyo.Var(block.objectives, folds, initialize=0.0)
        block.fold = pyo.Constraint(block.objectives, folds)
        taken = [4 * block.weight[i] * block.first_crease[i] * block.beyond[i] for i in block.objectives]
        for i, k in product(block.objectives, folds):
            left = block.excess[i] - block.beyond[i] - sum(2 * overhang[i, j] for j in range(k))
            crease = block.first_crease[i] / 2**k
            # With two sides to each, the simplex method takes long steps. With one it may visit every tangent.
            overhang[i, k].bounds, block.fold[i, k] = (0, crease), (0, left - overhang[i, k], crease)
            taken.append(4 * block.weight[i] * crease * overhang[i, k])
        block.objective.set_value(sum(taken) + self._linear_part)

    def reach(self, excess: Vector) -> None:
        """The greatest excess, in each objective's `unit`, whose square is to be right."""
        self.block.first_crease.store_values(dict(enumerate((excess / 2).tolist())))


def _parts(softened: Sequence[Softened]) -> dict[float, Any]:
    terms: dict[float, list[Any]] = {}
    for each in softened:
        unit = _ALIKE ** round(math.log(each.unit, _ALIKE))
        terms.setdefault(unit, []).extend(each.unit / unit * slack for slack in each.slacks)
    return {unit: sum(part) for unit, part in terms.items()}


def _piece_bounds(touching: Vector) -> list[list[float]]:
    """A tangent is the greatest up to half way to its neighbours. Its piece counts from the end nearer to zero."""
    order = np.argsort(touching)
    ends = np.concatenate([[-np.inf], (touching[order][1:] + touching[order][:-1]) / 2, [np.inf]])
    stretches = np.column_stack([ends[:-1], ends[1:]])[np.argsort(order)]
    return (stretches - np.clip(0, *stretches.T)[:, None]).tolist()
