"""What each solver calls the few settings that must be right, whichever of Pyomo's interfaces leads to it."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

_GAP_WORDS = ("gap", "relstop", "epsr")
_CLOSED = 1e-9


@dataclass(frozen=True)
class Request:
    """What one solve asks of the solver."""

    seconds: float | None = None
    duals: bool = False
    integrality: float | None = None  # a tolerance, for a model with integers
    mip_start: bool = False  # the variables' values are one
    gap: float = 0.0  # in the objective, at which the search may stop
    careful: bool = False  # for a second opinion


@dataclass(frozen=True)
class Dialect:
    name: str = ""
    always: Mapping[str, Any] = field(default_factory=dict)
    zero_gap: Mapping[str, Any] = field(default_factory=dict)  # empty if that is the solver's default
    for_duals: Mapping[str, Any] = field(default_factory=dict)
    careful: Mapping[str, Any] = field(default_factory=dict)
    absolute_gap: str | None = None
    integrality: str | None = None
    time: str | None = None  # for the legacy interfaces, which ignore `timelimit` or only kill the process
    is_global: bool = False  # it branches on continuous variables, so its optimum is global on any model
    local_mode: str | None = None  # the option that turns that off

    def options(self, own: Mapping[str, Any], request: Request, *, legacy: bool, has_gap: bool) -> dict[str, Any]:
        """What to add to the user's `own` options, which always hold. Of two time limits the earlier does."""
        ours = {**self.always, **(self.for_duals if request.duals else {})}
        if request.careful:
            ours |= self.careful
        if not (has_gap or sets_gap(own)):
            ours |= self.zero_gap
        if self.integrality and request.integrality is not None:
            ours[self.integrality] = request.integrality
        theirs = {_plain(name): name for name in own}
        added = {name: setting for name, setting in ours.items() if _plain(name) not in theirs}
        if self.absolute_gap and request.integrality is not None:
            name = theirs.get(_plain(self.absolute_gap), self.absolute_gap)
            if not own.get(name):
                added[name] = max(request.gap, _CLOSED)  # always, since a persistent solver remembers it
        if legacy and self.time and request.seconds is not None:
            name = theirs.get(_plain(self.time), self.time)
            added[name] = min(request.seconds, float(own.get(name, math.inf)))
        return added

    def searches_globally(self, own: Mapping[str, Any]) -> bool:
        local = (str(setting) == "1" for name, setting in own.items() if _plain(name) == self.local_mode)
        return self.is_global and not any(local)


_DIALECTS = (
    Dialect(
        "gurobi",
        zero_gap={"MIPGap": 0},
        for_duals={"QCPDual": 1},
        careful={"Presolve": 0, "FeasibilityTol": 1e-9, "OptimalityTol": 1e-9, "NumericFocus": 3},
        absolute_gap="MIPGapAbs",
        integrality="IntFeasTol",
        time="TimeLimit",
        is_global=True,
        local_mode="optimalitytarget",
    ),
    Dialect(
        "cplex",
        zero_gap={"mip_tolerances_mipgap": 0},
        careful={"preprocessing_presolve": 0, "simplex_tolerances_feasibility": 1e-9, "emphasis_numerical": 1},
        absolute_gap="mip_tolerances_absmipgap",
        integrality="mip_tolerances_integrality",
        time="timelimit",
    ),
    Dialect(
        "xpress",
        always={"nlpvalidationtol_a": 1e-7, "nlpvalidationtol_r": 1e-7},  # the usual 1e-5 misses our check
        zero_gap={"miprelstop": 0, "miprelcutoff": 0, "mipaddcutoff": 0},
        careful={"presolve": 0, "feastol": 1e-9},
        absolute_gap="mipabsstop",
        integrality="miptol",
        time="timelimit",
    ),
    Dialect(
        "mosek",
        zero_gap={"dparam.mio_tol_rel_gap": 0},
        absolute_gap="dparam.mio_tol_abs_gap",
        integrality="dparam.mio_tol_abs_relax_int",
        time="dparam.optimizer_max_time",
    ),
    Dialect(
        "scip",
        careful={"presolving/maxrounds": 0},
        absolute_gap="limits/absgap",
        integrality="numerics/feastol",
        is_global=True,
    ),
    Dialect("baron", time="MaxTime", is_global=True),
    Dialect("couenne", is_global=True),
    Dialect(
        "highs",
        careful={"presolve": "off", "primal_feasibility_tolerance": 1e-9},
        absolute_gap="mip_abs_gap",
        integrality="mip_feasibility_tolerance",
    ),
    # With preprocessing, CBC misses optima under tight bounds on an objective.
    Dialect(
        "cbc",
        always={"preprocess": "off"},
        careful={"presolve": "off", "primalTolerance": 1e-9},
        absolute_gap="allowableGap",
        integrality="integerTolerance",
    ),
    Dialect("ipopt", time="max_cpu_time"),
)


def dialect_of(solver: Any) -> Dialect:
    """Told by the Pyomo class that the object derives from. Behind a wrapper nothing is known, and nothing is set."""
    modules = [base.__module__.lower() for base in type(solver).__mro__ if base.__module__.startswith("pyomo.")]
    if any(module.endswith(".asl") for module in modules):  # an AMPL driver, which has names of its own for options
        program = Path(str(solver.options.get("solver", ""))).stem.lower()
        return next((Dialect(is_global=each.is_global) for each in _DIALECTS if each.name == program), Dialect())
    return next((each for each in _DIALECTS if any(each.name in module for module in modules)), Dialect())


def sets_gap(options: Mapping[str, Any]) -> bool:
    return any(word in name and "abs" not in name for name in map(_plain, options) for word in _GAP_WORDS)


def _plain(name: Any) -> str:
    return re.sub("[^a-z0-9]", "", str(name).lower())
