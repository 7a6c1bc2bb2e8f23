"""Gap, time limit and options for one solve, after which the user's solver object is as it was."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

from pyomo.contrib.appsi.base import Solver as AppsiSolver
from pyomo.opt import OptSolver

from pyomo_moo.solvers.external.dialects import Request, dialect_of, sets_gap
from pyomo_moo.solvers.external.new_style import SolverBase

_APPSI_OPTIONS = ("highs_options", "gurobi_options", "cplex_options", "cbc_options", "ipopt_options", "maingo_options")
_GAPS = ("rel_gap", "mip_gap")
_MIP_STARTS = ("warmstart", "warmstart_discrete_vars")


def is_configured(solver: Any) -> bool:
    """Whether this is one of Pyomo's APPSI or new-style solvers, which keep their settings in a `config`."""
    return isinstance(solver, (AppsiSolver, SolverBase))


def own_options(solver: Any) -> dict[str, Any]:
    """Those that the user has set on the object."""
    if isinstance(solver, SolverBase):
        return dict(solver.config.solver_options.value())
    if isinstance(solver, AppsiSolver):
        return next((dict(getattr(solver, name)) for name in _APPSI_OPTIONS if hasattr(solver, name)), {})
    return dict(solver.options) if isinstance(solver, OptSolver) else {}


def takes_mip_start(solver: Any) -> bool:
    if isinstance(solver, SolverBase):
        return any(name in solver.config for name in _MIP_STARTS)
    return isinstance(solver, (OptSolver, AppsiSolver)) and bool(getattr(solver, "warm_start_capable", bool)())


def legacy_options(solver: Any, options: Mapping[str, Any], request: Request) -> dict[str, Any]:
    """The `options` keyword for one of Pyomo's older interfaces, which forget it after the solve."""
    own = {**own_options(solver), **options}
    return {**options, **dialect_of(solver).options(own, request, legacy=True, has_gap=False)}


@contextmanager
def configured(solver: Any, options: Mapping[str, Any], request: Request) -> Iterator[Any]:
    """Let the solver work with a copy of its settings, and give that copy's `config`."""
    names = ("config", "_config", "options", "_update_config", "_solver_options")
    originals = {name: vars(solver)[name] for name in names if name in vars(solver)}
    try:
        config, own = solver.config(preserve_implicit=True), {**own_options(solver), **options}
        has_gap = sets_gap(own) or any(gap in config and config[gap] is not None for gap in _GAPS)
        own |= dialect_of(solver).options(own, request, legacy=False, has_gap=has_gap)
        updates = _install(solver, config, own)
        # A user may have switched off the search for changes that their own model does not have.
        for switch in updates or ():
            if switch.startswith(("check_", "update_")):
                updates[switch] = True
        settings: dict[str, float] = dict.fromkeys(() if has_gap else _GAPS, 0)
        settings |= dict.fromkeys(_MIP_STARTS, request.mip_start)
        if request.gap and "abs_gap" in config and config.abs_gap is not None:  # the user's, in the solver's units
            settings["abs_gap"] = request.gap
        for name in settings.keys() & set(config):
            config[name] = settings[name]
        if request.seconds is not None:
            config.time_limit = min(request.seconds, config.time_limit or math.inf)
        yield config
    finally:
        vars(solver).update(originals)
        if set_highs_option := getattr(getattr(solver, "_solver_model", None), "setOptionValue", None):
            set_highs_option("log_to_console", False)  # Pyomo hides the log of a solve, but not that of an update


def highs_clock(solver: Any) -> float:
    """HiGHS holds an LP's time limit against the time of all its solves so far. Zero for any other solver."""
    return getattr(getattr(solver, "_solver_model", None), "getRunTime", float)()


def _install(solver: Any, config: Any, options: dict[str, Any]) -> Any:
    """Give the solver these copies. Returns its switches for updating a model, if it has any."""
    if isinstance(solver, SolverBase):
        vars(solver)["config"] = config
        config.solver_options.set_value(options)
        if "options" in vars(solver):
            vars(solver)["options"] = config.solver_options
        if "writer_config" in config and "linear_presolve" in config.writer_config:
            config.writer_config.linear_presolve = False  # it loses the duals
        return config.get("auto_updates")
    solver.config = config
    for name in _APPSI_OPTIONS:
        if hasattr(solver, name):
            setattr(solver, name, options)
    if "_update_config" not in vars(solver):
        return None
    solver._update_config = solver.update_config()
    return solver._update_config
