"""Hold back what a solver prints, without silencing other threads."""

import io
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class _Diverter:
    """A stand-in for standard output that holds back what some threads write, and passes on the rest."""

    def __init__(self, stream: Any) -> None:
        self.stream = stream
        self.held: dict[int, io.StringIO] = {}

    def write(self, text: str) -> int:
        target = self.held.get(threading.get_ident(), self.stream)
        return len(text) if target is None else target.write(text)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.stream, name)


_diverting = threading.Lock()


@contextmanager
def captured_output() -> Iterator[io.StringIO]:
    """Collect what this thread prints. CasADi sends its solvers' output through `sys.stdout`."""
    with _diverting:
        diverter = sys.stdout if isinstance(sys.stdout, _Diverter) else _Diverter(sys.stdout)
        said = diverter.held[threading.get_ident()] = io.StringIO()
        sys.stdout = diverter
    try:
        yield said
    finally:
        with _diverting:
            del diverter.held[threading.get_ident()]
            if not diverter.held and sys.stdout is diverter:
                sys.stdout = diverter.stream
