"""Complete fronts of integer models, against enumeration and published answers."""

import itertools
import shutil
import tracemalloc
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from pyomo.contrib.appsi.solvers import Highs as AppsiHighs
from pyomo.contrib.solver.solvers.highs import Highs as NewHighs

import pyomo_moo as moo
from pyomo_moo.fronts import tasks
from tests import instances
from tests.fronts.support import assert_same, is_subset, knapsack, sabotage
from tests.models import Linear, printed, random_linear, two_objectives


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_agrees_with_enumeration(seed, objectives):
    for data in (random_linear(seed, objectives, integer=True, variables=5), knapsack(seed, objectives, items=8)):
        front = moo.pareto_front(data.model())
        assert front.complete and front.gap == 0
        assert_same(front.points, data.front())
        assert list(front.nadir.values()) == data.front().max(axis=0).tolist()
        assert list(front.ideal.values()) == data.front().min(axis=0).tolist()
        for solution, point in zip(front.solutions, front.points, strict=True):
            x = np.array(list(solution.variables.values()))
            assert (data.rows @ x <= data.limits).all() and (data.costs @ x == point).all()
            assert solution.efficiency == "efficient"


@pytest.mark.skipif(not instances.FOLDER.is_dir(), reason="needs the published instances")
@pytest.mark.parametrize("name", ["2kp50", "vopt_2KP50-11", "aira_3AP05", "aira_4AP05", "mobkp_3d_20"])
def test_published_front_in_few_solves(name):
    instance = instances.read(name)
    front = moo.pareto_front(instances.build(instance))
    assert front.complete
    assert_same(front.points, instance["front"])
    count = len(front.names)
    if count < 4:
        assert front.solves - count <= (len(front) + 3 if count == 2 else 2.2 * len(front))


@pytest.mark.parametrize(("greatest", "solves"), [(9, 2), (None, 4)])
def test_an_optimum_and_its_ties_take_one_solve_if_the_objectives_are_bounded(greatest, solves):
    m = two_objectives(lambda x: x[0], lambda x: x[1], bounds=(0, greatest), variables=2, within=pyo.Integers)
    m.enough = pyo.Constraint(expr=m.x[0] + m.x[1] >= 5)
    front = moo.pareto_front(m, points=2, algorithm="search_region")
    assert (front.solves, list(front.ideal.values())) == (solves, [0, 0])
    assert_same(front.points, [[0, 5], [5, 0]])


@pytest.mark.parametrize("solver", ["highs", "cbc"])
@pytest.mark.parametrize("seed", [51, 53, 67, 89, 112])  # where CBC loses a light weight, or cuts wrongly
def test_a_tie_that_is_broken_by_one_part_in_many(seed, solver):
    if solver == "cbc" and not shutil.which("cbc"):
        pytest.skip("needs CBC")
    random = np.random.default_rng(seed)
    costs = -np.array([random.integers(1, 3, 12) * 10**4 + random.integers(0, 2, 12), random.integers(1, 4, 12) + 15e3])
    data = Linear(costs, 2 * random.integers(1, 4, (1, 12)), np.array([21]), upper=1, integer=True)
    front = moo.pareto_front(data.model(), points=2, solver=solver)
    assert len(front) and is_subset(front.points, data.front())


def test_local_search_for_starts_changes_no_point(monkeypatch):
    monkeypatch.setattr(tasks, "WORTH_A_START_SECONDS", 0)
    monkeypatch.setattr(tasks, "_SHARE_FOR_A_START", 1e6)
    for data in (knapsack(1, 3), random_linear(1, 2, integer=True)):
        assert_same(moo.pareto_front(data.model()).points, data.front())
    data = knapsack(0, profits=(1, 9))
    assert_same(moo.pareto_front(data.model(constants=[8e15, 0])).points - [8e15, 0], data.front())


