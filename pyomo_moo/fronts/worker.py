"""What runs on a worker: it is sent the model once, compiles it, and keeps it for the tasks that follow."""

import io
import multiprocessing
import os
import pickle
import signal
import threading
import time
from multiprocessing.connection import wait
from typing import Any

import cloudpickle
from pyomo.core.base.initializer import ConstantInitializer, IndexedCallInitializer, ScalarCallInitializer

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.analysis.settings import Settings
from pyomo_moo.core.errors import ModelError
from pyomo_moo.core.private_copy import PrivateCopy
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.core.turns import our_turn
from pyomo_moo.formulations.scaling import Scaling
from pyomo_moo.fronts.tasks import Performer, Result, Task
from pyomo_moo.solvers.highs.solver import HighsSolver

_kept = threading.local()  # an executor may have several threads in one process, and a solver serves only one
_stop = threading.Event()


def pack(copy: PrivateCopy, settings: Settings) -> bytes:
    """The model as it is sent. Its rules have done their work, so they and the data they hold stay behind."""

    class WithoutRules(cloudpickle.Pickler):
        def reducer_override(self, part: Any) -> Any:
            if isinstance(part, IndexedCallInitializer | ScalarCallInitializer):
                return ConstantInitializer, (None,)
            return super().reducer_override(part)

    parcel = io.BytesIO()
    try:
        with_deep_stack(lambda: WithoutRules(parcel).dump((copy, settings)))
    except Exception as error:
        raise ModelError(
            f"The model or the solver cannot be sent to a worker: {error}. Give the solver by its name, take that "
            "object off the model, or leave out `workers` and `executor`."
        ) from error
    return parcel.getvalue()


def work(run: str, parcel: bytes | None, scaling: Scaling, task: Task, seconds: float | None) -> Result | None:
    """Solve one task of a run. None asks for the task again, with the parcel."""
    deadline = None if seconds is None else time.monotonic() + seconds
    with our_turn():
        if getattr(_kept, "run", None) != run:
            if parcel is None:
                return None
            _keep(run, Problem(*pickle.loads(parcel), settled=True))
        problem = _kept.performer.problem
        problem.budget.deadline, problem.budget.stop = deadline, _stop
        problem.formulation.rescale(scaling.unit, scaling.offset)
        return _kept.performer.perform(task)


def _keep(run: str, problem: Problem) -> None:
    if isinstance(problem.runner.solver, HighsSolver):
        problem.runner.solver.keep_to_one_thread()
    _kept.performer, _kept.run = Performer(problem), run


def begin_process(stop_line: Any, run: str, inherited: Problem | None) -> None:
    """A local worker leaves Ctrl-C to its parent, stops solving when told to, and does not outlive the parent.

    A forked one has `inherited` the compiled problem, and so needs no parcel.
    """
    if inherited is not None:
        _keep(run, inherited)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    parent = multiprocessing.parent_process()
    assert parent is not None

    def watch() -> None:
        wait([stop_line, parent.sentinel])
        _stop.set()
        wait([parent.sentinel])
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()
