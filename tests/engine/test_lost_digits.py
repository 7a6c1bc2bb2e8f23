"""A big-M that rounds a side, and a prohibitive price that has to be paid, against enumeration and a merit order."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import pyomo_moo as moo


def jobs(seed, big_m, *, netted):
    """Lengths with a decimal, and costs with ties. With `netted`, Python has already subtracted a length from M."""
    random = np.random.default_rng(seed)
    steps = random.integers(1, 5, 4)
    length, costs = (1.3 * steps).tolist(), np.array([steps * random.integers(1, 3, 4), random.integers(1, 9, 4)])
    m, pairs = pyo.ConcreteModel(), list(itertools.combinations(range(4), 2))
    m.start, m.first = pyo.Var(range(4), within=pyo.NonNegativeReals), pyo.Var(pairs, within=pyo.Binary)
    m.apart = pyo.ConstraintList()
    for i, j in pairs:
        if netted:
            m.apart.add(m.start[i] - m.start[j] + big_m * m.first[i, j] <= big_m - length[i])
        else:
            m.apart.add(m.start[i] + length[i] <= m.start[j] + big_m * (1 - m.first[i, j]))
        m.apart.add(m.start[j] + length[j] <= m.start[i] + big_m * m.first[i, j])
    m.f = pyo.Objective(range(2), rule=lambda m, k: pyo.sum_product(costs[k].tolist(), m.start))
    orders = map(list, itertools.permutations(range(4)))
    plans = [tuple(costs[:, order] @ (steps[order].cumsum() - steps[order])) for order in orders]
    return m, 1.3 * np.array([min(plans), min(plans, key=lambda plan: plan[::-1])])


def rows_of(table):
    return np.array([list(row.values()) for row in table.values()])


@pytest.mark.parametrize(
    ("big_m", "netted", "solver"),
    [(1e9, False, None), (1e15, False, None), (1e9, True, None), (1e10, True, None), (1e10, False, "moo.scip")],
)
@pytest.mark.parametrize("seed", [0, 3, 5, 9])
def test_the_rounding_of_a_big_m_splits_no_tie(big_m, netted, solver, seed):
    m, ends = jobs(seed, big_m, netted=netted)
    table = moo.payoff_table(m, solver=solver)
    assert table.nadir_status == "exact" and rows_of(table) == approx(ends, rel=1e-5)


def test_nothing_is_proved_where_a_big_m_has_rounded_the_data_away():
    m, _ = jobs(0, 1e13, netted=True)
    with pytest.warns(UserWarning) as warned:
        table = moo.payoff_table(m)
    assert any("The big-M in 'apart[" in str(each.message) for each in warned)
    assert table.nadir_status == "estimated" and {each.efficiency for each in table.solutions.values()} == {"unknown"}


CAPACITY, FUEL, DIRT = (
    [41.3, 27.9, 55.1, 33.7],
    [21.4, 38.2, 57.9, 83.3],
    [0.97, 0.58, 0.33, 0.21],
)
DEMAND, SHORT = [61.7, 209.9, 112.3], 51.9


def blackout(price, *, in_both=False, running_cost=None):
    """The second hour's demand is beyond all the plants."""
    m = pyo.ConcreteModel()
    m.power = pyo.Var(range(4), range(3), bounds=lambda _, plant, hour: (0, CAPACITY[plant]))
    m.lost = pyo.Var(range(3), within=pyo.NonNegativeReals)
    m.balance = pyo.Constraint(range(3), rule=lambda m, t: sum(m.power[:, t]) + m.lost[t] == DEMAND[t])
    cost, co2 = (sum(rate[plant] * x for (plant, _), x in m.power.items()) for rate in (FUEL, DIRT))
    if running_cost is not None:
        m.on = pyo.Var(m.power.index_set(), within=pyo.Binary)
        m.running = pyo.Constraint(m.on.index_set(), rule=lambda m, *at: m.power[at] <= CAPACITY[at[0]] * m.on[at])
        cost += running_cost * sum(m.on.values())
    m.cost = pyo.Objective(expr=cost + price * sum(m.lost.values()))
    m.co2 = pyo.Objective(expr=co2 + in_both * price * sum(m.lost.values()))
    return m


def merit_orders():
    """The distinct dispatches over all prices of carbon, without what the lost load costs."""
    found = set()
    for carbon in np.arange(0, 400, 0.1):
        order = np.argsort(np.add(FUEL, carbon * np.array(DIRT)))
        below = np.append(0, np.cumsum(np.take(CAPACITY, order)))
        made = sum(np.diff(np.minimum(below, demand)) for demand in DEMAND)
        found.add(tuple((np.array([FUEL, DIRT])[:, order] @ made).round(6)))
    return np.array(sorted(found))


@pytest.mark.parametrize("in_both", [False, True])
@pytest.mark.parametrize("price", [1e7, 1e9])
def test_every_vertex_where_load_must_be_shed_at_a_prohibitive_price(price, in_both):
    front, expected = moo.pareto_front(blackout(price, in_both=in_both)), merit_orders()
    ordinary = front.points - price * SHORT * np.array([1, in_both])
    assert front.complete and ordinary[ordinary[:, 0] < 1e5] == approx(expected, abs=1e-11 * price * SHORT)


def test_a_front_is_not_complete_where_a_paid_price_leaves_too_few_digits():
    front = moo.pareto_front(blackout(1e13, in_both=True))
    assert not front.complete and "The price of 'lost[1]' cannot be avoided" in front.reason


def test_a_share_of_a_paid_price_buys_nothing_in_a_tie():
    cheapest = moo.payoff_table(blackout(1e9, running_cost=50))["cost"]
    assert cheapest["co2"] == approx(merit_orders()[0, 1], rel=1e-6)
