"""A scale for nonlinear objectives before any range is known."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.engine.checks.runner import Runner
from pyomo_moo.model.scale.prohibitive import cheap_ends


def sensitivity(runner: Runner, values: Vector) -> tuple[Vector, Vector]:
    """How much each objective changes near a point, and its value there. Each variable moves by a part of its size."""
    cheap_end = cheap_ends(runner.program.form, runner.program.units.prohibitive)
    lower, upper = np.where(np.isnan(cheap_end), runner.box, cheap_end)
    centre = np.clip(runner.filled(values), lower, upper)
    reach = 0.25 * np.minimum(upper - lower, np.maximum(runner.program.units.column_size, np.abs(centre)))
    shifts = np.random.default_rng(0).uniform(-1, 1, (3, len(centre))) * reach
    near = np.clip([centre, *(centre + shifts), *(centre - shifts)], lower, upper)
    samples = np.ma.masked_invalid([runner.outputs_at(point) for point in near])
    spread = (samples.max(axis=0) - samples.min(axis=0)).filled(0)
    middle = np.ma.median(samples, axis=0).filled(0)
    return np.where(spread > 1e-12 * np.abs(middle), spread, 1.0), middle
