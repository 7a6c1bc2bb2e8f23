"""Points and ranges as a journal stores them, in the user's signs. Reading raises ValueError on anything malformed."""

import math
from typing import Any, get_args

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.core.private_copy import PrivateCopy
from pyomo_moo.core.ranges import NadirStatus, Ranges
from pyomo_moo.core.solution import Efficiency, Point


def write_numbers(values: Vector) -> list[float | None]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def read_numbers(stored: Any, count: int, *, gaps: bool = False) -> Vector:
    allowed = {float, int, type(None)} if gaps else {float, int}
    if not isinstance(stored, list) or len(stored) != count or not set(map(type, stored)) <= allowed:
        raise ValueError(f"expected a list of {count} numbers")
    values = np.array(stored, dtype=float)
    if np.isinf(values).any():
        raise ValueError("a number is too large")
    return values


def read_word(stored: Any, choices: Any) -> Any:
    if stored not in choices:
        raise ValueError(f"expected one of {', '.join(map(str, choices))}")
    return stored


def write_point(point: Point, copy: PrivateCopy) -> dict[str, Any]:
    return {
        "objectives": write_numbers(copy.objectives.flip(point.objectives)),
        "efficiency": point.efficiency,
        "values": write_numbers(point.values[copy.table.alphabetical]),
    }


def read_point(stored: Any, copy: PrivateCopy, size: int) -> Point:
    """`size` counts the variables of reformulations too. They are not stored, and come back as NaN."""
    efficiency = read_word(stored["efficiency"], get_args(Efficiency))
    values = np.full(size, np.nan)
    values[copy.table.alphabetical] = read_numbers(stored["values"], len(copy.table), gaps=True)
    objectives = copy.objectives.flip(read_numbers(stored["objectives"], len(copy.objectives)))
    return Point(objectives, values, optimal=efficiency != "unknown", efficiency=efficiency)


def write_ranges(ranges: Ranges, objectives: Objectives) -> dict[str, Any]:
    return {
        "ideal": write_numbers(objectives.flip(ranges.ideal)),
        "nadir": write_numbers(objectives.flip(ranges.nadir)),
        "nadir_status": ranges.nadir_status,
        "resolution": write_numbers(ranges.resolution),
    }


def read_ranges(stored: Any, objectives: Objectives) -> Ranges:
    ideal, nadir, resolution = (read_numbers(stored[key], len(objectives)) for key in ("ideal", "nadir", "resolution"))
    if (resolution <= 0).any():
        raise ValueError("a resolution is not positive")
    status = read_word(stored["nadir_status"], get_args(NadirStatus))
    return Ranges(objectives.flip(ideal), objectives.flip(nadir), resolution, status)