@pytest.mark.parametrize("algorithm", ["search_region", "spread"])
def test_any_function_of_a_fixed_variable_is_a_constant(algorithm):
    m = two_objectives(
        lambda x: x[0] + pyo.floor(x[1]), lambda x: -x[0], bounds=(0, 2), variables=2, within=pyo.Integers
    )
    m.x[1].fix(1)
    assert_same(moo.pareto_front(m, algorithm=algorithm).points, [[k + 1, -k] for k in range(3)])


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_values_near_a_million_that_differ_by_one(seed, objectives):
    data = knapsack(seed, objectives, items=8, profits=(10**6, 10**6 + 6))
    front = moo.pareto_front(data.model())
    assert front.complete
    assert_same(front.points, data.front())


@pytest.mark.parametrize("factors", [(0.1, 0.1), (1 / 3, 1), (1e6, 1e-6), (1e9, 1e-4), (np.pi, np.e)])
def test_units_change_no_solution(factors):
    data = knapsack(0)
    front = moo.pareto_front(data.scaled(factors).model())
    assert front.complete
    assert_same(front.points / factors, data.front())


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_coefficients_without_a_common_step(seed, objectives):
    data = knapsack(seed, objectives, items=8)
    data = replace(data, costs=data.costs - np.random.default_rng(seed).random(data.costs.shape))
    front = moo.pareto_front(data.model())
    assert front.complete and "to within" in front.reason
    assert_same(front.points, data.front())


@pytest.mark.parametrize("signs", list(itertools.product((1, -1), repeat=2)))
@pytest.mark.parametrize("constant", [1000, -1000, 0.5])
def test_senses_and_constants_only_move_the_front(signs, constant):
    data = knapsack(2, items=8)
    front = moo.pareto_front(data.model(signs, [constant, 0]))
    assert_same(front.points * signs - [constant, 0], data.front())
    assert list(front.senses.values()) == ["min" if sign > 0 else "max" for sign in signs]


@pytest.mark.parametrize("count", [2, 3])
def test_no_finite_worst_value(count):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(count), within=pyo.NonNegativeIntegers)
    m.enough = pyo.Constraint(expr=sum(m.x.values()) >= 3)
    m.f = pyo.Objective(range(count), rule=lambda m, k: m.x[k])
    front = moo.pareto_front(m)
    assert front.complete
    assert_same(front.points, [x for x in itertools.product(range(4), repeat=count) if sum(x) == 3])


@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
def test_unbounded_and_infeasible_models_are_refused(domain):
    m = two_objectives(lambda x: x[0], lambda x: -x[0], bounds=(0, None), within=domain)
    with pytest.raises(moo.UnboundedError, match="'g'"):
        moo.pareto_front(m)
    m.impossible = pyo.Constraint(expr=m.x[0] <= -1)
    with pytest.raises(moo.InfeasibleError):
        moo.pareto_front(m)


@pytest.mark.parametrize("domain", [pyo.Integers, pyo.Reals])
@pytest.mark.parametrize("second", [lambda x: 2 * x[0], lambda x: 5, lambda x: x[0] ** 2])
@pytest.mark.parametrize("points", [None, 5])
def test_objectives_that_do_not_conflict(second, domain, points):
    front = moo.pareto_front(two_objectives(lambda x: x[0], second, bounds=(1, 4), within=domain), points=points)
    assert_same(front.points, [[1, second([1])]], 1e-5)
    assert front.hypervolume() == pytest.approx(1)


@pytest.mark.parametrize("integer", [True, False])
def test_an_objective_that_is_constant_on_the_front(integer):
    data = Linear(np.array([[1.0, 0], [-1, 0], [0, 1]]), np.ones((1, 2)), np.array([9]), upper=2, integer=integer)
    front = moo.pareto_front(data.model())
    assert front.complete
    assert_same(front.points, [[x, -x, 0] for x in range(0, 3, 1 if integer else 2)])


