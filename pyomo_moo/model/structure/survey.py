"""The degree and the variables of many expressions in one walk, which is several times as quick as Pyomo's two."""

from collections.abc import Mapping
from typing import Any

from pyomo.common.numeric_types import nonpyomo_leaf_types
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.core.recursion import with_deep_stack


class Survey:
    """`degrees` has None for what is no polynomial, and `variables` the ids of those that are not fixed."""

    def __init__(self, expressions: Mapping[int, Any]) -> None:
        self.variables: set[int] = set()
        self._named: dict[int, int | None] = {}  # a named expression may occur very often
        self.degrees: dict[int, int | None] = {}
        if expressions:
            self.degrees = with_deep_stack(lambda: {key: self._whole(each) for key, each in expressions.items()})

    def _whole(self, expression: Any) -> int | None:
        if expression.__class__ in nonpyomo_leaf_types or expression.is_numeric_type():
            return self._degree(expression)
        self.variables.update(map(id, identify_variables(expression, include_fixed=False)))
        return None

    def _degree(self, node: Any) -> int | None:
        if node.__class__ in nonpyomo_leaf_types:
            return 0
        if not node.is_expression_type():
            if not node.is_variable_type() or node.fixed:
                return 0
            self.variables.add(id(node))
            return 1
        if id(node) in self._named:
            return self._named[id(node)]
        degree = node._compute_polynomial_degree([self._degree(argument) for argument in node.args])
        if node.is_named_expression_type():
            self._named[id(node)] = degree
        return degree
