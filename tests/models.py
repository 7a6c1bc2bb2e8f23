"""Small models, and checks of them that share no code with the library."""

import itertools
import re
from dataclasses import dataclass, replace
from io import StringIO

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import linprog


@dataclass(frozen=True)
class Linear:
    """Minimise costs @ x subject to rows @ x <= limits and 0 <= x <= upper."""

    costs: np.ndarray
    rows: np.ndarray
    limits: np.ndarray
    upper: float
    integer: bool = False

    @property
    def names(self):
        return [f"f[{k}]" for k in range(len(self.costs))]

    def model(self, signs=None, constants=None):
        """Objective k is signs[k] * (costs[k] @ x + constants[k]), maximised where its sign is negative."""
        signs = np.ones(len(self.costs)) if signs is None else signs
        constants = np.zeros(len(self.costs)) if constants is None else constants
        m = pyo.ConcreteModel()
        domain = pyo.Integers if self.integer else pyo.Reals
        m.x = pyo.Var(range(self.costs.shape[1]), within=domain, bounds=(0, self.upper))

        def dot(vector):
            return sum(float(a) * m.x[j] for j, a in enumerate(vector))

        m.rows = pyo.Constraint(range(len(self.rows)), rule=lambda _, i: dot(self.rows[i]) <= float(self.limits[i]))
        m.f = pyo.Objective(
            range(len(self.costs)),
            rule=lambda _, k: float(signs[k]) * (dot(self.costs[k]) + float(constants[k])),
            sense=lambda _, k: pyo.minimize if signs[k] > 0 else pyo.maximize,
        )
        return m

    def scaled(self, factors):
        return replace(self, costs=self.costs * np.array(factors)[:, None])

    def all_points(self):
        grid = np.array(list(itertools.product(range(int(self.upper) + 1), repeat=self.costs.shape[1])))
        return np.unique(grid[(grid @ self.rows.T <= self.limits).all(axis=1)] @ self.costs.T, axis=0)

    def front(self):
        points = self.all_points()
        return np.array([p for p in points if ((points <= p).all(axis=1) & (points < p).any(axis=1)).sum() == 0])

    def is_efficient(self, point):
        if self.integer:
            return bool(np.isclose(self.front(), point, rtol=0, atol=1e-7).all(axis=1).any())
        best = linprog(
            self.costs.sum(axis=0),
            np.vstack([self.rows, self.costs]),
            np.concatenate([self.limits, np.asarray(point) + 1e-9]),
            bounds=(0, self.upper),
        )
        return best.status == 0 and best.fun > np.sum(point) - 1e-5


def random_linear(seed, objectives=3, *, integer=False, variables=6):
    """Small whole costs with many zeros, so that ties and flat faces are common."""
    random = np.random.default_rng(seed)
    costs = -random.integers(0, 10, (objectives, variables)) * (random.random((objectives, variables)) < 0.65)
    costs[range(objectives), np.arange(objectives) % variables] -= 5
    rows = random.integers(1, 9, (3, variables))
    return Linear(costs.astype(float), rows, rows.sum(axis=1) * 0.8, upper=2, integer=integer)


def two_objectives(first, second, bounds=(None, None), variables=1, start=None, **domain):
    """A model of x[0], x[1], ... from two functions of x."""
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(variables), bounds=bounds, initialize=start, **domain)
    m.f = pyo.Objective(expr=first(m.x))
    m.g = pyo.Objective(expr=second(m.x))
    return m


def values(solution):
    return np.array(list(solution.objectives.values()))


def objective_values(model, names):
    return [pyo.value(model.find_component(name)) for name in names]


def printed(model):
    """Everything about a model that a user can see."""
    text = StringIO()
    model.pprint(ostream=text)
    # Pyomo keeps one clock of staleness for all models, so solving a copy may change that column.
    return re.sub(r"( : +(?:True|False)) : +(?:True|False) :", r"\1 :", text.getvalue())
