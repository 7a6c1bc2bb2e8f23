"""The copy of a user's model that solving happens on, so that their own is never touched."""

import math
from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.common.modeling import unique_component_name
from pyomo.core.expr.visitor import identify_variables
from pyomo.gdp import Disjunct, Disjunction

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError, PreferenceError, listing
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.model.alpha_cut import AlphaCut, cut_of, free_parameters, take_definitions, widest_ranges
from pyomo_moo.model.applied import applied, remove_latest
from pyomo_moo.model.convexity.kinks import Kinks
from pyomo_moo.model.copying.as_written import AsWritten
from pyomo_moo.model.copying.cloning import clone
from pyomo_moo.model.discovery import check_model, find_objectives, unread_components
from pyomo_moo.model.model_class import declared, has_active
from pyomo_moo.model.structure.linear_form import Sides
from pyomo_moo.model.structure.reading import Reading
from pyomo_moo.model.variables import VariableTable

_REMEDIES = {"Arc": "Apply 'network.expand_arcs'", "Complementarity": "Apply 'mpec.simple_disjunction'"}


class PrivateCopy:
    """A snapshot: later changes to the user's model do not reach it. None of its objectives is active.

    A model that a transformation has given one objective is seen as it was before. A fuzzy model is cut at `alpha`, by
    default at that of its own 'moo.alpha_cut'; with neither, its Params keep their values. With `see_through`,
    a variable that only names a part of an objective gives way to its definition. `bounds` on the objectives
    become rows, so that everything else knows only that part of the model.
    """

    def __init__(
        self, model: Any, objectives: Any = None, alpha: Any = None, *, see_through: bool = True, bounds: Any = None
    ) -> None:
        check_model(model)
        self.model = clone(model)
        while any(formulation._replaced_objectives for formulation in applied(self.model)):
            replaced = remove_latest(self.model)._replaced_objectives
            objectives = (replaced or None) if objectives is None else objectives
        chosen: dict[str, float] = {}
        if (earlier := cut_of(self.model)) is not None:
            alpha, chosen = earlier.alpha if alpha is None else alpha, earlier.parameters
            remove_latest(self.model)
        self.objective_components = find_objectives(self.model, objectives)
        self.objectives = Objectives.of(self.objective_components)
        self.table = VariableTable(self.model)
        self.user_variables = self.table.components
        self.as_written = AsWritten.of(self.model, self.objective_components)
        for objective in declared(self.model, pyo.Objective):
            objective.deactivate()
        _check_fixed_values(self.user_variables)
        _make_algebraic(self.model)
        self.live_blocks: list[Any] = []  # those added to the copy whose Params may change after compilation
        self.auxiliary_models: dict[Any, Any] = {}  # further compiled copies, for the methods that need their own Block
        self.cut = None if alpha is None else self._apply_cut(alpha, chosen)
        self.first_alpha = self.alpha
        self.bounds = read_bounds(bounds, self.objectives)
        if self.bounds is not None:
            self._add_bounds(self.bounds)
        fuzzy_sums = take_definitions(self.cut)
        self.reading = self._read(see_through)
        self.reading.defined.afterwards = [(self.reading.form.column[id(x)], total) for x, total in fuzzy_sums]

    @property
    def alpha(self) -> float | None:
        return None if self.cut is None else self.cut.alpha

    @property
    def minimised(self) -> list[Any]:
        """The objectives' expressions, each to be minimised."""
        return self.reading.form.objectives

    def all_variables(self) -> list[Any]:
        """The user's variables, then those of fuzzy Params, then those that reformulations have added."""
        variables = (*self.user_variables, *free_parameters(self.cut).values(), *declared(self.model, pyo.Var))
        return list({id(x): x for x in variables}.values())

    def used_without_value(self) -> list[str]:
        """The user's variables that occur in an objective or an active constraint and have no value."""
        expressions = (*self.as_written.objectives, *(body for _, body, _ in self.as_written.sides()))
        used = {id(variable) for expression in expressions for variable in identify_variables(expression)}
        return [variable.name for variable in self.user_variables if variable.value is None and id(variable) in used]

    def _add_bounds(self, bounds: Vector) -> None:
        minimised = self.objectives.flip_expressions([objective.expr for objective in self.objective_components])
        if self.cut is not None:
            raise PreferenceError("`bounds` cannot be used with `alpha`, since only the objectives may be fuzzy.")
        named = zip(self.objectives.names, minimised, bounds.tolist(), strict=True)
        rows = {name: (None, f, bound) for name, f, bound in named if np.isfinite(bound)}
        self.model.add_component(unique_component_name(self.model, "bounds"), pyo.Constraint(list(rows), rule=rows))

    def _read(self, see_through: bool) -> Reading:
        written = self.objectives.flip_expressions([objective.expr for objective in self.objective_components])
        reading = Reading(
            self.model, self.all_variables(), written, see_through=see_through, live_params=self.cut is not None
        )
        self._restate(reading.changes)
        form = reading.form
        objectives, rows = form.beyond_polynomials()
        curved_rows = [form.rows[index] for index in rows]
        if (objectives or rows) and (kinks := Kinks(form.objectives, curved_rows, widest_ranges(self.cut))):
            kinks.attach(self.model)
            self._restate(kinks.rows)
            reading.read_again(self.model, self.all_variables(), kinks.objectives)
        # Held by the model, they go into every clone of it.
        stated = pyo.Expression(range(len(written)), initialize=dict(enumerate(reading.form.objectives)))
        self.model.add_component(unique_component_name(self.model, "moo_minimised"), stated)
        self.minimised_components = list(stated.values())
        return reading

    def _restate(self, changes: Iterable[tuple[Any, Sides | None]]) -> None:
        for row, sides in changes:
            if sides is None:
                row.deactivate()
            else:
                self.as_written.keep(row)
                row.set_value(sides)

    def _apply_cut(self, alpha: Any, chosen: dict[str, float]) -> AlphaCut:
        cut = self.table.cut = AlphaCut(self.model, self.objective_components, alpha)
        for name, variable in free_parameters(cut).items():
            variable.set_value(chosen.get(name, variable.value), skip_validation=True)
        applied(self.model).append(cut)
        self.live_blocks.append(cut.block)
        return cut


