"""One subproblem of a front, and how it is solved, here or on a worker."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_moo.analysis.efficiency import labelled, settle
from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, MooError, SolverError, UnboundedError
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import Efficiency, Point


@dataclass(frozen=True, eq=False)
class Task:
    """An optimum below `cutoff` is news. It gets the label `claim`, or is made efficient if there is a `span`."""

    scalarization: Scalarization
    starts: tuple[Vector, ...] = ()  # tried in turn until one leads to news
    cutoff: float = np.inf
    span: Vector | None = None
    claim: Efficiency = "unknown"

    @cached_property
    def key(self) -> bytes:
        return b"".join(numbers.tobytes() for numbers in vars(self.scalarization).values())

    def value_at(self, objectives: Vector) -> float:
        weights = self.scalarization.weights
        return self.scalarization.achievement(objectives) + float(weights[weights > 0] @ objectives[weights > 0])


@dataclass(frozen=True, eq=False)
class Result:
    """Either an `error`, or the task's `optimum`, with its `point` if that is news."""

    point: Point | None = None
    optimum: float = np.nan
    proved: bool = False  # the solver ran to its end
    error: MooError | None = None
    passed: tuple[Point, ...] = ()  # other feasible points that the solver met
    solves: int = 0


def perform(problem: Problem, task: Task) -> Result:
    before = problem.budget.solves
    try:
        result = _solve(problem, task)
    except (InfeasibleError, UnboundedError, SolverError) as error:
        result = Result(error=error)
    return replace(result, solves=problem.budget.solves - before)


def _solve(problem: Problem, task: Task) -> Result:
    point = _best_of_starts(problem, task)
    found = Result(None, task.value_at(point.objectives), point.optimal, passed=problem.incumbents())
    if found.optimum >= task.cutoff:
        return found
    if task.span is None:
        return replace(found, point=labelled(problem, point, task.claim))
    return replace(found, point=settle(problem, point, task.span, task.scalarization))


def _best_of_starts(problem: Problem, task: Task) -> Point:
    points, errors = [], []
    for start in task.starts or (None,):
        try:
            points.append(problem.solve(task.scalarization, start))
        except CancelledError:
            raise
        except (InfeasibleError, SolverError) as error:
            errors.append(error)
            continue
        if task.value_at(points[-1].objectives) < task.cutoff:
            break
    if not points:
        raise errors[0]
    return min(points, key=lambda point: task.value_at(point.objectives))
