"""Ctrl-C during a solve, without an exception passing through the solver's own code."""

import _signal as signal  # type: ignore[import-not-found]  # `signal` wraps each call in a slow search for an enum
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class _CtrlC:
    """A signal handler that acts as Python's own, unless it is told to hold the key press back."""

    def __init__(self) -> None:
        self.is_holding = self.was_pressed = False

    def __call__(self, _number: int, _frame: object) -> None:
        if not self.is_holding:
            raise KeyboardInterrupt
        self.was_pressed = True


_thread = threading.local()


@contextmanager
def watching_ctrl_c() -> Iterator[_CtrlC]:
    """Around many quick solves, this saves each of them setting a handler. One of the user's own is left alone."""
    if (handler := getattr(_thread, "handler", None)) is not None:
        yield handler
        return
    handler = _CtrlC()
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    try:
        _thread.handler = handler
        if ours:
            signal.signal(signal.SIGINT, handler)
        yield handler
    finally:
        _thread.handler, handler.is_holding = None, False
        if ours and signal.getsignal(signal.SIGINT) is handler:
            signal.signal(signal.SIGINT, signal.default_int_handler)


@contextmanager
def stop_requests(stop: threading.Event | None) -> Iterator[Callable[[], bool]]:
    """Give a solver's callback a question to ask: should I stop? A Ctrl-C is raised once the solver has returned."""
    with watching_ctrl_c() as ctrl_c:
        was_holding = ctrl_c.is_holding
        try:
            ctrl_c.is_holding = True
            yield lambda: ctrl_c.was_pressed or (stop is not None and stop.is_set())
        finally:
            ctrl_c.is_holding = was_holding
            if ctrl_c.was_pressed and not was_holding:
                ctrl_c.was_pressed = False
                raise KeyboardInterrupt
