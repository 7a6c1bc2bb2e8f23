"""A Pyomo model compiled for CasADi, and the numbers that make one instance of it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi
import numpy as np
import pyomo.environ as pyo
from casadi import MX
from pyomo.common.gc_manager import PauseGC

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.variable_arrays import integrality, variable_bounds
from pyomo_moo.solvers.algebra.bounds import row_bounds, row_violations
from pyomo_moo.solvers.algebra.leaves import Leaves
from pyomo_moo.solvers.algebra.live_members import LiveMembers
from pyomo_moo.solvers.embedded.buffered import Buffered
from pyomo_moo.solvers.embedded.functions import Rows
from pyomo_moo.solvers.embedded.screening import refuse_unsupported


@dataclass(frozen=True)
class Instance:
    """The numbers of one solve, in the model's own units. A row that does not count has no bounds."""

    numbers: Vector
    lower: Vector
    upper: Vector
    row_lower: Vector
    row_upper: Vector
    objective_weights: Vector

    @cached_property
    def row_weights(self) -> Vector:
        return ((self.row_lower != -np.inf) | (self.row_upper != np.inf)).astype(float)


class Nlp:
    """Minimise the active objective, flipped if it is a maximum. Live rows and live columns come first.

    The solver sees each row times its `row_scale`, and each column divided by its `unit`.
    """

    def __init__(self, model: Any, rows: Sequence[Any], live: LiveMembers, factors: Mapping[int, float]) -> None:
        refuse_unsupported(model)
        self.rows, self.objectives, self.live = [*live.rows, *rows], live.objectives, live
        self.leaves = Leaves(live.variables, live.params)
        with PauseGC():
            self._sides = [row.to_bounded_expression() for row in self.rows]
            self.constraints, self.objective = with_deep_stack(lambda: self._translate(factors))
            self.variables = self.leaves.variables
            self._bounds = variable_bounds(self.variables)
            self._row_bounds = row_bounds(self._sides)
        self._static = (np.arange(len(self.rows)) >= len(live.rows)).astype(float)
        self._static_numbers = self.leaves.numbers().copy()
        self._latest_data: tuple[Instance, Vector] | None = None
        self.integer = integrality(self.variables)
        self.unit = 1 / np.array([factors.get(id(variable), 1.0) for variable in self.variables])
        self.row_scale = np.array([factors.get(id(row), 1.0) for row in self.rows])
        self._row_unit = 1 / self.row_scale
        self.objective_scale = np.array([factors.get(id(objective), 1.0) for objective in self.objectives])

    def instance(self) -> Instance:
        """Read the live components."""
        lower, upper, row_lower, row_upper = (array.copy() for array in (*self._bounds, *self._row_bounds))
        columns, rows = len(self.live.variables), len(self.live.rows)
        lower[:columns], upper[:columns] = variable_bounds(self.live.variables)
        sides = [side if row.active else (None,) * 3 for row, side in zip(self.live.rows, self._sides, strict=False)]
        row_lower[:rows], row_upper[:rows] = row_bounds(sides)
        for index in np.flatnonzero(np.isnan(row_lower) | np.isnan(row_upper)):
            raise ModelError(f"A bound of the constraint {self.rows[index].name!r} has no value, or is NaN.")
        weights = [
            objective.active * (-1.0 if objective.sense == pyo.maximize else 1.0) for objective in self.objectives
        ]
        return Instance(self.leaves.numbers().copy(), lower, upper, row_lower, row_upper, np.array(weights))

    def data(self, instance: Instance) -> Vector:
        """The parameter vector of `functions`."""
        if self._latest_data is None or self._latest_data[0] is not instance:
            numbers, unit = instance.numbers, self.unit
            rows = self.constraints.data(numbers, instance.row_weights * self.row_scale, unit)
            objective = self.objective.data(numbers, instance.objective_weights * self.objective_scale, unit)
            self._latest_data = instance, np.concatenate([rows, objective])
        return self._latest_data[1]

    def objective_value(self, instance: Instance, x: Vector) -> float:
        return float(self.objective.evaluate(instance.numbers, instance.objective_weights, x, self.unit)[0].sum())

    def row_values(self, instance: Instance, x: Vector) -> tuple[Vector, Vector]:
        """The body of each row that counts, and its size."""
        return self.constraints.evaluate(instance.numbers, instance.row_weights, x, self.unit)

    def row_violations(self, instance: Instance, x: Vector) -> Vector:
        bodies, sizes = self.row_values(instance, x)
        return row_violations(bodies, instance.row_lower, instance.row_upper, sizes, self._row_unit)

    def static_violations(self, x: Vector) -> Vector:
        """By row, with zero for the live ones."""
        if len(self.rows) == len(self.live.rows):
            return np.zeros(len(self.rows))
        bodies, sizes = self.constraints.evaluate(self._static_numbers, self._static, x, self.unit)
        return np.where(self._static, row_violations(bodies, *self._row_bounds, sizes, self._row_unit), 0.0)

    def gradients(self, instance: Instance, x: Vector, row_duals: Vector) -> tuple[Vector, Vector]:
        """The objective's gradient, and the part of it that the rows' duals account for."""
        scale = self.scale_of_objective(instance)
        found = self._gradients(x=x / self.unit, p=self.data(instance), duals=row_duals * scale / self.row_scale)
        return found["objective"] / self.unit / scale, found["rows"] / self.unit / scale

    def scale_of_objective(self, instance: Instance) -> float:
        return float(np.abs(instance.objective_weights) @ self.objective_scale) or 1.0

    @cached_property
    def functions(self) -> tuple[dict[str, Any], dict[str, Any]]:
        """The problem as `casadi.nlpsol` takes it, and the options that give it the derivatives."""
        x, p = MX.sym("x", len(self.variables)), MX.sym("p", self.constraints.data_size + self.objective.data_size)
        weight, multipliers = MX.sym("weight"), MX.sym("multipliers", len(self.rows))
        row_data, objective_data = casadi.vertsplit(p, [0, self.constraints.data_size, p.numel()])
        g, jacobian, row_hessian = self.constraints.symbolic(x, row_data, multipliers)
        f, slopes, hessian = self.objective.symbolic(x, objective_data, casadi.repmat(weight, len(self.objectives), 1))
        gradient = casadi.densify(casadi.mtimes(casadi.DM.ones(1, len(self.objectives)), slopes)).T
        # The solvers ask for values apart from derivatives, so the first output of these two stays empty.
        return {"x": x, "p": p, "f": casadi.densify(casadi.sum1(f)), "g": g}, {
            "grad_f": casadi.Function("grad_f", [x, p], [MX(1, 1), gradient]),
            "jac_g": casadi.Function("jac_g", [x, p], [MX(len(self.rows), 1), jacobian]),
            "hess_lag": casadi.Function("hess_lag", [x, p, weight, multipliers], [hessian + row_hessian]),
        }

    @cached_property
    def _gradients(self) -> Buffered:
        symbols, derivatives = self.functions
        x, p, duals = symbols["x"], symbols["p"], MX.sym("duals", len(self.rows))
        rows = casadi.densify(casadi.mtimes(duals.T, derivatives["jac_g"](x, p)[1])).T
        outputs = [derivatives["grad_f"](x, p)[1], rows]
        return Buffered(
            casadi.Function("gradients", [x, p, duals], outputs, ["x", "p", "duals"], ["objective", "rows"])
        )

    def _translate(self, factors: Mapping[int, float]) -> tuple[Rows, Rows]:
        def unit(variable: Any) -> float:
            return 1 / factors.get(id(variable), 1.0)

        bodies = [body for _, body, _ in self._sides]
        return Rows(bodies, self.leaves, unit), Rows([each.expr for each in self.objectives], self.leaves, unit)
