"""One-line questions about a model. The keywords of each are the driver's: `solver`, `alpha` and so on."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import InfeasibleError, LimitError, ModelError, SolverError, listing, refuse_unknown
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.lexicographic import improve
from pyomo_moo.engine.payoff import PayoffTable, compute_payoff
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.settings import Settings
from pyomo_moo.model.copying.private_copy import PrivateCopy

_STEEPEST = 1e4  # a gain of so many times the loss, both in shares of the ranges, was not bought by it


def _problem(model: Any, objectives: Any, options: dict[str, Any], *, see_through: bool = True) -> Problem:
    refuse_unknown(options, [*(name for name in Settings.__dataclass_fields__ if name != "gap"), "alpha"])
    settings = Settings(**{name: value for name, value in options.items() if name != "alpha"})
    return Problem(PrivateCopy(model, objectives, options.get("alpha"), see_through=see_through), settings)


def payoff_table(model: Any, objectives: Any = None, **options: Any) -> PayoffTable:
    """Each objective's optimum, with the values that the others take there."""
    problem = _problem(model, objectives, options)
    return PayoffTable(problem, *compute_payoff(problem))


def ideal_point(model: Any, objectives: Any = None, **options: Any) -> dict[str, float]:
    """The best value of each objective, taken alone."""
    problem = _problem(model, objectives, options)
    if problem.model_class.linear:
        alone = [Scalarization(weights=weights) for weights in np.eye(len(problem.objectives))]
        points = list(map(problem.solve, alone))
        if problem.refit(points) or problem.sharpen(np.ptp([point.objectives for point in points], axis=0)):
            points = list(map(problem.solve, alone))
        ideal = np.min([point.objectives for point in points], axis=0)
    else:  # the ranges tell a nonlinear solver how exact to be
        points, ranges = compute_payoff(problem)
        ideal = ranges.ideal
    if not all(point.optimal for point in points):
        raise LimitError("A solve was cut short before the ideal point was proved. Raise the limit.")
    return problem.objectives.named(ideal)


def _completed(problem: Problem) -> Vector:
    """The user's values, with values that fit them for the variables that reformulating logic has added."""
    values = problem.runner.initial
    is_given = (np.arange(len(values)) < len(problem.copy.table)) & ~np.isnan(values)
    box = np.where(is_given, np.clip(values, *problem.runner.box), problem.runner.box)
    try:
        found = problem.solve(Scalarization(weights=np.ones(len(problem.objectives))), box=box)
    except InfeasibleError:
        return values
    return np.where(is_given, values, found.values)


def is_efficient(model: Any, objectives: Any = None, *, tolerance: float = 1e-5, **options: Any) -> bool:
    """Whether the variables' present values are feasible, and no solution is better in one objective at no loss.

    A gain of less than `tolerance` times an objective's range does not count. On a non-convex model True means only
    that no better solution was found nearby, or from any of the `starts`.
    """
    objectives = list(objectives) if isinstance(objectives, Iterator) else objectives
    problem = _problem(model, objectives, options, see_through=False)
    values = problem.runner.initial
    measured = problem.runner.solver.measure(values)
    if not measured.feasible and len(values) > len(problem.copy.table) and not problem.copy.used_without_value():
        values = _completed(problem)
        measured = problem.runner.solver.measure(values)
    if not (measured.feasible and np.isfinite(measured.outputs).all()):
        if unset := problem.copy.used_without_value():
            raise ModelError(
                f"The variable {listing(unset, 5)} has no value. Solve the model or load a solution first."
            )
        return False
    problem = _problem(model, objectives, options)
    ranges = compute_payoff(problem)[1]
    here, least_gain = Point(measured.outputs, values), tolerance * ranges.span
    least_gain = np.where(problem.scaling.step > 0, np.minimum(least_gain, problem.scaling.step / 2), least_gain)
    best = improve(problem, here, 1 / ranges.span, here.objectives, multistart=True)
    if (_gains_at_no_loss(problem, here, best, ranges.span) > least_gain).any():
        return False
    if not best.optimal:
        raise SolverError("The efficiency test was cut short or failed, so it proves nothing either way.")
    return True


def _gains_at_no_loss(problem: Problem, here: Point, best: Point, span: Vector) -> Vector:
    """The solve had a little room. Where that may have bought the gain, more room shows at what rate."""
    gains = here.objectives - best.objectives
    lost = np.maximum(-gains, 0)
    if not 0 < (gains / span).max() < _STEEPEST * (lost / span).sum():
        return gains
    further = improve(problem, best, 1 / span, here.objectives + 2 * lost).objectives - best.objectives
    more_lost = further[lost > 0] @ (1 / span[lost > 0])
    return gains + further * (lost / span).sum() / more_lost if more_lost > 0 else gains
