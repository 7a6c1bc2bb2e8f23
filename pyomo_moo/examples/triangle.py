"""Two linear objectives on a triangle, the first example of Meng, Shen and Jiang (2011)."""

import pyomo.environ as pyo


def create_model() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("triangle")
    m.x = x = pyo.Var([1, 2], within=pyo.NonNegativeReals, initialize=0)
    m.capacity = pyo.Constraint(expr=2 * x[1] + 3 * x[2] <= 6)
    m.f1 = pyo.Objective(expr=-2 * x[1] - x[2])
    m.f2 = pyo.Objective(expr=-x[1] - 4 * x[2])
    return m
