"""How much waste a fishery and a city should treat: water quality against money (nonlinear, four objectives).

The data are those of Narula and Weistroffer (1989).
"""

import pyomo.environ as pyo


def create_model() -> pyo.ConcreteModel:
    m = pyo.ConcreteModel("river")
    m.treated = pyo.Var(["fishery", "city"], bounds=(0.3, 1), initialize=0.65)
    fishery, city = m.treated.values()
    downstream = 2.6 + 0.03 * fishery + 0.02 * city + 0.01 / (1.39 - fishery**2) + 0.3 / (1.39 - city**2)
    m.oxygen_city = pyo.Objective(expr=4.07 + 2.27 * fishery, sense=pyo.maximize, doc="mg/L")
    m.oxygen_border = pyo.Objective(expr=downstream, sense=pyo.maximize, doc="mg/L")
    m.fishery_return = pyo.Objective(expr=8.21 - 0.71 / (1.09 - fishery**2), sense=pyo.maximize, doc="%")
    m.city_tax = pyo.Objective(expr=0.96 / (1.09 - city**2) - 0.96, doc="added tax rate")
    return m
