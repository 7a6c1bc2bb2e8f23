"""Puts a simulated decision maker's one wish into whichever kind of preference a method asks for."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.core.ranges import Ranges
from pyomo_moo.methods.registry import Method
from pyomo_moo.methods.vocabulary import VOCABULARY

_MARGIN = 1e-3  # of the ranges; some methods refuse a wish at their ends
_FULL_STRIDE = 0.5  # the stride at which weights are the decision maker's own


@dataclass(frozen=True, eq=False)
class Wish:
    """From `here`, gain `stride * direction` of each range. In minimised form, and the last two are shares of 1."""

    objectives: Objectives
    ranges: Ranges
    here: Vector
    direction: Vector
    stride: float
    values: Vector  # what each range is worth to the decision maker
    prices: Vector  # what the front asks for it

    @cached_property
    def point(self) -> Vector:
        ideal, span = self.ranges.ideal, self.ranges.span
        return np.clip(
            self.here - self.stride * self.direction * span, ideal + _MARGIN * span, ideal + (1 - _MARGIN) * span
        )

    @cached_property
    def favoured(self) -> int:
        """The objective that is most wanted, of those that can still gain."""
        return int(np.argmax(np.where(self.here - self.ranges.ideal > _MARGIN * self.ranges.span, self.direction, -2)))

    @cached_property
    def slopes(self) -> Vector:
        """The weights, per unit, of a sum whose optimum lies some way along the wish."""
        share = self.stride / _FULL_STRIDE
        blend = (share * self.values + (1 - share) * self.prices) * np.exp(self.stride * self.direction)
        return blend / self.ranges.span

    def named(self, entries: Any, *, others_only: bool = False) -> dict[str, Any]:
        named = dict(zip(self.objectives.names, entries, strict=True))
        if others_only:
            del named[self.objectives.names[self.favoured]]
        return named


def preferences_for(method: Method, wish: Wish) -> dict[str, Any]:
    """An answer for each preference that the method cannot do without; if there is none, for its first."""
    if method.name in _BY_METHOD:
        return _BY_METHOD[method.name](wish)
    words = {
        name: next((word for word, known in VOCABULARY.items() if known is preference), "")
        for name, preference in method.preferences.items()
    }
    known = {name: _BY_WORD[word] for name, word in words.items() if word in _BY_WORD}
    required = [name for name in known if name not in method.defaults or words[name] == "classes"]
    return {name: known[name](wish) for name in required or list(known)[:1]}


def _classes(wish: Wish) -> dict[str, Any]:
    """One objective improves and one worsens, at the least, or the current point would stay."""
    span = wish.ranges.span
    sacrificed = int(np.argmin(np.where(np.arange(len(wish.here)) == wish.favoured, 2, wish.direction)))
    change = np.where(np.abs(wish.point - wish.here) > _MARGIN * span, wish.point - wish.here, 0)
    change[wish.favoured] = min(change[wish.favoured], -_MARGIN * span[wish.favoured])
    change[sacrificed] = max(change[sacrificed], _MARGIN * span[sacrificed])
    levels = wish.objectives.flip(wish.here + change).tolist()
    return wish.named(
        "keep" if each == 0 else ("improve" if each < 0 else "worsen", level)
        for each, level in zip(change, levels, strict=True)
    )


def _bounds(wish: Wish) -> dict[str, float]:
    """The current point meets them, so they can always be met."""
    return wish.named(wish.objectives.flip(np.maximum(wish.point, wish.here)).tolist(), others_only=True)


def _rates(wish: Wish) -> dict[str, float]:
    per_unit = wish.values / wish.ranges.span
    return wish.named((per_unit / per_unit[wish.favoured]).tolist(), others_only=True)


def _worths(wish: Wish) -> dict[str, float]:
    asked, valued = wish.prices / wish.prices[wish.favoured], wish.values / wish.values[wish.favoured]
    return wish.named((10 * (asked - valued) / (asked + valued)).tolist(), others_only=True)


def _through_wish(wish: Wish) -> dict[str, Any]:
    """Tchebycheff weights whose ray from the utopian point passes through the wish."""
    return {"weights": wish.ranges.span / (wish.point - wish.ranges.utopian)}


def _penalty_weights(wish: Wish, levels: Any) -> Vector:
    weights = wish.slopes / (wish.point - levels)
    return weights / weights.max()


def _opfamop(wish: Wish) -> dict[str, Any]:
    level = min(float(wish.ranges.utopian.min()), -1.0)
    return {"weights": _penalty_weights(wish, level), "level": level}


def _mpfa(wish: Wish) -> dict[str, Any]:
    """With equal weights, the optimum is where the front is square to the line from the floors."""
    floors = wish.point - wish.slopes * ((wish.point - wish.ranges.utopian) / wish.slopes).max()
    return dict.fromkeys(("levels", "start"), wish.objectives.named(floors))


def _lexicographic(wish: Wish) -> dict[str, Any]:
    others = [name for i, name in enumerate(wish.objectives.names) if i != wish.favoured]
    tolerances = np.maximum(np.maximum(wish.point, wish.here) - wish.ranges.ideal, 0)
    return {"order": [*others, wish.objectives.names[wish.favoured]], "tolerances": tolerances}


_BY_WORD: dict[str, Callable[[Wish], Any]] = {
    "reference_point": lambda wish: wish.objectives.named(wish.point),
    "goals": lambda wish: wish.objectives.named(wish.point),
    "classes": _classes,
    "weights": lambda wish: wish.slopes,
    "bounds": _bounds,
    "objective": lambda wish: wish.objectives.names[wish.favoured],
    "rates": _rates,
    "worths": _worths,
    "order": lambda wish: [wish.objectives.names[i] for i in np.argsort(-wish.direction)],
    "levels": lambda wish: _mpfa(wish)["levels"],
}
# The methods in which weights mean something other than the slopes of a sum, or that need more than they require.
_BY_METHOD: dict[str, Callable[[Wish], dict[str, Any]]] = {
    **dict.fromkeys(("tchebycheff", "augmented_tchebycheff", "modified_tchebycheff"), _through_wish),
    "objective_penalty": lambda wish: {"weights": _penalty_weights(wish, wish.ranges.utopian)},
    "opfamop": _opfamop,
    "mpfa": _mpfa,
    "lexicographic": _lexicographic,
    "general": lambda wish: {"max_weights": 1 / wish.ranges.span, "reference_point": wish.objectives.named(wish.point)},
}
