"""What HiGHS has after a run, in the Program's terms."""

from typing import Any

import highspy
import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.highs.engine import STATUSES
from pyomo_moo.solvers.highs.model import HighsModel
from pyomo_moo.solvers.protocol import Outcome, Status

_MOST_INCUMBENTS = 20


class Outcomes:
    def __init__(self, model: HighsModel, initial: Vector) -> None:
        self._highs, self._model, self._initial = model.highs, model, initial

    def read(self, model_status: Any) -> Outcome:
        highs, model = self._highs, self._model
        status, message = STATUSES.get(model_status, Status.FAILED), highs.modelStatusToString(model_status)
        if status is not Status.OPTIMAL and not (status is Status.LIMIT and self._has_feasible_point()):
            return Outcome(status, message)
        solution = highs.getSolution()
        has_duals = status is Status.OPTIMAL and solution.dual_valid and not model.has_integers
        return Outcome(
            status,
            message,
            self.values(columns_of(solution)),
            highs.getObjectiveValue(),
            model.live_duals(solution) if has_duals else None,
            self._incumbents() if model.has_integers else (),
            highs.getInfoValue("mip_dual_bound")[1] if model.has_integers else None,
        )

    def values(self, columns: Vector) -> Vector:
        form = self._model.form
        values = form.nearest_allowed(columns[: len(self._initial)])
        return np.where(self._model.used, values * form.unit + 0.0, self._initial)  # adding 0.0 clears negative zeros

    def _has_feasible_point(self) -> bool:
        found = self._highs.getInfoValue("primal_solution_status")[1]
        return bool(found == int(highspy.SolutionStatus.kSolutionStatusFeasible))

    def _incumbents(self) -> list[Vector]:
        earlier = self._highs.getSavedMipSolutions()[-_MOST_INCUMBENTS - 1 : -1]
        return [self.values(columns_of(solution)) for solution in earlier]


def columns_of(solution: Any) -> Vector:
    return np.fromiter(solution.col_value, dtype=float)
