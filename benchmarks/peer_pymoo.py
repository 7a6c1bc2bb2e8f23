"""Runs in pymoo's environment: `python -m benchmarks.peer_pymoo PROBLEM SECONDS SEED` prints NSGA-II's fronts as JSON.

One run gives both fronts, the one after that many seconds and the one after ten times as many.
"""

import json
import sys
import time

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem

from benchmarks.front_models import NONLINEAR


def main() -> None:
    given, seconds, seed = NONLINEAR[sys.argv[1]], float(sys.argv[2]), int(sys.argv[3])

    class Vectorised(Problem):
        def _evaluate(self, x, out, *args, **kwargs):
            out["F"] = np.column_stack(given.objectives(x.T, np))

    problem = Vectorised(n_var=given.variables, n_obj=len(given.reference), xl=given.lower, xu=given.upper)
    algorithm = NSGA2(pop_size=50).setup(problem, termination=("n_gen", 10**9), seed=seed)
    algorithm.next()  # its first generation loads modules, which is not timed on our side either
    fronts, began = [], time.perf_counter()
    for limit in (seconds, 10 * seconds):
        while time.perf_counter() - began < limit:
            algorithm.next()
        fronts.append({"variables": algorithm.opt.get("X").tolist(), "points": algorithm.opt.get("F").tolist()})
    print(json.dumps(fronts))


if __name__ == "__main__":
    main()
