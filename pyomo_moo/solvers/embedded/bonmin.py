"""Bonmin's branch and bound, which proves optimality where the model is convex apart from its integers."""

import math
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded.callbacks import ObjectiveWatch
from pyomo_moo.solvers.embedded.calls import Call, Deadline, Ending, Iterate
from pyomo_moo.solvers.embedded.evidence import FAR, is_feasible
from pyomo_moo.solvers.embedded.ipopt import OPTIONS, Ipopt
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp
from pyomo_moo.solvers.embedded.output import captured_output
from pyomo_moo.solvers.protocol import Status

_OPTIONS = {
    **OPTIONS,
    "algorithm": "B-BB",
    "allowable_gap": 0.0,
    "allowable_fraction_gap": 0.0,
    # By default a solution must be better by 1e-5 to count. Below Ipopt's own error, ties would never be pruned.
    "cutoff_decr": 1e-7,
    "print_level": 0,
}
_GAPS = ("allowable_gap", "allowable_fraction_gap")
_STATUS = {"SUCCESS": Status.OPTIMAL, "INFEASIBLE": Status.INFEASIBLE, "LIMIT_EXCEEDED": Status.LIMIT}


class Bonmin:
    def __init__(self, nlp: Nlp, options: Mapping[str, Any], tee: bool) -> None:
        self._nlp, self._options, self._tee = nlp, {**_OPTIONS, **options}, tee
        self._ipopt = Ipopt(nlp, {}, tee)
        self._watch = ObjectiveWatch()

    def solve(self, instance: Instance, start: Iterate, deadline: Deadline) -> Ending:
        """Ipopt goes first, because Bonmin can branch without end where the relaxation is unbounded."""
        relaxed = self._ipopt.solve(instance, Iterate(start.x), deadline)
        if not (self._nlp.integer & (instance.lower != instance.upper)).any():
            return relaxed
        if relaxed.status is Status.UNBOUNDED:
            aimless = replace(instance, objective_weights=0 * instance.objective_weights)
            found = self._search(aimless, start.x, deadline)
            return relaxed if found.status is Status.OPTIMAL else replace(found, point=None)
        near = relaxed.status is Status.OPTIMAL and relaxed.point is not None and np.abs(relaxed.point.x).max() < FAR
        ending = self._search(
            self._fenced(instance, relaxed, deadline), relaxed.point.x if near and relaxed.point else start.x, deadline
        )
        if ending.status is Status.OPTIMAL and any(self._options[gap] > 0 for gap in _GAPS):
            return replace(ending, status=Status.LIMIT, message="Bonmin stopped within the gap that its options allow.")
        return ending

    def _fenced(self, instance: Instance, relaxed: Ending, deadline: Deadline) -> Instance:
        """An integer that costs nothing drifts towards an infinite bound, and branching follows it for ever.

        It gets a distant bound, unless that would make the relaxation worse.
        """
        nlp = self._nlp
        lower = np.where(nlp.integer & np.isinf(instance.lower), np.minimum(instance.upper, 0) - FAR, instance.lower)
        upper = np.where(nlp.integer & np.isinf(instance.upper), np.maximum(instance.lower, 0) + FAR, instance.upper)
        if relaxed.point is None or (np.array_equal(lower, instance.lower) and np.array_equal(upper, instance.upper)):
            return instance
        fenced = replace(instance, lower=lower, upper=upper)
        within = self._ipopt.solve(fenced, Iterate(np.clip(relaxed.point.x, lower, upper)), deadline)
        if within.status is not Status.OPTIMAL or within.point is None:
            return instance
        before, after = (nlp.objective_value(instance, ending.x) for ending in (relaxed.point, within.point))
        return fenced if after <= before + 1e-4 * max(1.0, abs(before)) else instance

    def _search(self, instance: Instance, x: Vector, deadline: Deadline) -> Ending:
        nlp, options = self._nlp, dict(self._options)
        if deadline.spent():
            return Ending(Status.LIMIT, deadline.reason())
        if deadline.seconds_left() < math.inf:
            options["time_limit"] = max(min(deadline.seconds_left(), options.get("time_limit", math.inf)), 1e-3)
        self._watch.deadline = deadline
        with nullcontext() if self._tee else captured_output(), self._watch:
            settings = {"bonmin": options, "discrete": nlp.integer.tolist()}
            word, point = Call(nlp, "bonmin", settings, self._watch)(instance, Iterate(x))
        if deadline.asked_to_stop():
            return Ending(Status.LIMIT, deadline.reason())
        status, message = _STATUS.get(word, Status.FAILED), f"Bonmin: {word.replace('_', ' ').lower()}."
        x = np.where(nlp.integer, np.round(point.x), point.x)
        if status in (Status.OPTIMAL, Status.LIMIT) and is_feasible(nlp, instance, x):
            return Ending(status, message, Iterate(x))
        if status is Status.OPTIMAL:  # rounding has broken a row, so the other variables must make up for it
            lower, upper = (np.where(nlp.integer, x, bound) for bound in (instance.lower, instance.upper))
            repaired = self._ipopt.solve(replace(instance, lower=lower, upper=upper), Iterate(x), deadline)
            if repaired.status is Status.OPTIMAL and repaired.point is not None:
                return Ending(status, message, Iterate(repaired.point.x))
            return Ending(Status.FAILED, "Bonmin's solution is infeasible once its integers are rounded.")
        return Ending(status, message)
