"""One solve of a compiled problem, from choosing the start to completing the answer."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded.bonmin import Bonmin
from pyomo_moo.solvers.embedded.ipopt import Ipopt
from pyomo_moo.solvers.embedded.presolve import Presolved
from pyomo_moo.solvers.embedded.problem import Instance, Problem
from pyomo_moo.solvers.embedded.runs import Budget, Ending, Point
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Status

_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Engine:
    def __init__(self, problem: Problem, options: Mapping[str, Any], *, tee: bool, integer: bool) -> None:
        self._problem, self._integer = problem, integer
        self._solver = (Bonmin if integer else Ipopt)(problem, options, tee)

    def solve(self, instance: Instance, start: Point, budget: Budget) -> Ending:
        """The start is warm if it has duals. NaN in it stands for a variable without a value."""
        problem = self._problem
        if self._integer:
            lower = np.where(problem.integer, np.ceil(instance.lower - 1e-9), instance.lower)
            upper = np.where(problem.integer, np.floor(instance.upper + 1e-9), instance.upper)
            instance = replace(instance, lower=lower, upper=upper)
        for components, low, high in (
            (problem.variables, instance.lower, instance.upper),
            (problem.rows, instance.row_lower, instance.row_upper),
        ):
            for index in np.flatnonzero((low > high) | (low == np.inf) | (high == -np.inf)):
                return Ending(Status.INFEASIBLE, f"No value lies within the bounds of {components[index].name!r}.")
        if budget.spent():
            return Ending(Status.LIMIT, budget.reason())

        x = self._filled(instance, start.x)
        presolved = Presolved(problem, instance, x)
        reduced = presolved.instance
        nothing_to_choose = bool((reduced.lower == reduced.upper).all())
        settled = presolved.constant_rows | (nothing_to_choose & (reduced.row_weights != 0))
        if settled.any():
            for index in np.flatnonzero(settled & (problem.row_violations(instance, x) > FEASIBILITY_TOLERANCE)):
                return Ending(Status.INFEASIBLE, f"The fixed values violate {problem.rows[index].name!r}.")
        if nothing_to_choose:
            ending = self._only_point(reduced, x)
        else:
            ending = self._solver.solve(reduced, replace(start, x=x), budget)
        if ending.point is None:
            return ending
        return replace(ending, point=replace(ending.point, x=presolved.completed(ending.point.x)))

    def _filled(self, instance: Instance, x: Vector) -> Vector:
        """A missing value becomes a small one, different for each variable: zero and symmetric points are often
        stationary or singular."""
        if not np.isfinite(x).all():
            x = np.where(np.isfinite(x), x, 0.01 * (1 + np.arange(len(x)) * _GOLDEN_RATIO % 1))
        if self._integer:
            x = np.where(self._problem.integer, np.round(x), x)
        return np.clip(x, instance.lower, instance.upper)

    def _only_point(self, instance: Instance, x: Vector) -> Ending:
        problem = self._problem
        if not np.isfinite(problem.objective_value(instance, x)):
            return Ending(Status.FAILED, "The objective is undefined at the fixed values.")
        row_duals = np.zeros(len(problem.rows))
        slopes = problem.gradients(instance, x, row_duals)[0] if len(x) else x
        return Ending(Status.OPTIMAL, "No variable is free to move.", Point(x, row_duals, slopes))
