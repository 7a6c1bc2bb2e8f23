"""Follows the values of live Params, so that only what has changed is read again."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from pyomo.core.expr.visitor import identify_mutable_parameters

_UNSEEN = object()


class ParamWatcher:
    def __init__(self) -> None:
        self._params: Sequence[Any] = ()
        self._held: dict[int, Any] = {}  # every Param ever seen, which keeps its id unique
        self._seen: dict[int, Any] = {}  # each Param's last value
        self._dependents: dict[int, list[int]] = defaultdict(list)
        self._watched: dict[int, Any] = {}
        self._stale: set[int] = set()

    def look_at(self, params: Sequence[Any]) -> bool:
        """Returns whether any has changed."""
        seen = self._seen
        if params is not self._params:
            self._params = params
            self._held |= {id(param): param for param in params}
        changed = {id(param): now for param in params if (now := param()) != seen.get(id(param), _UNSEEN)}
        seen |= changed
        for key in changed:
            self._stale.update(self._dependents.get(key, ()))
        return bool(changed)

    def follow(self, owner: Any, expression: Any) -> bool:
        """Take this owner as read. Returns whether its expression has a live Param."""
        self._watched[id(owner)] = owner
        live = [id(param) for param in identify_mutable_parameters(expression) if id(param) in self._seen]
        for key in live:
            self._dependents[key].append(id(owner))
        return bool(live)

    def needs_reading(self, owner: Any, expression: Any) -> bool:
        """Is this owner new, or has a Param in its expression been seen to change since this was last asked?"""
        key = id(owner)
        if key not in self._watched:
            self.follow(owner, expression)
            return True
        stale = key in self._stale
        self._stale.discard(key)
        return stale
