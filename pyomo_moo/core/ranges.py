"""The ideal and nadir points, and the scale they give each objective."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np

from pyomo_moo.core.arrays import Vector

NadirStatus = Literal["exact", "estimated", "given"]

_UTOPIAN_MARGIN = 1e-6


@dataclass(frozen=True, eq=False)
class Ranges:
    """All in minimised form. `resolution` is the least difference in each objective that is not solver noise."""

    ideal: Vector
    nadir: Vector
    resolution: Vector
    nadir_status: NadirStatus = "estimated"

    def __post_init__(self) -> None:
        # Users' own methods are handed these arrays.
        for array in (self.ideal, self.nadir, self.flat, self.utopian, self.span):
            array.flags.writeable = False

    @cached_property
    def flat(self) -> np.ndarray:
        """The objectives that are the same all over the front, as far as is known."""
        return self.nadir - self.ideal <= self.resolution

    @cached_property
    def utopian(self) -> Vector:
        """Just beyond the ideal point, so that every solution is strictly worse in every objective."""
        return self.ideal - _UTOPIAN_MARGIN * self._width

    @cached_property
    def span(self) -> Vector:
        """From the utopian point to the nadir; never zero."""
        return (1 + _UTOPIAN_MARGIN) * self._width

    @cached_property
    def _width(self) -> Vector:
        # A flat objective is given a width in its own units, so that rescaling it changes nothing.
        return np.where(self.flat, 1e6 * self.resolution, self.nadir - self.ideal)

    def including(self, efficient: Vector) -> "Ranges":
        """The ranges once this efficient point is known: an estimated nadir that it exceeds was wrong."""
        worse = efficient > self.nadir + self.resolution
        if self.nadir_status != "estimated" or not worse.any():
            return self
        return replace(self, nadir=np.where(worse, efficient, self.nadir))
