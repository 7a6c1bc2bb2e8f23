"""The leaves of expressions: variables become columns, and whatever holds no variable becomes a slot for a number."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from pyomo.common.numeric_types import native_types, value
from pyomo.core.base.var import VarData

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError
from pyomo_moo.solvers.algebra.watcher import ParamWatcher

CONSTANT, LIVE, VARIABLE = range(3)  # what an expression depends on
ONE = 0  # the slot that holds 1


def number(expression: Any) -> float:
    """The present value of an expression, or NaN where it has none."""
    try:
        return float(expression if expression.__class__ in native_types else value(expression, exception=False))
    except (ArithmeticError, TypeError, ValueError):
        return math.nan


class Leaves:
    """Columns and slots, handed out as they are met. A live variable is a column even while it is fixed.

    Nodes are known by their ids, so the expressions must outlive the reading.
    """

    def __init__(self, live_variables: Iterable[Any] = (), live_params: Iterable[Any] = ()) -> None:
        self.variables = list(live_variables)
        self.columns = {id(variable): column for column, variable in enumerate(self.variables)}
        self._params, self._watcher = list(live_params), ParamWatcher()
        self._dependence = dict.fromkeys(map(id, self._params), LIVE) | dict.fromkeys(self.columns, VARIABLE)
        self._numbers = [1.0]
        self._live_slots: dict[object, int] = {}
        self._readers: list[tuple[int, Callable[[Vector], float]]] = []
        self._array = np.empty(0)

    def dependence(self, node: Any) -> int:
        if node.__class__ in native_types:
            return CONSTANT
        found = self._dependence.get(id(node))
        if found is None:
            found = CONSTANT
            if not hasattr(node, "is_expression_type"):
                return found
            if node.is_expression_type():
                for argument in node.args:
                    found = max(found, self.dependence(argument))
                    if found == VARIABLE:
                        break
            elif node.is_variable_type() and not node.fixed:
                found = VARIABLE
                self._add_column(node)
            self._dependence[id(node)] = found
        return found

    def column_of(self, node: Any) -> int | None:
        """Of one that has a column, or is a free member of an indexed Var."""
        column = self.columns.get(id(node))
        return self._add_column(node) if column is None and node.__class__ is VarData and not node.fixed else column

    def _add_column(self, variable: Any) -> int:
        column = self.columns[id(variable)] = len(self.variables)
        self._dependence[id(variable)] = VARIABLE
        self.variables.append(variable)
        return column

    def constant(self, node: Any) -> float:
        try:
            return float(value(node))
        except (ArithmeticError, TypeError, ValueError) as error:
            raise ModelError(f"'{node}' is fixed but has no usable value: {error}") from error

    def slot(self, node: Any) -> int:
        """Where `numbers` has the value of an expression without variables."""
        if self.dependence(node) == LIVE and not node.is_expression_type():
            return self._live_slot(id(node), lambda _: number(node(exception=False)))
        if self.dependence(node) == LIVE:
            return self._live_slot(id(node), lambda known: self._value(node, known))
        self._numbers.append(self.constant(node))
        return len(self._numbers) - 1

    def product(self, left: int, right: int) -> int:
        return right if left == ONE else self._live_slot((left, "*", right), lambda known: known[left] * known[right])

    def quotient(self, left: int, right: int) -> int:
        return self._live_slot(
            (left, "/", right), lambda known: known[left] / known[right] if known[right] else math.nan
        )

    def numbers(self) -> Vector:
        """The value of every slot, with the live ones read afresh."""
        if len(self._array) != len(self._numbers):
            self._array, self._watcher = np.array(self._numbers), ParamWatcher()
        if self._watcher.look_at(self._params):
            for slot, read in self._readers:
                self._array[slot] = read(self._array)
        return self._array

    def _value(self, node: Any, known: Vector) -> float:
        return number(node) if self._watcher.needs_reading(node, node) else known[self._live_slots[id(node)]]

    def _live_slot(self, key: object, read: Callable[[Vector], float]) -> int:
        if key not in self._live_slots:
            self._live_slots[key] = len(self._numbers)
            self._readers.append((len(self._numbers), read))
            self._numbers.append(math.nan)
        return self._live_slots[key]
