"""Markdown tables of timings."""

from collections.abc import Iterable, Sequence
from statistics import median


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [header, ["---", *["---:"] * (len(header) - 1)], *rows]
    print(f"\n### {title}\n")
    print("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines), flush=True)


def spread(seconds: Sequence[float]) -> str:
    """The median, with the least and the greatest."""
    factor, unit = (1e3, "ms") if median(seconds) < 1 else (1, "s")
    middle, low, high = (f"{float(f'{factor * pick(seconds):.3g}'):g}" for pick in (median, min, max))
    return f"{middle} {unit}" + (f" ({low}-{high})" if len(seconds) > 1 else "")
