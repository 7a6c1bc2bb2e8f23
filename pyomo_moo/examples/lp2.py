"""A linear programme in two variables with two maximised objectives, from Rezaei Sadrabadi and Sadjadi (2009)."""

import pyomo.environ as pyo


def create_model() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("lp2")
    m.x = x = pyo.Var([1, 2], within=pyo.NonNegativeReals)
    m.c1 = pyo.Constraint(expr=-x[1] + 4 * x[2] <= 20)
    m.c2 = pyo.Constraint(expr=7 * x[1] + 9 * x[2] <= 63)
    m.c3 = pyo.Constraint(expr=22 * x[1] + 15 * x[2] <= 165)
    m.c4 = pyo.Constraint(expr=x[1] <= 6.5)
    m.f1 = pyo.Objective(expr=x[1] + 6 * x[2], sense=pyo.maximize)
    m.f2 = pyo.Objective(expr=5 * x[1] + 2 * x[2], sense=pyo.maximize)
    return m
