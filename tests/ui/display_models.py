"""Models that are awkward to display."""

import pyomo.environ as pyo

MARKUP = ["<b>x</b>", "=1+1", "%{y} costs $1 or $2", "<img src=x onerror=alert(1)>"]


def simplex(names, maximised=(), docs=None, sizes=None):
    """Shares that sum to one, each serving one objective. Every feasible point is efficient."""
    m = pyo.ConcreteModel("simplex")
    m.share = pyo.Var(range(len(names)), bounds=(0, 1))
    m.whole = pyo.Constraint(expr=sum(m.share.values()) == 1)
    for i, name in enumerate(names):
        size = sizes[i] if sizes else 10 * (i + 1)
        expression, sense = (m.share[i], pyo.maximize) if i in maximised else (2 - m.share[i], pyo.minimize)
        m.add_component(name, pyo.Objective(expr=size * expression, sense=sense, doc=docs and docs[i]))
    return m


def six_objectives():
    names = ["net_present_cost_of_the_whole_regional_water_programme", "jobs", "shortage", "habitat", "energy", "risk"]
    docs = ["EUR", "full-time posts", "million m³ in a dry year", "hectares restored", "GWh a year", None]
    return simplex(names, maximised=(1, 3), docs=docs, sizes=[4.2e8, 1300, 18, 5400, 76, 0.0004])
