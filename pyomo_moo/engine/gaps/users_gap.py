"""A MIP gap among the user's solver options, which is meant for their objectives and not for the scaled ones."""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.scalarization import Scalarization, bounded_in
from pyomo_moo.engine.settings import Settings
from pyomo_moo.formulations.scalarization import ScalarizationBlock
from pyomo_moo.model.model_class import ModelClass

_ABSOLUTE = re.compile("abs.*gap|gapabs|absstop|^allow(ablegap)?$|epagap|^epsa$")
_RELATIVE = re.compile("gap|relstop|^epsr$|^ratio$")


class UsersGap:
    """A constant makes the solver's objective that of the user, so every solver's relative gap is a share of that.

    Where objectives are measured from levels, it is the first of them, which a loop by hand would minimise. An absolute
    gap is taken out of the options, and given to each solve in the solver's units.
    """

    def __init__(self, settings: Settings, model_class: ModelClass) -> None:
        options, (own, config) = dict(settings.solver_options or {}), _set_on(settings.solver)
        given = _gaps_in(own | config | options) if model_class.integer else {}
        absolute = {name for name in given if _ABSOLUTE.search(_plain(name))}
        taken = absolute if model_class.linear else set()
        self.is_given, self._is_relative = bool(given), len(given) > len(absolute)
        self._absolute = max((given[name] for name in taken), default=0.0)
        kept = {name: options[name] for name in options if name not in taken}
        self.settings = replace(settings, solver_options=kept | dict.fromkeys(taken & own.keys(), 0.0))

    def prepare(self, formulation: ScalarizationBlock) -> None:
        """Before the Block is compiled."""
        if self._is_relative:
            block = formulation.block
            block.constant = pyo.Param(initialize=0.0, mutable=True)
            block.objective.set_value(block.objective.expr + block.constant)

    def state(self, problem: Scalarization, formulation: ScalarizationBlock) -> float:
        """After the Block has stated the problem. Returns the absolute gap, in the problem's value."""
        if self._is_relative:
            constant = problem.weights @ formulation.scaling.offset + _shift(problem)
            formulation.block.constant.set_value(float(constant / formulation.cost_unit))
        pull = problem.max_weights if problem.max_weights.any() else problem.weights + problem.goal_weights
        return self._absolute * float(pull[pull > 0][0])


def _shift(problem: Scalarization) -> float:
    """What turns the problem's value into a weighted objective of the user's, or a sum of them."""
    if (in_max := problem.max_weights > 0).any():
        return float((problem.max_weights * problem.reference)[in_max][0])
    # In a solve for ties, an objective that is held at a level can move little, and its size is no room for others.
    held = (problem.weights > 0) & bounded_in(problem)
    held_levels = problem.weights[held] * problem.bounds[held]
    if (problem.weights[~held] > 0).any():
        return -float(held_levels.sum())
    levels = np.append(held_levels, (problem.goal_weights * problem.goals)[problem.goal_weights > 0])
    return float(levels[0] - held_levels.sum())


def _set_on(solver: Any) -> tuple[dict[str, Any], dict[str, Any]]:
    """A solver object's options, and the gaps in its `config`."""
    if solver is None or isinstance(solver, str):
        return {}, {}
    from pyomo_moo.solvers.external.settings import is_configured, own_options

    config = solver.config if is_configured(solver) else {}
    return own_options(solver), {name: config[name] for name in ("rel_gap", "mip_gap", "abs_gap") if name in config}


def _gaps_in(options: Mapping[str, Any]) -> dict[str, float]:
    named = (name for name in options if _ABSOLUTE.search(_plain(name)) or _RELATIVE.search(_plain(name)))
    return {name: size for name in named if (size := _number(options[name])) > 0}


def _number(setting: Any) -> float:
    try:
        return float(setting)
    except (TypeError, ValueError):  # the solver will say what is wrong with it
        return 0.0


def _plain(name: Any) -> str:
    return re.sub("[^a-z]", "", str(name).lower())
