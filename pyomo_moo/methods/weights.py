"""Methods that are told how much each objective matters. R is the range and U the utopian point."""

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.errors import PreferenceError
from pyomo_moo.core.scalarization import Scalarization
from pyomo_moo.methods.context import AUGMENTATION, Context
from pyomo_moo.methods.registry import register_method


def sum_weights(at: Context, weights: Vector, normalize: bool) -> Vector:
    if not weights.any():
        raise PreferenceError("All `weights` are zero: at least one must be positive.")
    return weights / at.span if normalize else weights


def _max_weights(at: Context, weights: Vector) -> Vector:
    at.require(weights > 0, "A Tchebycheff method needs positive `weights`, but that of {name} is 0.")
    return weights / at.span


@register_method
def weighted_sum(at: Context, weights: Vector, normalize: bool = False) -> Scalarization:
    """Weighted sum: the best total. It reaches only the convex hull of the front, so on an LP it jumps between corners.

    min sum w f, or sum w f / R if normalized.
    """
    return Scalarization(weights=sum_weights(at, weights, normalize))


@register_method
def tchebycheff(at: Context, weights: Vector) -> Scalarization:
    """Weighted Tchebycheff: make the largest weighted distance from the ideal small. It reaches the whole front.

    min max w (f - U) / R.
    """
    return Scalarization(max_weights=_max_weights(at, weights), reference=at.utopian)


@register_method
def augmented_tchebycheff(at: Context, weights: Vector, rho: float = AUGMENTATION) -> Scalarization:
    """Augmented Tchebycheff: the same, with a small sum added that avoids weakly efficient points.

    min max w (f - U) / R + rho sum f / R (Steuer and Choo 1983).
    """
    return Scalarization(max_weights=_max_weights(at, weights), reference=at.utopian, weights=rho / at.span)


@register_method
def modified_tchebycheff(at: Context, weights: Vector, rho: float = AUGMENTATION) -> Scalarization:
    """Modified Tchebycheff: the same, with the sum inside the max, where it bounds the trade-offs by about 1 / rho.

    min max w (g + rho sum g), where g = (f - U) / R.
    """
    return Scalarization(
        max_weights=_max_weights(at, weights), reference=at.utopian, rho=rho * at.span, rho_weights=1 / at.span
    )
