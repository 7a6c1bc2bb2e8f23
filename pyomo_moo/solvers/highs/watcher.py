"""Follows the live Blocks of a Program, so that a solver reads again only what has changed."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_mutable_parameters


class LiveWatcher:
    """After `refresh`, `rows`, `variables` and `objective` are what the live Blocks hold now."""

    def __init__(self, blocks: Sequence[Any]) -> None:
        self._blocks = blocks
        self._seen: dict[int, tuple[Any, Any]] = {}  # each Param with its last value; holding it keeps its id unique
        self._dependents: dict[int, list[int]] = defaultdict(list)
        self._watched: dict[int, Any] = {}
        self._stale: set[int] = set()
        self.rows: list[Any] = []
        self.variables: list[Any] = []
        self.objective: Any = None

    def refresh(self) -> None:
        members: dict[type, list[Any]] = defaultdict(list)
        for block in self._blocks:
            for component in block.component_objects((pyo.Param, pyo.Var, pyo.Constraint, pyo.Objective)):
                if component.ctype is not pyo.Param or component.mutable:
                    members[component.ctype].extend(_members(component))
        self.rows, self.variables = members[pyo.Constraint], members[pyo.Var]
        (self.objective,) = (objective for objective in members[pyo.Objective] if objective.active)
        for param in members[pyo.Param]:
            key, value = id(param), param.value
            if key not in self._seen or self._seen[key][1] != value:
                self._seen[key] = (param, value)
                self._stale.update(self._dependents.get(key, ()))

    def needs_reading(self, owner: Any, expression: Any = None) -> bool:
        """Is this row, objective or output new, or has a live Param in it changed since this was last asked?"""
        key = id(owner)
        if key not in self._watched:
            self._watched[key] = owner
            for param in identify_mutable_parameters(owner.expr if expression is None else expression):
                if id(param) in self._seen:
                    self._dependents[id(param)].append(key)
            return True
        stale = key in self._stale
        self._stale.discard(key)
        return stale


def _members(component: Any) -> Iterable[Any]:
    # `values()` walks the index set, which would cost as much as a small solve.
    stored = component._data
    return stored.values() if type(stored) is dict and len(stored) == len(component) else component.values()
