"""One subproblem of a front, and how it is solved, here or on a worker."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyomo_moo.analysis.efficiency import labelled, settle
from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import CancelledError, InfeasibleError, MooError, SolverError, UnboundedError
from pyomo_moo.core.scalarization import (
    Scalarization,
    achievement,
)
from pyomo_moo.core.solution import Efficiency, Point
from pyomo_moo.fronts.neighbours import Neighbourhood

_QUICK = 0.006  # seconds; a shorter solve gains less from a better start than the search for it costs
_SHARE_FOR_A_START = 0.15


@dataclass(frozen=True, eq=False)
class Task:
    """An optimum below `cutoff` is news. It gets the label `claim`, or is made efficient if there is a `span`."""

    scalarization: Scalarization
    starts: tuple[Vector, ...] = ()  # tried in turn until one leads to news
    cutoff: float = np.inf
    span: Vector | None = None
    claim: Efficiency = "unknown"
    tries: int = 1  # on a non-convex model, scattered starts join the first until there are this many
    nearby: Vector | None = None  # a row per solution around the optimum, from which a better start may be found

    @cached_property
    def key(self) -> bytes:
        return b"".join(numbers.tobytes() for numbers in vars(self.scalarization).values())

    def value_at(self, objectives: Vector) -> float:
        weights = self.scalarization.weights
        return achievement(self.scalarization, objectives) + float(weights[weights > 0] @ objectives[weights > 0])


@dataclass(frozen=True, eq=False)
class Result:
    """Either an `error`, or the task's `optimum`, with its `point` if that is news."""

    point: Point | None = None
    optimum: float = np.nan
    proved: bool = False  # the solver ran to its end
    error: MooError | None = None
    passed: tuple[Point, ...] = ()  # other feasible points that the solver met
    solves: int = 0
    seconds: float = 0.0  # of processor time


class Performer:
    """Solves tasks on one compiled problem."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._usual_seconds = 0.0

    def perform(self, task: Task) -> Result:
        before, began = self._problem.budget.solves, time.thread_time()
        try:
            result = self._solve(task)
        except (InfeasibleError, UnboundedError, SolverError) as error:
            result = Result(error=error)
        seconds = time.thread_time() - began
        self._usual_seconds += 0.2 * (seconds - self._usual_seconds)
        return replace(result, solves=self._problem.budget.solves - before, seconds=seconds)

    @cached_property
    def _neighbourhood(self) -> Neighbourhood | None:
        return Neighbourhood.of(self._problem)

    def _solve(self, task: Task) -> Result:
        problem, point = self._problem, self._best_of_starts(task)
        found = Result(None, task.value_at(point.objectives), point.optimal, passed=problem.incumbents())
        if found.optimum >= task.cutoff:
            return found
        if task.span is None:
            return replace(found, point=labelled(problem, point, task.claim))
        return replace(found, point=settle(problem, point, task.span, task.scalarization))

    def _best_of_starts(self, task: Task) -> Point:
        starts: Sequence[Vector | None] = task.starts or (None,)
        if task.nearby is not None and self._usual_seconds > _QUICK and self._neighbourhood is not None:
            known = (*task.starts, *task.nearby)
            better = self._neighbourhood.best(task.scalarization, known, _SHARE_FOR_A_START * self._usual_seconds)
            starts = starts if better is None else (better,)
        points, errors = [], []
        for number, start in enumerate(starts):
            try:
                with self._problem.runner.at_least(1 if number else task.tries):
                    points.append(self._problem.solve(task.scalarization, start))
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
