"""What a Pyomo solver does not tell: how feasible a point is, and the duals of the live variables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.core.expr.calculus.diff_with_pyomo import reverse_ad
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.solvers.algebra.bounds import row_bounds, values_of, violations
from pyomo_moo.solvers.algebra.gauge import Gauge
from pyomo_moo.solvers.algebra.leaves import Leaves, number
from pyomo_moo.solvers.algebra.live_members import LiveMembers
from pyomo_moo.solvers.algebra.split import Split
from pyomo_moo.solvers.protocol import Measurement, Program


def assign(variables: Sequence[Any], values: Vector) -> None:
    """Give the free variables these values, where NaN stands for none."""
    for variable, value in zip(variables, values.tolist(), strict=True):
        if not variable.fixed:
            variable.set_value(value if value == value else None, skip_validation=True)


class Evaluator:
    """Linear parts are evaluated as arrays and the rest by Pyomo, which can also call external functions."""

    def __init__(self, program: Program, gauge: Gauge, live: LiveMembers) -> None:
        self._variables, self._gauge, self._rows = program.variables, gauge, program.static_constraints()
        self._sides = [row.to_bounded_expression() for row in self._rows]
        self._bounds = row_bounds(self._sides)
        self._leaves = Leaves(live_params=live.params)
        expressions = [*(body for _, body, _ in self._sides), *program.outputs]
        self._split = with_deep_stack(lambda: Split(expressions, self._leaves))
        self._read_columns = gauge.reader(self._leaves.variables)

    def measure(self, values: Vector) -> Measurement:
        split, count = self._split, len(self._rows)
        with np.errstate(invalid="ignore", over="ignore"):
            x, terms = self._read_columns(values), self._terms(values)
            sums, sizes = split.sums(self._leaves.numbers(), np.ones(split.height), x, terms)
        shares = violations(sums[:count], *self._bounds, sizes[:count])
        return self._gauge.measurement(values, sums[count:], self._rows, shares)

    def _terms(self, values: Vector) -> Vector:
        if not self._split.terms:
            return np.empty(0)
        before = values_of(self._variables)
        assign(self._variables, values)
        try:
            return np.array([number(term) for term in self._split.terms])
        finally:
            assign(self._variables, before)


class LiveDuals:
    """A variable's dual is the slope of the Lagrangian. Solvers differ on its sign, and give none if it is fixed."""

    def __init__(self, live: LiveMembers) -> None:
        self.live = live
        self._leaves = Leaves(live.variables, live.params)
        self._expressions = [*(row.body for row in live.rows), *(objective.expr for objective in live.objectives)]
        self._split = with_deep_stack(lambda: Split(self._expressions, self._leaves))
        ids = set(map(id, live.variables))
        self._curved = [
            (index, term)
            for index, term in enumerate(self._split.terms)
            if any(id(variable) in ids for variable in identify_variables(term))
        ]

    def completed(self, row_duals: Mapping[Any, float]) -> Any:
        """The duals of the live rows and variables, at the model's present values."""
        live, split, numbers = self.live, self._split, self._leaves.numbers()
        duals = [row_duals.get(row, 0.0) if row.active else 0.0 for row in live.rows]
        weights = np.array([*(-dual for dual in duals), *(float(objective.active) for objective in live.objectives)])
        count = len(live.variables)
        slopes = np.zeros(count)
        slopes += np.bincount(split.linear.columns, split.linear.nonzeros(numbers, weights), count)[:count]
        term_weights = np.bincount(split.nonlinear.columns, split.nonlinear.nonzeros(numbers, weights))
        for index, term in self._curved:
            if term_weights[index]:
                for leaf, slope in reverse_ad(term).items():
                    if (column := self._leaves.columns.get(id(leaf), count)) < count:
                        slopes[column] += term_weights[index] * slope
        return ComponentMap(zip([*live.rows, *live.variables], [*duals, *slopes.tolist()], strict=True))
