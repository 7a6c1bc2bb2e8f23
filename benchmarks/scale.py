"""How the time and memory outside the solver grow from 10,000 to 100,000 variables, and what the import costs."""

import multiprocessing
import resource
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import median
from typing import Any

import pyomo.environ as pyo

import pyomo_moo as moo
from benchmarks.report import spread, table
from benchmarks.wishes import reference_points

REPEATS = 3
IMPORT = "import time, pyomo.environ; t = time.perf_counter(); import pyomo_moo; print(time.perf_counter() - t)"


def easy_model(size: int, linear: bool) -> Any:
    """Regions that each meet their demand from a cheap and a clean source."""
    m = pyo.ConcreteModel()
    m.regions = pyo.RangeSet(size // 2)
    m.cheap, m.clean = (pyo.Var(m.regions, bounds=(0, 2), initialize=1) for _ in range(2))
    m.demand = pyo.Constraint(m.regions, rule=lambda m, r: m.cheap[r] + m.clean[r] >= 1)
    m.cost = pyo.Objective(expr=sum(m.cheap[r] + (2 + r % 7) * m.clean[r] for r in m.regions))
    m.smoke = pyo.Objective(expr=sum(m.cheap[r] ** (1 if linear else 2) * (1 + r % 5) for r in m.regions))
    return m


def measure(size: int, linear: bool) -> tuple[float, float]:
    """Seconds outside the solver for a journalled driver and three steps, and the megabytes that all of it adds."""
    import highspy

    from pyomo_moo.solvers.embedded.calls import Call

    owner, name = (highspy.Highs, "run") if linear else (Call, "__call__")
    solve, inside = getattr(owner, name), [0.0]

    def clocked(*arguments: Any) -> Any:
        began = time.process_time()
        result = solve(*arguments)
        inside[0] += time.process_time() - began
        return result

    setattr(owner, name, clocked)
    moo.Driver(easy_model(10, linear))  # the imports are not what grows
    model, inside[0] = easy_model(size, linear), 0.0
    memory, began = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss, time.process_time()
    with tempfile.TemporaryDirectory() as folder:
        driver = moo.Driver(model, journal=Path(folder) / "journal")
        for wish in reference_points(driver, 3):
            driver.step("asf", reference_point=wish).load(model)
    added = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - memory
    return time.process_time() - began - inside[0], added / (2**20 if sys.platform == "darwin" else 2**10)


def in_new_process(size: int, linear: bool) -> tuple[float, float]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(measure, size, linear).result()


def main() -> None:
    rows = []
    for label, linear in (("LP", True), ("NLP", False)):
        runs = [(*in_new_process(10_000, linear), *in_new_process(100_000, linear)) for _ in range(REPEATS)]
        small, little, large, much = zip(*runs, strict=True)
        times = [spread(small), spread(large), f"{median(large) / median(small):.1f}"]
        rows.append(
            [
                label,
                *times,
                f"{median(little):.0f} MB",
                f"{median(much):.0f} MB",
                f"{median(much) / median(little):.1f}",
            ]
        )
    header = ["Model", "Time, 10,000", "Time, 100,000", "Growth", "Memory, 10,000", "Memory, 100,000", "Growth"]
    table("Growth outside the solver", header, rows)
    seconds = [float(subprocess.check_output([sys.executable, "-c", IMPORT])) for _ in range(7)]
    table("Import", ["Statement", "Time after `import pyomo.environ`"], [["`import pyomo_moo`", spread(seconds)]])


if __name__ == "__main__":
    main()
