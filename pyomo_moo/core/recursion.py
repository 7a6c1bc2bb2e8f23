"""Room for the parts of Pyomo that recurse over an expression, however deep it is."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from pyomo.common.gc_manager import PauseGC

T = TypeVar("T")

_STACK_BYTES = 255 * 2**20  # just under the most that Windows allows
_FRAMES = 400_000
_settings_lock = threading.RLock()  # the stack size and the recursion limit belong to the whole process
_inside = threading.local()


def with_deep_stack(work: Callable[[], T]) -> T:
    """Run `work` on a thread whose stack holds an expression tens of thousands of levels deep."""
    if getattr(_inside, "deep", False):
        return work()

    def marked() -> T:
        _inside.deep = True
        with PauseGC():  # its passes over a large model would make the time grow faster than the model
            return work()

    with _settings_lock:
        frames, size = sys.getrecursionlimit(), threading.stack_size(_STACK_BYTES)
        sys.setrecursionlimit(max(frames, _FRAMES))
        try:
            with ThreadPoolExecutor(1) as thread:
                return thread.submit(marked).result()
        finally:
            threading.stack_size(size)
            sys.setrecursionlimit(frames)
