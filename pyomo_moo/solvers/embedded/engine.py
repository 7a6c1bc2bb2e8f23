"""One solve of a compiled problem, from choosing the start to completing the answer."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded.bonmin import Bonmin
from pyomo_moo.solvers.embedded.calls import Deadline, Ending, Iterate
from pyomo_moo.solvers.embedded.ipopt import Ipopt
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp
from pyomo_moo.solvers.embedded.presolve import Presolved
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Status

_GOLDEN_RATIO = (1 + 5**0.5) / 2


class Engine:
    def __init__(self, nlp: Nlp, options: Mapping[str, Any], *, tee: bool, integer: bool) -> None:
        self._nlp, self._integer = nlp, integer
        self._solver = (Bonmin if integer else Ipopt)(nlp, options, tee)

    def solve(self, instance: Instance, start: Iterate, deadline: Deadline, *, rough: bool = False) -> Ending:
        """The start is warm if it has duals. NaN in it stands for a variable without a value."""
        nlp = self._nlp
        if self._integer:
            lower = np.where(nlp.integer, np.ceil(instance.lower - 1e-9), instance.lower)
            upper = np.where(nlp.integer, np.floor(instance.upper + 1e-9), instance.upper)
            instance = replace(instance, lower=lower, upper=upper)
        for components, low, high in (
            (nlp.variables, instance.lower, instance.upper),
            (nlp.rows, instance.row_lower, instance.row_upper),
        ):
            for index in np.flatnonzero((low > high) | (low == np.inf) | (high == -np.inf)):
                return Ending(Status.INFEASIBLE, f"No value lies within the bounds of {components[index].name!r}.")
        if deadline.spent():
            return Ending(Status.LIMIT, deadline.reason())

        x = self._filled(instance, start.x)
        presolved = Presolved(nlp, instance, x)
        reduced = presolved.instance
        nothing_to_choose = bool((reduced.lower == reduced.upper).all())
        settled = presolved.constant_rows | (nothing_to_choose & (reduced.row_weights != 0))
        if settled.any():
            for index in np.flatnonzero(settled & (nlp.row_violations(instance, x) > FEASIBILITY_TOLERANCE)):
                return Ending(Status.INFEASIBLE, f"The fixed values violate {nlp.rows[index].name!r}.")
        if nothing_to_choose:
            ending = self._only_point(reduced, x)
        elif rough and isinstance(self._solver, Ipopt):
            ending = self._solver.solve_roughly(reduced, x, deadline)
        else:
            ending = self._solver.solve(reduced, replace(start, x=x), deadline)
        if ending.point is None:
            return ending
        return replace(ending, point=replace(ending.point, x=presolved.completed(ending.point.x)))

    def _filled(self, instance: Instance, x: Vector) -> Vector:
        """A missing value becomes a small one, different for each variable: zero and symmetric points are often
        stationary or singular."""
        if not np.isfinite(x).all():
            x = np.where(np.isfinite(x), x, 0.01 * (1 + np.arange(len(x)) * _GOLDEN_RATIO % 1))
        if self._integer:
            x = np.where(self._nlp.integer, np.round(x), x)
        return np.clip(x, instance.lower, instance.upper)

    def _only_point(self, instance: Instance, x: Vector) -> Ending:
        nlp = self._nlp
        if not np.isfinite(nlp.objective_value(instance, x)):
            return Ending(Status.FAILED, "The objective is undefined at the fixed values.")
        row_duals = np.zeros(len(nlp.rows))
        slopes = nlp.gradients(instance, x, row_duals)[0] if len(x) else x
        return Ending(Status.OPTIMAL, "No variable is free to move.", Iterate(x, row_duals, slopes))
