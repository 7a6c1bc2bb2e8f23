"""Follows the values of live Params, so that only what has changed is read again."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import compress
from operator import attrgetter, ne
from typing import Any

from pyomo.core.expr.visitor import identify_mutable_parameters

_value_of = attrgetter("_value")  # quicker than a call of the Param


class ParamWatcher:
    def __init__(self) -> None:
        self._params: Sequence[Any] = ()
        self._values: list[Any] = []  # of those, when they were last looked at
        self._seen: dict[int, Any] = {}  # holding each Param keeps its id unique
        self._dependents: dict[int, list[int]] = defaultdict(list)
        self._watched: dict[int, Any] = {}
        self._stale: set[int] = set()

    def look_at(self, params: Sequence[Any]) -> bool:
        """Returns whether any has changed."""
        if params is not self._params:
            known = dict(zip(map(id, self._params), self._values, strict=True))
            self._params, self._values = params, [known.get(id(param)) for param in params]
            self._seen |= {id(param): param for param in params}
        before, self._values = self._values, list(map(_value_of, params))
        changed = list(compress(params, map(ne, before, self._values)))
        for param in changed:
            self._stale.update(self._dependents.get(id(param), ()))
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
