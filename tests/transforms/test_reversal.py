"""A transformation that has been reversed leaves nothing in the model's own expressions."""

import gc

import pyomo.environ as pyo
import pytest

from pyomo_moo.examples import lp2
from tests.models import printed


@pytest.mark.parametrize(
    ("name", "options"),
    [("moo.scalarize", {}), ("moo.objective_penalty", {"penalty": 10}), ("moo.utopian_start", {})],
)
def test_the_model_can_be_cloned_once_the_block_is_gone(name, options):
    model, transformation = lp2.create_model(), pyo.TransformationFactory(name)
    transformation.apply_to(model, reverse=transformation.apply_to(model, **options))
    gc.collect()
    assert printed(model.clone()) == printed(lp2.create_model())
