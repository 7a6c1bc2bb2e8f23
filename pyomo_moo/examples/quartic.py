"""Three linear objectives under two quartic curves (non-convex), from Meng, Shen and Jiang (2011)."""

import pyomo.environ as pyo


def create_model() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("quartic")
    m.x = x = pyo.Var([1, 2], bounds={1: (0, 3), 2: (0, 4)}, initialize={1: 2.5, 2: 2})
    m.c1 = pyo.Constraint(expr=x[2] <= 2 * x[1] ** 4 - 8 * x[1] ** 3 + 8 * x[1] ** 2 + 2)
    m.c2 = pyo.Constraint(expr=x[2] <= 4 * x[1] ** 4 - 32 * x[1] ** 3 + 88 * x[1] ** 2 - 96 * x[1] + 36)
    m.f1 = pyo.Objective(expr=x[1] - 2 * x[2])
    m.f2 = pyo.Objective(expr=-2 * x[1] + x[2])
    m.f3 = pyo.Objective(expr=-x[1] - x[2])
    return m
