"""One call of a CasADi solver: numbers in, a point out, in the model's own units."""

import math
import os
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import SolverError
from pyomo_moo.solvers.embedded.buffered import Buffered
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp
from pyomo_moo.solvers.protocol import Status

CASADI_OPTIONS = {
    "print_time": False,
    "error_on_fail": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
}


@dataclass(frozen=True)
class Iterate:
    """A dual is the objective's change per unit of the active bound."""

    x: Vector
    row_duals: Vector | None = None
    bound_duals: Vector | None = None


@dataclass(frozen=True)
class Ending:
    """`point` is the last one reached, feasible or not."""

    status: Status
    message: str
    point: Iterate | None = None


class Deadline:
    """When a solve must end: at a deadline, or on request."""

    def __init__(self, seconds: float | None = None, asked_to_stop: Callable[[], bool] = bool) -> None:
        self._end = math.inf if seconds is None else time.monotonic() + seconds
        self.asked_to_stop = asked_to_stop

    def seconds_left(self) -> float:
        return self._end - time.monotonic()

    def spent(self) -> bool:
        return self.seconds_left() <= 0 or self.asked_to_stop()

    def reason(self) -> str:
        return "The solve was asked to stop." if self.asked_to_stop() else "The time limit was reached."


@cache
def load_plugin(plugin: str) -> None:
    """Give CasADi's own OpenBLAS one thread unless the user chose otherwise: on sparse models the others only spin."""
    chosen = "OPENBLAS_NUM_THREADS" in os.environ
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        found = casadi.has_nlpsol(plugin)  # loads it, and OpenBLAS reads the variable only then
    finally:
        if not chosen:
            os.environ.pop("OPENBLAS_NUM_THREADS", None)
    if not found:
        raise SolverError(f"This build of CasADi has no {plugin.capitalize()}. The one from `pip install casadi` has.")


class Call:
    """A solver with one set of options, which CasADi fixes when it is made."""

    def __init__(self, nlp: Nlp, plugin: str, options: Mapping[str, Any], addend: Any = None) -> None:
        """`addend` is a function of the objective whose value is added to it."""
        self._nlp = nlp
        load_plugin(plugin)
        symbols, derivatives = nlp.functions
        if addend is not None:
            symbols = {**symbols, "f": symbols["f"] + addend(symbols["f"])}
        self._options = options  # keeps a callback alive
        self._solver = Buffered(casadi.nlpsol(plugin, plugin, symbols, {**CASADI_OPTIONS, **derivatives, **options}))

    def __call__(self, instance: Instance, start: Iterate) -> tuple[str, Iterate]:
        """The solver's own word for how it ended, and its last point."""
        nlp = self._nlp
        unit, row_scale = nlp.unit, nlp.row_scale
        to_multiplier = -nlp.scale_of_objective(instance)
        row_duals = 0.0 if start.row_duals is None else start.row_duals
        bound_duals = 0.0 if start.bound_duals is None else start.bound_duals
        try:
            found = self._solver(
                x0=start.x / unit,
                p=nlp.data(instance),
                lbx=instance.lower / unit,
                ubx=instance.upper / unit,
                lbg=instance.row_lower * row_scale,
                ubg=instance.row_upper * row_scale,
                lam_x0=bound_duals * unit * to_multiplier,
                lam_g0=row_duals * instance.row_weights / row_scale * to_multiplier,
            )
        except RuntimeError as error:
            return str(error).rpartition(": ")[2], Iterate(start.x)
        return self._solver.stats()["return_status"], Iterate(
            np.clip(found["x"] * unit, instance.lower, instance.upper),
            found["lam_g"] * row_scale * instance.row_weights / to_multiplier,
            found["lam_x"] / unit / to_multiplier,
        )
