"""How a model is written does not change its answer."""

import numpy as np
import pytest
from pytest import approx

import pyomo_moo as moo
from tests.invariance import disagreements, scalarized
from tests.rewriting import KINDS, Writing, random_problem


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", KINDS)
def test_a_rewritten_model_gets_the_same_answers_and_claims(kind, seed):
    assert disagreements(kind, seed, objectives=2 + (seed % 3 == 2)) == []


@pytest.mark.parametrize(
    ("kind", "seed"),
    [("milp", 1022), ("milp", 1301), ("schedule", 1060), ("schedule", 1359)],
    ids=["room for ties", "room for ties, plain", "big-M in a heavy row", "the same with offsets"],
)
def test_rare_models_of_the_long_run(kind, seed):
    assert disagreements(kind, seed, objectives=2 + (seed % 3 == 2)) == []


@pytest.mark.parametrize("seed", range(10, 17))
@pytest.mark.parametrize("kind", ["lp", "milp", "convex"])
def test_the_transformation_is_right_or_warns_of_numbers_that_the_users_solver_gets_as_they_are(kind, seed):
    problem, weights = random_problem(kind, seed), np.array([0.4, 0.7])
    plain, table = Writing(problem), moo.payoff_table(Writing(problem).model())
    span = np.maximum(plain.plain(table.nadir) - plain.plain(table.ideal), 0.5)
    wish = plain.plain(table.ideal) + 0.6 * span
    measures = {
        "asf": lambda y: ((y - wish) / span).max(),
        "weighted_sum": lambda y: y @ weights / (weights @ span),
        "epsilon_constraint": lambda y: y[0] / span[0] + (y[1] > wish[1] + 1e-4 * span[1]),
    }
    for method, measure in measures.items():
        best, warned = scalarized(plain, method, wish, weights)
        assert not warned
        found, _ = scalarized(Writing(problem, ("objective units", "offsets", "maximise"), seed), method, wish, weights)
        assert measure(found) == approx(measure(best), abs=1e-3)
        found, warned = scalarized(Writing.at_random(problem, seed), method, wish, weights)
        assert warned or measure(found) == approx(measure(best), abs=1e-3)
