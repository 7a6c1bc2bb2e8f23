"""The names of a model's variables, which every solution of that model shares."""

import math
from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.kernel.suffix import import_suffix_generator
from pyomo.core.kernel.variable import IVariable
from pyomo.core.plugins.transform.logical_to_linear import update_boolean_vars_from_binary

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import ModelError, PreferenceError, listing, unknown_name
from pyomo_moo.model.alpha_cut import AlphaCut, free_parameters, load_parameters
from pyomo_moo.model.copying.kernel import is_kernel, kernel_parts
from pyomo_moo.model.copying.renaming import positions_in
from pyomo_moo.model.directory import Directory, all_blocks
from pyomo_moo.model.lookup import Lookup
from pyomo_moo.model.model_class import declared
from pyomo_moo.model.variable_arrays import names_of


class VariableTable:
    """Gives each of the user's variables its place in an array of values. The array may go on past them."""

    cut: AlphaCut | None = None  # of a fuzzy model; its variables come straight after the user's
    model: Any = None  # a pickled table has none

    def __init__(self, model: Any) -> None:
        self.model = model  # a variable loses its name once its model is gone
        self.components = declared(model, pyo.Var)

    def __len__(self) -> int:
        return len(self.names)

    def __getstate__(self) -> dict[str, Any]:
        return {"names": self.names}  # a pickled solution carries no model

    @cached_property
    def names(self) -> list[str]:
        return names_of(self.components)

    @cached_property
    def position(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def alphabetical(self) -> np.ndarray:
        """The positions in the order of their names, which unlike that of declaration is the same in every run."""
        return np.array(sorted(range(len(self)), key=self.names.__getitem__), dtype=int)

    @cached_property
    def stored_names(self) -> list[str]:
        """As a journal has them. They differ from `names` if it was written for another build of the model."""
        return self.names

    @cached_property
    def stored_order(self) -> np.ndarray:
        """The positions in the order in which a journal holds their values."""
        return self.alphabetical

    def store_as(self, names: list[str]) -> None:
        self.stored_names, self.stored_order = names, np.argsort(np.array(names, dtype=object))

    @cached_property
    def directory(self) -> Directory | None:
        return None if self.model is None else Directory(self.model)

    def place_of(self, variable: Any) -> int | None:
        """Of a variable of this model, of its original or of a copy."""
        place = self._own_places.get(id(variable))
        return self.position.get(variable.name) if place is None else place

    @cached_property
    def _own_places(self) -> dict[int, int]:
        return {id(variable): index for index, variable in enumerate(() if self.model is None else self.components)}

    def named(self, values: Vector) -> dict[str, float | None]:
        """None stands for a variable that has no value because nothing in the model uses it."""
        return {name: None if math.isnan(x) else x for name, x in zip(self.names, values.tolist(), strict=False)}

    @property
    def alpha(self) -> float | None:
        return None if self.cut is None else self.cut.alpha

    @cached_property
    def parameter_position(self) -> dict[str, int]:
        """The places of the fuzzy Params that are variables."""
        return {name: index for index, name in enumerate(free_parameters(self.cut), len(self))}

    def parameters(self, values: Vector) -> dict[str, float]:
        """The value of each fuzzy Param at a point, for the present alpha."""
        if self.cut is None:
            return {}
        return self.cut.parameters | {name: float(values[index]) for name, index in self.parameter_position.items()}

    def overwrite(self, values: Vector, given: Mapping[Any, Any]) -> Vector:
        """A copy of `values` with those that `given` has by name or by component."""
        result = np.array(values)
        position, parameters = self.position | self.parameter_position, self.parameters(values)
        for key, value in given.items():
            name = getattr(key, "name", key)
            if name not in position:
                if name in parameters:  # pinned at its favourable end
                    continue
                raise PreferenceError(unknown_name("variable", name, self.names))
            try:
                result[position[name]] = math.nan if value is None else float(value)
            except (TypeError, ValueError):
                raise PreferenceError(f"The value of {name!r} must be a number, but is {value!r}.") from None
        return result

    def look_up(self, key: Any, values: Vector, objectives: dict[str, float], parameters: dict[str, float]) -> Any:
        return Lookup(self, values, objectives, parameters)[key]

    def load(self, values: Vector, parameters: dict[str, float], model: Any) -> None:
        """Write the values into the variables and fuzzy Params of the same names, all or none."""
        variables = list(kernel_parts(model, IVariable)) if is_kernel(model) else declared(model, pyo.Var)
        positions = positions_in(self.names, names_of(variables))
        if missing := [name for name, position in zip(self.names, positions, strict=True) if position is None]:
            raise ModelError(f"This solution is of another model: there is no variable {listing(missing, 5)} here.")
        pairs = zip(positions, values.tolist(), strict=False)
        targets = [(variables[at], value) for at, value in pairs if at is not None and not math.isnan(value)]
        for variable, value in targets:
            if variable.fixed and not math.isclose(variable.value or 0, value, abs_tol=1e-9):
                raise ModelError(
                    f"The variable {variable.name!r} is fixed at {variable.value}, but is {value} in this solution. "
                    "Unfix it first."
                )
        for variable, value in targets:
            variable.set_value(value, skip_validation=True)
        for suffix in _import_suffixes(model):
            suffix.clear()
        if not is_kernel(model):
            update_boolean_vars_from_binary(model)
        if parameters:
            load_parameters(parameters, model)


def _import_suffixes(model: Any) -> list[Any]:
    if is_kernel(model):
        return list(import_suffix_generator(model, active=None))
    suffixes = (each for block in all_blocks(model) for each in block.component_objects(pyo.Suffix, descend_into=False))
    return [suffix for suffix in suffixes if suffix.import_enabled()]
