"""Large models: fronts, first solutions, steps and previews, each beside what it has to beat."""

import argparse
import io
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import mean, median
from typing import Any

import numpy as np
import psutil
import pyomo.environ as pyo

import pyomo_moo as moo
from benchmarks.large_models import dispatch, hybrid_plant, unit_commitment
from benchmarks.report import spread, table
from benchmarks.steps import ByHand, new_solver
from benchmarks.wishes import array, check_agreement, reference_points, timed, timed_afresh
from pyomo_moo.examples.energy import create_model as energy

RELEASE = "697f835"
YEAR = 8760
_FIRST_SOLUTION = """
import time, pyomo_moo as moo
from pyomo_moo.examples.energy import create_model
model = create_model({hours})
began = time.perf_counter()
moo.Driver(model)
print(time.perf_counter() - began)
"""

Rows = Iterator[list[str]]
Hours = Callable[[int], int]  # from those that a target is stated for to those that are run


def row(work: str, ours: float, beside: str, theirs: float, target: float) -> list[str]:
    return [work, spread([ours]), beside, spread([theirs]), f"{theirs / ours:,.1f}", f"{target:g}"]


def cold_sum(by_hand: ByHand, weights: np.ndarray) -> np.ndarray:
    by_hand.model.del_component("weighted")
    terms = (float(weight) * f.expr for weight, f in zip(weights, by_hand.objectives, strict=True))
    by_hand.model.weighted = pyo.Objective(expr=sum(terms))
    return by_hand.solve(new_solver(linear=True))


def cold_sums(model: Any, count: int) -> None:
    """Each objective alone, and then weights scattered over their ranges."""
    by_hand = ByHand(model)
    ends = np.array([cold_sum(by_hand, weights) for weights in np.eye(len(by_hand.objectives))])
    span = np.ptp(ends, axis=0)
    for shares in np.random.default_rng(0).dirichlet(np.ones(len(span)), count - len(span)):
        cold_sum(by_hand, shares * span[0] / span)


def lp_front(hours: Hours) -> Rows:
    for name, build, size in (("energy", energy, hours(2000)), ("dispatch", dispatch, hours(950))):
        theirs, _ = timed_afresh(cold_sums, build(size), 20)
        for workers, target in ((1, 2), (2, 3)):
            ours, front = timed(moo.pareto_front, build(size), points=20, workers=workers)
            work = (
                f"{len(front)} points, {name} LP, {len(next(iter(front)).variables):,} variables, `workers={workers}`"
            )
            yield row(work, ours, "20 cold solves", theirs, target)


def epsilon_loop(model: Any, count: int) -> None:
    solver = pyo.SolverFactory("appsi_highs")
    solver.options["mip_rel_gap"] = 0.01
    model.cost.deactivate()
    solver.solve(model)
    cleanest = pyo.value(model.co2)
    model.co2.deactivate()
    model.cost.activate()
    solver.solve(model)
    levels = np.linspace(cleanest * (1 + 1e-6), pyo.value(model.co2), count)[:-1]
    model.allowed = pyo.Param(mutable=True, initialize=0)
    model.cap = pyo.Constraint(expr=model.co2.expr <= model.allowed)
    for level in levels:
        model.allowed = level
        solver.solve(model)


def mip_front(hours: Hours) -> Rows:
    gaps = {"`mip_rel_gap=0.01`": {"solver_options": {"mip_rel_gap": 0.01}}, "`gap=0.01`": {"gap": 0.01}}
    for name, build, size in (
        ("hybrid plant", hybrid_plant, hours(168)),
        ("unit commitment", unit_commitment, hours(24)),
    ):
        theirs, _ = timed_afresh(epsilon_loop, build(size), 10)
        for said, options in gaps.items():
            ours, front = timed(moo.pareto_front, build(size), points=10, **options)
            yield row(f"{len(front)} points, {name}, {said}", ours, "Epsilon loop at 1%", theirs, 1.5)


def release_start(size: int) -> float:
    root = Path(__file__).resolve().parent.parent
    archive = subprocess.check_output(["git", "archive", RELEASE, "pyomo_moo"], cwd=root)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        return float(subprocess.check_output([sys.executable, "-c", _FIRST_SOLUTION.format(hours=size)], cwd=folder))


def step_seconds(step: Callable[..., Any], wishes: list[np.ndarray]) -> list[float]:
    return [timed(step, "asf", reference_point=wish)[0] for wish in wishes]


def year(hours: Hours) -> Rows:
    size = hours(YEAR)
    ours, driver = timed(moo.Driver, energy(size), gap=0.02)
    yield row(f"First solution, {size:,} hours, `gap=0.02`", ours, f"Release {RELEASE}", release_start(size), 2.5)
    before = psutil.Process().memory_info().rss
    seconds, front = timed(driver.front, gap=0.02)
    yield [f"Then `front(gap=0.02)`, {len(front)} points", spread([seconds]), *[""] * 4]
    ours = median(step_seconds(driver.step, list(reference_points(driver, 50))))
    added = (psutil.Process().memory_info().rss - before) / 1e6
    span = array(driver.nadir) - array(driver.ideal)
    theirs, _ = timed(cold_sum, ByHand(energy(size)), span[0] / span)
    yield row(f"A step after `front(gap=0.02)`, {size:,} hours", ours, "One cold solve", theirs, 100)
    yield ["Memory that the front and 50 such steps add", f"{added:.0f} MB", "", "", "", "200 MB"]


def previews(hours: Hours) -> Rows:
    for size, steps, target in ((hours(1000), 11, 30), (hours(YEAR), 3, 300)):
        driver = moo.Driver(energy(size))
        wishes = list(reference_points(driver, steps))
        ours = median(step_seconds(driver.preview, wishes))
        yield row(
            f"A preview, {size:,} hours", ours, "An exact step", median(step_seconds(driver.step, wishes)), target
        )


def exact_step(hours: Hours) -> Rows:
    size = hours(1000)
    driver, by_hand = moo.Driver(dispatch(size)), ByHand(dispatch(size))
    span, ours, theirs = array(driver.nadir) - array(driver.ideal), [], []
    for number, wish in enumerate(reference_points(driver, 15)):
        seconds, solution = timed(driver.step, "asf", reference_point=wish)
        ours.append(seconds)
        if number % 5 == 0:
            seconds, found = timed_afresh(by_hand.step, new_solver(linear=True), wish, span)
            check_agreement(array(solution.objectives), found, span, "The hand-written scalarization")
            theirs.append(seconds)
    yield row(f"An exact step, dispatch LP, {size:,} hours (mean)", mean(ours), "Rebuild and solve", mean(theirs), 10)


WORK = {work.__name__: work for work in (lp_front, mip_front, exact_step, year, previews)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=list(WORK), nargs="+", default=list(WORK))
    parser.add_argument("--hours", type=int, default=YEAR, help="the most that any model has, for a quick trial")
    given = parser.parse_args()
    rows = (each for name in given.only for each in WORK[name](lambda hours: min(hours, given.hours)))
    table("Large models", ["Work", "Time", "Beside", "Its time", "Speed-up", "Target"], rows)


if __name__ == "__main__":
    main()
