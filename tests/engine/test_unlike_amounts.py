"""Small amounts beside large ones, and gaps on awkward models, against enumeration and well-scaled twins."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx
from scipy.optimize import linprog

import pyomo_moo as moo
from pyomo_moo.engine.gaps import rough_ends


class Sites:
    """Three sites serve bulk customers and small ones. Whatever its size, each customer counts about the same."""

    def __init__(self, seed, bulk=1.0):
        random = np.random.default_rng(seed)
        self.demand = random.uniform(0.5, 2, 4) * np.where(np.arange(4) <= seed % 3, bulk, 1)
        self.opening, self.rates = random.uniform(50, 300, 3), random.uniform(1, 90, (2, 3, 4))

    def model(self, big_m, *, at_least=False, depots=False):
        m, demand = pyo.ConcreteModel(), self.demand.tolist()
        m.open, m.sent = pyo.Var(range(3), within=pyo.Binary), pyo.Var(range(3), range(4), within=pyo.NonNegativeReals)
        m.served = pyo.Constraint(
            range(4), rule=lambda m, j: (demand[j], sum(m.sent[:, j]), None if at_least else demand[j])
        )
        handled = [sum(m.sent[i, :]) for i in range(3)]
        if depots:
            m.handled = pyo.Var(range(3), within=pyo.NonNegativeReals)
            m.through = pyo.Constraint(range(3), rule=lambda m, i: handled[i] == m.handled[i])
            handled = list(m.handled.values())
        m.link = pyo.Constraint(range(3), rule=lambda m, i: handled[i] <= big_m * m.open[i])
        cost, co2 = (sum(float(rate[i, j]) / demand[j] * x for (i, j), x in m.sent.items()) for rate in self.rates)
        m.cost = pyo.Objective(expr=cost + pyo.sum_product(self.opening.tolist(), m.open))
        m.co2 = pyo.Objective(expr=co2)
        return m

    def cheapest(self, cap=1e6):
        """Over every choice of sites, in shares of each demand."""
        costs = []
        for chosen in itertools.product((0, 1), repeat=3):
            bounds = [(0, is_open) for is_open in chosen for _ in range(4)]
            cost, co2 = self.rates.reshape(2, -1)
            found = linprog(cost, [co2], [cap], np.tile(np.eye(4), 3), np.ones(4), bounds)
            costs += [found.fun + self.opening @ chosen] if found.success else []
        return min(costs)


@pytest.mark.parametrize(
    "style", [{}, {"at_least": True}, {"depots": True}, {"at_least": True, "depots": True}], ids=str
)
@pytest.mark.parametrize(("seed", "bulk"), [(0, 1e6), (1, 1e6), (2, 1e5)])
def test_a_small_customer_beside_a_bulk_one(seed, bulk, style):
    sites = Sites(seed, bulk)
    driver = moo.Driver(sites.model(100 * bulk, **style))
    assert driver.nadir_status == "exact"
    assert driver.ideal == approx({"cost": sites.cheapest(), "co2": sites.rates[1].min(axis=0).sum()}, rel=1e-5)
    for cap in np.linspace(driver.ideal["co2"], driver.nadir["co2"], 5)[1:-1]:
        found = driver.step("epsilon_constraint", objective="cost", bounds={"co2": cap})
        assert found.efficiency == "efficient" and found["cost"] == approx(sites.cheapest(cap), rel=1e-5)


@pytest.mark.parametrize("seed", range(3))
def test_a_need_too_small_to_tell_from_nothing_is_named(seed):
    with pytest.warns(UserWarning) as warned:
        table = moo.payoff_table(Sites(seed, 1e9).model(1e11))
    assert any("What 'served[" in str(each.message) for each in warned)
    assert {each.efficiency for each in table.solutions.values()} == {"unknown"}


def lake(level, unit, seed):
    """Water that is let through a turbine saves gas. The twin with a level of 0 counts from the first hour."""
    inflow, load, price = np.random.default_rng(seed).uniform([2, 10, 20], [12, 30, 60], (5, 3)).T.tolist()
    m, hours = pyo.ConcreteModel(), range(5)
    m.held = pyo.Var(hours, bounds=(0.2 * level - 500 * unit, 1.3 * level + 500 * unit))
    m.let, m.gas = pyo.Var(hours, bounds=(0, 30 * unit)), pyo.Var(hours, within=pyo.NonNegativeReals)
    m.on, m.rows = pyo.Var(hours, within=pyo.Binary), pyo.ConstraintList()
    for t in hours:
        m.rows.add(m.held[t] == (m.held[t - 1] if t else level) + inflow[t] * unit - m.let[t])
        m.rows.add(m.let[t] <= 30 * unit * m.on[t])
        m.rows.add(m.let[t] >= 5 * unit * m.on[t])
        m.rows.add(0.9 * m.let[t] / unit + m.gas[t] >= load[t])
    m.cost = pyo.Objective(expr=sum(price[t] * m.gas[t] + 60 * m.on[t] for t in hours))
    m.left = pyo.Objective(expr=m.held[4], sense=pyo.maximize)
    return m


@pytest.mark.parametrize(("level", "unit"), [(1e8, 1e3), (1e9, 1e3), (1e6, 1)])
@pytest.mark.parametrize("seed", range(2))
def test_a_lake_that_moves_by_little_of_itself(level, unit, seed):
    large, plain = moo.Driver(lake(level, unit, seed)), moo.Driver(lake(0, 1, seed))
    assert large.nadir_status == "exact" and large.current.efficiency in ("proper", "efficient")
    for ours, theirs in ((large.nadir, plain.nadir), (large.current.objectives, plain.current.objectives)):
        assert [ours["cost"], (ours["left"] - level) / unit] == approx(list(theirs.values()), rel=1e-3, abs=1e-2)


def depths(front, points):
    """By what share of the front's ranges each point is better than all of it."""
    return ((front.points[:, None] - points) / np.ptp(front.points, axis=0)).max(axis=2).min(axis=0)


