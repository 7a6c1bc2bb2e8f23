"""The benchmarks that reach into the library still run. Nothing here is timed."""

import numpy as np

import pyomo_moo as moo
from benchmarks import fronts, steps
from benchmarks.front_models import facility_location
from pyomo_moo.examples import energy


def test_bare_highs_repeats_the_drivers_solves():
    variables, *_ = steps.step_row(energy, 24, 3, 1)  # it exits if the three contestants disagree
    assert variables == "248"


def test_the_untuned_options_give_the_same_points():
    defaults = fronts.untuned_options()
    assert defaults["mip_allow_restart"]
    tuned, plain = (moo.pareto_front(facility_location(3, 5), points=3, solver_options=each) for each in ({}, defaults))
    np.testing.assert_allclose(tuned.points, plain.points, rtol=1e-6)
