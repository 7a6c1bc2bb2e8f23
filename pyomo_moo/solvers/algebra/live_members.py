"""The members of a Program's live Blocks, which a solver reads again before each solve."""

import operator
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import pyomo.environ as pyo

from pyomo_moo.solvers.protocol import Program

_KINDS = (pyo.Var, pyo.Constraint, pyo.Objective, pyo.Param)


@dataclass(frozen=True, eq=False)
class LiveMembers:
    """Rows and objectives are listed whether or not they are active."""

    variables: Sequence[Any] = ()
    rows: Sequence[Any] = ()
    objectives: Sequence[Any] = ()
    params: Sequence[Any] = ()

    @classmethod
    def of(cls, program: Program) -> "LiveMembers":
        members: dict[type, list[Any]] = {kind: [] for kind in _KINDS}
        for block in program.live:
            for component in block.component_objects(_KINDS):
                if component.ctype is not pyo.Param or component.mutable:
                    members[component.ctype].extend(_members_of(component))
        return cls(*members.values())

    def same_as(self, other: "LiveMembers") -> bool:
        return self is other or self._ids() == other._ids()

    def _ids(self) -> list[int]:
        return [id(member) for kind in (self.variables, self.rows, self.objectives) for member in kind]


class LiveBlocks:
    """Lists the members anew only when one has come or gone, since Pyomo's walk costs a share of a small solve."""

    def __init__(self, program: Program) -> None:
        self._program = program
        self._list()

    def members(self) -> LiveMembers:
        contents = self._contents()
        if len(contents) != len(self._listed) or any(map(operator.is_not, contents, self._listed)):
            self._list()
        return self._members

    def _list(self) -> None:
        self._members = LiveMembers.of(self._program)
        self._holders: list[Mapping[Any, Any]] = []
        for block in self._program.live:
            self._holders += map(vars, block.block_data_objects())
            self._holders += (component._data for component in block.component_objects((pyo.Block, *_KINDS)))
        self._listed = self._contents()

    def _contents(self) -> list[Any]:
        return list(chain.from_iterable([holder.values() for holder in self._holders]))


def _members_of(component: Any) -> Iterable[Any]:
    # `values()` walks the index set, which would cost as much as a small solve.
    stored = component._data
    return stored.values() if type(stored) is dict and len(stored) == len(component) else component.values()
