"""`moo.scalarize`: the options. The work is in `scalarized`, which is imported only when it is needed."""

from typing import Any

from pyomo.common.config import Bool, ConfigDict, NonNegativeInt, PositiveInt
from pyomo.core import TransformationFactory

from pyomo_moo.core.applied import Formulation
from pyomo_moo.transforms.base import ReversibleTransformation, option, solver_name

SOLVING_OPTIONS = ("solver", "solver_options", "tee", "convex", "starts", "seed")


def declare_solving_options(config: ConfigDict) -> None:
    """For the solves that find the ideal and nadir points."""
    config.declare("solver", option("The name of the solver that finds the ranges, if they are needed.", solver_name))
    config.declare("solver_options", option("Options for that solver.", dict))
    config.declare("tee", option("Show that solver's log.", Bool, False))
    config.declare("convex", option("Your word that the nonlinear model is convex.", Bool, False))
    config.declare("starts", option("How many starting points to try on a non-convex model.", PositiveInt, 1))
    config.declare("seed", option("The seed of those starting points.", NonNegativeInt, 0))


@TransformationFactory.register("moo.scalarize", doc="Replace several objectives by one that states a preference.")
class Scalarize(ReversibleTransformation):
    """Replace a model's objectives by one, following a `method` and its preferences, which are further keywords.

    With neither, the result is the neutral compromise: the achievement function at the middle of the ranges.
    """

    name = "moo.scalarize"

    CONFIG = ReversibleTransformation.CONFIG()
    CONFIG.declare("method", option("The method's name; 'asf' by default. `pyomo-moo methods` lists them."))
    CONFIG.declare("ideal", option("The best value of each objective. Computed if needed and absent."))
    CONFIG.declare("nadir", option("The worst value of each objective on the front. Estimated if needed and absent."))
    CONFIG.declare("current", option("A Solution or its objective values, for the methods that start from a point."))
    declare_solving_options(CONFIG)

    def _build(self, model: Any, config: ConfigDict, extra: dict[str, Any]) -> Formulation:
        from pyomo_moo.transforms.scalarized import Scalarized

        solving = {key: config[key] for key in SOLVING_OPTIONS}
        options = {key: config[key] for key in ("method", "ideal", "nadir", "current")}
        return Scalarized(model, config.objectives, solving, {**options, **extra})
