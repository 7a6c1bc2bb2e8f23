"""What each kind of Pyomo expression node does, in CasADi's terms."""

import operator
from collections.abc import Callable
from functools import reduce
from typing import Any

import casadi
from pyomo.core.expr import numeric_expr as numeric
from pyomo.core.expr import relational_expr as relational

from pyomo_moo.core.errors import SolverError

Operation = Callable[..., Any]

_FUNCTIONS: dict[str, Operation] = {
    name: getattr(casadi, name)
    for name in "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh floor ceil".split()  # noqa: SIM905
} | {"abs": casadi.fabs}


def _folding(binary: Operation) -> Operation:
    return lambda *arguments: reduce(binary, arguments)


def _between(first: Operation, second: Operation) -> Operation:
    return lambda low, middle, high: casadi.logic_and(first(low, middle), second(middle, high))


_BELOW: dict[bool, Operation] = {True: operator.lt, False: operator.le}  # by strictness
_BETWEEN = {(first, second): _between(_BELOW[first], _BELOW[second]) for first in _BELOW for second in _BELOW}
_BY_CLASS: dict[type, Operation] = {
    numeric.SumExpression: _folding(operator.add),
    numeric.ProductExpression: operator.mul,
    numeric.DivisionExpression: operator.truediv,
    numeric.PowExpression: operator.pow,
    numeric.NegationExpression: operator.neg,
    numeric.MaxExpression: _folding(casadi.fmax),
    numeric.MinExpression: _folding(casadi.fmin),
    numeric.Expr_ifExpression: casadi.if_else,
    relational.EqualityExpression: operator.eq,
    relational.NotEqualExpression: operator.ne,
}


def operation(node: Any) -> Operation:
    """The function that gives a node from its arguments. Nodes that do the same get the same object."""
    if known := _BY_CLASS.get(node.__class__):
        return known
    if isinstance(node, numeric.UnaryFunctionExpression) and node.getname() in _FUNCTIONS:
        return _FUNCTIONS[node.getname()]
    if isinstance(node, relational.InequalityExpression):
        return _BELOW[bool(node.strict)]
    if isinstance(node, relational.RangedExpression):
        return _BETWEEN[node.strict]
    for base in node.__class__.__mro__:
        if base in _BY_CLASS:
            return _BY_CLASS.setdefault(node.__class__, _BY_CLASS[base])
    if isinstance(node, numeric.ExternalFunctionExpression):
        raise SolverError(
            f"The embedded solver cannot call the external function {node.getname()!r}. Use the solver 'ipopt', "
            "after getting its executable with `conda install -c conda-forge ipopt` or `idaes get-extensions`."
        )
    raise SolverError(
        f"The embedded solver cannot express {node.getname()!r}, a {type(node).__name__}. "
        "Rewrite it with algebraic functions, or name a solver that takes it."
    )
