"""One solve for an objective that moves in steps, with its ties broken by the other objectives."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import only

_TRUSTED_WEIGHT = 5e-6  # of a step, in the solver's units; a lighter one may be lost in its tolerances


def tie_breaking_weights(index: int, widths: Vector) -> Vector:
    """Per step. Across their `widths` in steps, all the other objectives together weigh less than a step of this."""
    alone = only(index, len(widths))
    return np.maximum(alone, 1 / (widths[alone == 0].sum() + 2))


def breaks_ties_surely(weights: Vector, step_in_units: float) -> bool:
    return bool(weights.min() * step_in_units >= _TRUSTED_WEIGHT)
