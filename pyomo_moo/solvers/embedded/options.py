"""The user's Ipopt and Bonmin options, as they would write them for the executables."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import casadi

from pyomo_moo.core.errors import SolverError
from pyomo_moo.solvers.embedded.calls import CASADI_OPTIONS, load_plugin
from pyomo_moo.solvers.embedded.output import captured_output

# Two are for NL files. CasADi always checks for NaN, and with Ipopt's own check on, an undefined equation crashes it.
_DROPPED = {"halt_on_ampl_error", "wantsol", "check_derivatives_for_naninf"}
_accepted: set[tuple[str, str, str]] = set()


def checked_options(plugin: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options as CasADi takes them. Each is tried alone, because the solver does not say which one it refuses."""
    plain = {
        str(name).removeprefix("OF_").removeprefix("bonmin."): _plain(setting)
        for name, setting in options.items()
        if setting is not None and str(name).removeprefix("OF_") not in _DROPPED
    }
    if wants_scaling(plain):
        plain["nlp_scaling_method"] = "none"  # the factors are already in the functions
    for name, setting in plain.items():
        if (plugin, name, repr(setting)) not in _accepted:
            _try(plugin, name, setting)
            _accepted.add((plugin, name, repr(setting)))
    return plain


def wants_scaling(options: Mapping[str, Any]) -> bool:
    """Like the executable, use `scaling_factor` Suffixes only on request: a partial set of factors can do harm."""
    return options.get("nlp_scaling_method") == "user-scaling"


def _plain(setting: Any) -> Any:
    if isinstance(setting, bool):
        return "yes" if setting else "no"
    if isinstance(setting, str):
        for kind in (int, float):
            with suppress(ValueError):
                return kind(setting)
    return setting.item() if hasattr(setting, "item") else setting


def _try(plugin: str, name: str, setting: Any) -> None:
    load_plugin(plugin)
    x = casadi.SX.sym("x")
    options = {**CASADI_OPTIONS, plugin: {"print_level": 0, "sb": "yes", name: setting}}
    with captured_output() as said, suppress(RuntimeError, NotImplementedError):
        trial = casadi.nlpsol("trial", plugin, {"x": x, "f": x * x}, options)
        trial()
        if trial.stats()["return_status"] not in ("Invalid_Option", "MINLP_ERROR"):
            return
    detail = " ".join(said.getvalue().split())[:400]
    problem = f"{plugin.capitalize()} has no option {name!r}, or does not take the value {setting!r} for it."
    raise SolverError(f"{problem} {detail}".strip())


def ipopt_version() -> tuple[int, ...] | None:
    """Ipopt tells its version only in its log."""
    load_plugin("ipopt")
    x = casadi.SX.sym("x")
    with captured_output() as said:
        casadi.nlpsol("trial", "ipopt", {"x": x, "f": x * x}, {**CASADI_OPTIONS, "ipopt": {"sb": "yes"}})()
    found = re.search(r"Ipopt version (\d+)\.(\d+)\.(\d+)", said.getvalue())
    return (*map(int, found.groups()), 0) if found else None
