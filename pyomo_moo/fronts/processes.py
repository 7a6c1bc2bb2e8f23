"""Local worker processes, each on a pipe of its own.

A ProcessPoolExecutor passes every task through two threads, which costs as much as a small solve, and it cannot end a
solve that is running.
"""

import multiprocessing
import os
import signal
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import wait
from typing import Any

import highspy

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.errors import MooError
from pyomo_moo.fronts.crew import RemoteCrew, Reply
from pyomo_moo.fronts.tasks import Task
from pyomo_moo.fronts.worker import Worker, order_for, unpack

_IN_PROCESS = ("highs", "moo.ipopt", "moo.bonmin")
_SECONDS_TO_END = 2.0


class ProcessCrew(RemoteCrew):
    """A worker is started when a task finds none idle."""

    def __init__(self, problem: Problem, parcel: bytes, size: int) -> None:
        if getattr(multiprocessing.current_process(), "_inheriting", False):  # a new worker is importing the script
            raise MooError("With `workers`, call `pareto_front` under `if __name__ == '__main__':` in a script.")
        # A task in reserve spares a worker the wait for this process. With two objectives there is rarely one to spare.
        super().__init__(problem, size + (len(problem.objectives) > 2))
        self._most, self._reserve = size, list[Task]()
        self._parcel = parcel
        self._processes: dict[Any, Any] = {}  # by our end of the pipe
        self._busy: dict[Any, Task] = {}

    def close(self) -> None:
        self._dismiss(list(self._processes))

    def _send(self, task: Task) -> None:
        if len(self._busy) == self._most:
            self._reserve.append(task)
            return
        pipe = next((idle for idle in self._processes if idle not in self._busy), None) or self._start()
        self._busy[pipe] = task
        with suppress(OSError):  # the worker has died, which `_receive` will see
            pipe.send(order_for(task, self._problem))

    def _receive(self, seconds: float) -> list[Reply]:
        replies = []
        ready: list[Any] = wait(list(self._busy), seconds)
        for pipe in ready:
            task = self._busy.pop(pipe)
            try:
                replies.append((task, pipe.recv()))
            except (EOFError, OSError):
                replies.append((task, ChildProcessError("a worker process has died")))
                self._dismiss([pipe])
            if self._reserve:
                self.submit(self._reserve.pop())
        return replies

    def _start(self) -> Any:
        method = _start_method(self._problem)
        context: Any = multiprocessing.get_context(method)
        ours, theirs = context.Pipe()
        model = self._problem if method == "fork" else self._parcel  # a fork has it compiled already
        process = context.Process(target=_serve, args=(theirs, model), daemon=True)
        with theirs:
            process.start()
        self._processes[ours] = process
        return ours

    def _dismiss(self, pipes: list[Any]) -> None:
        for pipe in pipes:
            self._processes[pipe].terminate()
        for pipe in pipes:
            process = self._processes.pop(pipe)
            process.join(_SECONDS_TO_END)
            process.kill()
            self._busy.pop(pipe, None)
            pipe.close()


def _start_method(problem: Problem) -> str:
    """Forking takes milliseconds and spawning a second, but only a process with one thread can be forked safely."""
    chosen = multiprocessing.get_start_method(allow_none=True)
    if chosen not in (None, "fork"):
        return str(chosen)
    if sys.platform != "linux" or threading.active_count() > 1 or problem.runner.solver.name not in _IN_PROCESS:
        return "spawn"
    highspy.Highs.resetGlobalScheduler(True)  # ends the threads that HiGHS keeps between solves
    return "fork"


def _serve(pipe: Any, model: Problem | bytes) -> None:
    """A worker leaves Ctrl-C to its parent, and does not outlive it."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    problem = model if isinstance(model, Problem) else unpack(model)
    # Leaving by an exception lets Pyomo end a solver's executable and remove its files.
    in_process = problem.runner.solver.name in _IN_PROCESS
    signal.signal(signal.SIGTERM, signal.SIG_DFL if in_process else lambda *_: sys.exit())
    worker = Worker(problem)
    with suppress(EOFError, OSError):
        while True:
            order = pipe.recv()
            try:
                pipe.send(worker.carry_out(order))
            except Exception as error:  # it may not survive pickling
                pipe.send(ChildProcessError(repr(error)))


def _end_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    wait([parent.sentinel])
    os._exit(1)
