"""The objectives' names and senses. This is the one place where maximisation is flipped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError, listing, unknown_name


@dataclass(frozen=True)
class Objectives:
    """Inside the library every objective is minimised and is known by its position. Users see names and own signs."""

    names: tuple[str, ...]
    senses: tuple[str, ...]  # "min" or "max"

    @classmethod
    def of(cls, components: Sequence[Any]) -> "Objectives":
        senses = ("min" if objective.is_minimizing() else "max" for objective in components)
        return cls(tuple(objective.name for objective in components), tuple(senses))

    def __len__(self) -> int:
        return len(self.names)

    @cached_property
    def signs(self) -> Vector:
        return np.array([1.0 if sense == "min" else -1.0 for sense in self.senses])

    def named_senses(self) -> dict[str, str]:
        return dict(zip(self.names, self.senses, strict=True))

    def flip(self, values: Any) -> Vector:
        """From the user's signs to minimised ones, or back. Takes a vector, or a matrix with a row per point."""
        return np.asarray(values, dtype=float) * self.signs + 0.0

    def flip_expressions(self, expressions: Sequence[Any]) -> list[Any]:
        return [f if sense == "min" else -f for f, sense in zip(expressions, self.senses, strict=True)]

    def named(self, minimised: Vector) -> dict[str, float]:
        """A point as users see it."""
        return dict(zip(self.names, self.flip(minimised).tolist(), strict=True))

    def show(self, index: int, minimised: float) -> str:
        """One objective's level, in the user's sign, for a message."""
        return f"{minimised * self.signs[index] + 0.0:.7g}"

    def show_point(self, minimised: Vector, indices: Iterable[int]) -> str:
        return ", ".join(f"{self.names[i]} = {self.show(i, minimised[i])}" for i in indices)

    def index(self, objective: Any) -> int:
        """The position of an objective that is given by name or as a component."""
        name = objective if isinstance(objective, str) else getattr(objective, "name", objective)
        if isinstance(name, str) and name in self.names:
            return self.names.index(name)
        raise PreferenceError(unknown_name("objective", name, self.names))

    def arrange(self, given: Any, what: str) -> list[Any]:
        """Put a preference given by name, by component or in order into objective order; None where it is absent."""
        if isinstance(given, Mapping) or (hasattr(given, "items") and _has_labels(given)):
            entries: list[Any] = [None] * len(self)
            for key, entry in given.items():
                if entries[self.index(key)] is not None:
                    raise PreferenceError(f"`{what}` names {self.names[self.index(key)]!r} twice.")
                entries[self.index(key)] = entry
            return entries
        if isinstance(given, str | bytes | set | frozenset) or not np.iterable(given):
            raise PreferenceError(
                f"`{what}` needs an entry per objective, such as {{{self.names[0]!r}: ...}}, but is {given!r}."
            )
        entries = list(given)
        if len(entries) != len(self):
            raise PreferenceError(
                f"`{what}` has {len(entries)} entries for the {len(self)} objectives {listing(self.names)}."
            )
        return entries


def _has_labels(series: Any) -> bool:
    """A pandas Series is read by its labels if they are names, and in order if they are not."""
    return any(isinstance(label, str) for label, _ in series.items())