def test_integers_that_come_back_slightly_off(monkeypatch):
    data = knapsack(3)
    sabotage(monkeypatch, range(999), lambda outcome, _: replace(outcome, values=outcome.values * (1 - 4e-8)))
    front = moo.pareto_front(data.model())
    assert front.complete
    assert_same(front.points.round(), data.front())


def test_big_m_rows_hold_after_rounding():
    m = pyo.ConcreteModel()
    m.make, m.open = pyo.Var(range(3), within=pyo.Integers, bounds=(0, 4)), pyo.Var(range(3), within=pyo.Binary)
    m.link = pyo.Constraint(range(3), rule=lambda m, i: m.make[i] <= 1e8 * m.open[i])
    m.plants, m.output = pyo.Objective(expr=sum(m.open.values())), pyo.Objective(expr=-sum(m.make.values()))
    assert_same(moo.pareto_front(m).points, [[k, -4 * k] for k in range(4)])


def test_continuous_variables_outside_the_objectives():
    m = two_objectives(lambda x: -x[0], lambda x: -x[1], bounds=(0, 5), variables=2, within=pyo.Integers)
    m.y = pyo.Var(bounds=(0, 3.5))
    m.capacity = pyo.Constraint(expr=m.x[0] + m.x[1] <= m.y)
    front = moo.pareto_front(m)
    assert front.complete
    assert_same(front.points, [[-k, k - 3] for k in range(4)])


def test_convex_quadratic_objectives_over_integers():
    m = two_objectives(lambda x: x[0] ** 2, lambda x: (x[0] - 3) ** 2, bounds=(-5, 5), within=pyo.Integers)
    assert_same(moo.pareto_front(m).points, [[k**2, (k - 3) ** 2] for k in range(4)])


@pytest.mark.parametrize("solver", ["appsi_highs", lambda: pyo.SolverFactory("highs"), AppsiHighs, NewHighs])
@pytest.mark.parametrize("integer", [True, False])
def test_any_pyomo_solver(solver, integer):
    model = replace(knapsack(4, items=7), integer=integer).model()
    before = printed(model)
    front = moo.pareto_front(model, solver=solver if isinstance(solver, str) else solver())
    assert front.complete and printed(model) == before
    assert_same(front.points, moo.pareto_front(model).points)


def test_a_gap_that_the_user_allows_proves_nothing():
    front = moo.pareto_front(knapsack(0, items=30).model(), solver_options={"mip_rel_gap": 0.2})
    assert len(front) > 1 and not front.complete and front.nadir is None


@pytest.mark.parametrize("objectives", [2, 3])
def test_a_subset_without_enumerating(objectives):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(range(objectives), within=pyo.NonNegativeIntegers)
    m.enough = pyo.Constraint(expr=sum(m.x.values()) >= 1000)
    m.f = pyo.Objective(range(objectives), rule=lambda m, k: m.x[k])
    front = moo.pareto_front(m, points=11)
    assert len(front) == 11 and not front.complete and front.solves < 60
    assert (front.points.sum(axis=1) == 1000).all()
    assert min(np.linalg.norm(a - b) for a, b in itertools.combinations(front.points, 2)) > 130


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("algorithm", [None, "search_region"])
def test_more_or_fewer_points_than_there_are(objectives, algorithm):
    data = knapsack(5, objectives, items=7)
    every = moo.pareto_front(data.model(), points=500, algorithm=algorithm)
    assert every.complete
    assert_same(every.points, data.front())
    for points in (1, len(every) - 1):
        some = moo.pareto_front(data.model(), points=points, algorithm=algorithm)
        assert len(some) == points and not some.complete and is_subset(some.points, data.front())


def test_memory_follows_the_front_and_not_a_grid():
    data = knapsack(0, 4, items=8, profits=(1000, 9000))
    tracemalloc.start()
    try:
        front = moo.pareto_front(data.model())
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert_same(front.points, data.front())
    assert peak < 20e6
