"""A four-bar plane truss: its volume against the displacement of its loaded joint (nonlinear, two objectives).

The data are those of Ghaznavi, Ilati and Khorram (2016). x[i] is the cross-section of bar i.
"""

from math import sqrt

import pyomo.environ as pyo


def create_model() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("truss")
    thinnest = {1: 1, 2: sqrt(2), 3: sqrt(2), 4: 1}
    m.x = x = pyo.Var(list(thinnest), bounds=lambda _, bar: (thinnest[bar], 3), initialize=2)
    m.volume = pyo.Objective(expr=200 * (2 * x[1] + sqrt(2) * x[2] + sqrt(2) * x[3] + x[4]))
    m.displacement = pyo.Objective(expr=0.01 * (2 / x[1] + 2 * sqrt(2) / x[2] - 2 * sqrt(2) / x[3] + 1 / x[4]))
    return m
