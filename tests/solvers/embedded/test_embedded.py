"""Embedded Ipopt and Bonmin, against closed forms."""

import itertools
import math
import signal
import threading

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

from pyomo_moo.core.errors import SolverError
from pyomo_moo.solvers.embedded.callbacks import IterationWatch, ObjectiveWatch
from pyomo_moo.solvers.embedded.solver import EmbeddedSolver
from pyomo_moo.solvers.protocol import SolverChoice, Status
from tests.solvers.programs import control, minimising, parabolas, weighted


def embedded(program, integer=False, **choice):
    return EmbeddedSolver(program, SolverChoice(**choice), integer=integer)


def test_follows_params_rows_and_fixed_variables():
    program = parabolas()
    solver, live = embedded(program), program.model.live
    for weight in (1, 3, 0.25, 0):
        live.weight[1] = weight
        assert solver.solve().values == approx([4 * weight / (1 + weight)], abs=1e-7)
    live.weight[1], live.unit[1] = 1, 1 / 3
    assert solver.solve().values == approx([3])

    live.unit[1], live.cap[0] = 1, 1
    live.capped[0].activate()
    outcome = solver.solve()  # the objective is cap + (sqrt(cap) - 4)**2
    assert (outcome.objective, outcome.duals[live.capped[0]]) == approx((10, -2))
    live.capped[0].deactivate()
    live.y[0].fix(1)
    outcome = solver.solve()
    assert (outcome.objective, outcome.duals[live.link[0]], outcome.duals[live.capped[0]]) == approx((10, -3, 0))
    live.y[0].unfix()
    assert solver.solve().values == approx([2])


def test_follows_new_rows_and_objectives():
    program = parabolas()
    solver, live = embedded(program), program.model.live
    solver.solve()
    live.cut = pyo.Constraint(expr=program.model.x >= 3)
    assert solver.solve().values == approx([3])
    live.del_component(live.cut)
    live.other = pyo.Objective(expr=(program.model.x + 1) ** 2)
    live.objective.deactivate()
    outcome = solver.solve()
    assert [*outcome.values, *solver.measure(outcome.values).outputs] == approx([-1, 1, 25])


def test_follows_a_member_that_takes_the_place_of_another():
    program = parabolas()
    live, x = program.model.live, program.model.x
    live.inner = pyo.Block()
    live.inner.cuts = pyo.Constraint([0, 1], rule={0: x >= 3})
    solver = embedded(program)
    assert solver.solve().values == approx([3])
    del live.inner.cuts[0]
    live.inner.cuts[1] = x <= 1
    assert solver.solve().values == approx([1])


def test_the_solve_after_a_rough_one_is_accurate():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(0, 3), initialize=2)
    solver = embedded(minimising(m, m.x + m.x**2))
    with solver.roughly():
        (rough,) = solver.solve().values
    assert 1e-6 < rough < 1e-2 and solver.solve().values == approx([0], abs=1e-7)


def test_a_pinned_objective_leaves_the_point_where_it_is():
    program = parabolas()
    solver, live = embedded(program), program.model.live
    for cap, y in zip(live.cap.values(), solver.measure(solver.solve().values).outputs, strict=True):
        cap.value = y
    live.capped.activate()
    live.weight[1] = 5
    assert solver.solve().values == approx([2], abs=1e-6)


@pytest.mark.parametrize("summands", [1, 20])
def test_an_inactive_row_may_be_undefined(summands):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    program = minimising(m, (m.x + 2) ** 2)
    m.live.divisor = pyo.Param(mutable=True, initialize=0)
    m.live.row = pyo.Constraint(expr=sum(pyo.sqrt(m.x) for _ in range(summands)) ** 2 + m.x / m.live.divisor >= 1)
    m.live.row.deactivate()
    assert embedded(program).solve().values == approx([-2])


def test_a_start_chooses_among_local_minima():
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    solver = embedded(minimising(m, (m.x**2 - 1) ** 2))
    assert [solver.solve(np.array([start])).values[0] for start in (2.0, -2.0)] == approx([1, -1])
    assert solver.solve().values == approx([-1])


