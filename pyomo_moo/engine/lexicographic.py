"""Solves that improve some objectives of a known point while keeping what it has reached in others."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, LimitError, SolverError
from pyomo_moo.core.scalarization import Scalarization, only
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.held import solve_held
from pyomo_moo.engine.problem import Problem
from pyomo_moo.model.scale.prohibitive import paid_dearly
from pyomo_moo.solvers.protocol import CanBeBrief, KnowsCurvature

# The room above a level that was reached, in shares of its size. More is given only if the solver finds none.
_ROOM = (1e-9, 1e-7, 1e-6)
_LP_ROOM = (0.0, *_ROOM)
_NOTICED_ROOM = 1e-8
_ROUNDING = 1e-15
_ROWS_ADDED_UP = 10  # in an objective, each broken as much as the worst
_OF_A_PAID_PRICE = 1e-5  # the share that counts towards a size


def improve(
    problem: Problem,
    point: Point,
    weights: Vector,
    limits: Vector,
    *,
    multistart: bool = False,
    gap: float = 0.0,
    brief: bool = False,
) -> Point:
    """Minimise a weighted sum within `limits`, which `point` meets. If that fails, `point` comes back unproved.

    Under a gap, a `brief` search takes what comes cheaply. To go on would be to close the gap that was left in `point`.
    """
    scaling = problem.scaling
    size = np.maximum(scaling.unit, np.abs(np.where(np.isfinite(limits), limits - scaling.offset, 0)))
    for room in _rooms(problem, point, size):
        room = np.where(room > 0, room + _ROUNDING * np.abs(scaling.offset), 0)
        bounds = limits + np.where(scaling.step > 0, np.minimum(room, 0.1 * scaling.step), room)
        within = Scalarization(weights=weights, bounds=bounds)
        try:
            with _briefly(problem) if brief and (gap or problem.users_gap.is_given) else nullcontext():
                found = problem.solve(within, point.values, multistart=multistart, gap=gap)
        except CancelledError:
            raise
        except LimitError:
            break
        except (InfeasibleError, SolverError):  # `point` is feasible, so this is the solver's trouble
            continue
        if _is_better(problem, found, point, weights, limits):
            found = _without_spare_room(problem, found, within, limits + _NOTICED_ROOM * size, limits)
            return replace(found, optimal=found.optimal and point.optimal)
        # An optimum cannot be much worse than a feasible point. A local solver may wander, which proves nothing.
        counted = weights > 0
        loss = weights[counted] @ (found.objectives[counted] - point.objectives[counted])
        if loss <= 1e-4 * (weights @ size):
            return replace(point, optimal=found.optimal and point.optimal)
    return replace(point, optimal=False)


def _rooms(problem: Problem, point: Point, size: Vector) -> Iterator[Vector]:
    """None so small that an error in the point splits a tie. A share of a prohibitive price buys ordinary costs."""
    error = problem.runner.rounding
    if problem.model_class.linear and problem.model_class.integer:
        error = max(error, min(_ROWS_ADDED_UP * problem.runner.solver.measure(point.values).violation, _ROOM[-1]))
    shares = sorted({max(share, error) for share in (_LP_ROOM if problem.model_class.is_lp else _ROOM)})
    may_pay = problem.model_class.linear and problem.units.prohibitive.any()
    if may_pay and (paid := np.abs(paid_dearly(problem.form, problem.units.prohibitive, point.values))).any():
        ordinary = np.maximum(size - (1 - _OF_A_PAID_PRICE) * paid, problem.scaling.unit)
        yield from np.outer(shares, ordinary)
    yield from np.outer(shares, size)


def _without_spare_room(problem: Problem, found: Point, within: Scalarization, most: Vector, limits: Vector) -> Point:
    """Room lets other integers tie. The continuous variables spend it too, and give back here what is not needed."""
    model_class, integer = problem.model_class, problem.form.integer
    if not (model_class.linear and model_class.integer) or integer.all() or (found.objectives <= most).all():
        return found
    try:
        held = solve_held(problem, replace(within, bounds=limits), found.values)
    except CancelledError:
        raise
    except (InfeasibleError, SolverError):
        return found
    return replace(found, objectives=held.objectives, values=held.values) if held.optimal else found


@contextmanager
def _briefly(problem: Problem) -> Iterator[None]:
    solver = problem.runner.solver
    if not isinstance(solver, CanBeBrief):
        yield
        return
    solver.is_brief = True
    try:
        yield
    finally:
        solver.is_brief = False


def has_no_ties(problem: Problem, point: Point) -> bool:
    """Whether the optimum that was just found is known to be the only one."""
    solver = problem.runner.solver
    return point.optimal and isinstance(solver, KnowsCurvature) and solver.is_isolated(point.values)


def _is_better(problem: Problem, found: Point, point: Point, weights: Vector, limits: Vector) -> bool:
    """Whether the gain is real. At a smooth optimum, a room of 1e-9 in one objective buys 1e-4 of another."""
    counted = weights > 0
    if np.isinf(point.objectives[counted]).any():
        return True
    gain = weights[counted] @ (point.objectives[counted] - found.objectives[counted])
    bought = 0.0
    if found.multipliers is not None and not problem.model_class.linear:
        held = np.isfinite(limits)
        room_used = np.maximum(found.objectives[held] - limits[held], 0) + 1e-9 * problem.scaling.unit[held]
        bought = float((found.multipliers - weights)[held] @ room_used)
    return bool(gain > 10 * bought + 1e-9 * (weights @ problem.scaling.unit))


def lexicographic(
    problem: Problem,
    order: Sequence[int],
    tolerances: Vector | float = 0.0,
    shares: Vector | float = 0.0,
    *,
    start: Vector | None = None,
    for_ties: bool = False,
) -> tuple[Point, Point]:
    """The optimum of the first objective, and the point that is left after each later one has had its turn."""
    count = len(problem.objectives)
    # The last basis is far away, and presolve has much to remove when only one objective counts.
    afresh = problem.runner.initial if problem.model_class.is_lp else start
    first = point = problem.solve(Scalarization(weights=only(order[0], count)), afresh, multistart=start is None)
    if not np.any(tolerances + shares) and np.isfinite(first.objectives).all() and has_no_ties(problem, first):
        return first, first
    limits = np.full(count, np.inf)
    for done, following in pairwise(order):
        optimum = point.objectives[done]
        limits[done] = optimum + np.broadcast_to(tolerances + shares * abs(optimum), count)[done]
        brief = for_ties and following != 0
        point = improve(problem, point, only(following, count), np.maximum(limits, point.objectives), brief=brief)
    return first, point
