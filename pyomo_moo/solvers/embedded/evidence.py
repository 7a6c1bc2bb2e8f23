"""What a point shows, whatever the solver said of it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded.calls import Iterate
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp
from pyomo_moo.solvers.protocol import FEASIBILITY_TOLERANCE

FAR = 1e6
_ENDLESS = 1e18
_STATIONARY = 1e-6
_DISTANCES = (1e6, 1e9, 1e12, 1e15, 1e18)  # Ipopt reads a bound of 1e19 as none

Solve = Callable[[Instance, Vector], Iterate]


def is_feasible(nlp: Nlp, instance: Instance, x: Vector) -> bool:
    return bool(nlp.row_violations(instance, x).max(initial=0) <= FEASIBILITY_TOLERANCE)


def is_solution(nlp: Nlp, instance: Instance, point: Iterate) -> bool:
    """Whether a point is feasible, stationary and complementary."""
    x, row_duals, bound_duals = point.x, point.row_duals, point.bound_duals
    if row_duals is None or bound_duals is None or not is_feasible(nlp, instance, x):
        return False
    gradient, from_rows = nlp.gradients(instance, x, row_duals)
    residual = np.abs(gradient - from_rows - bound_duals)[instance.lower != instance.upper]
    gap = max(
        _gap(bound_duals, x, instance.lower, instance.upper),
        _gap(row_duals, nlp.row_values(instance, x)[0], instance.row_lower, instance.row_upper),
    )
    return bool(
        residual.max(initial=0) <= _STATIONARY * np.abs(gradient).max(initial=1)
        and gap <= _STATIONARY * max(1, abs(nlp.objective_value(instance, x)))
    )


def dual_misfit(nlp: Nlp, instance: Instance, point: Iterate) -> float:
    """How far the duals of an earlier solution are from explaining this instance's gradient, as a share of it."""
    if point.row_duals is None or point.bound_duals is None:
        return np.inf
    gradient, from_rows = nlp.gradients(instance, point.x, point.row_duals)
    has_bound = np.isfinite(np.where(point.bound_duals > 0, instance.lower, instance.upper))
    residual = np.abs(gradient - from_rows - point.bound_duals * has_bound)[instance.lower != instance.upper]
    return float(residual.max(initial=0) / np.abs(gradient).max(initial=1))


def still_sliding(nlp: Nlp, instance: Instance, point: Iterate) -> int | None:
    """The column along which a solution would still gain by doubling: far out, the slope of -log(x) passes for zero."""
    if point.row_duals is None or np.abs(point.x).max() < FAR:
        return None
    gradient, from_rows = nlp.gradients(instance, point.x, point.row_duals)
    room = np.where(point.x > 0, instance.upper, -instance.lower) > 2 * np.abs(point.x)
    gains = np.where(room, (from_rows - gradient) * point.x, 0)
    return int(gains.argmax()) if gains.max() > 1e-3 * max(1, abs(nlp.objective_value(instance, point.x))) else None


def has_plunged(nlp: Nlp, instance: Instance, start: Vector, x: Vector) -> bool:
    """Whether `x` is feasible, and better than the start by more than any model means."""
    before, after = (nlp.objective_value(instance, each) for each in (start, x))
    return after < -_ENDLESS * max(1, abs(before)) and is_feasible(nlp, instance, x)


def pinned(instance: Instance, column: int, value: float) -> Instance:
    lower, upper = instance.lower.copy(), instance.upper.copy()
    lower[column] = upper[column] = value
    return replace(instance, lower=lower, upper=upper)


def falls_without_end(nlp: Nlp, instance: Instance, x: Vector, column: int, side: float, solve: Solve) -> bool:
    """Fix a column ever further out on one side. The model must stay feasible, and the gains must not dwindle."""
    objectives: list[float] = []
    start = x
    for distance in _DISTANCES:
        x = x.copy()
        x[column] = side * distance
        x = solve(pinned(instance, column, x[column]), x).x
        if not is_feasible(nlp, instance, x):
            return False
        objectives.append(nlp.objective_value(instance, x))
        if has_plunged(nlp, instance, start, x):  # other columns may run away while this one is held
            break
        gains = -np.diff(objectives)
        if len(gains) and not gains[-1] > max(gains[0] / 2, 0):
            return False
    return True


def _gap(duals: Vector, values: Vector, lower: Vector, upper: Vector) -> float:
    """The most that one dual claims for a bound that is not reached."""
    distance = np.where(duals > 0, values - lower, upper - values)
    return float((np.abs(duals) * np.where(np.isfinite(distance), distance, 1)).max(initial=0))
