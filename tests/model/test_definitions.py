"""Objectives that are written behind variables."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import pyomo_moo as moo
from pyomo_moo.model.copying.private_copy import PrivateCopy
from tests.models import printed

SIZE, GAIN, HARM = np.array([5, 3, 4, 2, 6, 3]), np.array([9, 4, 7, 2, 8, 6]), np.array([7, 2, 6, 1, 3, 8])
SETS = [np.array(x) for x in itertools.product((0, 1), repeat=6) if SIZE @ x <= 13]


def front_of(sets):
    points = {(-GAIN @ x, HARM @ x) for x in sets}
    return sorted([-a, b] for a, b in points if not any((c, d) != (a, b) and c <= a and d <= b for c, d in points))[
        ::-1
    ]


def picking():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(6), within=pyo.Binary)
    m.room = pyo.Constraint(expr=sum(int(SIZE[j]) * m.x[j] for j in m.x) <= 13)
    m.gain, m.harm = pyo.Var(), pyo.Var(within=pyo.NonNegativeReals)
    m.so_far = pyo.Var(range(6))
    m.adds_up = pyo.Constraint(
        range(6), rule=lambda m, j: m.so_far[j] == (m.so_far[j - 1] if j else 0) + int(GAIN[j]) * m.x[j]
    )
    m.gain_is = pyo.Constraint(expr=2 * m.so_far[5] - 2 * m.gain == 0)
    m.harm_is = pyo.Constraint(expr=m.harm >= sum(int(HARM[j]) * m.x[j] for j in m.x))
    m.most, m.least = pyo.Objective(expr=m.gain, sense=pyo.maximize), pyo.Objective(expr=m.harm)
    return m


def test_a_chain_and_an_inequality_keep_an_integer_front_complete():
    m = picking()
    before = printed(m)
    front = moo.pareto_front(m)
    assert front.complete and front.points.tolist() == front_of(SETS)
    for each in front:
        x = np.array(list(each[m.x].values()))
        assert list(each[m.so_far].values()) == approx(np.cumsum(GAIN * x))
        assert (each[m.gain], each[m.harm]) == approx((GAIN @ x, HARM @ x))
    assert printed(m) == before


@pytest.mark.parametrize(
    ("restrict", "allowed"),
    [
        (lambda m: m.harm.setub(9), lambda x: HARM @ x <= 9),
        (lambda m: m.gain.setlb(11), lambda x: GAIN @ x >= 11),
        (lambda m: m.so_far[2].setub(12), lambda x: GAIN[:3] @ x[:3] <= 12),
        (
            lambda m: m.add_component("both", pyo.Constraint(expr=m.gain >= 2 * m.harm)),
            lambda x: GAIN @ x >= 2 * HARM @ x,
        ),
    ],
)
def test_bounds_and_other_rows_of_a_defined_variable_still_hold(restrict, allowed):
    m = picking()
    restrict(m)
    assert moo.pareto_front(m).points.tolist() == front_of(filter(allowed, SETS))


def test_an_inequality_that_need_not_bind_is_no_definition():
    m = picking()
    m.harm.setlb(5)
    front = moo.pareto_front(m)
    assert front.points[-1].tolist() == [max(GAIN @ x for x in SETS if HARM @ x <= 5), 5]


def test_a_flow_that_closes_a_balance_is_no_definition():
    m = pyo.ConcreteModel()
    m.made, m.lost = pyo.Var(bounds=(0, 5)), pyo.Var(within=pyo.NonNegativeReals)
    m.balance = pyo.Constraint(expr=m.made + m.lost == 4)
    m.cost, m.co2 = pyo.Objective(expr=m.made + 1e9 * m.lost), pyo.Objective(expr=2 * m.made)
    assert not PrivateCopy(m).reading.changes


def warehouse(periods, domain=pyo.NonNegativeReals, factor=1, limit="bound"):
    m = pyo.ConcreteModel()
    m.make = pyo.Var(range(periods), within=domain, bounds=(0, 3))
    m.stock = pyo.Var(range(periods), bounds=(0 if limit == "bound" else None, None))
    m.balance = pyo.Constraint(
        range(periods), rule=lambda m, t: m.stock[t] == (m.stock[t - 1] if t else 0) + factor * (m.make[t] - 1 - t % 2)
    )
    if limit == "row":
        m.in_stock = pyo.Constraint(range(periods), rule=lambda m, t: m.stock[t] >= 0)
    m.holding = pyo.Objective(expr=sum(m.stock.values()))
    m.buying = pyo.Objective(expr=sum((1 + t) * m.make[t] for t in m.make))
    return m


@pytest.mark.parametrize("limit", ["bound", "row"])
@pytest.mark.parametrize(
    ("periods", "domain", "factor"), [(12, pyo.Reals, 1), (800, pyo.Integers, 1), (800, pyo.Reals, 1e6)]
)
def test_a_stock_is_not_written_out_over_all_earlier_periods(periods, domain, factor, limit):
    reading = PrivateCopy(warehouse(periods, domain, factor, limit)).reading
    assert len(reading.form.columns) <= len(reading.written.columns)


def test_a_long_sum_is_not_copied_into_every_hour():
    m, hours = pyo.ConcreteModel(), range(600)
    m.sold, m.size, m.fee = pyo.Var(hours, bounds=(0, 1)), pyo.Var(hours, bounds=(0, 1)), pyo.Var()
    m.loss = pyo.Var(hours, bounds=(0, None))
    m.fee_is = pyo.Constraint(expr=m.fee == sum(m.size.values()))
    m.loss_is = pyo.Constraint(hours, rule=lambda m, t: m.loss[t] == m.fee + m.sold[t] - 2)
    m.f, m.g = pyo.Objective(expr=sum(m.loss.values())), pyo.Objective(expr=-sum(m.sold.values()))
    reading = PrivateCopy(m).reading
    assert len(reading.form.columns) <= len(reading.written.columns)


def test_a_stock_of_whole_pieces_keeps_the_front_complete():
    plans = np.array(list(itertools.product(range(4), repeat=7)))
    stocks = (plans - 1 - np.arange(7) % 2).cumsum(axis=1)
    points = np.column_stack([stocks.sum(axis=1), plans @ np.arange(1, 8)])[(stocks >= 0).all(axis=1)]
    efficient = [p for p in np.unique(points, axis=0) if not ((points <= p).all(1) & (points < p).any(1)).any()]
    front = moo.pareto_front(warehouse(7, pyo.Integers), progress=False)
    assert front.complete and front.points == approx(np.array(efficient))


def test_a_convex_model_stays_convex_under_a_budget():
    m = pyo.ConcreteModel()
    m.x, m.cost = pyo.Var(bounds=(0, 4)), pyo.Var(within=pyo.NonNegativeReals)
    m.cost_is = pyo.Constraint(expr=m.cost == m.x**2 + m.x)
    m.budget = pyo.Constraint(expr=m.cost <= 12)
    m.f, m.g = pyo.Objective(expr=m.cost), pyo.Objective(expr=m.x, sense=pyo.maximize)
    driver = moo.Driver(m)
    assert driver.nadir == approx({"f": 12, "g": 0}, abs=1e-5) and driver.nadir_status == "exact"
    assert driver.current.efficiency in ("proper", "efficient")


def test_values_that_break_a_definition_are_not_efficient():
    m = picking()
    moo.Driver(m).current.load(m)
    assert moo.is_efficient(m)
    m.harm.value += 1
    assert not moo.is_efficient(m)
    m.harm.value -= 1
    m.gain.value += 1
    assert not moo.is_efficient(m)


def test_a_fuzzy_price_of_a_defined_variable_follows_alpha():
    m = pyo.ConcreteModel()
    m.x, m.used = pyo.Var(range(2), bounds=(1, 2)), pyo.Var(within=pyo.NonNegativeReals)
    m.used_is = pyo.Constraint(expr=m.used == m.x[0] + 3 * m.x[1])
    m.price = pyo.Param(initialize=5, mutable=True)
    m.cost, m.output = pyo.Objective(expr=m.price * m.used), pyo.Objective(expr=m.x[1], sense=pyo.maximize)
    moo.set_fuzzy(m.price, (3, 5, 6))
    driver = moo.Driver(m, alpha=1)
    assert driver.ideal["cost"] == approx(20)
    assert driver.set_alpha(0)[m.used] == approx(driver.current["cost"] / 3) and driver.ideal["cost"] == approx(12)


def test_workers_and_a_journal_see_the_same_model(tmp_path):
    first = moo.pareto_front(picking(), workers=2, journal=tmp_path / "journal")
    again = moo.pareto_front(picking(), journal=tmp_path / "journal")
    assert first.points.tolist() == again.points.tolist() == front_of(SETS) and again.solves == 0


def test_a_dear_slack_in_a_long_account_with_a_limit_gives_the_plain_answer():
    def plant(with_account):
        random, hours, m = np.random.default_rng(1), range(400), pyo.ConcreteModel()
        load, price = random.uniform(50, 100, 400), random.uniform(40, 70, 400)
        m.coal, m.gas, m.lost = (pyo.Var(hours, bounds=(0, most)) for most in (90, 70, None))
        m.served = pyo.Constraint(hours, rule=lambda m, t: m.coal[t] + m.gas[t] + m.lost[t] == load[t])
        paid = [30 * m.coal[t] + price[t] * m.gas[t] + 1e9 * m.lost[t] - 100 for t in hours]
        if with_account:
            m.debt = pyo.Var(hours, bounds=(0, None))
            m.account = pyo.Constraint(hours, rule=lambda m, t: m.debt[t] == (m.debt[t - 1] if t else 0) + paid[t])
        m.cost = pyo.Objective(expr=m.debt[399] if with_account else sum(paid))
        m.co2 = pyo.Objective(expr=sum(m.coal[t] + 0.4 * m.gas[t] for t in hours))
        return m

    plain, written = moo.Driver(plant(False)), moo.Driver(plant(True))
    assert written.ideal == approx(plain.ideal) and written.nadir == approx(plain.nadir)
    assert written.current.objectives == approx(plain.current.objectives)
