"""Whatever goes wrong, a front keeps what it has and claims no more than it has proved."""

import itertools
import subprocess
import sys
import threading
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_moo as moo
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.formulations.scalarization import ScalarizationBlock
from pyomo_moo.solvers.protocol import Outcome, Status
from tests.fronts.support import FAULTS, assert_same, is_subset, knapsack, sabotage
from tests.models import printed, two_objectives

CASES = {
    "two integer objectives": lambda: (knapsack(0, items=7).model(), {}),
    "three integer objectives": lambda: (knapsack(2, 3, items=5).model(), {}),
    "LP": lambda: (replace(knapsack(2, 3, items=5), integer=False).model(), {}),
    "integer subset": lambda: (knapsack(0, items=9).model(), {"points": 4}),
    "nonlinear": lambda: (two_objectives(lambda x: x[0] ** 2, lambda x: (x[0] - 2) ** 2), {"points": 4}),
}


def is_efficient(case, solution):
    if case == "nonlinear":
        return -1e-3 < solution["x[0]"] < 2.001
    data = replace(knapsack(2, 3, items=5), integer=case != "LP")
    data = {"two integer objectives": knapsack(0, items=7), "integer subset": knapsack(0, items=9)}.get(case, data)
    return data.is_efficient(list(solution.objectives.values()))


@pytest.mark.parametrize("fault", FAULTS)
@pytest.mark.parametrize("case", CASES)
def test_a_fault_at_any_solve(case, fault, monkeypatch):
    model, options = CASES[case]()
    before, sound = printed(model), moo.pareto_front(model, **options)
    sizes = []
    for number in range(1, sound.solves + 1):
        sabotage(monkeypatch, {number}, FAULTS[fault])
        front = moo.pareto_front(model, **options)
        sizes.append(len(front))
        if front.complete:
            assert_same(front.points, sound.points, 1e-5)  # a tie-break that failed is tried again with some room
        assert all(is_efficient(case, solution) for solution in front if solution.efficiency != "unknown")
        if fault == "is interrupted":
            assert not front.complete and "interrupted" in front.reason
    assert printed(model) == before and sizes[-1] >= len(sound) - 1


@pytest.mark.parametrize("case", CASES)
def test_a_solver_that_fails_from_some_solve_on(case, monkeypatch):
    model, options = CASES[case]()
    sabotage(monkeypatch, range(moo.pareto_front(model, **options).solves - 1, 999), FAULTS["fails"])
    front = moo.pareto_front(model, **options)
    assert len(front) >= 2 and not front.complete and "out of licences" in front.reason


def staircase():
    return two_objectives(lambda x: x[0], lambda x: -x[0], bounds=(0, 6), within=pyo.Integers)


@pytest.mark.parametrize("again", [False, True])
@pytest.mark.parametrize("claim", ["a known point", "infeasible"])
def test_an_answer_that_contradicts_what_is_known(claim, again, monkeypatch):
    state = ScalarizationBlock.state
    for number in range(4, 8):  # after the two optima, and before the last point
        lies, calls = range(number, 999 if again else number + 1), itertools.count(1)

        def without_bounds(block, problem, lies=lies, calls=calls):
            state(block, Scalarization(weights=problem.weights) if next(calls) in lies else problem)

        if claim == "infeasible":
            sabotage(monkeypatch, lies, lambda *_: Outcome(Status.INFEASIBLE))
        else:
            monkeypatch.setattr(ScalarizationBlock, "state", without_bounds)
        front = moo.pareto_front(staircase())
        assert (front.complete, len(front) == 7, "contradict" in front.reason) == (not again, not again, again)


@pytest.mark.parametrize("case", CASES)
def test_set_up_counts_against_the_time_limit(case):
    model, options = CASES[case]()
    front = moo.pareto_front(model, time_limit=1e-6, **options)
    assert (len(front), front.solves, front.complete) == (0, 0, False) and "time limit" in front.reason
    assert front.points.shape == (0, len(front.names)) and front.hypervolume() == 0 and "0 points" in str(front)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_time_limit_ends_a_front_that_would_take_hours(workers):
    front = moo.pareto_front(knapsack(0, 5, items=80).model(), time_limit=0.5, workers=workers)
    assert not front.complete and "time limit" in front.reason


