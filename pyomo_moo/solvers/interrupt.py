"""Ctrl-C during a solve, without an exception passing through the solver's own code."""

import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def stop_requests(stop: threading.Event | None) -> Iterator[Callable[[], bool]]:
    """Give a solver's callback a question to ask: should I stop? A Ctrl-C is raised once the solver has returned."""
    pressed: list[int] = []
    ours = (
        threading.current_thread() is threading.main_thread()
        and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    )
    if ours:
        signal.signal(signal.SIGINT, lambda number, _frame: pressed.append(number))
    try:
        yield lambda: bool(pressed) or (stop is not None and stop.is_set())
    finally:
        if ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
    if pressed:
        raise KeyboardInterrupt
