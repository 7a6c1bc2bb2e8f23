"""What stays hard, what is penalised, and the least penalty that is exact."""

import numpy as np
import pyomo.environ as pyo
import pytest
from pytest import approx

import pyomo_moo as moo
from pyomo_moo.examples import energy, triangle
from pyomo_moo.solvers.highs import lp
from tests.models import printed, random_linear, two_objectives, values


def disc():
    m = two_objectives(lambda x: -x[0], lambda x: -x[1], (0, None), variables=2, start=1)
    m.disc = pyo.Constraint(expr=m.x[0] ** 2 + m.x[1] ** 2 <= 2)
    return m


def twice_the_same_row():
    m = triangle.create_model()
    m.again = pyo.Constraint(expr=m.capacity.expr)
    return m


@pytest.mark.parametrize("soft_bounds", [False, True])
@pytest.mark.parametrize(
    "m", [*(random_linear(seed).model() for seed in range(3)), energy.create_model(6), twice_the_same_row(), disc()]
)
def test_just_above_the_least_penalty_is_exact_and_just_below_is_not(m, soft_bounds):
    driver, options = moo.Driver(m), {"normalize": True, "soft_bounds": soft_bounds}
    hard = driver.step("objective_penalty", **options)
    above, below = (
        driver.step("objective_penalty", penalty=share * hard.report.least_penalty, feasibility=1e9, **options)
        for share in (1.05, 0.95)
    )
    assert above.report.exact and values(above) == approx(values(hard), rel=1e-4)
    assert not below.report.exact and below.report.violation > 0
    assert below.report.least_penalty == approx(hard.report.least_penalty, rel=1e-3)


def test_without_multipliers_there_is_no_least_penalty_and_with_idle_rows_it_is_zero():
    assert moo.Driver(random_linear(0, integer=True).model()).step("mpfa").report.least_penalty is None
    m = two_objectives(lambda x: x[0] ** 2, lambda x: (x[0] - 1) ** 2 - x[1], (-5, 5), variables=2)
    m.idle = pyo.Constraint(expr=m.x[0] <= 4)
    assert moo.Driver(m).step("objective_penalty").report.least_penalty == 0
    m.pinched = pyo.Constraint(expr=m.x[1] ** 2 <= 0)
    assert moo.Driver(m).step("objective_penalty", levels=-1).report.least_penalty is None


@pytest.mark.parametrize("method", ["objective_penalty", "opfamop", "mpfa"])
def test_what_is_hard_holds_at_any_penalty_and_a_journal_keeps_it(method, tmp_path):
    linear = random_linear(0)
    m = linear.model()
    weak = {"weights": [1e4] * 3, "level": -60} if method == "opfamop" else {"penalty": 1e-3, "levels": -200}
    driver = moo.Driver(m, journal=tmp_path / "j.jsonl")
    solution = driver.step(method, hard=[m.rows[1], "x[0]"], soft_bounds=True, feasibility=1e9, **weak)
    x = np.array(list(solution.variables.values()))
    over, outside = np.maximum(linear.rows @ x - linear.limits, 0), np.abs(x - x.clip(0, 2))
    assert over[1] + outside[0] == approx(0, abs=1e-6) and outside.sum() > 1
    assert solution.report.violation == approx(over.sum() + outside.sum())
    loaded = moo.Driver.load(tmp_path / "j.jsonl", linear.model())
    assert loaded.current.report == solution.report and loaded.history[-1].preferences["hard"] == ["rows[1]", "x[0]"]


def test_the_transformation_softens_bounds_but_not_integrality_and_is_reversed():
    m, transformation = triangle.create_model(), pyo.TransformationFactory("moo.objective_penalty")
    m.x[1].domain = pyo.NonNegativeIntegers
    before = printed(m)
    token = transformation.apply_to(m, levels=-10, penalty=0.1, hard=m.capacity, soft_bounds=True)
    assert m.capacity.active and m.x[1].is_integer() and m.x[1].bounds == m.x[2].bounds == (None, None)
    transformation.apply_to(m, reverse=token)
    assert printed(m) == before


@pytest.mark.parametrize(
    ("options", "words"), [({"hard": ["capacty"]}, "'capacity'"), ({"hard": 3}, "`hard`"), ({"soft_bounds": 2}, "True")]
)
def test_bad_options(options, words):
    with pytest.raises(moo.PreferenceError, match=words):
        moo.Driver(triangle.create_model()).step("objective_penalty", **options)
    with pytest.raises(moo.PreferenceError, match=words):
        pyo.TransformationFactory("moo.objective_penalty").apply_to(triangle.create_model(), **options)


def test_a_method_of_the_users_own_may_use_the_rare_words_for_something_else():
    @moo.register_method
    def mine(at, scale: float = 1.0, hard: bool = False):
        return moo.Scalarization(weights=[scale, 1 + 9 * hard])

    assert values(moo.Driver(triangle.create_model()).step("mine", scale=3, hard=True)) == approx([-2, -8])


def test_a_large_lp_with_hard_constraints_reports_the_penalty_from_which_soft_ones_agree():
    driver, wish = moo.Driver(energy.create_model(36)), {"weights": (1, 2, 3), "normalize": True}
    hard = driver.step("objective_penalty", **wish)
    above, below = (
        driver.step("objective_penalty", **wish, penalty=share * hard.report.least_penalty, feasibility=1e9)
        for share in (1.05, 0.9)
    )
    assert above.report.exact and above.objectives == approx(hard.objectives, rel=1e-4)
    assert not below.report.exact


@pytest.mark.parametrize("penalty", [None, 1e-6])
def test_a_start_from_the_stored_solutions_changes_no_answer(penalty, monkeypatch):
    def answers():
        driver, options = moo.Driver(energy.create_model(72)), {"normalize": True, "feasibility": 1e9}
        wishes = ((1, 2, 3), (3, 1, 1), (1, 5, 1))
        steps = [driver.step("objective_penalty", weights=each, penalty=penalty, **options) for each in wishes]
        return np.array([[*values(step), step.report.least_penalty] for step in steps])

    plain, held, held_first = answers(), [], lp.LpSolves._held_first
    monkeypatch.setattr(lp, "_MANY_PIVOTS", 0)
    monkeypatch.setattr(lp.LpSolves, "_held_first", lambda *given: (held.append(len(given[1])), held_first(*given))[1])
    assert answers() == approx(plain, rel=1e-3)
    assert max(held) > 2 * len(moo.Driver(energy.create_model(72)).current.variables)  # with the slacks
