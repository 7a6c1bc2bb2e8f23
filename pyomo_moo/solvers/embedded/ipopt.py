"""Ipopt: which options each attempt gets, and what its ending proves."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded import evidence
from pyomo_moo.solvers.embedded.callbacks import IterationWatch
from pyomo_moo.solvers.embedded.calls import Call, Deadline, Ending, Iterate
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE, Status

OPTIONS = {
    "sb": "yes",
    "constr_viol_tol": FEASIBILITY_TOLERANCE / 10,
    "honor_original_bounds": "yes",
    "mumps_pivot_order": 6,  # QAMD, which sets dense rows aside
}
_NEAR = {"bound_push": 1e-6, "bound_frac": 1e-6, "slack_bound_push": 1e-6, "slack_bound_frac": 1e-6}
_ATTEMPTS: dict[str, dict[str, Any]] = {
    "cold": {
        "diverging_iterates_tol": 1e15,  # beyond this Ipopt only creeps
        "min_refinement_steps": 0,  # a step is still refined where its residual asks for it
    },
    "warm": {
        "warm_start_init_point": "yes",
        # A small fixed barrier makes a step a tenth faster, but cost a three-objective front 70% more solves.
        "mu_strategy": "adaptive",
        "fast_step_computation": "yes",
        "max_iter": 100,
        "warm_start_mult_bound_push": 1e-6,
        **{f"warm_start_{name}": push for name, push in _NEAR.items()},
    },
    "careful": {"mu_strategy": "adaptive", "mumps_pivtol": 1e-3},
    "rough": {"tol": 1e-3, "compl_inf_tol": 1e-3, "fast_step_computation": "yes", "max_iter": 100},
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
    def __init__(self, nlp: Nlp, options: Mapping[str, Any], tee: bool) -> None:
        self._nlp, self._options, self._tee = nlp, options, tee
        self._watch = IterationWatch()
        self._calls: dict[str, Call] = {}

    def solve(self, instance: Instance, start: Iterate, deadline: Deadline) -> Ending:
        self._watch.deadline = deadline
        instance = _with_freedom(instance)
        is_warm = evidence.dual_misfit(self._nlp, instance, start) <= _WORST_MISFIT
        ending = self._attempt("warm", instance, start) if is_warm else None
        if ending is None or not (ending.status is Status.OPTIMAL or deadline.spent()):
            ending = self._attempt("cold", instance, Iterate(start.x))  # only a cold attempt is trusted with bad news
        ending = self._examined(instance, start.x, self._tightened(instance, ending))
        if ending.status is Status.FAILED:
            retry = self._attempt("careful", instance, Iterate(self._defined_near(instance, start.x)))
            if retry.status is not Status.FAILED:
                ending = self._examined(instance, start.x, retry)
            elif (search := self._any_point(instance, start.x)).status is Status.INFEASIBLE:
                ending = search
        if ending.status in (Status.FAILED, Status.LIMIT) and deadline.spent():
            return replace(ending, status=Status.LIMIT, message=deadline.reason())
        return ending

    def solve_roughly(self, instance: Instance, x: Vector, deadline: Deadline) -> Ending:
        """One attempt, whose ending is not examined."""
        self._watch.deadline = deadline
        return self._attempt("rough", _with_freedom(instance), Iterate(x))

    def _run(self, attempt: str, instance: Instance, start: Iterate) -> tuple[str, Iterate]:
        if attempt not in self._calls:
            options = {**OPTIONS, **_ATTEMPTS[attempt], **self._options}
            options["print_level"] = options.get("print_level", 5) if self._tee else 0
            self._calls[attempt] = Call(self._nlp, "ipopt", {"ipopt": options, "iteration_callback": self._watch})
        return self._calls[attempt](instance, start)

    def _attempt(self, attempt: str, instance: Instance, start: Iterate) -> Ending:
        word, point = self._run(attempt, instance, start)
        message = f"Ipopt: {word.replace('_', ' ').lower()}."
        if word in _SOLVED or (word in _STALLED and evidence.is_solution(self._nlp, instance, point)):
            return Ending(Status.OPTIMAL, message, point)
        if word in _LIMITS:
            return Ending(Status.LIMIT, message, point)
        if word == "Infeasible_Problem_Detected" and not evidence.is_feasible(self._nlp, instance, point.x):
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
        if evidence.is_feasible(self._nlp, instance, point.x):
            return ending
        self._options = {**self._options, "bound_relax_factor": 1e-12}
        self._calls.clear()
        return self._attempt("cold", instance, Iterate(point.x))

    def _any_point(self, instance: Instance, x: Vector) -> Ending:
        return self._attempt("cold", replace(instance, objective_weights=0 * instance.objective_weights), Iterate(x))

    def _examined(self, instance: Instance, start: Vector, ending: Ending) -> Ending:
        """If the last point lies far out, find out whether the objective has a lower bound."""
        nlp, point = self._nlp, ending.point
        if point is None or ending.status is Status.INFEASIBLE or self._watch.deadline.spent():
            return ending
        if not instance.objective_weights.any():
            return ending
        if ending.status is Status.OPTIMAL:
            column = evidence.still_sliding(nlp, instance, point)
        elif np.abs(point.x).max() < evidence.FAR and evidence.has_plunged(nlp, instance, start, point.x):
            return Ending(Status.UNBOUNDED, "The objective improves without limit.", point)
        else:
            reach = np.where(np.where(point.x > 0, instance.upper, -instance.lower) == np.inf, np.abs(point.x), 0)
            column = int(reach.argmax()) if reach.max() >= evidence.FAR else None
        if column is None:
            return ending

        def probe(narrowed: Instance, x: Vector) -> Iterate:
            return self._run("probe", narrowed, Iterate(np.clip(x, narrowed.lower, narrowed.upper)))[1]

        side = float(np.sign(point.x[column]))
        bound = (instance.upper if side > 0 else instance.lower)[column]
        if np.isfinite(bound):
            there = probe(evidence.pinned(instance, column, bound), point.x)
            better = nlp.objective_value(instance, there.x) < nlp.objective_value(instance, point.x)
            return replace(ending, point=there) if better and evidence.is_solution(nlp, instance, there) else ending
        # Far out, any violation is small beside the terms of its row, so feasibility is settled near the start.
        if (
            search := self._any_point(instance, start)
        ).status is Status.INFEASIBLE and ending.status is not Status.OPTIMAL:
            return search
        if evidence.falls_without_end(nlp, instance, start, column, side, probe):
            name = nlp.variables[column].name
            return Ending(Status.UNBOUNDED, f"The objective improves without limit as {name!r} moves outward.", point)
        return replace(ending, status=Status.LIMIT) if self._watch.deadline.spent() else ending

    def _defined_near(self, instance: Instance, x: Vector) -> Vector:
        """A point a little off `x`, or further off if that is what it takes for every function to be defined."""
        nlp, random = self._nlp, np.random.default_rng(0)
        for spread in np.geomspace(1e-3, 1e3, 60):
            moved = x + spread * np.maximum(np.abs(x), 1) * random.uniform(-1, 1, len(x))
            moved = np.clip(moved, instance.lower, instance.upper)
            if np.isfinite(nlp.objective_value(instance, moved) + nlp.row_values(instance, moved)[0].sum()):
                return moved
        return x


def _with_freedom(instance: Instance) -> Instance:
    """Ipopt refuses more equations than unknowns, even if they agree; as narrow ranges it takes them."""
    equations = instance.row_lower == instance.row_upper
    if np.count_nonzero(equations) <= np.count_nonzero(instance.lower != instance.upper):
        return instance
    margin = np.where(equations, 1e-9 * np.maximum(np.abs(instance.row_lower), 1), 0)
    return replace(instance, row_lower=instance.row_lower - margin, row_upper=instance.row_upper + margin)
