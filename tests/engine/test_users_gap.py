"""A MIP gap among the solver's options, and the payoff table under `gap=`, against exact solves by hand."""

import numpy as np
import pyomo.environ as pyo
import pytest

import pyomo_moo as moo
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.engine.problem import Problem
from pyomo_moo.engine.settings import Settings
from pyomo_moo.model.copying.private_copy import PrivateCopy


def boilers(seed, constant=0.0):
    """Which boilers to fire for a day's heat. Firing one costs money but no smoke, so the cleanest plans tie."""
    random, m = np.random.default_rng(seed), pyo.ConcreteModel()
    size, price, smoke, firing = (random.uniform(*ends, 5) for ends in ((50, 150), (20, 60), (30, 90), (400, 2500)))
    m.slots = pyo.Set(initialize=[(boiler, shift) for boiler in range(5) for shift in range(3)])
    m.lit, m.heat = pyo.Var(m.slots, within=pyo.Binary), pyo.Var(m.slots, within=pyo.NonNegativeReals)
    m.most = pyo.Constraint(m.slots, rule=lambda m, b, s: m.heat[b, s] <= size[b] * m.lit[b, s])
    m.need = pyo.Constraint(
        range(3), rule=lambda m, s: sum(m.heat[b, s] for b in range(5)) == (0.3 + 0.17 * s) * size.sum()
    )
    m.cost = pyo.Objective(expr=constant + sum(price[b] * m.heat[b, s] + firing[b] * m.lit[b, s] for b, s in m.slots))
    m.smoke = pyo.Objective(expr=sum(smoke[b] * m.heat[b, s] for b, s in m.slots))
    return m


def least(m, name, **limits):
    m = m.clone()
    m.limits = pyo.Constraint(list(limits), rule=lambda m, other: m.component(other).expr <= limits[other] + 1e-6)
    m.component("smoke" if name == "cost" else "cost").deactivate()
    pyo.assert_optimal_termination(pyo.SolverFactory("highs").solve(m, options={"mip_rel_gap": 0}))
    return pyo.value(m.component(name))


def watched(m, **settings):
    """A problem, and the outcome of each of its solves."""
    problem, outcomes = Problem(PrivateCopy(m, None, None), Settings(**settings)), []
    solve = problem.runner.solver.solve
    problem.runner.solver.solve = lambda *arguments: outcomes.append(solve(*arguments)) or outcomes[-1]
    return problem, outcomes


@pytest.mark.parametrize("constant", [0, 3e5, -1e5])
@pytest.mark.parametrize(("solver", "option"), [("highs", "mip_rel_gap"), ("appsi_highs", "mip_rel_gap")])
def test_the_solver_sees_the_users_own_objective(solver, option, constant):
    problem, outcomes = watched(boilers(0, constant), solver=solver, solver_options={option: 0.01})
    cheap = problem.solve(Scalarization(weights=[1, 0]))
    assert outcomes[-1].objective * problem.formulation.cost_unit == pytest.approx(cheap.objectives[0])
    # Along a line it is the cost at which the line is met.
    through = cheap.objectives - [0, 3000]
    met = problem.solve(Scalarization(max_weights=[1, 1], reference=through))
    level = through[0] + (met.objectives - through).max()
    assert outcomes[-1].objective * problem.formulation.cost_unit == pytest.approx(level)


def test_a_gap_on_the_solver_object_counts_too():
    solver = pyo.SolverFactory("appsi_highs")
    solver.config.mip_gap = 0.01
    problem, outcomes = watched(boilers(0, 3e5), solver=solver)
    cheap = problem.solve(Scalarization(weights=[1, 0]))
    assert outcomes[-1].objective * problem.formulation.cost_unit == pytest.approx(cheap.objectives[0])


@pytest.mark.parametrize("place", ["options", "config"])
def test_an_absolute_gap_on_the_solver_object_is_in_the_users_units(place):
    solver = pyo.SolverFactory("highs")
    if place == "options":
        solver.options["mip_abs_gap"] = 100
    else:
        solver.config.abs_gap = 100
    m = boilers(0)
    problem, _ = watched(m, solver=solver)
    cheap = problem.solve(Scalarization(weights=[1, 0]))
    _, in_force = solver._solver_model.getOptionValue("mip_abs_gap")
    assert in_force * problem.formulation.cost_unit == pytest.approx(100)
    assert cheap.objectives[0] <= least(m, "cost") + 100
    assert (solver.options["mip_abs_gap"] if place == "options" else solver.config.abs_gap) == 100


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("options", [{"mip_rel_gap": 0.01}, {"mip_abs_gap": 100}], ids=str)
def test_the_ends_are_within_the_gap_and_so_are_their_ties(seed, options):
    m = boilers(seed)
    (cheapest, _), *_, (cost, smoke) = moo.pareto_front(m, points=3, solver_options=options).points

    def room(value):
        return options.get("mip_abs_gap", 0.01 * value) + 1e-3

    assert cheapest - least(m, "cost") <= room(cheapest)
    assert smoke - least(m, "smoke") <= room(smoke)
    assert cost - least(m, "cost", smoke=smoke) <= room(cost)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("gap", [0.02, 0.3])
def test_under_a_gap_the_ideal_is_a_bound_and_each_row_is_near_it(seed, gap):
    m = boilers(seed, 1e6)
    table = moo.Driver(m, gap=gap).payoff
    for name, ideal in table.ideal.items():
        assert ideal - 1e-3 <= least(m, name) <= table[name][name] + 1e-3
        assert table[name][name] - ideal <= gap * (table.nadir[name] - ideal) + 1e-3
