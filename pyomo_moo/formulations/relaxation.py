"""Lets a model's constraints, and perhaps its variables' bounds, be violated at a price."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn import generate_standard_repn

from pyomo_moo.core.errors import ModelError
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.formulations.blocks import without_units

SLACK_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Softened:
    """A constraint, or a variable that stands for its bounds, with a slack for each side that it has."""

    component: Any
    slacks: tuple[Any, ...]


class Relaxation:
    """For each of `components`:  lower <= body + under - over <= upper,  and  violation = sum price * (under + over).

    Making one leaves the model alone. `engage` switches the originals off, and `release` switches them on again.
    """

    def __init__(self, components: Iterable[Any]) -> None:
        self.block = block = pyo.Block(concrete=True)
        sides = [(component, _sides(component)) for component in components]
        numbers = range(len(sides))
        block.under = pyo.Var(numbers, dense=False, within=pyo.NonNegativeReals, initialize=0.0)
        block.over = pyo.Var(numbers, dense=False, within=pyo.NonNegativeReals, initialize=0.0)
        block.price = pyo.Param(numbers, initialize=1.0, mutable=True, within=pyo.Reals)
        block.row = pyo.Constraint(numbers)
        self.softened = [self._soften(i, component, *parts) for i, (component, parts) in enumerate(sides)]
        priced = (block.price[i] * slack for i, each in enumerate(self.softened) for slack in each.slacks)
        block.violation = pyo.Expression(expr=sum(priced))
        self._freed: list[tuple[Any, Any, Any, Any]] = []

    def set_prices(self, prices: Mapping[Any, float], bound_price: float) -> None:
        """A constraint without a price has 1, and a variable without one has `bound_price`."""
        for i, each in enumerate(self.softened):
            self.block.price[i] = prices.get(each.component, bound_price if each.component.ctype is pyo.Var else 1.0)

    def violated(self) -> dict[str, float]:
        """From the slacks' present values."""
        amounts = ((each.component, sum(slack.value or 0.0 for slack in each.slacks)) for each in self.softened)
        return {component.name: amount for component, amount in amounts if amount > SLACK_NOISE}

    def engage(self) -> None:
        for component in (each.component for each in self.softened):
            if component.ctype is pyo.Constraint:
                component.deactivate()
            else:
                domain, component.domain = component.domain, pyo.Reals  # what is left are the bounds as declared
                self._freed.append((component, domain, component.lower, component.upper))
                component.bounds = (None, None)

    def release(self) -> None:
        for each in self.softened:
            if each.component.ctype is pyo.Constraint:
                each.component.activate()
        for variable, domain, lower, upper in self._freed:
            variable.domain, variable.bounds = domain, (lower, upper)
        self._freed = []

    def _soften(self, i: int, component: Any, lower: Any, body: Any, upper: Any) -> Softened:
        block, slacks = self.block, []
        if lower is not None:
            slacks.append(block.under[i])
            body = body + block.under[i]
        if upper is not None:
            slacks.append(block.over[i])
            body = body - block.over[i]
        equation = component.ctype is pyo.Constraint and component.equality
        block.row[i] = (body, upper) if equation else (lower, body, upper)
        return Softened(component, tuple(slacks))


def active_rows(model: Any) -> list[Any]:
    """Each active constraint that has a side, once. Those inside a Disjunct are not among them."""
    rows = {id(row): row for row in model.component_data_objects(pyo.Constraint, active=True)}
    return [row for row in rows.values() if any(side is not None for side in _raw_sides(row)[::2])]


def relaxable_variables(expressions: Iterable[Any]) -> list[Any]:
    """The free, bounded variables of these expressions, but not those whose bounds may guard a log, root or power."""
    found: dict[int, Any] = {}
    guarded: set[int] = set()
    for expression in expressions:
        found.update((id(x), x) for x in identify_variables(expression, include_fixed=False))
        if pyo.polynomial_degree(expression) not in (0, 1, 2):
            guarded.update(map(id, _in_nonlinear_terms(expression)))
    return [x for key, x in found.items() if key not in guarded and (x.lower is not None or x.upper is not None)]


def _in_nonlinear_terms(expression: Any) -> Iterable[Any]:
    return with_deep_stack(lambda: generate_standard_repn(expression, compute_values=False)).nonlinear_vars


def _raw_sides(component: Any) -> tuple[Any, Any, Any]:
    if component.ctype is pyo.Var:
        return component.lower, component, component.upper
    try:
        return component.to_bounded_expression()
    except ValueError as error:
        raise ModelError(f"The constraint {component.name!r} cannot be given a slack: {error}") from error


def _sides(component: Any) -> tuple[Any, ...]:
    sides = _raw_sides(component)
    return tuple(without_units(side) if hasattr(side, "is_expression_type") else side for side in sides)
