"""Generated models for the front benchmarks."""

from collections.abc import Callable
from dataclasses import dataclass
from math import pi
from typing import Any

import numpy as np


def facility_location(sites: int, customers: int, seed: int = 0) -> Any:
    """Capacitated, with each customer served from one site: cost against emissions."""
    import pyomo.environ as pyo

    random = np.random.default_rng(seed)
    distance = np.linalg.norm(random.random((sites, 1, 2)) - random.random((customers, 2)), axis=2)
    demand, capacity = random.integers(5, 36, customers), random.integers(10, 161, sites)
    capacity = (capacity * 3 * demand.sum() / capacity.sum()).round()
    opening = (
        random.uniform(0, 90, (2, sites)) + random.uniform([[100], [20]], 110, (2, sites)) * capacity**0.5
    ).round()
    serving = (10 * demand * distance * random.uniform([[[1]], [[0.3]]], [[[1]], [[2]]], (2, sites, 1))).round()

    m = pyo.ConcreteModel()
    m.sites, m.customers = pyo.RangeSet(0, sites - 1), pyo.RangeSet(0, customers - 1)
    m.open = pyo.Var(m.sites, within=pyo.Binary)
    m.serve = pyo.Var(m.sites, m.customers, within=pyo.Binary)
    m.served = pyo.Constraint(m.customers, rule=lambda m, j: sum(m.serve[:, j]) == 1)
    m.capacity = pyo.Constraint(
        m.sites, rule=lambda m, i: sum(demand[j] * m.serve[i, j] for j in m.customers) <= capacity[i] * m.open[i]
    )
    m.total = pyo.Objective(
        range(2),
        rule=lambda m, k: (
            sum(opening[k, i] * m.open[i] for i in m.sites) + sum(serving[k][at] * x for at, x in m.serve.items())
        ),
    )
    return m


def lot_sizing(items: int, periods: int, seed: int = 0) -> Any:
    """Items that share one machine, with set-up times: set-up cost against stock."""
    import pyomo.environ as pyo

    random = np.random.default_rng(seed)
    demand = random.integers(0, 120, (items, periods))
    demand[:, 0] //= 3
    set_up_cost, set_up_time, holding = (random.integers(*span, items) for span in ((100, 500), (10, 50), (1, 5)))
    capacity = 1.15 * (demand.sum() / periods + 0.7 * set_up_time.sum())

    m = pyo.ConcreteModel()
    m.slots = pyo.Set(initialize=list(np.ndindex(items, periods)))
    m.make, m.stock = pyo.Var(m.slots, bounds=(0, None)), pyo.Var(m.slots, bounds=(0, None))
    m.set_up = pyo.Var(m.slots, within=pyo.Binary)
    m.balance = pyo.Constraint(
        m.slots, rule=lambda m, i, t: (m.stock[i, t - 1] if t else 0) + m.make[i, t] - m.stock[i, t] == demand[i, t]
    )
    m.link = pyo.Constraint(m.slots, rule=lambda m, i, t: m.make[i, t] <= demand[i, t:].sum() * m.set_up[i, t])
    m.capacity = pyo.Constraint(
        range(periods),
        rule=lambda m, t: sum(m.make[i, t] + set_up_time[i] * m.set_up[i, t] for i in range(items)) <= capacity,
    )
    m.set_ups = pyo.Objective(expr=sum(set_up_cost[i] * m.set_up[i, t] for i, t in m.slots))
    m.holding = pyo.Objective(expr=sum(holding[i] * m.stock[i, t] for i, t in m.slots))
    return m


@dataclass(frozen=True)
class Nonlinear:
    """Minimise `objectives(x, functions)` over a box. `functions` is numpy or pyomo.environ, so both sides share it."""

    variables: int
    objectives: Callable[[Any, Any], list[Any]]
    reference: tuple[float, ...]  # for the hypervolume: a tenth of each range beyond the true nadir
    lower: float = 1e-9  # the square root has no derivative at 0
    upper: float = 1.0


def _zdt(shape: Callable[[Any, Any, Any], Any]) -> Callable[[Any, Any], list[Any]]:
    def objectives(x: Any, functions: Any) -> list[Any]:
        g = 1 + 9 * sum(x[1:]) / (len(x) - 1)
        return [x[0], g * shape(x[0], x[0] / g, functions)]

    return objectives


def _dtlz2(x: Any, functions: Any) -> list[Any]:
    radius = 1 + sum((value - 0.5) ** 2 for value in x[2:])
    (cos_a, cos_b), (sin_a, sin_b) = ([f(pi / 2 * value) for value in x[:2]] for f in (functions.cos, functions.sin))
    return [radius * cos_a * cos_b, radius * cos_a * sin_b, radius * sin_a]


def _dtlz7(x: Any, functions: Any) -> list[Any]:
    g = 2 + 9 * sum(x[2:]) / (len(x) - 2)
    return [x[0], x[1], 3 * g - sum(f * (1 + functions.sin(3 * pi * f)) for f in x[:2])]


# ZDT is from Zitzler, Deb and Thiele (2000), DTLZ from Deb, Thiele, Laumanns and Zitzler (2005).
NONLINEAR = {
    "ZDT1 (convex)": Nonlinear(30, _zdt(lambda _, ratio, f: 1 - f.sqrt(ratio)), (1.1, 1.1)),
    "ZDT2 (concave)": Nonlinear(30, _zdt(lambda _, ratio, f: 1 - ratio**2), (1.1, 1.1)),
    "ZDT3 (disconnected)": Nonlinear(
        30, _zdt(lambda first, ratio, f: 1 - f.sqrt(ratio) - ratio * f.sin(10 * pi * first)), (0.937, 1.177)
    ),
    "DTLZ2 (three objectives)": Nonlinear(12, _dtlz2, (1.1, 1.1, 1.1)),
    "DTLZ7 (three objectives, disconnected)": Nonlinear(22, _dtlz7, (0.945, 0.945, 6.339)),
}
