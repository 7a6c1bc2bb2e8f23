"""Fronts of linear models: beside pyaugmecon, with workers, on a hard model, and against published answers.

Every run is a process of its own, timed from a built model to the finished front. The published instances are read
from the folder that PYOMO_MOO_INSTANCES names.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any

import highspy
import numpy as np

import pyomo_moo as moo
from benchmarks.environments import peer_python, same_as_ours
from benchmarks.front_models import facility_location, lot_sizing
from benchmarks.report import spread, table
from pyomo_moo.solvers.highs.effort import Effort
from tests import instances

_GENERATED = {"facility location": facility_location, "lot sizing": lot_sizing}
_PEER_MEMORY = 8 * 2**30
_PARTS = ("integer", "hard", "continuous")
Run = dict[str, Any]


def measure(name: str, options: dict[str, Any]) -> None:
    """The child's side of `ours`."""
    model = _GENERATED[name](*options.pop("size")) if name in _GENERATED else instances.build(instances.read(name))
    find, began = moo.pareto_front, time.perf_counter()  # the name's first use imports the algorithms
    front = find(model, progress=False, **options)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    facts = {"seconds": seconds, "megabytes": peak, "solves": front.solves, "complete": front.complete}
    print(json.dumps({"points": front.points.tolist(), "gap": front.gap, **facts}))


def child(command: list[Any], *, one_core: bool, memory: int | None = None) -> Run:
    def confine() -> None:
        if one_core and hasattr(os, "sched_setaffinity"):
            os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
        if memory and sys.platform == "linux":
            resource.setrlimit(resource.RLIMIT_AS, (memory, memory))

    root = Path(__file__).parents[1]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, cwd=root, preexec_fn=confine).stdout
    return json.loads(output.splitlines()[-1])


def ours(name: str, *, one_core: bool = True, **options: Any) -> Run:
    command = [sys.executable, "-m", "benchmarks.fronts", "--measure", name, json.dumps(options)]
    return child(command, one_core=one_core and "workers" not in options)


def same_points(first: Any, second: Any) -> bool:
    first, second = (np.array(sorted(np.round(points, 5).tolist())) for points in (first, second))
    return first.shape == second.shape and np.allclose(first, second, rtol=0, atol=1e-4)


def checked(name: str, run: Run) -> Run:
    if not (run["complete"] and same_points(run["points"], instances.read(name)["front"])):
        raise SystemExit(f"Our front of {name} is not the published one.")
    return run


def seconds_of(runs: Sequence[Run]) -> list[float]:
    return [run["seconds"] for run in runs]


def integer_fronts(names: Sequence[str], repeats: int, cap: float) -> None:
    header = ["Instance", "Points", "Solves", "Peak MB", "One core", "Two workers", "Gain"]
    table("Complete integer fronts", [*header, "pyaugmecon", "Ratio", "With two"], integer_rows(names, repeats, cap))


def integer_rows(names: Sequence[str], repeats: int, cap: float) -> Iterator[list[Any]]:
    """The peer is stopped after `cap` seconds, and is not run again on an instance that it did not finish."""
    python = peer_python("pyaugmecon", ["pyaugmecon>=2,<3", *same_as_ours("highspy")])
    ratios, bound = [], ""
    for name in names:
        one, two, theirs = [], [], []
        for _ in range(repeats):
            one.append(checked(name, ours(name)))
            if not theirs or theirs[-1]["points"] is not None:
                command = [python, "-m", "benchmarks.peer_pyaugmecon", name, str(cap)]
                theirs.append(child(command, one_core=True, memory=_PEER_MEMORY))
            two.append(checked(name, ours(name, workers=2)))
        last, peer_seconds = theirs[-1], median(seconds_of(theirs))
        cells = [spread(seconds_of(theirs)), "-", "-"]
        if last["failure"] or not (last["points"] is None or same_points(last["points"], one[0]["points"])):
            cells[0] = last["failure"] or f"another front, of {len(last['points'])} points"
        else:
            ratios.append([peer_seconds / median(seconds_of(runs)) for runs in (one, two)])
            cells[1:] = (f"{ratio:.1f}" for ratio in ratios[-1])
            if last["points"] is None:
                cells, bound = [f"> {cell}" for cell in cells], "> "
        counts = [len(one[0]["points"]), one[0]["solves"], f"{one[0]['megabytes']:.0f}"]
        gain = f"{median(seconds_of(one)) / median(seconds_of(two)):.2f}"
        yield [name, *counts, spread(seconds_of(one)), spread(seconds_of(two)), gain, *cells]
    if ratios:
        yield ["Geometric mean", *[""] * 7, *(f"{bound}{geometric_mean(r):.1f}" for r in np.transpose(ratios))]


