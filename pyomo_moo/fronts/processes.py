"""Local worker processes, each on a pipe of its own.

A ProcessPoolExecutor passes every task through two threads, which costs as much as a small solve, and it cannot end a
solve that is running.
"""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from contextlib import suppress
from multiprocessing.connection import wait
from queue import SimpleQueue
from typing import Any

import highspy

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.errors import MooError
from pyomo_moo.fronts.crew import RemoteCrew, Reply
from pyomo_moo.fronts.tasks import Result, Task
from pyomo_moo.fronts.worker import Order, Worker, order_for, unpack

_IN_PROCESS = ("highs", "moo.ipopt", "moo.bonmin")
_SECONDS_TO_END = 2.0
_QUICK_SECONDS = 0.015  # beyond this, the others would too often run out of tasks
_REMEMBERED = 20  # tasks, over which that is judged
_WAITING = 3  # tasks for each of the others


class ProcessCrew(RemoteCrew):
    """Workers are started as they are needed.

    While solves are quick, handing one out costs much of what it takes. Then this process is one of the `size` that
    solve, and each of the others has tasks waiting, so that none stands idle meanwhile.
    """

    def __init__(self, problem: Problem, parcel: bytes, size: int) -> None:
        if getattr(multiprocessing.current_process(), "_inheriting", False):  # a new worker is importing the script
            raise MooError("With `workers`, call `pareto_front` under `if __name__ == '__main__':` in a script.")
        super().__init__(problem, size)
        self._parcel, self._most = parcel, size
        self._processes: dict[Any, Any] = {}  # by our end of the pipe
        self._queues: dict[Any, deque[Task]] = {}
        self._own: Task | None = None
        self._latest_seconds = deque([0.0], maxlen=_REMEMBERED)
        self._joins_in = True

    def collect(self) -> list[tuple[Task, Result]]:
        if self._own is None:
            ended = super().collect()
        else:
            task, self._own = self.running.pop(self._own.key), None
            result = self._performer.perform(task)
            ended = [*self._from_workers(0), (task, result)]  # ours comes last, since its error would end the search
        if ended and not self._is_alone:
            self._latest_seconds.extend(result.seconds for _, result in ended)
            self._joins_in = sum(self._latest_seconds) < _QUICK_SECONDS * len(self._latest_seconds)
            self.size = 1 + _WAITING * (self._most - 1) if self._joins_in else self._most
        return ended

    def close(self) -> None:
        self._own = None
        self._dismiss(list(self._processes))

    def _send(self, task: Task) -> None:
        if self._joins_in and self._own is None:
            self._own = task
            return
        most = self._most - self._joins_in
        pipe = min(list(self._queues)[:most], key=lambda pipe: len(self._queues[pipe]), default=None)
        if pipe is None or (self._queues[pipe] and len(self._queues) < most):
            pipe = self._start()
        self._queues[pipe].append(task)
        with suppress(OSError):  # the worker has died, which `_receive` will see
            pipe.send(order_for(task, self._problem))

    def _receive(self, seconds: float) -> list[Reply]:
        replies: list[Reply] = []
        while ready := wait([pipe for pipe, queue in self._queues.items() if queue], 0 if replies else seconds):
            pipe: Any = ready[0]
            try:
                reply = pipe.recv()
                replies.append((self._queues[pipe].popleft(), reply))
            except (EOFError, OSError):
                replies += [(task, ChildProcessError("a worker process has died")) for task in self._queues[pipe]]
                self._dismiss([pipe])
        return replies

    def _start(self) -> Any:
        method = _start_method(self._problem)
        context: Any = multiprocessing.get_context(method)
        ours, theirs = context.Pipe()
        model = self._problem if method == "fork" else self._parcel  # a fork has it compiled already
        process = context.Process(target=_serve, args=(theirs, model), daemon=True)
        with theirs:
            process.start()
        self._processes[ours], self._queues[ours] = process, deque()
        return ours

    def _dismiss(self, pipes: list[Any]) -> None:
        for pipe in pipes:
            self._processes[pipe].terminate()
        for pipe in pipes:
            process = self._processes.pop(pipe)
            process.join(_SECONDS_TO_END)
            process.kill()
            del self._queues[pipe]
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
    orders: SimpleQueue[Order] = SimpleQueue()
    threading.Thread(target=_take_orders, args=(pipe, orders), daemon=True).start()
    problem = model if isinstance(model, Problem) else unpack(model)
    # Leaving by an exception lets Pyomo end a solver's executable and remove its files.
    in_process = problem.runner.solver.name in _IN_PROCESS
    signal.signal(signal.SIGTERM, signal.SIG_DFL if in_process else lambda *_: sys.exit())
    worker = Worker(problem)
    while True:
        reply: Result | Exception
        try:
            reply = worker.carry_out(orders.get())
        except Exception as error:
            reply = ChildProcessError(repr(error))  # the error itself may not survive pickling
        with suppress(OSError):
            pipe.send(reply)


def _take_orders(pipe: Any, orders: SimpleQueue[Order]) -> None:
    """Reading goes on during a solve, or both ends could wait on a full pipe."""
    parent = multiprocessing.parent_process()
    assert parent is not None
    with suppress(EOFError, OSError):
        while parent.sentinel not in wait([pipe, parent.sentinel]):
            orders.put(pipe.recv())
    os._exit(1)
