"""Carries out the rounds of an objective penalty method."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import InfeasibleError, PreferenceError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import PenaltyReport, Point
from pyomo_moo.engine.efficiency import settle
from pyomo_moo.engine.penalty.subproblem import LARGEST_QP, PenaltyRound, Result
from pyomo_moo.engine.problem import Problem
from pyomo_moo.formulations.relaxable import members
from pyomo_moo.methods.penalty import PenaltyRounds

_MOST_ROUNDS = 40
_LARGEST = 1e100
_SURELY_EXACT = 1.1  # times the least penalty, which is known less exactly than the optimum


def run_rounds(plan: PenaltyRounds, problem: Problem, ranges: Ranges, start: Vector | None, repair: bool) -> Point:
    """The first certified optimum; or, if the levels stay or the rounds are fixed, a feasible one."""
    if (plan.rounds or 0) > _MOST_ROUNDS:
        raise PreferenceError(f"`rounds` can be at most {_MOST_ROUNDS}, but is {plan.rounds}.")
    for name in plan.soft.hard:
        members(problem.copy.model, name, "hard")
    values = _first_values(problem, start)
    first = problem.runner.solver.measure(values).outputs if plan.start is None else plan.start
    levels_move, soft = plan.halving or plan.level_growth > 1, None if plan.penalty is None else plan.soft
    hard, least = None, None
    if problem.model_class.is_lp and not levels_move:  # this is the quicker solve, and says which penalties need none
        _check_size(plan.levels, 0.0)
        hard = _hard_lp(plan, problem, ranges, values, start)
        least = _least_penalty(plan, problem, ranges, plan.levels, hard, start)
    for number, (levels, penalty) in enumerate(_schedule(plan, first), 1):
        if hard is not None and (penalty is None or (least is not None and penalty > _SURELY_EXACT * least)):
            result = hard
        else:
            result = PenaltyRound(problem, ranges, plan.weights, levels, soft).solve(penalty or 0.0, values, start)
        # Slacks hide the bounds that make a big-M harmless, so such a round may end unproved without any limit.
        is_doubted = not (result.point.optimal or _has_limits(problem) or problem.model_class.continuous)
        if is_doubted and result.feasible:
            result = PenaltyRound(problem, ranges, plan.weights, levels, None).solve(0.0, values, start)
        values = result.point.values
        accepted = result.feasible if plan.feasibility is None else result.violation <= plan.feasibility
        certified = accepted and _is_certified(ranges, result, levels)
        last = certified or (accepted and not levels_move) if plan.rounds is None else number == plan.rounds
        if last or not (result.point.optimal or (is_doubted and not accepted)):
            break
    if hard is None:
        least = _least_penalty(plan, problem, ranges, levels, result, start)
    if not accepted:
        raise _still_infeasible(problem, result, number, penalty, least)
    exact, named = result.feasible and result.point.optimal, problem.objectives.named(levels)
    report = PenaltyReport(number, named, penalty, result.violation, certified, exact, least)
    if not result.feasible:  # within the user's tolerance, but perhaps beyond the front
        return replace(result.point, report=report)
    problem.store.add(result.point)
    # A certified point minimises the sum whose weights are the penalty function's slopes there.
    slopes = plan.weights * (result.point.objectives - levels)
    solved = Scalarization(weights=slopes) if certified and problem.model_class.continuous else None
    return replace(settle(problem, result.point, ranges.span, solved, repair=repair), report=report)


def _hard_lp(plan: PenaltyRounds, problem: Problem, ranges: Ranges, values: Vector, start: Vector | None) -> Result:
    """A large one is solved with its slacks, held at zero, so that the least penalty is a few pivots away."""
    if len(problem.form.variables) > LARGEST_QP:
        relaxed = PenaltyRound(problem, ranges, plan.weights, plan.levels, plan.soft)
        if (result := relaxed.solve_without_violation(values, start)).feasible:
            return result
    return PenaltyRound(problem, ranges, plan.weights, plan.levels, None).solve(0.0, values, start)


def _has_limits(problem: Problem) -> bool:
    return problem.settings.time_limit is not None or bool(problem.settings.solver_options)


def _least_penalty(
    plan: PenaltyRounds, problem: Problem, ranges: Ranges, levels: Vector, result: Result, start: Vector | None
) -> float | None:
    if not (problem.model_class.continuous and result.point.optimal):
        return None
    if not result.feasible:
        result = PenaltyRound(problem, ranges, plan.weights, levels, None).solve(0.0, result.point.values, start)
    return PenaltyRound(problem, ranges, plan.weights, levels, plan.soft).least_penalty(result.point)


def _still_infeasible(
    problem: Problem, result: Result, rounds: int, penalty: float | None, least: float | None
) -> InfeasibleError:
    violated = problem.runner.solver.measure(result.point.values).violated
    cause = "" if result.point.optimal else "the solve was cut short and "
    enough = "" if least is None else f" Above {least:.4g} it would be exact at these levels."
    return InfeasibleError(
        f"After {rounds} rounds, with a penalty of {penalty or 0:.3g}, {cause}the point still violates "
        f"{'the constraints' if violated is None else repr(str(violated))}, by {result.violation:.3g} in all.{enough} "
        "Allow more `rounds`, a higher penalty or more `starts`, or keep the constraints `hard`."
    )


def _first_values(problem: Problem, current: Vector | None) -> Vector:
    """The model's initial values, feasible or not, if the objectives are defined there; else the current solution."""
    runner = problem.runner
    if current is not None and not np.isfinite(runner.solver.measure(runner.initial).outputs).all():
        return current
    return runner.initial


def _schedule(plan: PenaltyRounds, first: Vector) -> Iterator[tuple[Vector, float | None]]:
    levels, penalty = first if plan.halving else plan.levels, plan.penalty
    for _ in range(_MOST_ROUNDS):
        if plan.halving:
            levels = (levels + plan.levels) / 2
        _check_size(levels, penalty or 0.0)
        yield levels, penalty
        if penalty is None:
            return
        levels, penalty = levels * plan.level_growth, penalty * plan.penalty_growth


def _check_size(levels: Vector, penalty: float) -> None:
    if max(np.abs(levels).max(), penalty) > _LARGEST:
        raise PreferenceError("The levels or the penalty are too large to solve with. Use smaller ones.")


def _is_certified(ranges: Ranges, result: Result, levels: Vector) -> bool:
    """Whether every objective is worse than its level. A square is so flat near 0 that a solver's error is large."""
    margin = np.where(levels < ranges.ideal, 0.0, 1e-4 * ranges.span)
    return result.point.optimal and bool((result.point.objectives - levels > margin).all())
