"""Methods that compare what the front offers at the current solution c with what the decision maker would pay.

k[i] is the amount of the chosen objective that the front gives for one unit of objective i, and the rate m[i] is the
amount that this unit is worth to the decision maker.
"""

from collections.abc import Sequence

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import Scalarization, only
from pyomo_moo.methods.context import Context
from pyomo_moo.methods.registry import register_method

# Without `steps`, the objective that moves most goes these shares of its range.
_DEFAULT_MOVES = (0.05, 0.1, 0.2)
_OVERSHOOT_PRICE = 1e3  # ranges of the chosen objective per range of another
_INDIFFERENT = 1e-9


def _for_others(at: Context, objective: int, given: Vector, name: str, own: float) -> Vector:
    values = np.where(only(objective, len(given)) > 0, own, given)
    at.require(~np.isnan(values), f"`{name}` is missing a value for {{name}}.")
    return values


def _moves(at: Context, direction: Vector, steps: Sequence[float] | None) -> list[Vector]:
    if steps is None:
        longest = np.abs(direction / at.span).max()
        steps = [share / longest if longest else 0.0 for share in _DEFAULT_MOVES]
    return [step * direction for step in steps]


def _optimise_within(at: Context, objective: int, move: Vector, strict: bool = True) -> Scalarization:
    chosen = only(objective, len(move))
    levels = at.current + move
    if strict:
        return Scalarization(weights=chosen, bounds=np.where(chosen > 0, np.inf, levels))
    # A step that the user did not choose may overshoot the front, so it goes only as far as it can.
    return Scalarization(weights=chosen / at.span, goals=levels, goal_weights=_OVERSHOOT_PRICE * (1 - chosen) / at.span)


@register_method
def spot(at: Context, objective: int, rates: Vector, steps: Sequence[float] | None = None) -> list[Scalarization]:
    """SPOT: give up the objectives that the front values more highly than you do, and gain in the others.

    Optimise the chosen objective with f <= c + step (k - m) on the rest.
    """
    direction = at.tradeoffs(objective) - _for_others(at, objective, rates, "rates", own=1)
    if steps is None:
        direction = direction * at.span**2  # the same gradient with each objective measured in its range
    return [_optimise_within(at, objective, move, steps is not None) for move in _moves(at, direction, steps)]


@register_method
def iswt(at: Context, objective: int, worths: Vector, steps: Sequence[float] | None = None) -> list[Scalarization]:
    """Interactive surrogate worth trade-off: move each objective as far as you like or dislike its trade-off.

    Optimise the chosen objective with f <= c + step W |c| on the rest, with the range for |c| where c is 0.
    """
    worths = _for_others(at, objective, worths, "worths", own=0)
    at.tradeoffs(objective)  # a worth rates a trade-off, so the model must have them
    size = np.where(np.abs(at.current) > 1e-6 * at.span, np.abs(at.current), at.span)
    return [_optimise_within(at, objective, move, steps is not None) for move in _moves(at, worths * size, steps)]


@register_method
def project(at: Context, objective: int, rates: Vector, steps: Sequence[float] | None = None) -> list[Scalarization]:
    """PROJECT: follow your preferred direction along the front. A step is a share of the ranges.

    The direction -m, in shares of the ranges, is projected on the front's tangent plane and scaled to a largest entry
    of 1. With q = c + step * direction, min max (f - q) / |q - c|; an objective that does not move is kept.
    """
    wish = -_for_others(at, objective, rates, "rates", own=1) * at.span
    normal = at.tradeoffs(objective) * at.span
    along = wish - normal * (wish @ normal) / (normal @ normal)
    along[np.abs(along) <= _INDIFFERENT * np.abs(wish).max()] = 0
    direction = at.span * along / (np.abs(along).max() or 1)

    def towards(move: Vector) -> Scalarization:
        moving = np.abs(move) > 1e-6 * np.abs(move / at.span).max() * at.span
        if not moving.any():
            return _optimise_within(at, objective, move)
        return Scalarization(
            max_weights=moving / np.where(moving, np.abs(move), 1),
            reference=at.current + move,
            bounds=np.where(moving, np.inf, at.current),
        )

    return [towards(move) for move in _moves(at, direction, steps)]
