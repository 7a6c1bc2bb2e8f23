"""Fifty points of a nonlinear front, beside pymoo's NSGA-II given the same time and ten times as much."""

import argparse
import json
import subprocess
import time
from collections.abc import Sequence
from pathlib import Path
from statistics import median
from typing import Any

import moocore
import numpy as np
import pyomo.environ as pyo

import pyomo_moo as moo
from benchmarks.environments import peer_python
from benchmarks.front_models import NONLINEAR, Nonlinear
from benchmarks.report import spread, table


def build(problem: Nonlinear) -> Any:
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(problem.variables), bounds=(problem.lower, problem.upper))
    m.f = pyo.ObjectiveList()
    for expression in problem.objectives(list(m.x.values()), pyo):
        m.f.add(expression)
    return m


def hypervolume(problem: Nonlinear, variables: Any, points: Any) -> float:
    """Of points that have first been checked against the variables that are said to give them."""
    x = np.array(variables)
    if x.min() < problem.lower or x.max() > problem.upper:
        raise SystemExit("A solution is out of bounds.")
    np.testing.assert_allclose(points, np.column_stack(problem.objectives(x.T, np)), atol=1e-9)
    return moocore.hypervolume(points, ref=problem.reference)


def one_round(name: str, python: Path, seed: int) -> tuple[float, ...]:
    """Our seconds, our hypervolume, and NSGA-II's two."""
    problem = NONLINEAR[name]
    model, began = build(problem), time.perf_counter()
    front = moo.pareto_front(model, points=50, seed=seed, progress=False)
    seconds = time.perf_counter() - began
    ours = hypervolume(problem, [list(solution.variables.values()) for solution in front], front.points)
    command = [python, "-m", "benchmarks.peer_pymoo", name, str(seconds), str(seed)]
    answer = subprocess.run(command, check=True, stdout=subprocess.PIPE, cwd=Path(__file__).parents[1]).stdout
    return seconds, ours, *(hypervolume(problem, **theirs) for theirs in json.loads(answer.splitlines()[-1]))


def volumes(values: Sequence[float]) -> str:
    return f"{median(values):.4f}" + (f" ({min(values):.4f}-{max(values):.4f})" if len(values) > 1 else "")


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    repeats = parser.parse_args(arguments).repeats
    python = peer_python("pymoo", ["pymoo>=0.6"])
    moo.pareto_front(build(next(iter(NONLINEAR.values()))), points=3, progress=False)  # loads the solver
    rounds = [{name: one_round(name, python, seed) for name in NONLINEAR} for seed in range(repeats)]
    rows = []
    for name in NONLINEAR:
        seconds, ours, *theirs = zip(*(each[name] for each in rounds), strict=True)
        ahead = median(ours) > max(map(median, theirs))
        rows.append([name, spread(seconds), volumes(ours), *map(volumes, theirs), "yes" if ahead else "no"])
    header = ["Problem", "Our time", "Ours", "NSGA-II, same time", "NSGA-II, ten times", "Higher than both"]
    table("Hypervolume of 50 points", header, rows)


if __name__ == "__main__":
    main()
