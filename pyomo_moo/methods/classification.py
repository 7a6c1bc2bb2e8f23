"""Methods that start from the current solution c and are told which objectives should improve and which may worsen."""

from dataclasses import dataclass

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.methods.context import AUGMENTATION, Context
from pyomo_moo.methods.preferences import Classification
from pyomo_moo.methods.reference_point import asf
from pyomo_moo.methods.registry import register_method

_SAME = 1e-6  # the share of a range within which a level counts as the current value


@dataclass(frozen=True, eq=False)
class _Wishes:
    improve: np.ndarray
    worsen: np.ndarray
    free: np.ndarray
    point: Vector  # the classes as a reference point q: aspiration or ideal, current value, bound or nadir
    worst: Vector  # the current value for improve and keep, the bound for worsen, no limit for free


def _wishes(at: Context, classes: Classification | None, reference_point: Vector | None) -> _Wishes:
    if classes is None and reference_point is None:
        raise PreferenceError("This method needs `classes`, or a `reference_point` from which they follow.")
    if classes is not None and reference_point is not None:
        raise PreferenceError("Give `classes` or a `reference_point`, not both.")
    current, noise = at.current, _SAME * at.span
    if reference_point is not None:
        change = reference_point - current
        words = np.select([change < -noise, change > noise], ["improve", "worsen"], "keep")
        classes = Classification(words, np.where(words == "keep", np.nan, reference_point))
    assert classes is not None
    improve, worsen, free = (classes.classes == word for word in ("improve", "worsen", "free"))
    levels = {"level": classes.levels, "current": current}
    at.require(
        ~(improve & (classes.levels >= current)),
        "{name} should improve, but its aspiration {level} is no better than its current value {current}.",
        **levels,
    )
    at.require(
        ~(worsen & (classes.levels < current - noise)),
        "{name} may worsen, but its bound {level} is better than its current value {current}.",
        **levels,
    )
    now = at._objectives.show_point(current, range(len(current)))
    if not improve.any():
        raise PreferenceError(f"Ask for at least one objective to improve on the current solution ({now}).")
    if not (worsen | free).any():
        raise PreferenceError(
            f"Let at least one objective worsen or be free: the current solution ({now}) cannot improve otherwise."
        )
    implied = np.select([improve, free], [np.minimum(at.ideal, current), np.maximum(at.nadir, current)], current)
    point = np.where(np.isnan(classes.levels), implied, classes.levels)
    worst = np.select([worsen, free], [np.maximum(point, current), np.inf], current)
    return _Wishes(improve, worsen, free, point, worst)


def _inverse_distance(at: Context, start: Vector, end: Vector) -> Vector:
    """1 / (end - start), kept finite where an objective is already where the wish puts it."""
    return 1 / np.maximum(end - start, _SAME * at.span)


@register_method
def nimbus(
    at: Context, classes: Classification | None = None, reference_point: Vector | None = None, problems: int = 4
) -> list[Scalarization]:
    """Synchronous NIMBUS: up to four readings of one classification. Only the first keeps to it strictly.

    The others are STOM, the achievement function and GUESS at the classes' reference point (Miettinen and Makela 2006).
    """
    if problems > 4:
        raise PreferenceError(f"NIMBUS has four problems, but `problems` is {problems}.")
    wishes = _wishes(at, classes, reference_point)
    by_range = 1 / at.span
    from_utopian = np.where(at.flat, by_range, _inverse_distance(at, at.utopian, wishes.point))
    # GUESS measures from the nadir, so an objective that is allowed to be that bad is as good as free.
    inside = ~wishes.free & (wishes.point < at.nadir - _SAME * at.span) | wishes.improve
    from_nadir = np.where(inside & ~at.flat, _inverse_distance(at, wishes.point, at.nadir), by_range)
    return [
        Scalarization(
            max_weights=wishes.improve * by_range,
            reference=wishes.point,
            weights=AUGMENTATION * by_range,
            bounds=wishes.worst,
        ),
        Scalarization(max_weights=from_utopian, reference=at.utopian, weights=AUGMENTATION * from_utopian),
        asf(at, wishes.point),
        Scalarization(max_weights=inside * from_nadir, reference=at.nadir, weights=AUGMENTATION * from_nadir),
    ][:problems]


@register_method
def stem(at: Context, classes: Classification | None = None, reference_point: Vector | None = None) -> Scalarization:
    """STEM: bring the objectives that should improve towards their ideal, within the bounds on the others.

    min max e (f - I) / R over the objectives to improve, where e = R / max(|N|, |I|). Aspirations play no part.
    """
    wishes = _wishes(at, classes, reference_point)
    size = np.where(at.flat, at.span, np.maximum(np.abs(at.nadir), np.abs(at.ideal)))
    return Scalarization(max_weights=wishes.improve / size, reference=at.ideal, bounds=wishes.worst)


@register_method
def rd(
    at: Context, classes: Classification | None = None, reference_point: Vector | None = None, relaxation: float = 0.0
) -> Scalarization:
    """RD: improve in proportion to the aspirations, and past them if the bounds on the others allow.

    min max (f - c) / (c - q) over the objectives to improve, with f <= q + relaxation (c - q) on those that may worsen.
    """
    if relaxation >= 1:
        raise PreferenceError(f"`relaxation` must be at least 0 and less than 1, but is {relaxation:g}.")
    wishes = _wishes(at, classes, reference_point)
    held_back = wishes.point + relaxation * (at.current - wishes.point)
    return Scalarization(
        max_weights=wishes.improve * _inverse_distance(at, wishes.point, at.current),
        reference=at.current,
        bounds=np.select([wishes.worsen, wishes.improve], [np.maximum(held_back, at.current), np.inf], wishes.worst),
    )


@register_method
def modified_reference_point(
    at: Context, classes: Classification | None = None, reference_point: Vector | None = None
) -> Scalarization:
    """Modified reference point: a compromise between the current solution and the wish.

    min max of (f - q) / (c - q) over the objectives to improve and (f - c) / (q - c) over those that may worsen.
    """
    wishes = _wishes(at, classes, reference_point)
    better, worse = np.minimum(wishes.point, at.current), np.maximum(wishes.point, at.current)
    moving = wishes.improve | wishes.worsen
    return Scalarization(
        max_weights=moving * _inverse_distance(at, better, worse),
        reference=better,
        bounds=np.where(moving, np.inf, wishes.worst),
    )
