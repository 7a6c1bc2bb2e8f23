"""Compares the interactive methods by what a simulated decision maker reaches with each, and in how many questions.

python -m benchmarks.methods

The utility is minus a weighted sum of squared distances from just beyond the ideal point, in shares of the ranges. Its
share is 0 at the neutral compromise, where every run starts, and 1 at the best feasible solution.
"""

import warnings
from collections.abc import Callable
from itertools import chain
from typing import Any

import numpy as np
import pyomo.environ as pyo

import pyomo_moo as moo
from benchmarks.report import table
from pyomo_moo.examples import energy, lp3, truss
from pyomo_moo.methods.registry import all_methods

MODELS: dict[str, tuple[Callable[[], Any], tuple[float, ...]]] = {
    "truss": (truss.create_model, (6, 1)),
    "lp3": (lp3.create_model, (4, 1, 1)),
    "energy, 24 hours": (lambda: energy.create_model(24), (1, 6, 2)),
}
DIALOGUES = ("tradeoff_cuts", "nautilus", "utopian_walk")
MOST_QUESTIONS = 30


def make_utility(driver: moo.Driver, weights: tuple[float, ...]) -> Callable[[dict[str, Any]], Any]:
    ideal, nadir = driver.ideal, driver.nadir

    def utility(objectives: dict[str, Any]) -> Any:
        distances = [0.1 + (objectives[name] - ideal[name]) / (nadir[name] - ideal[name]) for name in ideal]
        return -sum(weight * distance**2 for weight, distance in zip(weights, distances, strict=True))

    return utility


def best_utility(model: Any, utility: Callable[[dict[str, Any]], Any]) -> float:
    """By maximising it directly, which no real decision maker's utility allows."""
    objectives = list(model.component_data_objects(pyo.Objective))
    model.value_of = pyo.Var(range(len(objectives)), initialize=0)
    model.definition = pyo.Constraint(range(len(objectives)), rule=lambda m, i: m.value_of[i] == objectives[i].expr)
    for objective in objectives:
        objective.deactivate()
    named = {objective.name: model.value_of[i] for i, objective in enumerate(objectives)}
    model.utility = pyo.Objective(expr=utility(named), sense=pyo.maximize)
    pyo.assert_optimal_termination(pyo.SolverFactory("moo.ipopt").solve(model))
    return pyo.value(model.utility)


def compare(
    create_model: Callable[[], Any], weights: tuple[float, ...], methods: list[str]
) -> list[tuple[object, str]]:
    """The two cells of each method."""
    first = moo.Driver(create_model())
    utility = make_utility(first, weights)
    start, best = utility(first.current.objectives), best_utility(create_model(), utility)
    cells: list[tuple[object, str]] = []
    for method in methods:
        driver = moo.Driver(create_model())
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Candidate")
                result = driver.run(moo.UtilityDecisionMaker(utility), method, max_steps=MOST_QUESTIONS)
        except moo.ModelError:
            cells.append(("refused", "-"))
            continue
        moves = [step for step in driver.history if step.method == method and "finish" not in step.preferences]
        share = np.round((utility(result.objectives) - start) / (best - start), 3) + 0.0
        cells.append((len(moves) - (method in DIALOGUES), f"{share:.3f}"))
    return cells


def main() -> None:
    methods = [*DIALOGUES, *(method.name for method in all_methods())]
    columns = [compare(*each, methods) for each in MODELS.values()]
    header = ["Method", *(title for name in MODELS for title in (f"{name}: questions", "share"))]
    rows = ([f"`{method}`", *chain(*cells)] for method, *cells in zip(methods, *columns, strict=True))
    table("How the methods compare", header, rows)


if __name__ == "__main__":
    main()
