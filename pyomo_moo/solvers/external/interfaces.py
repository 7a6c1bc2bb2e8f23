"""Pyomo's three solver interfaces behind one call, which leaves any point it finds in the model."""

import copy
import inspect
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.common.collections import ComponentMap
from pyomo.common.config import ConfigDict
from pyomo.contrib.appsi.base import LegacySolverInterface
from pyomo.contrib.solver.common.base import LegacySolverWrapper, SolverBase
from pyomo.opt import OptSolver, SolverStatus
from pyomo.solvers.plugins.solvers.persistent_solver import PersistentSolver

from pyomo_moo.solvers.external.settings import configured, highs_clock, is_configured, legacy_options
from pyomo_moo.solvers.protocol import SolverChoice

_NO_LIMIT = 1e9  # seconds


@dataclass(frozen=True)
class Report:
    """`condition` is the name of a termination condition, from whichever of Pyomo's three lists."""

    condition: str
    message: str = ""
    loaded: bool = False
    bounds: tuple[Any, Any] = (None, None)  # on the objective
    duals: Mapping[Any, float] | None = None


class Interface:
    def __init__(self, solver: Any, choice: SolverChoice) -> None:
        # A legacy persistent solver is bound to one model, and the user's must stay bound to theirs.
        self._solver = copy.copy(solver) if isinstance(solver, PersistentSolver) else solver
        self._options, self._tee = choice.options, choice.tee
        self._was_limited = False

    def solve(self, model: Any, seconds: float | None, *, duals: bool) -> Report:
        solver = self._solver
        if not is_configured(solver):
            if isinstance(solver, PersistentSolver):
                solver.set_instance(model)
            options = legacy_options(solver, self._options, seconds)
            whole_seconds = math.ceil(seconds) if seconds is not None and isinstance(solver, OptSolver) else seconds
            return self._legacy(model, duals, timelimit=whole_seconds, options=options or None)

        if seconds is not None and duals:  # only a continuous model is asked for duals
            seconds += highs_clock(solver)
        # A persistent solver remembers a time limit until it is given another.
        self._was_limited |= seconds is not None
        with configured(
            solver, self._options, _NO_LIMIT if seconds is None and self._was_limited else seconds
        ) as config:
            if isinstance(solver, (LegacySolverWrapper, LegacySolverInterface)):
                return self._legacy(model, duals, timelimit=config.time_limit)
            if isinstance(solver, SolverBase):
                config.tee, config.load_solutions, config.raise_exception_on_nonoptimal_result = self._tee, False, False
                results = solver.solve(model)
                return _loaded(results, results.objective_bound, results.incumbent_objective, duals)
            config.stream_solver, config.load_solution = self._tee, False
            results = solver.solve(model)
            return _loaded(results, results.best_objective_bound, results.best_feasible_objective, duals)

    def _legacy(self, model: Any, duals: bool, **keywords: Any) -> Report:
        keywords = {name: setting for name, setting in keywords.items() if setting is not None}
        keywords = _understood(self._solver, {"tee": self._tee, "load_solutions": False, **keywords})
        with _dual_suffix(model, duals) as suffix:
            results = self._solver.solve(model, **keywords)
            said = results.solver
            condition = str(getattr(said.termination_condition, "name", said.termination_condition))
            if condition == "optimal" and getattr(said, "status", None) in (SolverStatus.warning, SolverStatus.error):
                condition = "doubtful"
            has_solution = bool(len(getattr(results, "solution", ())))
            if has_solution:
                said.status = SolverStatus.ok  # or Pyomo would warn, or refuse to load
                model.solutions.load_from(results)
            message = getattr(said, "message", None)
            problem = getattr(results, "problem", None)
            return Report(
                condition,
                message.replace("\\x3a", ":") if isinstance(message, str) else "",
                loaded=has_solution or condition.lower().endswith("optimal"),  # some solvers load it themselves
                bounds=(getattr(problem, "lower_bound", None), getattr(problem, "upper_bound", None)),
                duals=ComponentMap(suffix.items()) if duals and len(suffix) else None,
            )


def _loaded(results: Any, bound: float | None, objective: float | None, wants_duals: bool) -> Report:
    """Read the results of an APPSI or new-style solver."""
    duals = None
    if objective is not None:
        results.solution_loader.load_vars()
        if wants_duals:
            with suppress(Exception):  # each solver has its own error for having no duals
                duals = ComponentMap(results.solution_loader.get_duals().items())
    return Report(results.termination_condition.name, "", objective is not None, (bound, objective), duals)


def _understood(solver: Any, keywords: dict[str, Any]) -> dict[str, Any]:
    """Leave out our keywords where the solver does not know them. The user's options always go through."""
    if isinstance(getattr(solver, "CONFIG", None), ConfigDict) and not is_configured(solver):
        # MindtPy, GDPopt and their like take options as keywords, and load their own solution.
        ours = {"tee": keywords["tee"], "time_limit": math.ceil(keywords.get("timelimit", 0))}
        known = {name: setting for name, setting in ours.items() if setting and name in solver.CONFIG}
        options = keywords.get("options", {})
        return known | ({"options": options} if "options" in solver.CONFIG else options)
    parameters = inspect.signature(solver.solve).parameters
    if any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters.values()):
        return keywords
    return {name: setting for name, setting in keywords.items() if name in parameters or name == "options"}


@contextmanager
def _dual_suffix(model: Any, wanted: bool) -> Iterator[Any]:
    """Ask for duals or for nothing: the Suffixes that the user's model came with may ask for what is not there."""
    theirs = {name: model.component(name) for name in ("dual", "rc", "slack") if hasattr(model, name)}
    for name in theirs:
        model.del_component(name)
    suffix = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    if wanted:
        model.add_component("dual", suffix)
    try:
        yield suffix
    finally:
        if wanted:
            model.del_component(suffix)
        for name, component in theirs.items():
            model.add_component(name, component)
