"""Runs inside DESDEO's environment: reads a problem, then answers one request per line with a time and the result."""

import json
import os
import sys
import time
from typing import Any

from desdeo import problem as modelling
from desdeo import tools
from desdeo.mcdm.nimbus import solve_sub_problems
from desdeo.mcdm.reference_point_method import rpm_solve_solutions

RIVER = [
    "4.07 + 2.27 * x_1",
    "2.6 + 0.03 * x_1 + 0.02 * x_2 + 0.01 / (1.39 - x_1**2) + 0.3 / (1.39 - x_2**2)",
    "8.21 - 0.71 / (1.09 - x_1**2)",
    "0.96 / (1.09 - x_2**2) - 0.96",
]


def objectives(data: dict[str, Any], formulas: list[str], linear: bool) -> list[Any]:
    traits = {"is_linear": linear, "is_convex": linear, "is_twice_differentiable": True}
    return [
        modelling.Objective(name=f"f_{k}", symbol=f"f_{k}", func=f, maximize=sense == "max", ideal=i, nadir=n, **traits)
        for k, (f, sense, i, n) in enumerate(zip(formulas, data["senses"], data["ideal"], data["nadir"], strict=True))
    ]


def dense_lp(data: dict[str, Any]) -> Any:
    size, rows = len(data["rows"][0]), len(data["rows"])
    tensors = {"A": ([rows, size], data["rows"]), "B": ([rows], data["limits"])}
    tensors |= {f"C_{k}": ([size], gains) for k, gains in enumerate(data["gains"])}
    bounds = {"lowerbounds": [0.0] * size, "upperbounds": [1.0] * size, "initial_values": [0.0] * size}
    traits = {"is_linear": True, "is_convex": True, "is_twice_differentiable": True}
    return modelling.Problem(
        name="dense",
        description="",
        constants=[modelling.TensorConstant(name=n, symbol=n, shape=s, values=v) for n, (s, v) in tensors.items()],
        variables=[modelling.TensorVariable(name="X", symbol="X", shape=[size], variable_type="real", **bounds)],
        objectives=objectives(data, [f"C_{k}@X" for k in range(len(data["gains"]))], linear=True),
        constraints=[modelling.Constraint(name="g", symbol="g", cons_type="<=", func="A@X - B", **traits)],
    )


def river(data: dict[str, Any]) -> Any:
    box = {"variable_type": "real", "lowerbound": 0.3, "upperbound": 1.0, "initial_value": 0.65}
    variables = [modelling.Variable(name=name, symbol=name, **box) for name in ("x_1", "x_2")]
    return modelling.Problem(
        name="river", description="", variables=variables, objectives=objectives(data, RIVER, False)
    )


def answer(problem: Any, request: dict[str, Any]) -> dict[str, Any]:
    names = [objective.symbol for objective in problem.objectives]
    wish, current = (dict(zip(names, request[key], strict=True)) for key in ("wish", "current"))
    solver = getattr(tools, request["solver"])
    began = time.perf_counter()
    if request["method"] == "nimbus":
        results = solve_sub_problems(problem, current, wish, 4, solver=solver)
    else:
        results = rpm_solve_solutions(problem, wish, solver=solver, include_perturbed=False)
    seconds = time.perf_counter() - began
    found = [results[0].optimal_objectives[name] for name in names]
    return {"seconds": seconds, "objectives": [float(f[0] if isinstance(f, list) else f) for f in found]}


def main() -> None:
    channel = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # the solvers' banners must not get between the answers
    data = json.loads(sys.stdin.readline())
    problem = dense_lp(data) if "rows" in data else river(data)
    for line in sys.stdin:
        try:
            reply = answer(problem, json.loads(line))
        except Exception as error:  # a solver that cannot take this problem is simply not the best one
            reply = {"error": f"{type(error).__name__}: {error}"[:200]}
        print(json.dumps(reply), file=channel, flush=True)


if __name__ == "__main__":
    main()