@pytest.mark.parametrize(
    ("objective", "best"),
    [
        (lambda m: m.x - pyo.log(m.x) + m.y**2, 1),
        (lambda m: m.x - m.y - pyo.log(m.x - m.y - 3) + m.y**2, 4),
        (lambda m: (m.x * m.y - 1) ** 2, 0),
        (lambda m: (m.x - 1e8) ** 2 / 1e8 + m.y**2, 0),
    ],
)
def test_variables_without_values(objective, best):
    m = pyo.ConcreteModel()
    m.x, m.y, m.unused = pyo.Var(), pyo.Var(), pyo.Var()
    outcome = embedded(minimising(m, objective(m))).solve()
    assert outcome.objective == approx(best, abs=1e-7)
    assert math.isnan(outcome.values[2])


@pytest.mark.parametrize("shape", [minimising, lambda m, f: weighted(m, [f])], ids=["direct", "linked"])
@pytest.mark.parametrize(
    "objective",
    [
        lambda m: 1.0 * m.y,
        lambda m: -pyo.log(m.x),
        lambda m: m.x - m.y**2,
        lambda m: -pyo.sqrt(m.x),
        lambda m: m.y**3 + m.y,
        lambda m: m.x**2 - 1e-3 * m.y,
    ],
)
def test_unbounded(objective, shape):
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(bounds=(0, None), initialize=1), pyo.Var()
    outcome = embedded(shape(m, objective(m))).solve()
    assert outcome.status is Status.UNBOUNDED, outcome.message


def test_unbounded_before_any_variable_is_far_out():
    m = pyo.ConcreteModel()
    m.y = pyo.Var()
    assert embedded(minimising(m, -pyo.exp(m.y))).solve().status is Status.UNBOUNDED


def test_an_infimum_that_is_only_approached_is_not_unbounded():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, None))
    assert embedded(weighted(m, [1e6 / m.x])).solve().status is not Status.UNBOUNDED


def test_a_far_bound_is_not_unbounded():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(1, 1e12))
    assert embedded(minimising(m, -pyo.log(m.x))).solve().values == approx([1e12], rel=1e-4)


def test_infeasible_and_back():
    program = parabolas()
    solver, live = embedded(program), program.model.live
    solver.solve()
    live.capped.activate()
    assert solver.solve().status is Status.INFEASIBLE
    live.capped.deactivate()
    live.y[0].bounds = (2, 1)
    assert "live.y[0]" in solver.solve().message
    live.y[0].bounds = (None, None)
    assert solver.solve().values == approx([2])


def test_infeasible_with_a_ray_is_not_unbounded():
    m = pyo.ConcreteModel()
    m.x, m.y = pyo.Var(), pyo.Var()
    m.impossible = pyo.Constraint(expr=m.x**2 <= -1)
    assert embedded(minimising(m, 1.0 * m.y)).solve().status is Status.INFEASIBLE


@pytest.mark.parametrize(("value", "status"), [(1, Status.OPTIMAL), (3, Status.INFEASIBLE)])
def test_all_variables_fixed(value, status):
    m = pyo.ConcreteModel()
    m.x = pyo.Var()
    m.x.fix(value)
    m.row = pyo.Constraint(expr=m.x**2 <= 4)
    assert embedded(minimising(m, m.x**2)).solve().status is status


def test_more_equations_than_unknowns():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=1)
    m.square, m.cube = pyo.Constraint(expr=m.x**2 == 4), pyo.Constraint(expr=m.x**3 == 8)
    assert embedded(minimising(m, 1.0 * m.x)).solve().values == approx([2])


def test_undefined_everywhere_is_a_failure():
    m = pyo.ConcreteModel()
    m.x = pyo.Var(bounds=(-2, -1))
    outcome = embedded(minimising(m, pyo.log(m.x))).solve()
    assert (outcome.status, outcome.values) == (Status.FAILED, None)


@pytest.mark.parametrize("options", [{}, {"check_derivatives_for_naninf": "yes"}])
def test_a_step_into_where_an_equation_is_undefined(options):
    m = pyo.ConcreteModel()
    m.x = pyo.Var(initialize=100)
    m.row = pyo.Constraint(expr=pyo.log(m.x) == 0)
    assert embedded(minimising(m, 1.0 * m.x), options=options).solve().values == approx([1])


def test_a_large_coefficient_on_a_variable_at_its_bound():
    m = pyo.ConcreteModel()
    m.size, m.output = pyo.Var(bounds=(0, 1)), pyo.Var()
    m.capacity = pyo.Constraint(expr=m.output == 1e4 * m.size)
    solver = embedded(minimising(m, (m.output + 1) ** 2))
    assert solver.measure(solver.solve().values).feasible


