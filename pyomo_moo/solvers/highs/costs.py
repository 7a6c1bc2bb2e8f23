"""The costs of a linear objective whose Params change, without a walk through its expression each time."""

from typing import Any

import numpy as np
from pyomo.core.expr.visitor import identify_mutable_parameters

from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.structure.linear_form import Terms
from pyomo_moo.solvers.algebra.leaves import Leaves
from pyomo_moo.solvers.algebra.live_members import LiveMembers
from pyomo_moo.solvers.algebra.split import Split
from pyomo_moo.solvers.highs.scaled_form import ScaledForm

_AS_IT_IS = np.ones(1)


class CompiledCosts:
    def __init__(self, objective: Any, live: LiveMembers, form: ScaledForm) -> None:
        used = set(map(id, identify_mutable_parameters(objective.expr)))
        self._leaves = leaves = Leaves(live.variables, [param for param in live.params if id(param) in used])
        self._split = with_deep_stack(lambda: Split([objective.expr], leaves))
        self._columns = [form.column[id(leaves.variables[column])] for column in self._split.linear.columns.tolist()]
        self._units = np.array([form.unit_of(column) for column in self._columns])

    def read(self) -> Terms | None:
        """None if the objective is quadratic or undefined, which `ScaledForm.read` deals with."""
        if self._split.terms:
            return None
        numbers = self._leaves.numbers()
        costs = self._split.linear.nonzeros(numbers, _AS_IT_IS) * self._units
        constant = float(self._split.constant.nonzeros(numbers, _AS_IT_IS).sum())
        if not np.isfinite(costs.sum() + constant):
            return None
        return Terms(
            constant, {column: cost for column, cost in zip(self._columns, costs.tolist(), strict=True) if cost}, {}
        )
