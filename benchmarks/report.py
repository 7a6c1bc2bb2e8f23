"""Markdown tables of timings."""

from collections.abc import Iterable, Sequence
from itertools import chain
from statistics import median


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Each row is printed as it comes, so a run that is stopped has lost nothing."""
    print(f"\n### {title}\n")
    for line in chain([header, ["---", *["---:"] * (len(header) - 1)]], rows):
        print("| " + " | ".join(map(str, line)) + " |", flush=True)


def spread(seconds: Sequence[float]) -> str:
    """The median, with the least and the greatest."""
    factor, unit = (1e3, "ms") if median(seconds) < 1 else (1, "s")
    middle, low, high = (f"{float(f'{factor * pick(seconds):.3g}'):g}" for pick in (median, min, max))
    return f"{middle} {unit}" + (f" ({low}-{high})" if len(seconds) > 1 else "")
