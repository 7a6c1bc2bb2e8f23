"""A small linear programme with three maximised objectives, from Rezaei Sadrabadi and Sadjadi (2009)."""

import pyomo.environ as pyo


def create_model() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("lp3")
    m.x = x = pyo.Var([1, 2, 3, 4], within=pyo.NonNegativeReals)
    m.c1 = pyo.Constraint(expr=-6 * x[1] + 7 * x[2] + 5 * x[3] + 3 * x[4] <= 142)
    m.c2 = pyo.Constraint(expr=2 * x[1] + 7 * x[2] + 25 * x[3] + 9 * x[4] <= 320)
    m.c3 = pyo.Constraint(expr=20 * x[1] + 13 * x[2] + 40 * x[3] + 16 * x[4] <= 800)
    m.c4 = pyo.Constraint(expr=3 * x[1] - 10 * x[2] + x[3] - 24 * x[4] <= 15)
    m.c5 = pyo.Constraint(expr=16 * x[1] + 5 * x[2] - 2 * x[3] + 80 * x[4] >= 228)
    m.f1 = pyo.Objective(expr=10 * x[1] + 80 * x[2] + 25 * x[3] + 16 * x[4], sense=pyo.maximize)
    m.f2 = pyo.Objective(expr=6 * x[1] + 7 * x[2] + 25 * x[3] + 8 * x[4], sense=pyo.maximize)
    m.f3 = pyo.Objective(expr=8 * x[1] - 5 * x[2] + 12 * x[3] + 4 * x[4], sense=pyo.maximize)
    return m
