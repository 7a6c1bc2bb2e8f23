"""What class of model this is, which decides the solver and what an answer proves."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.numeric_expr import ExternalFunctionExpression
from pyomo.core.expr.visitor import identify_variables

from pyomo_moo.model.convexity.curvature import is_convex_problem
from pyomo_moo.model.convexity.quadratics import Quadratic
from pyomo_moo.model.directory import all_blocks
from pyomo_moo.model.structure.linear_form import LinearForm


@dataclass(frozen=True)
class ModelClass:
    """`degree` is None for anything beyond a polynomial. `convex` speaks of the model without its integrality."""

    constraint_degree: int | None
    objective_degree: int | None
    integer: bool = False
    convex: bool = False
    sos: bool = False
    external: bool = False

    @property
    def linear(self) -> bool:
        return self.constraint_degree in (0, 1) and self.objective_degree in (0, 1)

    @property
    def continuous(self) -> bool:
        return not (self.integer or self.sos)

    @property
    def is_lp(self) -> bool:
        return self.linear and self.continuous

    def __str__(self) -> str:
        return ("linear" if self.linear else "nonlinear") + (" with integers" if self.integer else "")


def classify(model: Any, minimised: Sequence[Any], form: LinearForm | None = None) -> ModelClass:
    """Classify the active constraints of `model` together with the expressions that are to be minimised.

    With their `form`, the linear ones are not read again.
    """
    if form is None:
        constraints = list(model.component_data_objects(pyo.Constraint, active=True))
    else:
        constraints = [form.rows[index] for index in form.curved_rows]
    bodies = [constraint.body for constraint in constraints]
    if form is None or form.error is not None:
        degrees = [pyo.polynomial_degree(body) for body in bodies]
    else:
        degrees = list(form.row_survey.degrees.values())
    known = {} if form is None else form.objective_survey.degrees
    objective_degrees = [known[i] if i in known else pyo.polynomial_degree(f) for i, f in enumerate(minimised)]
    constraint_degree, objective_degree = (
        _highest([*degrees, int(form is not None and len(form.columns) > 0)]),
        _highest(objective_degrees),
    )

    curved_rows = [row for row, degree in zip(constraints, degrees, strict=True) if degree not in (0, 1)]
    curved_objectives = [f for f, degree in zip(minimised, objective_degrees, strict=True) if degree not in (0, 1)]
    convex = not (curved_rows or curved_objectives) or is_convex_problem(curved_objectives, curved_rows)

    expressions = [*minimised, *bodies]
    return ModelClass(
        constraint_degree,
        objective_degree,
        integer=_uses_integers(model, expressions, form),
        convex=convex,
        sos=has_active(model, pyo.SOSConstraint),
        external=_calls_external_function(model, expressions),
    )


def _highest(degrees: Iterable[int | None]) -> int | None:
    distinct = set(degrees)
    return None if None in distinct else max((degree or 0 for degree in distinct), default=0)


def is_convex_quadratic(expression: Any) -> bool:
    return Quadratic(expression).is_convex()


def declared(model: Any, ctype: type) -> list[Any]:
    """Each member of this type, once, in any kind of block: an active row may use a deactivated block's variable."""
    members = (
        member for block in all_blocks(model) for member in block.component_data_objects(ctype, descend_into=False)
    )
    return list({id(member): member for member in members}.values())


def has_active(model: Any, ctype: type) -> bool:
    return any(True for _ in model.component_data_objects(ctype, active=True))


def _uses_integers(model: Any, expressions: Sequence[Any], form: LinearForm | None) -> bool:
    if form is not None and (not form.integer.any() or form.integer[form.columns].any()):
        return bool(form.integer.any())
    if all(variable.fixed or variable.is_continuous() for variable in declared(model, pyo.Var)):
        return False
    used = (x for expression in expressions for x in identify_variables(expression, include_fixed=False))
    return any(not variable.is_continuous() for variable in used)


def _calls_external_function(model: Any, expressions: Sequence[Any]) -> bool:
    if not declared(model, pyo.ExternalFunction):
        return False
    pending, seen = list(expressions), set()
    while pending:
        node = pending.pop()
        if isinstance(node, ExternalFunctionExpression) and not node.is_fixed():
            return True
        if id(node) not in seen and getattr(node, "is_expression_type", bool)():
            seen.add(id(node))
            pending.extend(node.args)
    return False
