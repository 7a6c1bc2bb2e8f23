"""Proves expressions convex or concave within their variables' bounds, by rules of composition.

These are those of disciplined convex programming (Grant, Boyd and Ye 2006). What they cannot prove counts as neither.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

from pyomo.common.numeric_types import native_types
from pyomo.core.expr import numeric_expr as nodes
from pyomo.core.expr.visitor import polynomial_degree

from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.convexity.intervals import Intervals
from pyomo_moo.model.convexity.quadratics import Quadratic

_ROUNDING = 1e-12  # of exponents such as 1/3


@dataclass
class Shape:
    """Each claim holds where the expression is defined, and implies that this is a convex set.

    Two more claims are for an expression that is never negative. Its `convex_root`-th root is convex, which recognises
    norms; at infinity its logarithm is. Its `concave_root`-th root is concave, which recognises geometric means.
    """

    convex: bool = False
    concave: bool = False
    convex_root: float = 0.0
    concave_root: float = math.inf

    def __post_init__(self) -> None:
        self.convex |= self.convex_root >= 1 - _ROUNDING
        self.concave |= self.concave_root <= 1 + _ROUNDING

    @property
    def affine(self) -> bool:
        return self.convex and self.concave

    def negated(self) -> "Shape":
        return Shape(self.concave, self.convex)


def is_convex_problem(minimised: Iterable[Any], rows: Iterable[Any]) -> bool:
    """Whether these objectives are convex, and these constraints describe a convex set."""
    shape_of = Curvature()

    def holds(row: Any) -> bool:
        (low, high), shape = shape_of.intervals(row.body), shape_of(row.body)
        may_exceed, may_fall_short = row.has_ub() and high > row.ub, row.has_lb() and low < row.lb
        # A side that always holds still confines the variables to where the body is defined.
        return (shape.convex or not may_exceed) and (shape.concave or not may_fall_short) and shape != Shape()

    def is_convex(objective: Any) -> bool:
        return Quadratic(objective).is_convex() if polynomial_degree(objective) == 2 else shape_of(objective).convex

    # Rows come first, since a nonlinear equation settles the matter at once.
    return with_deep_stack(lambda: all(map(holds, rows)) and all(map(is_convex, minimised)))


class Curvature:
    """Call it with an expression for its Shape. Params and fixed variables count with their present values."""

    def __init__(self) -> None:
        self.intervals = Intervals()
        self._shapes: dict[int, tuple[Any, Shape]] = {}  # holding the node keeps its id unique
        self._degrees: dict[int, int | None] = {}

    def __call__(self, node: Any) -> Shape:
        if id(node) not in self._shapes:
            self._shapes[id(node)] = node, self._completed(node, self._derived(node))
        return self._shapes[id(node)][1]

    def _degree(self, node: Any) -> int | None:
        if node.__class__ in native_types or not hasattr(node, "is_expression_type"):
            return 0
        if not node.is_expression_type():
            return int(node.is_variable_type() and not node.fixed)
        if id(node) not in self._degrees:
            self._degrees[id(node)] = node._compute_polynomial_degree([self._degree(each) for each in node.args])
        return self._degrees[id(node)]

    def _completed(self, node: Any, shape: Shape) -> Shape:
        """An expression that is never negative is its own first root."""
        if self.intervals(node)[0] < 0:
            return shape
        concave_root = min(shape.concave_root, 1.0 if shape.concave else math.inf)
        return replace(shape, convex_root=max(shape.convex_root, shape.convex), concave_root=concave_root)

    def _derived(self, node: Any) -> Shape:
        degree = self._degree(node)
        if degree == 0:
            return Shape(True, True, math.inf, 0.0) if self.intervals(node)[0] >= 0 else Shape(True, True)
        if degree == 1:
            return Shape(True, True)
        if node.is_named_expression_type():
            return self(node.args[0])
        if degree == 2:
            form = Quadratic(node)
            convex = form.is_convex()
            factors = self._product(*node.args) if isinstance(node, nodes.ProductExpression) else Shape()
            return Shape(convex, form.is_concave(), 2.0 * (convex and form.is_sum_of_squares()), factors.concave_root)
        if isinstance(node, nodes.SumExpression):
            return self._sum(node.args)
        if isinstance(node, nodes.NegationExpression):
            return self(node.args[0]).negated()
        if isinstance(node, nodes.ProductExpression):
            return self._product(*node.args)
        if isinstance(node, nodes.DivisionExpression):
            return self._quotient(*node.args)
        if isinstance(node, nodes.PowExpression):
            return self._raised(*node.args)
        if isinstance(node, nodes.MaxExpression | nodes.MinExpression):
            parts, is_max = list(map(self, node.args)), isinstance(node, nodes.MaxExpression)
            return Shape(is_max and all(p.convex for p in parts), not is_max and all(p.concave for p in parts))
        if isinstance(node, nodes.UnaryFunctionExpression):
            return self._function(node.getname(), node.args[0])
        return Shape()

    def _sum(self, terms: Sequence[Any]) -> Shape:
        """The quadratic terms are judged together, since a product may need the squares beside it."""
        quadratic = [term for term in terms if self._degree(term) in (0, 1, 2)]
        parts = [self(term) for term in terms if self._degree(term) not in (0, 1, 2)]
        parts += [self(nodes.SumExpression(quadratic))] if quadratic else []
        root = min(p.convex_root for p in parts)  # a sum of p-th powers is that of a norm only from p = 1
        return Shape(all(p.convex for p in parts), all(p.concave for p in parts), root if root >= 1 else 0.0)

    def _scaled(self, shape: Shape, factor: Any) -> Shape:
        low, high = self.intervals(factor)
        return shape if low >= 0 else shape.negated() if high <= 0 else Shape()

    def _product(self, left: Any, right: Any) -> Shape:
        for factor, other in ((left, right), (right, left)):
            if self._degree(factor) == 0:
                return self._scaled(self(other), factor)
            if parts := self._as_multiple(factor):
                return self._scaled(self._product(parts[1], other), parts[0])
            is_log = isinstance(other, nodes.UnaryFunctionExpression) and other.getname() in ("log", "log10")
            if is_log and other.args[0] is factor and self._degree(factor) == 1:
                return Shape(convex=True)
        return self._power(left, 2.0) if left is right else _times(self(left), self(right))

    def _as_multiple(self, node: Any) -> tuple[Any, Any] | None:
        """Python reads `-2 * f * g` as `(-2 * f) * g`, which hides `f * g`."""
        if isinstance(node, nodes.NegationExpression):
            return -1, node.args[0]
        if isinstance(node, nodes.ProductExpression) and self._degree(node.args[0]) == 0:
            return node.args[0], node.args[1]
        return None

    def _quotient(self, above: Any, below: Any) -> Shape:
        if self._degree(below) == 0:
            return self._scaled(self(above), below)
        inverse = self._power(below, -1.0)
        if self._degree(above) == 0:
            return self._scaled(inverse, above)
        if parts := self._as_multiple(above):
            return self._scaled(self._quotient(parts[1], below), parts[0])
        top, slowness = self(above), self(below).concave_root  # as a square over a positive line
        return replace(_times(top, inverse), convex=slowness < math.inf and top.convex_root >= 1 + slowness)

    def _raised(self, base: Any, exponent: Any) -> Shape:
        (least, greatest), (low, high) = self.intervals(base), self.intervals(exponent)
        if self._degree(exponent) == 0:
            return self._power(base, low) if low == high else Shape()
        if self._degree(base) == 0 and 0 < least == greatest:
            inner = self(exponent) if least >= 1 else self(exponent).negated()
            return Shape(convex_root=math.inf if inner.convex else 0.0)
        return Shape()

    def _power(self, base: Any, exponent: float) -> Shape:
        shape, (low, high) = self(base), self.intervals(base)
        if exponent in (0, 1):
            return shape if exponent else Shape()
        if exponent % 2 == 0:
            return _positive_power(self._magnitude(base), exponent)
        if exponent % 1 == 0 and low < 0 and not shape.convex_root:
            return _positive_power(self._magnitude(base), exponent).negated() if high <= 0 else Shape()
        if shape.concave:  # the power is defined only where the base is not negative, and that set is convex
            shape = replace(
                shape, convex_root=max(shape.convex_root, shape.convex), concave_root=min(shape.concave_root, 1)
            )
        return _positive_power(shape, exponent)

    def _magnitude(self, node: Any) -> Shape:
        shape, (low, high) = self(node), self.intervals(node)
        if low >= 0 or shape.convex_root:
            return shape
        if high <= 0:
            return Shape(shape.concave, shape.convex, float(shape.concave), 1.0 if shape.convex else math.inf)
        return Shape(convex_root=float(shape.affine))

    def _function(self, name: str, argument: Any) -> Shape:
        shape, (low, high) = self(argument), self.intervals(argument)
        if name == "sqrt":
            return self._power(argument, 0.5)
        if name == "abs":
            return self._magnitude(argument)
        if name == "cosh":
            return Shape(convex=self._magnitude(argument).convex_root >= 1)
        if name == "exp":
            return Shape(convex_root=math.inf if shape.convex else 0.0)
        if name in ("log", "log10"):
            return Shape(shape.convex_root == math.inf, shape.concave or shape.concave_root < math.inf)
        if name == "sinh":
            return Shape(shape.convex and low >= 0, shape.concave and high <= 0)
        if name in ("tanh", "atan", "asinh"):
            return Shape(shape.convex and high <= 0, shape.concave and low >= 0)
        return Shape()


def _times(left: Shape, right: Shape) -> Shape:
    log_convex = left.convex_root == right.convex_root == math.inf
    return Shape(convex_root=math.inf if log_convex else 0.0, concave_root=left.concave_root + right.concave_root)


def _positive_power(base: Shape, exponent: float) -> Shape:
    """Of a base that is never negative."""
    if exponent > 0:
        return Shape(convex_root=base.convex_root * exponent, concave_root=base.concave_root * exponent)
    return Shape(convex_root=math.inf if base.concave_root < math.inf else 0.0)
