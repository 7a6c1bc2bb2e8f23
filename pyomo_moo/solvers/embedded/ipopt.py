"""Ipopt: which options each attempt gets, and what its ending proves."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded import evidence
from pyomo_moo.solvers.embedded.callbacks import IterationWatch
from pyomo_moo.solvers.embedded.problem import Instance, Problem
from pyomo_moo.solvers.embedded.runs import Budget, Ending, Point, Run
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Status

OPTIONS = {
    "sb": "yes",
    "constr_viol_tol": FEASIBILITY_TOLERANCE / 10,
    "honor_original_bounds": "yes",
    "mumps_pivot_order": 6,  # QAMD, which sets dense rows aside
}
_NEAR = {"bound_push": 1e-6, "bound_frac": 1e-6, "slack_bound_push": 1e-6, "slack_bound_frac": 1e-6}
_ATTEMPTS: dict[str, dict[str, Any]] = {
    "cold": {"diverging_iterates_tol": 1e15},  # beyond this Ipopt only creeps
    "warm": {
        "warm_start_init_point": "yes",
        "mu_strategy": "adaptive",  # takes the barrier from the start's own complementarity
        "fast_step_computation": "yes",
        "max_iter": 100,
        "warm_start_mult_bound_push": 1e-6,
        **{f"warm_start_{name}": push for name, push in _NEAR.items()},
    },
    "careful": {"mu_strategy": "adaptive", "mumps_pivtol": 1e-3},
    "probe": {"max_iter": 200},
}
# Pinned objectives leave enormous duals behind. Starting from those, MUMPS can spend minutes on one factorisation.
_WORST_MISFIT = 10.0
_SOLVED = ("Solve_Succeeded", "Feasible_Point_Found")
_STALLED = (
    "Solved_To_Acceptable_Level",
    "Search_Direction_Becomes_Too_Small",
    "Restoration_Failed",
    "Error_In_Step_Computation",
)
_LIMITS = (
    "User_Requested_Stop",
    "Maximum_Iterations_Exceeded",
    "Maximum_CpuTime_Exceeded",
    "Maximum_WallTime_Exceeded",
)


class Ipopt:
    def __init__(self, problem: Problem, options: Mapping[str, Any], tee: bool) -> None:
        self._problem, self._options, self._tee = problem, options, tee
        self._watch = IterationWatch()
        self._runs: dict[str, Run] = {}

    def solve(self, instance: Instance, start: Point, budget: Budget) -> Ending:
        self._watch.budget = budget
        instance = _with_freedom(instance)
        is_warm = evidence.dual_misfit(self._problem, instance, start) <= _WORST_MISFIT
        ending = self._attempt("warm", instance, start) if is_warm else None
        if ending is None or not (ending.status is Status.OPTIMAL or budget.spent()):
            ending = self._attempt("cold", instance, Point(start.x))  # only a cold attempt is trusted with bad news
        ending = self._examined(instance, start.x, self._tightened(instance, ending))
        if ending.status is Status.FAILED:
            retry = self._attempt("careful", instance, Point(self._defined_near(instance, start.x)))
            if retry.status is not Status.FAILED:
                ending = self._examined(instance, start.x, retry)
            elif (search := self._any_point(instance, start.x)).status is Status.INFEASIBLE:
                ending = search
        if ending.status in (Status.FAILED, Status.LIMIT) and budget.spent():
            return replace(ending, status=Status.LIMIT, message=budget.reason())
        return ending

    def _run(self, attempt: str, instance: Instance, start: Point) -> tuple[str, Point]:
        if attempt not in self._runs:
            options = {**OPTIONS, **_ATTEMPTS[attempt], **self._options}
            options["print_level"] = options.get("print_level", 5) if self._tee else 0
            self._runs[attempt] = Run(self._problem, "ipopt", {"ipopt": options, "iteration_callback": self._watch})
        return self._runs[attempt](instance, start)

    def _attempt(self, attempt: str, instance: Instance, start: Point) -> Ending:
        word, point = self._run(attempt, instance, start)
        message = f"Ipopt: {word.replace('_', ' ').lower()}."
        if word in _SOLVED or (word in _STALLED and evidence.is_solution(self._problem, instance, point)):
            return Ending(Status.OPTIMAL, message, point)
        if word in _LIMITS:
            return Ending(Status.LIMIT, message, point)
        if word == "Infeasible_Problem_Detected" and not evidence.is_feasible(self._problem, instance, point.x):
            return Ending(Status.INFEASIBLE, "Ipopt converged to a point of local infeasibility.", point)
        if word == "Invalid_Number_Detected":
            message += " A function or its derivative is undefined: give the variables bounds and starting values."
        return Ending(Status.FAILED, message, point)

    def _tightened(self, instance: Instance, ending: Ending) -> Ending:
        """Ipopt lets variables stray from their bounds, and moving them back breaks a row with large coefficients.

        Once that has happened, this problem gets less leeway in every solve.
        """
        point = ending.point
        if ending.status is not Status.OPTIMAL or point is None or "bound_relax_factor" in self._options:
            return ending
        if evidence.is_feasible(self._problem, instance, point.x):
            return ending
        self._options = {**self._options, "bound_relax_factor": 1e-12}
        self._runs.clear()
        return self._attempt("cold", instance, Point(point.x))

    def _any_point(self, instance: Instance, x: Vector) -> Ending:
        return self._attempt("cold", replace(instance, objective_weights=0 * instance.objective_weights), Point(x))

    def _examined(self, instance: Instance, start: Vector, ending: Ending) -> Ending:
        """If the last point lies far out, find out whether the objective has a lower bound."""
        problem, point = self._problem, ending.point
        if point is None or ending.status is Status.INFEASIBLE or self._watch.budget.spent():
            return ending
        if not instance.objective_weights.any():
            return ending
        if ending.status is Status.OPTIMAL:
            column = evidence.still_sliding(problem, instance, point)
        elif np.abs(point.x).max() < evidence.FAR and evidence.has_plunged(problem, instance, start, point.x):
            return Ending(Status.UNBOUNDED, "The objective improves without limit.", point)
        else:
            reach = np.where(np.where(point.x > 0, instance.upper, -instance.lower) == np.inf, np.abs(point.x), 0)
            column = int(reach.argmax()) if reach.max() >= evidence.FAR else None
        if column is None:
            return ending

        def probe(narrowed: Instance, x: Vector) -> Point:
            return self._run("probe", narrowed, Point(np.clip(x, narrowed.lower, narrowed.upper)))[1]

        side = float(np.sign(point.x[column]))
        bound = (instance.upper if side > 0 else instance.lower)[column]
        if np.isfinite(bound):
            there = probe(evidence.pinned(instance, column, bound), point.x)
            better = problem.objective_value(instance, there.x) < problem.objective_value(instance, point.x)
            return replace(ending, point=there) if better and evidence.is_solution(problem, instance, there) else ending
        # Far out, any violation is small beside the terms of its row, so feasibility is settled near the start.
        if (
            search := self._any_point(instance, start)
        ).status is Status.INFEASIBLE and ending.status is not Status.OPTIMAL:
            return search
        if evidence.falls_without_end(problem, instance, start, column, side, probe):
            name = problem.variables[column].name
            return Ending(Status.UNBOUNDED, f"The objective improves without limit as {name!r} moves outward.", point)
        return replace(ending, status=Status.LIMIT) if self._watch.budget.spent() else ending

    def _defined_near(self, instance: Instance, x: Vector) -> Vector:
        """A point a little off `x`, or further off if that is what it takes for every function to be defined."""
        problem, random = self._problem, np.random.default_rng(0)
        for spread in np.geomspace(1e-3, 1e3, 60):
            moved = x + spread * np.maximum(np.abs(x), 1) * random.uniform(-1, 1, len(x))
            moved = np.clip(moved, instance.lower, instance.upper)
            if np.isfinite(problem.objective_value(instance, moved) + problem.row_values(instance, moved)[0].sum()):
                return moved
        return x


def _with_freedom(instance: Instance) -> Instance:
    """Ipopt refuses more equations than unknowns, even if they agree; as narrow ranges it takes them."""
    equations = instance.row_lower == instance.row_upper
    if np.count_nonzero(equations) <= np.count_nonzero(instance.lower != instance.upper):
        return instance
    margin = np.where(equations, 1e-9 * np.maximum(np.abs(instance.row_lower), 1), 0)
    return replace(instance, row_lower=instance.row_lower - margin, row_upper=instance.row_upper + margin)
