"""The time per step of the utopian walk and of the objective penalty methods on `example:energy`.

python -m benchmarks.dialogues [hours]
"""

import sys
import time
from collections.abc import Callable
from itertools import cycle
from typing import Any

import numpy as np

import pyomo_moo as moo
from benchmarks.report import spread, table
from pyomo_moo.examples import energy

PENALTY_STEPS = 5


class Stopwatch:
    """Collects the CPU seconds of each call under a label."""

    def __init__(self) -> None:
        self.seconds: dict[str, list[float]] = {}

    def time(self, label: str | Callable[[], str], work: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        """A label that is a function is asked once the work is done."""
        began = time.process_time()
        result = work(*arguments, **keywords)
        self.seconds.setdefault(label() if callable(label) else label, []).append(time.process_time() - began)
        return result


def time_walk(driver: moo.Driver, watch: Stopwatch) -> None:
    walk = watch.time("Walk: compile and find the utopian start", driver.utopian_walk)
    held = cycle(driver.names)
    while not walk.feasible:
        watch.time(lambda: "Walk: compile and land" if walk.feasible else "Walk: hold", walk.hold, next(held))
    for name in driver.names:
        watch.time("Walk: improve", walk.improve, name)
    watch.time("Walk: finish", walk.finish)


def time_penalty(driver: moo.Driver, watch: Stopwatch) -> None:
    weights = np.random.default_rng(0).uniform(1, 3, (PENALTY_STEPS + 1, len(driver.names)))
    for rows, penalty in (("hard constraints", None), ("exact penalty", 10.0)):
        for number, each in enumerate(weights):
            label = f"Objective penalty, {rows}: {'new weights' if number else 'compile and first step'}"
            watch.time(label, driver.step, "objective_penalty", weights=each, normalize=True, penalty=penalty)


def main(hours: int = 1000) -> None:
    watch = Stopwatch()
    driver = watch.time("Driver: compile, payoff table, first solution", moo.Driver, energy.create_model(hours))
    time_walk(driver, watch)
    time_penalty(driver, watch)
    rows = ([label, len(times), spread(times)] for label, times in watch.seconds.items())
    table(
        f"The walk and the penalty method, {len(driver.current.variables):,} variables", ["Step", "Count", "Time"], rows
    )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
