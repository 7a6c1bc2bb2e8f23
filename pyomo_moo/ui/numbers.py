"""Numbers as people type them."""

import math
import re
import unicodedata

from pyomo_moo.core.errors import PreferenceError

_DASHES = re.compile("[\u2010-\u2015\u2212]")
_SHAPE = re.compile(r"([+-]?) *([\d.,' _\u2019]*\d[.,]?) *(?:[eE]([+-]?\d+))?")


class AmbiguousNumber(PreferenceError):
    """`readings` are the two numbers that the text could mean, the larger one first."""

    def __init__(self, text: str, readings: tuple[float, float]) -> None:
        super().__init__(f"Does {text!r} mean {readings[0]:g} or {readings[1]:g}? Write the one you mean.")
        self.readings = readings


def read_typed_number(text: str) -> float:
    """Takes grouped digits, a decimal comma, an exponent and a typographic minus. It never guesses at `1,500`."""
    # Only spaces and full-width forms are normalised: a superscript must not turn into a digit.
    plain = "".join(unicodedata.normalize("NFKC", c) if unicodedata.category(c) != "No" else c for c in text)
    shape = _SHAPE.fullmatch(_DASHES.sub("-", plain).strip())
    readings = [] if shape is None else _readings(shape[2])
    if shape is None or not readings:
        raise PreferenceError(f"{text.strip()!r} is not a number. Write it like 1500, 0.25 or 1e-3.")
    values = [float(f"{shape[1]}{digits}e{shape[3] or 0}") for digits in readings]
    if not math.isfinite(values[0]):
        raise PreferenceError(f"{text.strip()!r} is too large.")
    if len(values) > 1:
        raise AmbiguousNumber(text.strip(), (values[0], values[1]))
    return values[0]


def _readings(digits: str) -> list[str]:
    """The digits with a decimal point and no grouping, once for each way in which they make sense."""
    readings = []
    for point, other in (".,", ",."):
        whole, _, fraction = digits.partition(point)
        grouped = re.fullmatch(rf"\d*|[1-9]\d{{0,2}}([{other}' _\u2019])\d{{3}}(\1\d{{3}})*", whole)
        if grouped and re.fullmatch(r"(\d{3} )*\d*", fraction):
            readings.append(re.sub(r"\D", "", whole) + "." + fraction.replace(" ", ""))
    # The library itself prints 1.500 for one and a half, so only a lone comma is in doubt.
    return readings if "," in digits and "." not in digits else readings[:1]
