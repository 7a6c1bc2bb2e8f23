"""Whether presolve does enough for a MIP to be worth its tenth of a quick solve."""

from collections import Counter
from typing import Any

import highspy

_Status = highspy.HighsPresolveStatus
_SHARE_KEPT = 0.6  # of the rows and columns; a scalarization's idle ones always go, and weigh much in a small model


def presolve_is_idle(highs: Any) -> bool:
    """It leaves most of the present model, and rewrites no coefficient, as it would tighten a big M."""
    highs.presolve()
    if highs.getModelPresolveStatus() not in (_Status.kReduced, _Status.kNotReduced):
        return False
    before, after = highs.getLp(), highs.getPresolvedLp()
    return _size(after) >= _SHARE_KEPT * _size(before) and _coefficients(after) <= _coefficients(before)


def _size(lp: Any) -> int:
    return lp.num_row_ + lp.num_col_


def _coefficients(lp: Any) -> Counter[float]:
    return Counter(map(abs, lp.a_matrix_.value_))
