"""Calm a Van der Pol oscillator: its deviation against the effort spent (nonlinear optimal control, any size)."""

import pyomo.environ as pyo

HORIZON = 5.0


def create_model(steps: int = 100) -> pyo.ConcreteModel:
    """A model of 3 * steps + 2 variables, discretized by the implicit Euler method."""
    dt = HORIZON / steps
    m = pyo.ConcreteModel("control")
    m.steps = pyo.RangeSet(steps)
    m.position = x = pyo.Var(range(steps + 1), initialize=1.0)
    m.speed = v = pyo.Var(range(steps + 1), initialize=0.0)
    m.force = u = pyo.Var(m.steps, bounds=(-1, 1), initialize=0.0)
    x[0].fix(1.0)
    v[0].fix(0.0)
    m.motion = pyo.Constraint(m.steps, rule=lambda _, k: x[k] == x[k - 1] + dt * v[k])
    m.dynamics = pyo.Constraint(
        m.steps, rule=lambda _, k: v[k] == v[k - 1] + dt * ((1 - x[k] ** 2) * v[k] - x[k] + u[k])
    )
    m.deviation = pyo.Objective(expr=dt * sum(x[k] ** 2 + v[k] ** 2 for k in m.steps))
    m.effort = pyo.Objective(expr=dt * sum(u[k] ** 2 for k in m.steps))
    return m