def test_a_loosely_acceptable_point_is_not_optimal():
    loose = {f"acceptable_{name}tol": 1e10 for name in ("", "constr_viol_", "compl_inf_", "dual_inf_")}
    solver = embedded(weighted(*control(20)), options={**loose, "acceptable_iter": 1})
    assert solver.solve().status is Status.FAILED


def test_limits_do_not_stick():
    program = weighted(*control(20))
    assert embedded(program, options={"max_iter": 2}).solve().status is Status.LIMIT
    solver, stop = embedded(program), threading.Event()
    stop.set()
    assert solver.solve(time_limit=0).status is solver.solve(stop=stop).status is Status.LIMIT
    assert solver.solve().status is Status.OPTIMAL


def at_third_check(monkeypatch, watch, action):
    """Act in the middle of a solve, when it asks for the third time whether to go on."""
    calls = itertools.count(1)
    answer = watch.answer
    monkeypatch.setattr(watch, "answer", lambda self: (next(calls) == 3 and action(), answer(self))[1])


@pytest.mark.parametrize(("integer", "watch"), [(False, IterationWatch), (True, ObjectiveWatch)])
def test_stop_and_ctrl_c_in_the_middle_of_a_solve(monkeypatch, integer, watch):
    solver, stop = embedded(parabolas(pyo.Integers if integer else pyo.Reals), integer), threading.Event()
    at_third_check(monkeypatch, watch, stop.set)
    assert solver.solve(stop=stop).status is Status.LIMIT
    at_third_check(monkeypatch, watch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        solver.solve()
    assert solver.solve().values == approx([2])


@pytest.mark.parametrize("integer", [False, True])
def test_silent_unless_asked(capfd, integer):
    domain = pyo.Integers if integer else pyo.Reals
    embedded(parabolas(domain), integer, options={"tol": 1e-9}).solve()
    assert capfd.readouterr() == ("", "")
    embedded(parabolas(domain), integer, tee=True).solve()
    assert ("NLP0014I" if integer else "Optimal Solution Found") in capfd.readouterr().out


@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize("options", [{"max_itre": 5}, {"tol": -1}, {"mu_strategy": "fast"}, {"max_iter": "many"}])
def test_a_bad_option_is_named(capfd, options, integer):
    with pytest.raises(SolverError, match=next(iter(options))):
        embedded(parabolas(), integer, options=options)
    assert capfd.readouterr() == ("", "")


def test_measure():
    m = pyo.ConcreteModel()
    m.x, m.n = pyo.Var(bounds=(-5, 5)), pyo.Var(domain=pyo.Integers)
    m.row = pyo.Constraint(expr=m.x**2 + m.n <= 10)
    solver = embedded(minimising(m, pyo.log(m.x)), integer=True)
    inside = solver.measure(np.array([math.e, 1]))
    assert inside.feasible and inside.outputs == approx([1])
    for point, culprit, violation in [([3, 2], m.row, 1 / 9), ([6, -50], m.x, 0.2), ([1, 0.25], m.n, 0.25)]:
        outside = solver.measure(np.array(point, dtype=float))
        assert outside.violated is culprit and outside.violation == approx(violation)
    assert math.isnan(solver.measure(np.array([-1.0, 0])).outputs[0])
    assert solver.measure(np.array([math.nan, 0])).violation == math.inf


def test_bonmin_matches_enumeration_where_values_differ_by_little():
    random = np.random.default_rng(1)
    mix, target = random.normal(size=(4, 4)), random.normal(size=4) * 3
    m = pyo.ConcreteModel()
    m.n = pyo.Var(range(4), domain=pyo.Integers, bounds=(-3, 3))
    misfit = sum((sum(mix[i, j] * m.n[j] for j in range(4)) - target[i]) ** 2 for i in range(4))
    best = min(itertools.product(range(-3, 4), repeat=4), key=lambda n: np.sum((mix @ n - target) ** 2))
    assert tuple(embedded(minimising(m, 1e6 + misfit), integer=True).solve().values) == best


def test_bonmin_tells_infeasible_from_unbounded():
    m = pyo.ConcreteModel()
    m.n, m.x = pyo.Var(domain=pyo.Integers), pyo.Var()
    program = minimising(m, m.n**2 + m.x)
    m.live.between = pyo.Constraint(expr=(m.n - 0.5) ** 2 + m.x**2 <= 0.1)
    solver = embedded(program, integer=True)
    assert solver.solve().status is Status.INFEASIBLE
    m.live.between.deactivate()
    assert solver.solve().status is Status.UNBOUNDED
