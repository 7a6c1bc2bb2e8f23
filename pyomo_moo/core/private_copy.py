"""The copy of a user's model that solving happens on, so that their own is never touched."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunct, Disjunction

from pyomo_moo.core.applied import applied, remove_latest
from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.discovery import check_model, find_objectives
from pyomo_moo.core.errors import ModelError, listing
from pyomo_moo.core.fingerprint import fingerprint
from pyomo_moo.core.model_class import declared
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.core.variables import VariableTable


def clone(model: Any) -> Any:
    return with_deep_stack(model.clone)


class PrivateCopy:
    """A snapshot: later changes to the user's model do not reach it. None of its objectives is active.

    A model that a transformation has given one objective is seen as it was before.
    """

    def __init__(self, model: Any, objectives: Any = None) -> None:
        check_model(model)
        self.model = clone(model)
        while any(formulation.replaced_objectives for formulation in applied(self.model)):
            replaced = remove_latest(self.model).replaced_objectives
            objectives = (replaced or None) if objectives is None else objectives
        self.objective_components = find_objectives(self.model, objectives)
        self.objectives = Objectives.of(self.objective_components)
        self.user_variables = declared(self.model, pyo.Var)
        self.table = VariableTable(self.user_variables)
        # Noted now, so that what is added to the copy later stays out of the fingerprint.
        self._rows = list(self.model.component_data_objects(pyo.Constraint, True, descend_into=(pyo.Block, Disjunct)))
        self._expressions = [objective.expr for objective in self.objective_components]
        for objective in declared(self.model, pyo.Objective):
            objective.deactivate()
        _check_fixed_values(self.user_variables)
        _make_algebraic(self.model)
        self.live_blocks: list[Any] = []  # those added to the copy whose Params may change after compilation

    @cached_property
    def fingerprint(self) -> dict[str, Any]:
        return fingerprint(self.user_variables, self._rows, self._expressions)

    @property
    def minimised(self) -> list[Any]:
        """The objectives' expressions, each to be minimised."""
        return self.objectives.flip_expressions([objective.expr for objective in self.objective_components])

    def all_variables(self) -> list[Any]:
        """The user's variables, then those that reformulations have added."""
        return list({id(x): x for x in (*self.user_variables, *declared(self.model, pyo.Var))}.values())

    def used_without_value(self) -> list[str]:
        """The user's variables that occur in an objective or an active constraint and have no value."""
        expressions = (*self._expressions, *(row.expr for row in self._rows))
        used = {id(variable) for expression in expressions for variable in identify_variables(expression)}
        return [variable.name for variable in self.user_variables if variable.value is None and id(variable) in used]


def values_of(variables: Sequence[Any]) -> Vector:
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
            raise ModelError(
                f"The model has {ctype.__name__} components, which no solver reads. Apply {remedy!r} first."
            )
    if _has_active(model, Disjunction) or _has_active(model, pyo.LogicalConstraint):
        try:
            with LoggingIntercept(module="pyomo"):
                pyo.TransformationFactory("gdp.bigm").apply_to(model)
        except Exception as error:
            raise ModelError(
                f"The model's disjunctions or logical constraints could not be reformulated by 'gdp.bigm': {error}\n"
                "Bound the variables, or apply 'gdp.bigm' or 'gdp.hull' yourself first."
            ) from error
