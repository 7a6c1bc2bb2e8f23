"""The copy of a user's model that solving happens on, so that their own is never touched."""

from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.gdp import Disjunction

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.discovery import describe, find_objectives
from pyomo_moo.core.errors import ModelError, listing
from pyomo_moo.core.model_class import declared
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.core.variables import VariableTable


def clone(model: Any, components: list[Any]) -> tuple[Any, list[Any]]:
    """A copy of `model`, and the copies of some of its components."""
    copies: dict[Any, Any] = {}
    copy = with_deep_stack(lambda: model.clone(memo=copies))
    return copy, [copies[id(component)] for component in components]


class PrivateCopy:
    """A snapshot: later changes to the user's model do not reach it. None of its objectives is active."""

    def __init__(self, model: Any, objectives: Any = None) -> None:
        originals = find_objectives(model, objectives)
        if model.parent_block() is not None:
            raise ModelError(f"{model.name!r} is a Block inside a model. Pass the model, with `objectives=` to choose.")
        self.objectives = describe(originals)
        self.model, self.objective_components = clone(model, originals)
        self.user_variables = declared(self.model, pyo.Var)
        self.table = VariableTable(self.user_variables)
        for objective in declared(self.model, pyo.Objective):
            objective.deactivate()
        _check_fixed_values(self.user_variables)
        _make_algebraic(self.model)

    @property
    def minimised(self) -> list[Any]:
        """The objectives' expressions, each to be minimised."""
        return self.objectives.flip_expressions([objective.expr for objective in self.objective_components])

    def all_variables(self) -> list[Any]:
        """The user's variables, then those that reformulations have added."""
        return list({id(x): x for x in (*self.user_variables, *declared(self.model, pyo.Var))}.values())


def values_of(variables: list[Any]) -> Vector:
    """The variables' present values, NaN for none."""
    return np.array([variable.value for variable in variables], dtype=float)


def _check_fixed_values(variables: list[Any]) -> None:
    if empty := [variable.name for variable in variables if variable.fixed and variable.value is None]:
        raise ModelError(f"The variable {listing(empty, 5)} is fixed but has no value. Give it one with `fix(value)`.")


def _has_active(model: Any, ctype: type) -> bool:
    return any(True for _ in model.component_data_objects(ctype, active=True))


def _make_algebraic(model: Any) -> None:
    """Solvers see only algebraic constraints, so anything else is reformulated here or refused, never dropped."""
    from pyomo.mpec import Complementarity
    from pyomo.network import Arc

    for ctype, remedy in ((Arc, "network.expand_arcs"), (Complementarity, "mpec.simple_disjunction")):
        if _has_active(model, ctype):
            raise ModelError(f"The model has {ctype.__name__} components, which no solver reads. Apply {remedy!r} first.")
    if _has_active(model, Disjunction) or _has_active(model, pyo.LogicalConstraint):
        try:
            with LoggingIntercept(module="pyomo"):
                pyo.TransformationFactory("gdp.bigm").apply_to(model)
        except Exception as error:
            raise ModelError(
                f"The model's disjunctions or logical constraints could not be reformulated by 'gdp.bigm': {error}\n"
                "Bound the variables, or apply 'gdp.bigm' or 'gdp.hull' yourself first."
            ) from error
