"""A nonlinear solve begins at the primal and dual values of the best earlier optimum, not merely the last."""

import numpy as np
from pytest import approx

import pyomo_moo as moo
from pyomo_moo.examples.control import create_model
from pyomo_moo.solvers.embedded.ipopt import Ipopt
from tests.models import values


def test_a_step_back_to_an_old_region_begins_there(monkeypatch):
    moves, solve = [], Ipopt.solve

    def watched(self, instance, start, deadline):
        ending = solve(self, instance, start, deadline)
        moves.append((np.abs(ending.point.x - start.x).max(), start.row_duals is not None))
        return ending

    driver = moo.Driver(create_model(100))
    first = driver.step("tchebycheff", weights=(20, 1))
    for weight in (1, 2, 4, 8, 16, 32):
        driver.step("tchebycheff", weights=(1, weight))
    monkeypatch.setattr(Ipopt, "solve", watched)
    again = driver.step("tchebycheff", weights=(20, 1))
    assert moves[0] == (approx(0, abs=1e-2), True)
    assert values(again) == approx(values(first), rel=1e-6)