@pytest.mark.parametrize("seed", [1, 3, 4])
def test_a_gap_is_a_share_of_the_fronts_own_ranges_though_an_end_was_far_off(seed, monkeypatch):
    monkeypatch.setattr(rough_ends._Ends, "break_ties", lambda _: None)  # as when a brief search finds nothing
    sites = Sites(seed)
    m = sites.model(1e3)
    m.frills = pyo.Var(bounds=(0, 5000))  # saved or not, it is the same to the CO2
    m.cost.expr += 5000 - m.frills
    front = moo.pareto_front(m, gap=0.02)
    caps = np.linspace(front.points[:, 1].min() + 1e-6, front.points[:, 1].max(), 25)
    assert front.proved and front.gap <= 0.02
    assert depths(front, np.array([(sites.cheapest(cap), cap) for cap in caps])).max() <= 1.02 * front.gap


def lots(unit, big_m, price):
    demand = [0.11, 0.5, 74.55, 0.07, 0.42]
    m, periods = pyo.ConcreteModel(), range(5)
    m.made, m.kept, m.short = (pyo.Var(periods, within=pyo.NonNegativeReals) for _ in range(3))
    m.run, m.room, m.rows = pyo.Var(periods, within=pyo.Binary), pyo.Var(bounds=(0, None)), pyo.ConstraintList()
    for t in periods:
        m.rows.add((m.kept[t - 1] if t else 0) + m.made[t] + m.short[t] == demand[t] * unit + m.kept[t])
        m.rows.add(m.made[t] <= big_m * m.run[t])
        m.rows.add(m.kept[t] <= m.room)
    unmet = price * sum(m.short.values())
    m.cost = pyo.Objective(expr=sum(120 * m.run[t] + (0.9 * m.kept[t] + 2 * m.made[t]) / unit for t in periods) + unmet)
    m.warehouse = pyo.Objective(expr=m.room + unmet)
    return m


@pytest.mark.parametrize(("unit", "big_m", "price"), [(1e-3, 1e10, 1e11), (1e6, 1e13, 1e3)])
def test_a_gap_beside_a_big_m_and_an_idle_slack(unit, big_m, price):
    front, exact = moo.pareto_front(lots(unit, big_m, price), gap=0.01), moo.pareto_front(lots(1, 100, 1e4), points=8)
    assert front.proved and depths(front, exact.points * [1, unit]).max() <= front.gap + 1e-4 <= 0.0101


def projects(offset, domain=pyo.Binary):
    worth, jobs, outlay = np.random.default_rng(5).uniform(1, 30, (3, 8)).round(2)
    m = pyo.ConcreteModel()
    m.chosen = pyo.Var(range(8), within=domain)
    m.budget = pyo.Constraint(expr=pyo.sum_product(outlay.tolist(), m.chosen) <= outlay.sum() / 2)
    m.debt = pyo.Objective(expr=offset - pyo.sum_product(worth.tolist(), m.chosen))
    m.idle = pyo.Objective(expr=-pyo.sum_product(jobs.tolist(), m.chosen))
    return m


@pytest.mark.parametrize("domain", [pyo.Binary, pyo.UnitInterval], ids=str)
def test_an_offset_of_ten_billion_costs_no_point_and_no_proof(domain, recwarn):
    large, plain = (moo.pareto_front(projects(offset, domain), gap=0.01) for offset in (1e10, 0))
    assert large.proved and large.points[0] - [1e10, 0] == approx(plain.points[0], abs=1e-4)
    rows = moo.sweep(projects(1e10, domain), "debt", {"idle": 4})
    assert {row.status for row in rows} == {"optimal"} and not recwarn.list


@pytest.mark.parametrize("slope", [1.0, 1e3])
def test_a_gain_that_only_the_room_for_ties_buys_does_not_count(slope):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, 1), initialize=0), pyo.Var(within=pyo.Binary, initialize=1)
    m.needed = pyo.Constraint(expr=m.y >= 0.5)
    m.cost, m.dirt = pyo.Objective(expr=1e4 * m.y + 0.1 * m.x), pyo.Objective(expr=-slope * m.x)
    assert moo.is_efficient(m)
