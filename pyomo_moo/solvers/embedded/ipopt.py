"""Ipopt: which options each attempt gets, and what its ending proves."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import casadi
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded.problem import Instance, Problem
from pyomo_moo.solvers.embedded.runs import Budget, Ending, Point, Run
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Status

OPTIONS = {
    "sb": "yes",
    "constr_viol_tol": FEASIBILITY_TOLERANCE / 10,
    "honor_original_bounds": "yes",
    "check_derivatives_for_naninf": "yes",  # MUMPS can crash on them
    "mumps_pivot_order": 6,  # QAMD, which sets dense rows aside
}
_NEAR = {"bound_push": 1e-6, "bound_frac": 1e-6, "slack_bound_push": 1e-6, "slack_bound_frac": 1e-6}
_ATTEMPTS: dict[str, dict[str, Any]] = {
    "cold": {},
    "warm": {
        "warm_start_init_point": "yes",
        "mu_init": 1e-5,
        "max_iter": 100,
        "warm_start_mult_bound_push": 1e-6,
        **{f"warm_start_{name}": push for name, push in _NEAR.items()},
    },
    "careful": {"mu_strategy": "adaptive", "mumps_pivtol": 1e-3},
    "chase": {"tol": 1e-30, "acceptable_iter": 0, "max_iter": 300, "mu_init": 1e-9, **_NEAR},
}
_SOLVED = ("Solve_Succeeded", "Feasible_Point_Found")
_STALLED = (
    "Solved_To_Acceptable_Level",
    "Search_Direction_Becomes_Too_Small",
    "Restoration_Failed",
    "Error_In_Step_Computation",
)
_LIMITS = ("Maximum_Iterations_Exceeded", "Maximum_CpuTime_Exceeded", "Maximum_WallTime_Exceeded")
_STATIONARY = 1e-6
_FAR = 1e6
_ENDLESS = 1e15


class Ipopt:
    def __init__(self, problem: Problem, options: Mapping[str, Any], tee: bool) -> None:
        self._problem, self._options, self._tee = problem, options, tee
        self._watch = _Watch()
        self._runs: dict[str, Run] = {}

    def solve(self, instance: Instance, start: Point, budget: Budget) -> Ending:
        """Only a cold attempt is trusted with bad news."""
        self._watch.budget = budget
        instance = _with_freedom(instance)
        if start.row_duals is not None:
            ending = self._attempt("warm", instance, start)
            if ending.status is Status.OPTIMAL or budget.spent():
                return ending
        ending = self._attempt("cold", instance, Point(start.x))
        if ending.status is Status.FAILED:
            retry = self._attempt("careful", instance, Point(self._defined_near(instance, start.x)))
            ending = ending if retry.status is Status.FAILED else retry
        if ending.status is Status.FAILED:
            aimless = replace(instance, objective_weights=0 * instance.objective_weights)
            search = self._attempt("cold", aimless, Point(start.x))
            ending = search if search.status is Status.INFEASIBLE else ending
        return ending

    def _run(self, attempt: str, instance: Instance, start: Point) -> tuple[str, Point]:
        if attempt not in self._runs:
            options = {**OPTIONS, **_ATTEMPTS[attempt], **self._options}
            if attempt == "chase":
                options |= _ATTEMPTS[attempt]
            options["print_level"] = options.get("print_level", 5) if self._tee else 0
            self._runs[attempt] = Run(self._problem, "ipopt", {"ipopt": options, "iteration_callback": self._watch})
        return self._runs[attempt](instance, start)

    def _attempt(self, attempt: str, instance: Instance, start: Point) -> Ending:
        word, point = self._run(attempt, instance, start)
        message = f"Ipopt: {word.replace('_', ' ').lower()}."
        if word in _SOLVED or (word in _STALLED and self._is_solution(instance, point)):
            return self._chased(instance, Ending(Status.OPTIMAL, message, point))
        feasible = self._is_feasible(instance, point.x)
        if word == "User_Requested_Stop":
            return Ending(Status.LIMIT, self._watch.budget.reason(), point if feasible else None)
        if feasible and self._ran_away(instance, word, start.x, point.x):
            return Ending(Status.UNBOUNDED, message, point)
        if word in _LIMITS:
            return Ending(Status.LIMIT, message, point if feasible else None)
        if word == "Infeasible_Problem_Detected" and not feasible:
            return Ending(Status.INFEASIBLE, "Ipopt converged to a point of local infeasibility.", point)
        if word == "Invalid_Number_Detected":
            message += " A function or its derivative is undefined: give the variables bounds and starting values."
        return Ending(Status.FAILED, message, point)

    def _is_feasible(self, instance: Instance, x: Vector) -> bool:
        return bool(self._problem.row_violations(instance, x).max(initial=0) <= FEASIBILITY_TOLERANCE)

    def _is_solution(self, instance: Instance, point: Point) -> bool:
        """Whether a point at which Ipopt stalled is feasible, stationary and complementary."""
        problem, x, row_duals, bound_duals = self._problem, point.x, point.row_duals, point.bound_duals
        if row_duals is None or bound_duals is None or not self._is_feasible(instance, x):
            return False
        gradient, from_rows = problem.gradients(instance, x, row_duals)
        residual = np.abs(gradient - from_rows - bound_duals)[instance.lower != instance.upper]
        gap = _gap(bound_duals, x, instance.lower, instance.upper)
        gap = max(gap, _gap(row_duals, problem.row_values(instance, x)[0], instance.row_lower, instance.row_upper))
        return bool(
            residual.max(initial=0) <= _STATIONARY * np.abs(gradient).max(initial=1)
            and gap <= _STATIONARY * max(1, abs(problem.objective_value(instance, x)))
        )

    def _ran_away(self, instance: Instance, word: str, start: Vector, x: Vector) -> bool:
        before, after = (self._problem.objective_value(instance, each) for each in (start, x))
        if word == "Diverging_Iterates":
            return after < min(before, 0) - 1 if np.isfinite(before) else after < -1
        return after < -_ENDLESS * max(1, abs(before) if np.isfinite(before) else 1)

    def _chased(self, instance: Instance, ending: Ending) -> Ending:
        """Far out, a slope like that of -log(x) passes for zero. Follow it to see whether it ends."""
        point = ending.point
        if point is None or point.row_duals is None or np.abs(point.x).max() < _FAR:
            return ending
        gradient, from_rows = self._problem.gradients(instance, point.x, point.row_duals)
        room = np.where(point.x > 0, instance.upper, -instance.lower) > 2 * np.abs(point.x)
        gain_from_doubling = np.where(room, (from_rows - gradient) * point.x, 0).max()
        objective = self._problem.objective_value(instance, point.x)
        if not gain_from_doubling > 1e-3 * max(1, abs(objective)):
            return ending
        word, further = self._run("chase", instance, Point(point.x))
        gain = objective - self._problem.objective_value(instance, further.x)
        if word == "User_Requested_Stop":
            return Ending(Status.LIMIT, self._watch.budget.reason(), point)
        if word == "Diverging_Iterates" and gain > 10 * gain_from_doubling and self._is_feasible(instance, further.x):
            return Ending(Status.UNBOUNDED, "Ipopt: diverging iterates.", further)
        return replace(ending, point=further) if gain > 0 and self._is_solution(instance, further) else ending

    def _defined_near(self, instance: Instance, x: Vector) -> Vector:
        """A point a little off `x`, or further off if that is what it takes for every function to be defined."""
        problem, random = self._problem, np.random.default_rng(0)
        for spread in np.geomspace(1e-3, 1e3, 60):
            moved = x + spread * np.maximum(np.abs(x), 1) * random.uniform(-1, 1, len(x))
            moved = np.clip(moved, instance.lower, instance.upper)
            if np.isfinite(problem.objective_value(instance, moved) + problem.row_values(instance, moved)[0].sum()):
                return moved
        return x


def _gap(duals: Vector, values: Vector, lower: Vector, upper: Vector) -> float:
    """The most that one dual claims for a bound that is not reached."""
    distance = np.where(duals > 0, values - lower, upper - values)
    return float((np.abs(duals) * np.where(np.isfinite(distance), distance, 1)).max(initial=0))


def _with_freedom(instance: Instance) -> Instance:
    """Ipopt refuses more equations than unknowns, even if they agree; as narrow ranges it takes them."""
    equations = instance.row_lower == instance.row_upper
    if np.count_nonzero(equations) <= np.count_nonzero(instance.lower != instance.upper):
        return instance
    margin = np.where(equations, 1e-9 * np.maximum(np.abs(instance.row_lower), 1), 0)
    return replace(instance, row_lower=instance.row_lower - margin, row_upper=instance.row_upper + margin)


class _Watch(casadi.Callback):
    """Asked at each iteration whether to stop. Its inputs are empty, so that no iterate is copied into Python."""

    def __init__(self) -> None:
        super().__init__()
        self.budget = Budget()
        self.construct("watch", {})

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, _index: int) -> Any:
        return casadi.Sparsity(0, 0)

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, _inputs: Any, outputs: Any) -> int:
        outputs[0].cast("d")[0] = float(self.budget.spent())
        return 0
