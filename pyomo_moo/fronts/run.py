"""One computation of a front or a sweep: it hands each stage's tasks to the pool, and stops when it must."""

import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from pyomo_moo.core.errors import CancelledError, InfeasibleError, SolverError, UnboundedError
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.core.solution import Point
from pyomo_moo.engine.gaps.preview import can_mix
from pyomo_moo.engine.gaps.rough_ends import stops_early
from pyomo_moo.engine.payoff import compute_payoff, is_an_end
from pyomo_moo.engine.problem import Problem
from pyomo_moo.fronts.anchors import Anchors
from pyomo_moo.fronts.checkpoint import Checkpoint
from pyomo_moo.fronts.mixed.tasks import Trace
from pyomo_moo.fronts.progress import Progress, Reporter
from pyomo_moo.fronts.search import Search, Verdict
from pyomo_moo.fronts.spread.search import affordable_starts
from pyomo_moo.fronts.tasks import WORTH_A_START_SECONDS, Result, Task
from pyomo_moo.fronts.workers.pool import Pool
from pyomo_moo.solvers.interrupt import stop_requests, watching_ctrl_c

Ends = tuple[list[Point], Ranges]


class Run:
    """`search` is the latest stage. It ends at `wanted` points or at a proved gap of `enough`, if given."""

    def __init__(
        self,
        problem: Problem,
        pool: Pool,
        checkpoint: Checkpoint,
        report: Reporter | None,
        began: float,
        wanted: int | None,
        enough: float | None,
    ) -> None:
        self.problem, self.wanted, self.enough = problem, wanted, enough
        self._pool, self._checkpoint, self._report, self._began = pool, checkpoint, report, began
        self.search: Search | None = None
        self.ranges: Ranges | None = None
        self.ends_proved = False
        # With two objectives the first tasks start at the far end of the front, so they get a local search.
        self._usual_seconds = 2 * WORTH_A_START_SECONDS if len(problem.objectives) == 2 else 0.0

    def attempt(self, stages: Callable[[], Verdict]) -> Verdict:
        """The verdict of the stages, or the reason why they ended early."""
        try:
            with watching_ctrl_c():
                return self._in_view_of_the_store(stages())
        except KeyboardInterrupt:
            return Verdict(False, "The search was interrupted.")
        except (InfeasibleError, UnboundedError, SolverError) as error:
            found_some = self.search is not None and self.search.count() > 0
            if isinstance(error, InfeasibleError) and not found_some:
                raise
            if isinstance(error, UnboundedError) and self.ranges is None:
                raise
            return self._in_view_of_the_store(Verdict(False, self._reason(error)))
        finally:
            self._pool.close()

    def ends(self, known: Ends | None = None) -> Ends:
        """A point at each objective's optimum, and the ranges that they span. `known` is an earlier payoff table."""
        if known is None or not all(map(is_an_end, known[0])):
            known = self._find_ends()
        else:
            self.problem.adapt_to(known[1])
            self.ends_proved = True
        self.ranges = known[1]
        if self.ends_proved and self.problem.is_global:
            for weights, least in zip(np.eye(len(known[0])), self.ranges.ideal.tolist(), strict=True):
                self.problem.store.prove(Scalarization(weights=weights), least)
        return known

    def _find_ends(self) -> Ends:
        problem = self.problem
        if problem.model_class.linear and not stops_early(problem):
            anchors = Anchors(problem)
            self.complete(anchors)
            ranges = anchors.ranges()
            if problem.refit(anchors.rows()) or problem.sharpen(ranges.nadir - ranges.ideal):
                problem.store.forget_proofs()
                anchors = Anchors(problem, "finer anchors")
                self.complete(anchors)
                ranges = anchors.ranges()
            self.ends_proved = anchors.proved
            return anchors.rows(), ranges
        points, ranges = self._checkpoint.payoff or self._payoff()
        problem.adapt_to(ranges)
        self.ends_proved = all(map(is_an_end, points))
        return points, ranges

    def _payoff(self) -> Ends:
        problem = self.problem
        # A local optimum at an end would hide all of the front beyond it.
        with problem.multistart.at_least(affordable_starts(problem)), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "A solve for the payoff table")  # the points' labels say so
            points, ranges = compute_payoff(problem)
        if all(map(is_an_end, points)) or problem.budget.deadline is None:  # else a next run may have more time
            self._checkpoint.note_payoff(points, ranges)
        return points, ranges

    def complete(self, search: Search) -> Search:
        """Go on until the search asks for nothing more."""
        self.search = search
        for task, result in self._checkpoint.solved_in(search):
            self._keep(task, result)
            search.learn(task, result)
        pool, ahead = self._pool, dict[bytes, Result]()
        asked: set[bytes] = set()
        first: list[Task] = []  # of an ordered search, the one whose result is to be learnt next
        while True:
            if search.ordered and not (first := first or list(islice(search.tasks(()), 1))):
                return search
            if first and first[0].key in ahead:
                task = first.pop()
                self._learn(search, task, ahead.pop(task.key))
                continue
            wished = chain(first, search.tasks(list(pool.running.values())))
            fresh = (task for task in wished if task.key not in pool.running and task.key not in ahead)
            for task in islice(fresh, max(pool.size - len(pool.running), 0)):
                self.problem.budget.check()
                pool.submit(replace(task, usual_seconds=self._usual_seconds))
                asked.add(task.key)
            if not pool.running:
                return search
            while not (ended := pool.collect()):
                self.problem.budget.check()
            for task, result in ended:
                self._usual_seconds += 0.2 * (result.seconds - self._usual_seconds)
                if search.ordered:
                    ahead[task.key] = result
                elif task.key in asked:  # else an earlier stage asked for it ahead of time
                    self._learn(search, task, result)

    def _learn(self, search: Search, task: Task, result: Result) -> None:
        unfinished = not result.proved or (result.point is not None and not result.point.optimal)
        if unfinished and (result.error is not None or search.count()):
            self.problem.budget.check()
        with stop_requests(None):  # Ctrl-C waits, so that it never finds a result half learnt
            self._keep(task, result)
            search.learn(task, result)
            self._checkpoint.note(search, task, result)
        if self._report is not None:
            seconds = time.monotonic() - self._began
            self._report(Progress(search.count(), self.problem.budget.solves, seconds, self.wanted))

    def _keep(self, task: Task, result: Result) -> None:
        """The store has seen the solves of this process, but not those of a worker or a journal."""
        problem, store, point = self.problem, self.problem.store, result.point
        if point is not None:
            store.add(point)
        for doubt in result.doubts:
            problem.budget.doubt(doubt)
        if result.proved and problem.is_global and not isinstance(task, Trace):
            store.prove(task.scalarization, result.optimum)
            if point is not None and not task.scalarization.weights.any() and can_mix(problem):
                problem.note_plane(point)

    def _in_view_of_the_store(self, verdict: Verdict) -> Verdict:
        if verdict.complete and self.problem.is_refuted():
            self.ends_proved = False
            self.problem.budget.doubt(self.problem.contradiction)
            verdict = Verdict(False, "Points may be missing.")
        doubts = [] if verdict.complete else self.problem.budget.doubts[:1]
        return replace(verdict, reason=" ".join([verdict.reason, *doubts]))

    def _reason(self, error: Exception) -> str:
        if isinstance(error, CancelledError):
            return "The search was cancelled."
        if self.problem.budget.is_spent():
            return "The time limit was reached."
        if isinstance(error, SolverError):
            return str(error)
        return f"A solve failed: on a model with known solutions, the solver's answer was this. {error}"