def read_bounds(given: Any, objectives: Objectives) -> Vector | None:
    """The worst that each objective may be, in minimised form; None if there is no bound."""
    entries = [] if given is None else objectives.arrange(given, "bounds")
    for name, entry in zip(objectives.names, entries, strict=False):
        if entry is not None and (isinstance(entry, bool) or not isinstance(entry, Real) or math.isnan(entry)):
            raise PreferenceError(f"The bound of {name!r} must be a number, but is {entry!r}.")
    levels = objectives.flip([np.nan if entry is None else entry for entry in entries] or np.nan)
    return np.where(np.isfinite(levels), levels, np.inf) if np.isfinite(levels).any() else None


def _check_fixed_values(variables: list[Any]) -> None:
    if empty := [variable.name for variable in variables if variable.fixed and variable.value is None]:
        raise ModelError(f"The variable {listing(empty, 5)} is fixed but has no value. Give it one with `fix(value)`.")


def _make_algebraic(model: Any) -> None:
    """Solvers see only algebraic constraints, so anything else is reformulated here or refused, never dropped."""
    # Noted first, since 'gdp.bigm' deactivates a Disjunct of no Disjunction without stating its rows.
    disjunctions = model.component_data_objects(Disjunction, True, descend_into=(pyo.Block, Disjunct))
    chosen_between = {id(disjunct) for disjunction in disjunctions for disjunct in disjunction.disjuncts}
    for disjunct in model.component_data_objects(Disjunct, True, descend_into=(pyo.Block, Disjunct)):
        if id(disjunct) not in chosen_between:
            raise ModelError(f"The Disjunct {disjunct.name!r} is in no active Disjunction. Add one, or deactivate it.")
    if has_active(model, Disjunction) or has_active(model, pyo.LogicalConstraint):
        try:
            with LoggingIntercept(module="pyomo"):
                pyo.TransformationFactory("gdp.bigm").apply_to(model)
        except Exception as error:
            raise ModelError(
                f"The model's disjunctions or logical constraints could not be reformulated by 'gdp.bigm': {error}\n"
                "Bound the variables, or apply 'gdp.bigm' or 'gdp.hull' yourself first."
            ) from error
    for member in unread_components(model):
        if member.ctype is not pyo.SOSConstraint:  # some solvers take these, and the others refuse them
            kind = member.ctype.__name__
            remedy = _REMEDIES.get(kind, "Replace it by constraints")
            raise ModelError(f"The {kind} {member.name!r} is no algebraic constraint. {remedy} first.")
