"""Bonmin's branch and bound, which proves optimality where the model is convex apart from its integers."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from typing import Any

import numpy as np

from pyomo_moo.solvers.embedded.ipopt import OPTIONS, Ipopt
from pyomo_moo.solvers.embedded.output import captured_output
from pyomo_moo.solvers.embedded.problem import Instance, Problem
from pyomo_moo.solvers.embedded.runs import Budget, Ending, Point, Run
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Status

_OPTIONS = {
    **OPTIONS,
    "algorithm": "B-BB",
    "allowable_gap": 0.0,
    "allowable_fraction_gap": 0.0,
    "cutoff_decr": 1e-9,  # by default a solution must be better by 1e-5 to count
    "print_level": 0,
}


class Bonmin:
    def __init__(self, problem: Problem, options: Mapping[str, Any], tee: bool) -> None:
        self._problem, self._options, self._tee = problem, options, tee
        self._ipopt = Ipopt(problem, {}, tee)

    def solve(self, instance: Instance, start: Point, budget: Budget) -> Ending:
        problem = self._problem
        options = {**_OPTIONS, **self._options}
        if budget.seconds_left() < math.inf:
            options["time_limit"] = min(budget.seconds_left(), options.get("time_limit", math.inf))
        run = Run(problem, "bonmin", {"bonmin": options, "discrete": problem.integer.tolist()})
        with nullcontext() if self._tee else captured_output():
            word, point = run(instance, Point(start.x))
        x = np.where(problem.integer, np.round(point.x), point.x)
        feasible = problem.row_violations(instance, x).max(initial=0) <= FEASIBILITY_TOLERANCE
        status = {
            "SUCCESS": Status.OPTIMAL,
            "INFEASIBLE": Status.INFEASIBLE,
            "CONTINUOUS_UNBOUNDED": Status.UNBOUNDED,
            "LIMIT_EXCEEDED": Status.LIMIT,
        }.get(word, Status.FAILED)
        return Ending(status, f"Bonmin: {word}", Point(x) if feasible else None)
