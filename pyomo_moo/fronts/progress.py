"""How far a front has come: a bar for people, a record for programs."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pyomo_moo.core.errors import PreferenceError
from pyomo_moo.core.notebook import in_notebook


@dataclass(frozen=True)
class Progress:
    """What a `progress=` function is given after each subproblem."""

    points: int
    solves: int
    seconds: float
    wanted: int | None  # the number of points that will end the search, if there is one


Reporter = Callable[[Progress], object]


def check_progress(progress: Any) -> None:
    if not (progress is None or isinstance(progress, bool) or callable(progress)):
        raise PreferenceError(f"`progress` takes None, True, False or a function, but is {progress!r}.")


@contextmanager
def reporter(progress: Any) -> Iterator[Reporter | None]:
    if callable(progress):
        yield progress
    elif progress or (progress is None and _has_audience()):
        line = _Line(sys.stdout if in_notebook() else sys.stderr)
        try:
            yield line.show
        finally:
            line.close()
    else:
        yield None


def _has_audience() -> bool:
    return in_notebook() or (sys.stderr is not None and sys.stderr.isatty())


class _Line:
    """One line, rewritten in place. Rich's live display needs widgets in a notebook, and a thread that bars forking."""

    _WIDTH, _PAUSE = 24, 0.1

    def __init__(self, stream: Any) -> None:
        self._stream = stream
        self._latest: Progress | None = None
        self._drawn_at = -self._PAUSE

    def show(self, progress: Progress) -> None:
        self._latest = progress
        if progress.seconds - self._drawn_at >= self._PAUSE:
            self._draw(progress, "")

    def close(self) -> None:
        if self._latest is not None:
            self._draw(self._latest, "\n")

    def _draw(self, progress: Progress, end: str) -> None:
        self._drawn_at = progress.seconds
        if progress.wanted:
            bar = "#" * (self._WIDTH * progress.points // progress.wanted)
        else:  # nobody knows how many points there are
            bar = "#" * self._WIDTH if end else " " * (int(progress.seconds * 10) % (self._WIDTH - 3)) + "####"
        counts = f"{progress.points} points, {progress.solves} solves, {progress.seconds:.0f} s"
        print(f"\rFront [{bar:<{self._WIDTH}}] {counts} ", end=end, file=self._stream, flush=True)
