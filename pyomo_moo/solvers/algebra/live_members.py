"""The members of a Program's live Blocks, which a solver reads again before each solve."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import pyomo.environ as pyo

from pyomo_moo.solvers.protocol import Program


@dataclass(frozen=True, eq=False)
class LiveMembers:
    """Rows and objectives are listed whether or not they are active."""

    variables: Sequence[Any] = ()
    rows: Sequence[Any] = ()
    objectives: Sequence[Any] = ()
    params: Sequence[Any] = ()

    @classmethod
    def of(cls, program: Program) -> "LiveMembers":
        members: dict[type, list[Any]] = {pyo.Var: [], pyo.Constraint: [], pyo.Objective: [], pyo.Param: []}
        for block in program.live:
            for component in block.component_objects(tuple(members)):
                if component.ctype is not pyo.Param or component.mutable:
                    members[component.ctype].extend(_members_of(component))
        return cls(*members.values())

    def same_as(self, other: "LiveMembers") -> bool:
        return self._ids() == other._ids()

    def _ids(self) -> list[int]:
        return [id(member) for kind in (self.variables, self.rows, self.objectives) for member in kind]


def _members_of(component: Any) -> Iterable[Any]:
    # `values()` walks the index set, which would cost as much as a small solve.
    stored = component._data
    return stored.values() if type(stored) is dict and len(stored) == len(component) else component.values()
