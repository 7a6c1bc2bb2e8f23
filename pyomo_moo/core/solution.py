"""A feasible point, and what has been proved about it."""

from dataclasses import dataclass
from typing import Any, Literal

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import unknown_name
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.core.text import Table, Tabular, number
from pyomo_moo.core.variables import VariableTable

Efficiency = Literal["proper", "efficient", "weak", "local", "unknown"]

MEANING: dict[str, str] = {
    "proper": "properly efficient",
    "efficient": "efficient",
    "weak": "weakly efficient",
    "local": "locally efficient",
    "unknown": "not proved efficient",
}


@dataclass(frozen=True, eq=False)
class Point:
    """The library's own view of a feasible point: every objective minimised, everything by position."""

    objectives: Vector
    values: Vector
    optimal: bool = True  # the solve that found it ran to its end
    multipliers: Vector | None = None  # the weights of the objectives in the optimality conditions there
    efficiency: Efficiency = "unknown"


class Solution(Tabular):
    """A feasible solution in the user's names and signs. `solution[m.x[1]]` and `solution["cost"]` look values up."""

    def __init__(self, point: Point, objectives: Objectives, variables: VariableTable) -> None:
        self._point = point
        self._objectives = objectives
        self._variable_table = variables
        self._variables: dict[str, float | None] | None = None

    @property
    def objectives(self) -> dict[str, float]:
        return self._objectives.named(self._point.objectives)

    @property
    def variables(self) -> dict[str, float | None]:
        if self._variables is None:
            self._variables = self._variable_table.named(self._point.values)
        return self._variables

    @property
    def efficiency(self) -> Efficiency:
        """One of "proper", "efficient", "weak", "local" and "unknown"."""
        return self._point.efficiency

    def __getitem__(self, key: Any) -> Any:
        """The value of a variable or objective, by component or name. An indexed component gives a dict by index."""
        if not isinstance(key, str) and hasattr(key, "is_indexed") and key.is_indexed():
            return {index: self[member] for index, member in key.items()}
        name = getattr(key, "name", key)
        for values in (self.objectives, self.variables):
            if name in values:
                return values[name]
        raise KeyError(unknown_name("variable or objective", name, [*self.objectives, *self.variables]))

    def load(self, model: Any) -> None:
        """Write the variables' values into `model`, which is the user's model or a copy of it."""
        self._variable_table.load(self._point.values, model)

    def to_dict(self) -> dict[str, Any]:
        """The solution as plain data, ready for JSON."""
        return {"objectives": self.objectives, "variables": dict(self.variables), "efficiency": self.efficiency}

    def __repr__(self) -> str:
        values = ", ".join(f"{name!r}: {number(value)}" for name, value in self.objectives.items())
        return f"Solution({{{values}}}, efficiency={self.efficiency!r})"

    def _table(self) -> Table:
        rows = zip(self._objectives.names, self._objectives.senses, self.objectives.values(), strict=True)
        return Table(f"Solution ({MEANING[self.efficiency]})", ["objective", "sense", "value"], list(rows))


def point_of(solution: Solution) -> Point:
    """The library's own view of a solution."""
    return solution._point


def layout_of(solution: Solution) -> tuple[Objectives, VariableTable]:
    """What the positions in that point stand for."""
    return solution._objectives, solution._variable_table
