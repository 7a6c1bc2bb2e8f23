"""A reference point step (one candidate) and a NIMBUS step (four) beside DESDEO, with each solver that it has here."""

import json
import os
import subprocess
import tempfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from statistics import median
from typing import Any

import numpy as np
import pyomo.environ as pyo

import pyomo_moo as moo
from benchmarks.environments import peer_python, same_as_ours
from benchmarks.report import spread, table
from benchmarks.steps import nl_executable
from benchmarks.wishes import array, reference_points, timed
from pyomo_moo.examples import river

STEPS = 9
LP_SOLVERS = ["GurobipySolver", "CVXPYSolver"]
NLP_SOLVERS = ["ScipyMinimizeSolver", "NevergradGenericSolver", "PyomoIpoptSolver"]


def dense_lp(size: int = 1000, rows: int = 100) -> tuple[Any, dict[str, Any]]:
    random = np.random.default_rng(0)
    matrix, gains = random.uniform(0, 1, (rows, size)).tolist(), random.uniform(0, 1, (3, size)).tolist()
    limits = [0.3 * sum(row) for row in matrix]
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(size), bounds=(0, 1))
    m.rows = pyo.Constraint(range(rows), rule=lambda m, i: pyo.sum_product(matrix[i], m.x, index=m.x) <= limits[i])
    m.f = pyo.Objective(range(3), rule=lambda m, k: pyo.sum_product(gains[k], m.x, index=m.x), sense=pyo.maximize)
    return m, {"rows": matrix, "limits": limits, "gains": gains}


class Desdeo:
    """A process that stays up, so that its runs and ours take turns."""

    def __init__(self, data: dict[str, Any], folder: str) -> None:
        # DESDEO looks for `ipopt` on PATH; installing it brings none.
        (Path(folder) / "ipopt").symlink_to(nl_executable())
        self.process = subprocess.Popen(
            [
                peer_python("desdeo", ["desdeo>=2,<3", *same_as_ours("highspy")]),
                "-Wignore",
                "-m",
                "benchmarks.desdeo_worker",
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            cwd=Path(__file__).parents[1],
            env={**os.environ, "PATH": folder + os.pathsep + os.environ["PATH"]},
        )
        print(json.dumps(data), file=self.process.stdin, flush=True)

    def ask(self, **request: Any) -> dict[str, Any]:
        print(json.dumps(request), file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())


def shortfall(method: str, found: np.ndarray, wish: np.ndarray, current: np.ndarray, span: np.ndarray) -> float:
    """The method's own measure of an answer, on which all its optima agree. `span` is negative where maximising."""
    missed = (found - wish) / span
    if method == "asf":
        return missed.max()
    improving = (wish - current) / span < 0
    beyond_bounds = ((found - np.where(improving, current, wish)) / span).max()
    return missed[improving].max() if beyond_bounds < 1e-3 else np.inf


def compare(label: str, model: Any, data: dict[str, Any], solvers: list[str]) -> Iterator[list[str]]:
    first = moo.Driver(model)
    driver = moo.Driver(model, ideal=first.ideal, nadir=first.nadir)  # fixed, as DESDEO's are
    ideal, nadir = array(driver.ideal), array(driver.nadir)
    data = {**data, "senses": list(driver.senses.values()), "ideal": ideal.tolist(), "nadir": nadir.tolist()}
    with tempfile.TemporaryDirectory() as folder:
        peer = Desdeo(data, folder)
        for method in ("asf", "nimbus"):
            ours, theirs, agreed = [], {solver: [] for solver in solvers}, dict.fromkeys(solvers, 0)
            for number, wish in enumerate(reference_points(driver, STEPS + 1)):
                current = array(driver.current.objectives)
                if method == "nimbus":  # in turn, one objective should gain and the others may lose
                    wish = current + np.where(np.arange(len(wish)) == number % len(wish), -0.08, 0.04) * (nadir - ideal)
                seconds, solution = timed(driver.step, method, reference_point=wish)
                ours.append(seconds)
                best = shortfall(method, array(solution.objectives), wish, current, nadir - ideal)
                for solver, times in theirs.items():
                    reply = peer.ask(method=method, solver=solver, wish=wish.tolist(), current=current.tolist())
                    if "error" not in reply and number:  # the first step warms up both sides
                        times.append(reply["seconds"])
                        score = shortfall(method, np.array(reply["objectives"]), wish, current, nadir - ideal)
                        agreed[solver] += abs(score - best) < 1e-3
            for solver, times in theirs.items():
                ratio = f"{median(times) / median(ours[1:]):.1f}" if agreed[solver] > STEPS / 2 else "-"
                time = spread(times) if times else "fails"
                yield [label, method, spread(ours[1:]), solver, time, f"{agreed[solver]} of {STEPS}", ratio]
        peer.process.communicate()


def main() -> None:
    rows = chain(
        compare("Dense LP", *dense_lp(), LP_SOLVERS), compare("River NLP", river.create_model(), {}, NLP_SOLVERS)
    )
    header = ["Model", "Method", "pyomo_moo", "DESDEO's solver", "DESDEO", "Same answer", "Speed-up"]
    table("Steps beside DESDEO", header, rows)


if __name__ == "__main__":
    main()