def untuned_options() -> dict[str, Any]:
    """The user's options always win, so giving HiGHS's defaults as options turns our tuning off."""
    return Effort(highspy.Highs()).options(lean=False, has_gap=False)


def hard_models(repeats: int) -> None:
    defaults, rows = untuned_options(), []
    for name, size in (("facility location", (15, 40)), ("lot sizing", (6, 12))):
        options = [{"size": size, "points": 3, "solver_options": given} for given in ({}, defaults)]
        pairs = [[ours(name, **each) for each in options] for _ in range(repeats)]
        if not all(np.allclose(first["points"], second["points"], rtol=1e-5) for first, second in pairs):
            raise SystemExit(f"The options changed the points of the {name} model.")
        tuned, plain = (seconds_of(runs) for runs in zip(*pairs, strict=True))
        ratio = median(plain) / median(tuned)
        rows.append([f"{name} {size}", pairs[0][0]["solves"], spread(tuned), spread(plain), f"{ratio:.2f}"])
    table("Three points of a hard model", ["Model", "Solves", "Our options", "HiGHS's defaults", "Ratio"], rows)


def continuous_fronts(repeats: int) -> None:
    rows = []
    for name, options in (
        ("gpl/inner_10-12-844-a", {}),
        ("gpl/bensolve_ex10", {}),
        ("boland_bomip_C20_1", {"points": 30}),
    ):
        runs, published = [ours(name, **options) for _ in range(repeats)], instances.read(name)["front"]
        run, agreement = runs[0], "none published"
        if options:
            agreement = f"within {distance_to_polyline(run['points'], published):.3f}"
        elif published:
            agreement = "the same" if checked(name, run) else ""
        facts = [len(run["points"]), run["solves"], "yes" if run["complete"] else "no", f"{run['gap']:.2g}"]
        rows.append([name, *facts, agreement, spread(seconds_of(runs))])
    table("LP and mixed fronts", ["Instance", "Points", "Solves", "Complete", "Gap", "Published front", "Time"], rows)


def distance_to_polyline(points: Any, corners: Any) -> float:
    """The most that a point must move, in both objectives at once, to lie on the line or level with its end."""
    (x, y), (corner_x, corner_y) = np.transpose(points), np.transpose(corners)
    on_x, on_y = (np.interp(x - y, corner_x - corner_y, values) for values in (corner_x, corner_y))
    return float(np.abs(np.maximum(on_x - x, on_y - y)).max())


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--cap", type=float, default=600, help="seconds for pyaugmecon on one instance")
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    parser.add_argument("--instances", nargs="+", default=None, help="by default all the integer ones")
    parser.add_argument("--measure", nargs=2, help=argparse.SUPPRESS)
    given = parser.parse_args(arguments)
    if given.measure:
        measure(given.measure[0], json.loads(given.measure[1]))
        return
    published = instances.FOLDER.is_dir()
    if not published:
        print(f"\nThere are no instances in {instances.FOLDER}, so only generated models are run.")
    if "integer" in given.parts and published:
        integer_fronts(given.instances or instances.pure_integer_names(), given.repeats, given.cap)
    if "hard" in given.parts:
        hard_models(given.repeats)
    if "continuous" in given.parts and published:
        continuous_fronts(given.repeats)


if __name__ == "__main__":
    main()