def stopped_after(subproblems, model, **options):
    stop, seen = threading.Event(), []

    def count(progress):
        seen.append(progress)
        if len(seen) == subproblems:
            stop.set()

    return moo.pareto_front(model, stop=stop, progress=count, **options)


@pytest.mark.parametrize("case", CASES)
def test_a_stopped_run_resumes_without_repeating_a_solve(case, tmp_path):
    model, options = CASES[case]()
    whole, path = moo.pareto_front(model, **options), tmp_path / "my front.jsonl"
    first = stopped_after(1 if case == "nonlinear" else 3, model, journal=path, **options)
    assert len(first) >= 2 and not first.complete and "cancelled" in first.reason
    second = moo.pareto_front(model, journal=path, **options)
    third = moo.pareto_front(model, journal=path, **options)
    assert (first.solves + second.solves, third.solves) == (whole.solves, 0)
    for front in (second, third):
        assert_same(front.points, whole.points, 1e-5)
        assert front.complete == whole.complete


def test_resuming_after_kill_9(tmp_path):
    path, data = tmp_path / "front.jsonl", knapsack(0, 3)
    script = (
        "import os, sys, pyomo_moo as moo; from tests.fronts.support import knapsack\n"
        "moo.pareto_front(knapsack(0, 3).model(), journal=sys.argv[1], workers=2,"
        " progress=lambda progress: progress.solves >= 12 and os.kill(os.getpid(), 9))"
    )
    # The pipe closes only when the orphaned workers have ended too.
    ended = subprocess.run([sys.executable, "-c", script, path], cwd=Path(__file__).parents[2], capture_output=True)
    assert ended.returncode == -9
    with path.open("a") as file:
        file.write('{"event":"solve","sta')
    with pytest.warns(UserWarning, match="incomplete"):
        front = moo.pareto_front(data.model(), journal=path)
    assert front.complete and front.solves < moo.pareto_front(data.model()).solves - 6
    assert_same(front.points, data.front())


def test_another_journal_is_refused_and_left_alone(tmp_path):
    path, model = tmp_path / "front.jsonl", knapsack(0).model()
    moo.pareto_front(model, journal=path)
    written = path.read_text()
    with pytest.raises(moo.JournalError, match="another model"):
        moo.pareto_front(knapsack(1).model(), journal=path)
    with pytest.raises(moo.JournalError, match="convex=False"):
        moo.pareto_front(model, journal=path, convex=True)
    assert path.read_text() == written
    moo.Driver(model).save(tmp_path / "driver.jsonl")
    with pytest.raises(moo.JournalError, match="'driver'"):
        moo.pareto_front(model, journal=tmp_path / "driver.jsonl")
    with pytest.raises(moo.JournalError, match="Cannot write"):
        moo.pareto_front(model, journal=tmp_path / "missing" / "front.jsonl")


@pytest.mark.parametrize("field", ["event", "stage", "weights", "bounds", "optimum", "point", "values"])
def test_a_damaged_event_names_its_line(field, tmp_path):
    path, model = tmp_path / "front.jsonl", knapsack(0, items=7).model()
    moo.pareto_front(model, journal=path)
    lines = path.read_text().splitlines()
    lines[3] = lines[3].replace(f'"{field}":', f'"{field}":"?","was":')
    path.write_text("\n".join(lines))
    with pytest.raises(moo.JournalError, match="Line 4"):
        moo.pareto_front(model, journal=path)


def test_a_journal_gives_more_points_later(tmp_path):
    model, _ = CASES["nonlinear"]()
    few = moo.pareto_front(model, points=5, journal=tmp_path / "front.jsonl")
    more = moo.pareto_front(model, points=9, journal=tmp_path / "front.jsonl")
    assert len(more) == 9 and more.solves <= 8 and is_subset(few.points, more.points)
    assert np.sqrt(more.points).sum(axis=1) == pytest.approx(2)
