"""Nonlinear terms sorted by shape, so that an indexed constraint is translated and differentiated only once."""

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyomo.core.expr.numeric_expr import SumExpression

from pyomo_moo.solvers.algebra.leaves import CONSTANT, VARIABLE, Leaves
from pyomo_moo.solvers.embedded.operations import operation

# A step takes the next variable, takes the next number, is a literal (a float in a tuple of one),
# or applies an operation to the results of earlier steps: (operation, index, index, ...).
NEXT_VARIABLE, NEXT_NUMBER = "variable", "number"
Step = Any

_LONG = 200  # steps; the parts of a longer term are not copied into other terms
_WIDE = 12  # summands; a wider sum inside a term is computed apart, and enters the term like a variable
_WORTH_A_GROUP = 150  # steps saved; differentiating one more group costs about as much as translating these


@dataclass
class Group:
    """The same steps, run once per copy. `terms`, `columns` and `slots` list those of each copy in turn."""

    steps: Sequence[Step]
    results: Sequence[int]  # the steps that are terms
    copies: int = 0
    terms: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    slots: list[int] = field(default_factory=list)

    def add(self, terms: Sequence[int], recording: "_Recording") -> None:
        self.copies += 1
        self.terms += terms
        self.columns += recording.columns
        self.slots += recording.slots


class Inputs:
    """What the steps take. A column stands for its variable divided by `unit(variable)`.

    With `lift`, wide sums are collected in `sums`, and stand as the columns -1, -2 and so on.
    """

    def __init__(self, leaves: Leaves, unit: Callable[[Any], float], *, lift: bool) -> None:
        self.leaves, self.unit, self._lift = leaves, unit, lift
        self.sums: list[Any] = []
        self._columns: dict[int, int] = {}

    def column_of_sum(self, node: Any) -> int | None:
        if not (self._lift and isinstance(node, SumExpression) and node.nargs() > _WIDE):
            return None
        if id(node) not in self._columns:
            self.sums.append(node)
            self._columns[id(node)] = -len(self.sums)
        return self._columns[id(node)]


def group_by_shape(terms: Sequence[Any], inputs: Inputs) -> list[Group]:
    """Rare shapes, and terms that share much, make one last group in which every shared node is computed once."""
    by_shape: dict[tuple[Step, ...], Group] = {}
    in_long_terms: set[int] = set()
    rest = []
    for index, term in enumerate(terms):
        recording = _Recording(inputs, in_long_terms)
        try:
            result = recording.add(term)
        except _SharedError:
            rest.append(index)
            in_long_terms.update(recording.operations)
            continue
        shape = tuple(recording.steps)
        if len(shape) > _LONG:
            in_long_terms.update(recording.operations)
        group = by_shape.get(shape) or by_shape.setdefault(shape, Group(shape, [result]))
        group.add([index], recording)

    groups = []
    for group in by_shape.values():
        if (group.copies - 1) * len(group.steps) >= _WORTH_A_GROUP:
            groups.append(group)
        else:
            rest += group.terms
    if rest:
        recording = _Recording(inputs, set())
        groups.append(Group(recording.steps, [recording.add(terms[index]) for index in rest]))
        groups[-1].add(rest, recording)
    return groups


class _SharedError(Exception):
    """The term being recorded has a part of a long term in it."""


class _Recording:
    def __init__(self, inputs: Inputs, forbidden: set[int]) -> None:
        self.steps: list[Step] = []
        self.columns: list[int] = []
        self.slots: list[int] = []
        self.operations: list[int] = []  # the ids of the inner nodes
        self._inputs, self._leaves, self._forbidden = inputs, inputs.leaves, forbidden
        self._step_of: dict[int, int] = {}

    def add(self, node: Any) -> int:
        """Record the steps that compute `node`, and return the index of the one that gives it."""
        key, leaves = id(node), self._leaves
        if key in self._step_of:
            return self._step_of[key]
        if key not in leaves.columns and leaves.dependence(node) != VARIABLE:
            return self._number(node)
        if key in leaves.columns:
            self.columns.append(leaves.columns[key])
            index = self._step(NEXT_VARIABLE)
            if (unit := self._inputs.unit(node)) != 1:
                index = self._step((operator.mul, index, self._number(unit)))
        elif (column := self._inputs.column_of_sum(node)) is not None:
            self.columns.append(column)
            index = self._step(NEXT_VARIABLE)
        elif key in self._forbidden:
            raise _SharedError
        elif node.is_named_expression_type():
            index = self.add(node.expr)
        else:
            self.operations.append(key)
            apply, arguments = operation(node), node.args
            if apply is operator.pow and leaves.dependence(arguments[1]) == CONSTANT:
                # A known exponent has simpler derivatives, which are also defined at zero.
                index = self._step((apply, self.add(arguments[0]), self._step((leaves.constant(arguments[1]),))))
            else:
                index = self._step((apply, *[self.add(argument) for argument in arguments]))
        self._step_of[key] = index
        return index

    def _number(self, node: Any) -> int:
        self.slots.append(self._leaves.slot(node))
        return self._step(NEXT_NUMBER)

    def _step(self, step: Step) -> int:
        self.steps.append(step)
        return len(self.steps) - 1
