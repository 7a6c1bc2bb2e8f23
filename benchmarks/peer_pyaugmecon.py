"""Runs in pyaugmecon's environment: `python -m benchmarks.peer_pyaugmecon INSTANCE CAP` prints its front as JSON."""

import json
import os
import sys
import tempfile
import threading
import time

import pyomo.environ as pyo
from pyaugmecon import PyAugmecon

from tests import instances


def main() -> None:
    name, cap = sys.argv[1], float(sys.argv[2])
    model = instances.build(instances.read(name))
    model.obj_list = pyo.ObjectiveList()
    for objective in model.f.values():
        model.obj_list.add(objective.expr, sense=objective.sense).deactivate()
    model.del_component(model.f)

    with tempfile.TemporaryDirectory() as folder:
        # Its exact mode with all its accelerations, in one process, and nothing written or shown. It needs the zero gap
        # as much as we do, and on one core HiGHS's further threads would only slow it.
        config = {
            "workers": 1,
            "solver_options": {"mip_rel_gap": 0.0, "threads": 1},
            "artifact_folder": folder,
            **dict.fromkeys(("write_csv", "progress_bar", "log_to_console"), False),
        }
        answer = os.fdopen(os.dup(sys.stdout.fileno()), "w")  # Pyomo redirects the usual one during a solve
        began = time.perf_counter()

        def report(points: object, failure: str | None = None) -> None:
            seconds = time.perf_counter() - began
            print(json.dumps({"points": points, "seconds": seconds, "failure": failure}), file=answer, flush=True)

        def give_up() -> None:
            report(None)
            os._exit(0)

        timer = threading.Timer(cap, give_up)
        timer.daemon = True
        timer.start()
        try:
            report(PyAugmecon(model, config).solve().points)
        except MemoryError:
            report(None, "out of memory")
        timer.cancel()


if __name__ == "__main__":
    main()
