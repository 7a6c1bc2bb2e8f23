"""A driver step, and the way to the first solution, beside what a Pyomo user would write by hand."""

import argparse
import shutil
import sys
from pathlib import Path
from statistics import median
from typing import Any

import highspy
import numpy as np
import pyomo.environ as pyo

import pyomo_moo as moo
from benchmarks.report import spread, table
from benchmarks.wishes import array, check_agreement, reference_points, timed, timed_afresh
from pyomo_moo.examples import control, energy
from pyomo_moo.solvers.external.executables import find_ipopt


def nl_executable() -> str:
    """Ipopt if it is installed, and else POUNCE, which speaks the same protocol and comes from PyPI."""
    found = find_ipopt() or shutil.which("pounce", path=Path(sys.executable).parent)
    if found is None:
        raise SystemExit("This benchmark needs `ipopt`, or `pip install pounce-solver`.")
    return found


def new_solver(linear: bool) -> Any:
    if linear:
        return pyo.SolverFactory("highs", options={"output_flag": False})
    return pyo.SolverFactory("ipopt", executable=nl_executable())


class ByHand:
    """The achievement function and the payoff table in plain Pyomo, for minimised objectives."""

    def __init__(self, model: Any) -> None:
        self.model = model
        self.objectives = list(model.component_data_objects(pyo.Objective))
        for objective in self.objectives:
            objective.deactivate()

    def solve(self, solver: Any) -> np.ndarray:
        pyo.assert_optimal_termination(solver.solve(self.model))
        return np.array([pyo.value(objective) for objective in self.objectives])

    def step(self, solver: Any, reference: np.ndarray, span: np.ndarray) -> np.ndarray:
        self.model.del_component("asf")
        block = self.model.asf = pyo.Block()
        block.z = pyo.Var()
        shares = [(f.expr - float(q)) / float(r) for f, q, r in zip(self.objectives, reference, span, strict=True)]
        block.rows = pyo.Constraint(range(len(shares)), rule=lambda _, i: shares[i] <= block.z)
        # In plain shares, each variable's effect would be below the solver's tolerance.
        block.objective = pyo.Objective(expr=1000 * (block.z + 1e-6 * sum(shares)))
        return self.solve(solver)

    def first_solution(self, solver: Any) -> np.ndarray:
        rows = []
        for objective in self.objectives:
            objective.activate()
            rows.append(self.solve(solver))
            objective.deactivate()
        ideal, nadir = np.min(rows, axis=0), np.max(rows, axis=0)
        self.step(solver, (ideal + nadir) / 2, nadir - ideal)
        return ideal


class BareHighs:
    """Repeats the driver's solves with nothing around them: the same LP, options, scaling and first basis."""

    def __init__(self, driver: moo.Driver) -> None:
        self.original = driver._problem.runner.solver._highs
        self.highs = highspy.Highs()
        self.highs.passOptions(self.original.getOptions())
        lp = self.original.getLp()
        costs, lp.col_cost_ = np.array(lp.col_cost_), np.zeros(lp.num_col_)
        self.highs.passModel(lp)
        self.highs.setBasis(self.original.getBasis())
        self.highs.run()  # fixes the scale factors, which the tiny augmenting costs would spoil
        self.highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        self.highs.run()

    def follow(self) -> float:
        wanted, present = self.original.getLp(), self.highs.getLp()
        lower, upper = np.array(wanted.row_lower_), np.array(wanted.row_upper_)
        changed = np.flatnonzero(upper != np.array(present.row_upper_)).tolist()

        def solve() -> None:
            for row in changed:
                self.highs.changeRowBounds(row, lower[row], upper[row])
            self.highs.run()
            np.array(self.highs.getSolution().col_value)

        seconds, _ = timed(solve)
        ours, bare = self.original.getObjectiveValue(), self.highs.getObjectiveValue()
        if abs(ours - bare) > 1e-6 * max(1, abs(ours)):
            raise SystemExit("The driver needed a second solve, so bare HiGHS did not solve the same LP.")
        return seconds


def step_row(example: Any, size: int, steps: int, every: int) -> list[str]:
    """Every step is taken by the driver, and every so many by hand as well."""
    linear = example is energy
    driver, by_hand = moo.Driver(example.create_model(size)), ByHand(example.create_model(size))
    span = array(driver.nadir) - array(driver.ideal)
    bare = BareHighs(driver) if linear else None
    ours, limit, theirs = [], [], []
    for number, wish in enumerate(reference_points(driver, steps)):
        seconds, solution = timed(driver.step, "asf", reference_point=wish)
        ours.append(seconds)
        if bare is not None:
            limit.append(bare.follow())
        if number % every == 0:
            seconds, found = timed_afresh(by_hand.step, new_solver(linear), wish, span)
            check_agreement(array(solution.objectives), found, span, "The hand-written scalarization")
            theirs.append(seconds)
    row = [f"{len(solution.variables):,}", spread(ours), spread(theirs), f"{median(theirs) / median(ours):.1f}"]
    return [*row, spread(limit), f"{median(ours) / median(limit):.2f}"] if linear else row


def start_row(example: Any, size: int, repeats: int) -> list[str]:
    ours, theirs = [], []
    for _ in range(repeats):
        seconds, driver = timed_afresh(moo.Driver, example.create_model(size))
        ours.append(seconds)
        seconds, ideal = timed_afresh(ByHand(example.create_model(size)).first_solution, new_solver(example is energy))
        theirs.append(seconds)
        check_agreement(array(driver.ideal), ideal, array(driver.nadir) - ideal, "The hand-written payoff table")
    name = f"{'Energy LP' if example is energy else 'Control NLP'}, {len(driver.current.variables):,} variables"
    return [name, spread(ours), spread(theirs), f"{median(theirs) / median(ours):.2f}"]


def main(arguments: list[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["lp", "nlp", "start"])
    only = parser.parse_args(arguments).only
    executable = Path(nl_executable()).name
    if only in (None, "lp"):
        header = ["Variables", "Driver step", "Rebuild and solve", "Speed-up", "Bare highspy", "Driver / bare"]
        rows = (step_row(energy, hours, 31, every) for hours, every in ((100, 1), (1000, 3), (3000, 10)))
        table("Driver step on the energy LP", header, rows)
    if only in (None, "nlp"):
        header = ["Variables", "Driver step", f"`{executable}` through Pyomo", "Speed-up"]
        rows = (step_row(control, steps, 31, every) for steps, every in ((333, 1), (3333, 3)))
        table("Driver step on the optimal control NLP", header, rows)
    if only in (None, "start"):
        header = ["Model", "`Driver(m)`", "By hand", "Speed-up"]
        table("To the first solution", header, [start_row(energy, 1000, 3), start_row(control, 3333, 3)])


if __name__ == "__main__":
    main()
