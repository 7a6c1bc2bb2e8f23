"""Who solves the tasks: this process, local worker processes, or the user's executor."""

import multiprocessing
import os
import sys
import threading
import uuid
import warnings
from concurrent import futures
from typing import Any

import highspy

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.errors import MooError, PreferenceError, SolverError
from pyomo_moo.core.turns import others_turn
from pyomo_moo.fronts.tasks import Performer, Result, Task
from pyomo_moo.fronts.worker import begin_process, work

_PATIENCE = 0.05  # seconds between looks at the clock and the stop request
_LOSSES_IN_A_ROW = 3


class Crew:
    """Solves in this process. `running` holds the tasks that were submitted and whose results are still to come."""

    size = 1

    def __init__(self, problem: Problem) -> None:
        self._problem, self._performer = problem, Performer(problem)
        self.running: dict[bytes, Task] = {}

    def submit(self, task: Task) -> None:
        self.running[task.key] = task

    def collect(self) -> list[tuple[Task, Result]]:
        """The tasks that have ended, after a short wait if need be."""
        _, task = self.running.popitem()
        return [(task, self._performer.perform(task))]

    def close(self) -> None:
        self.running.clear()


class ExecutorCrew(Crew):
    """A task that is lost with its worker is sent again. If no worker is left, this process goes on alone."""

    def __init__(self, problem: Problem, parcel: bytes, executor: Any, size: int) -> None:
        super().__init__(problem)
        self.size, self._parcel, self._executor = size, parcel, executor
        self._run = uuid.uuid4().hex
        self._futures: dict[futures.Future, Task] = {}
        self._sent = self._losses = 0

    def submit(self, task: Task) -> None:
        super().submit(task)
        self._send(task, with_model=self._sent < self.size)

    def collect(self) -> list[tuple[Task, Result]]:
        if self._executor is None:
            return super().collect()
        ended, lost = [], None
        with others_turn():
            done = futures.wait(self._futures, _PATIENCE, futures.FIRST_COMPLETED).done
        for future in done:
            task = self._futures.pop(future)
            try:
                result = future.result()
            except (Exception, futures.CancelledError) as error:
                lost = error
                continue
            if result is None:
                self._send(task, with_model=True)
            else:
                self._problem.budget.solves += result.solves
                self._losses = 0
                ended.append((self.running.pop(task.key), result))
        if lost is not None:
            self._recover(lost)
        return ended

    def close(self) -> None:
        for future in self._futures:
            future.cancel()
        self._futures.clear()

    def _send(self, task: Task, *, with_model: bool) -> None:
        if self._executor is None:
            return
        parcel, seconds = self._parcel if with_model else None, self._problem.budget.seconds_left()
        try:
            future = self._executor.submit(work, self._run, parcel, self._problem.scaling, task, seconds)
        except Exception as error:  # it is broken or shut down, which is dealt with like any other loss
            future = futures.Future()
            future.set_exception(error)
        self._futures[future] = task
        self._sent += 1

    def _recover(self, error: BaseException) -> None:
        self._losses += 1
        if self._losses >= _LOSSES_IN_A_ROW:
            self.close()
            self._executor, self.size = None, 1
            warnings.warn(f"The workers keep failing ({error!r}), so the front goes on in this process.", stacklevel=2)
            return
        self._replace_workers()
        waiting = {task.key for task in self._futures.values()}
        for key in self.running.keys() - waiting:
            self._send(self.running[key], with_model=True)

    def _replace_workers(self) -> None:
        """The user's executor looks after its own."""


class ProcessCrew(ExecutorCrew):
    def __init__(self, problem: Problem, parcel: bytes, size: int) -> None:
        # A task in reserve spares a worker the wait for this process. With two objectives there is rarely one to spare.
        super().__init__(problem, parcel, None, size + (len(problem.objectives) > 2))
        self._processes = size
        self._open()

    def close(self) -> None:
        if self._executor is not None:
            self._stop_line.send(None)
            # A solver that cannot be interrupted is left to finish by itself.
            idle = not futures.wait(self._futures, 10 * _PATIENCE).not_done
            self._executor.shutdown(wait=idle, cancel_futures=True)
            self._executor = None
        self._futures.clear()

    def _open(self) -> None:
        if getattr(multiprocessing.current_process(), "_inheriting", False):  # a new worker is importing the script
            raise MooError("With `workers`, call `pareto_front` under `if __name__ == '__main__':` in a script.")
        method = _start_method(self._problem)
        context = multiprocessing.get_context(method)
        self._workers_end, self._stop_line = context.Pipe(duplex=False)
        arguments = (self._workers_end, self._run, self._problem if method == "fork" else None)
        self._executor = futures.ProcessPoolExecutor(self._processes, context, begin_process, arguments)

    def _replace_workers(self) -> None:
        self.close()
        self._open()


def _start_method(problem: Problem) -> str:
    """Forking takes milliseconds and spawning a second, but only a process with one thread can be forked safely."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    if chosen not in (None, "fork"):
        return str(chosen)
    ours = problem.runner.solver.name in ("highs", "moo.ipopt", "moo.bonmin")
    if sys.platform != "linux" or threading.active_count() > 1 or not ours:
        return "spawn"
    highspy.Highs.resetGlobalScheduler(True)  # ends the threads that HiGHS keeps between solves
    return "fork"


def read_executor(executor: Any, workers: int) -> tuple[Any, int]:
    """The executor behind a Dask client, and how many tasks to keep running."""
    if hasattr(executor, "get_executor") and hasattr(executor, "nthreads"):
        try:
            return executor.get_executor(pure=False), workers if workers > 1 else sum(executor.nthreads().values()) or 1
        except Exception as error:
            raise SolverError(f"The Dask client cannot reach its cluster: {error}") from error
    if isinstance(executor, type) or not hasattr(executor, "submit"):
        raise PreferenceError(f"`executor` takes a concurrent.futures executor or a Dask Client, but is {executor!r}.")
    return executor, workers if workers > 1 else getattr(executor, "_max_workers", None) or os.cpu_count() or 1
