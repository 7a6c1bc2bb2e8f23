"""What the benchmarks of driver steps share: a decision maker's wandering reference point, and a stopwatch."""

import gc
import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import pyomo_moo as moo


def timed(work: Callable[..., Any], *arguments: Any, **keywords: Any) -> tuple[float, Any]:
    began = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - began, result


def timed_afresh(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    """For work that leaves much garbage, which the next contestant should not pay for."""
    result = timed(work, *arguments)
    gc.collect()
    return result


def array(by_name: dict[str, float]) -> np.ndarray:
    return np.array(list(by_name.values()))


def reference_points(driver: moo.Driver, count: int) -> Iterator[np.ndarray]:
    """From the current solution, each moves by up to 8% of every range."""
    ideal, nadir, random = array(driver.ideal), array(driver.nadir), np.random.default_rng(0)
    shares = (array(driver.current.objectives) - ideal) / (nadir - ideal)
    for _ in range(count):
        shares = np.clip(shares + random.uniform(-0.08, 0.08, len(shares)), 0.02, 0.98)
        yield ideal + shares * (nadir - ideal)


def check_agreement(ours: np.ndarray, theirs: np.ndarray, span: np.ndarray, who: str) -> None:
    if (np.abs((ours - theirs) / span) > 1e-3).any():
        raise SystemExit(f"{who} found {theirs}, and pyomo_moo {ours}: their times cannot be compared.")
