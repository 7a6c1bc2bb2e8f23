"""The options that several transformations have, and how options are declared and checked."""

from typing import Any

from pyomo.common.config import Bool, ConfigDict, ConfigValue, NonNegativeInt, PositiveInt

_SOLVING_OPTIONS = ("solver", "solver_options", "tee", "convex", "starts", "seed")


def option(description: str, domain: Any = None, default: Any = None) -> ConfigValue:
    """Options that speak of objectives have no domain here: they are checked against the model."""
    return ConfigValue(default=default, domain=domain, description=description)


def declare_range_options(config: ConfigDict) -> None:
    config.declare("ideal", option("The best value of each objective. Computed if needed and absent."))
    config.declare("nadir", option("The worst value of each objective on the front. Estimated if needed and absent."))


def declare_solving_options(config: ConfigDict) -> None:
    """For the solves that find the ideal and nadir points."""
    config.declare("solver", option("The name of the solver that finds the ranges, if they are needed.", _solver_name))
    config.declare("solver_options", option("Options for that solver.", dict))
    config.declare("tee", option("Show that solver's log.", Bool, False))
    config.declare("convex", option("Your word that the nonlinear model is convex.", Bool, False))
    config.declare("starts", option("How many starting points to try on a non-convex model.", PositiveInt, 1))
    config.declare("seed", option("The seed of those starting points.", NonNegativeInt, 0))


def solving_options(config: ConfigDict) -> dict[str, Any]:
    return {key: config[key] for key in _SOLVING_OPTIONS}


def _solver_name(solver: Any) -> str:
    if not isinstance(solver, str):
        raise ValueError(
            "a transformation takes the solver's name, since a solver object cannot be copied with a model"
        )
    return solver
