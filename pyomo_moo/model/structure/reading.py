"""A model as a modeller would read it: through its definitions, with the sizes of its numbers."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.recursion import with_deep_stack
from pyomo_moo.model.scale.units import Units, choose_units
from pyomo_moo.model.structure.epigraphs import Epigraphs
from pyomo_moo.model.structure.linear_form import LinearForm, Sides
from pyomo_moo.model.structure.stocks import without_stocks
from pyomo_moo.model.structure.substitution import DefinedValues, Substitution


class Reading:
    """It changes nothing. `form` is the model without its defined variables, which `changes` would make of it."""

    def __init__(
        self,
        model: Any,
        variables: Sequence[Any],
        minimised: Sequence[Any],
        *,
        see_through: bool = True,
        inequalities: bool = True,
        live_params: bool = False,
    ) -> None:
        """With `live_params` the objectives' Params may change later, and with them the signs of their coefficients."""
        # Not by component_data_objects, which fails on Pyomo's own MatrixConstraint.
        constraints = model.component_objects(pyo.Constraint, active=True)
        rows = {id(row): row for constraint in constraints for row in constraint.values() if row.active}
        self.written = written = LinearForm(variables, list(rows.values()), minimised)
        untouchable = (written.lower == written.upper) | (not see_through or written.error is not None)
        for sos in model.component_data_objects(pyo.SOSConstraint, active=True):
            untouchable[[written.column[id(x)] for x in sos.get_variables() if id(x) in written.column]] = True
        definitions, bounds = without_stocks(written, untouchable, inequalities=inequalities and not live_params)
        self.form, self.defined = written, DefinedValues(variables, definitions)
        self.changes: list[tuple[Any, Sides | None]] = []
        if definitions:
            substitution = with_deep_stack(lambda: Substitution(written, definitions, bounds, keep_params=live_params))
            self.form = written.rewritten(substitution.rows, substitution.objectives)
            self.changes = [(written.rows[row], sides) for row, sides in substitution.rows.items()]
        self._untouchable, self._all_untouchable = untouchable, live_params or not see_through
        self.epigraphs = Epigraphs(self.form, untouchable | live_params)

    def read_again(self, model: Any, variables: Sequence[Any], minimised: Sequence[Any]) -> None:
        """After `changes` were made, and then further variables and rows were added."""
        # Not by component_data_objects, which fails on Pyomo's own MatrixConstraint.
        constraints = model.component_objects(pyo.Constraint, active=True)
        rows = {id(row): row for constraint in constraints for row in constraint.values() if row.active}
        self.form = LinearForm(variables, list(rows.values()), minimised)
        untouchable = np.pad(self._untouchable, (0, len(variables) - len(self._untouchable)))
        self.epigraphs = Epigraphs(self.form, untouchable | self._all_untouchable)

    @cached_property
    def units(self) -> Units:
        return choose_units(self.form)

    def finished(self, values: Vector) -> Vector:
        """A solver's point, with no slack left loose and a value for each defined variable."""
        return self.defined.completed(self.epigraphs.tightened(values))

    def continuous_in_objectives(self) -> Any:
        """A variable that keeps some objective from moving in steps; None if there is none."""
        form = self.form
        used = form.costs.any(axis=0)
        for expression in form.curved_objectives.values():
            used[form.columns_in(expression)] = True
        return next((form.variables[column] for column in np.flatnonzero(used & (self.epigraphs.grain == 0))), None)
