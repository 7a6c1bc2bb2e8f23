"""How a running solver learns that it should stop."""

import ctypes
import math
import signal
from typing import Any

import casadi

from pyomo_moo.solvers.embedded.calls import Deadline


class _Callback(casadi.Callback):
    """A function of inputs that it does not read, whose one number says whether to stop."""

    def __init__(self) -> None:
        super().__init__()
        self.deadline = Deadline()
        self.construct("watch", {})

    def answer(self) -> float:
        raise NotImplementedError

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, _inputs: Any, outputs: Any) -> int:
        outputs[0].cast("d")[0] = self.answer()
        return 0


class IterationWatch(_Callback):
    """Ipopt's iteration callback. Its inputs are empty, so that no iterate is copied into Python."""

    def get_n_in(self) -> int:
        return casadi.nlpsol_n_out()

    def get_sparsity_in(self, _index: int) -> Any:
        return casadi.Sparsity(0, 0)

    def answer(self) -> float:
        return float(self.deadline.spent())


class ObjectiveWatch(_Callback):
    """Bonmin calls nothing back, so this is added to its objective: zero, or NaN to make it give up.

    Bonmin also takes over Ctrl-C, and after one press it refuses every later solve in the process. Inside a `with`
    block the handler is taken back at each evaluation. The `signal` module could do that only on the main thread.
    """

    _get_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int)(("PyOS_getsig", ctypes.pythonapi))
    _set_handler = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_int, ctypes.c_void_p)(("PyOS_setsig", ctypes.pythonapi))

    def __enter__(self) -> None:
        self._handler = self._get_handler(signal.SIGINT)

    def __exit__(self, *_error: object) -> None:
        self._set_handler(signal.SIGINT, self._handler)

    def answer(self) -> float:
        self._set_handler(signal.SIGINT, self._handler)
        return math.nan if self.deadline.asked_to_stop() else 0.0
