"""Recognises a model again, so that a journal is never applied to another one."""

import hashlib
import json
import math
from collections.abc import Iterator, Sequence
from typing import Any
from weakref import WeakKeyDictionary

from pyomo.core.expr.visitor import evaluate_expression, replace_expressions

from pyomo_moo.core.errors import listing
from pyomo_moo.core.objectives import Objectives
from pyomo_moo.model.copying.private_copy import PrivateCopy
from pyomo_moo.model.copying.renaming import Rename, build_marks, renaming
from pyomo_moo.model.fuzzy import Mark, fuzzy_marks
from pyomo_moo.model.variable_arrays import bound_pairs

_SAME = 1e-10  # the rounding that differs between machines and between versions of Pyomo is far smaller
_REACHES = (1.0, *(10.0,) * 8, *(1e3,) * 8, *(1e6,) * 4)


_known: WeakKeyDictionary[PrivateCopy, dict[str, Any]] = WeakKeyDictionary()


def fingerprint(copy: PrivateCopy) -> dict[str, Any]:
    if copy not in _known:
        _known[copy] = _compute(copy, str)
    return _known[copy]


def recognise(header: dict[str, Any], copy: PrivateCopy) -> str | None:
    """What differs between a journal's model and this one, in words, or None if nothing does.

    If the journal is of another build, with other memory addresses in its names, `copy` is stored under those from now.
    """
    stored, present = header.get("fingerprint"), fingerprint(copy)
    if not isinstance(stored, dict):
        return "its fingerprint is damaged"
    if (reason := difference(stored, present, copy.objectives)) is None:
        return None
    names = copy.table.names
    if (rename := renaming(build_marks(names), _texts(stored.get("marks")))) is not None:
        present, names = _compute(copy, rename), list(map(rename, names))
        if (reason := difference(stored, present, copy.objectives)) is None:
            _known[copy] = present
            copy.table.store_as(names)
    if stored.get("names") != present["names"]:
        return _name_difference(_texts(header.get("variables")), names) or reason
    return reason


def _texts(stored: Any) -> list[str]:
    return [each for each in stored if isinstance(each, str)] if isinstance(stored, list) else []


def _name_difference(stored: list[str], present: list[str]) -> str | None:
    lost, new = sorted(set(stored) - set(present)), sorted(set(present) - set(stored))
    if not stored or not (lost or new):
        return None
    sides = [f"only {owner} has {listing(names, 3)}" for owner, names in (("it", lost), ("the model", new)) if names]
    advice = ". If names change with each build, index by something that stays" if len(lost) == len(new) else ""
    return f"its variables differ: {', and '.join(sides)}{advice}"


def _compute(copy: PrivateCopy, rename: Rename) -> dict[str, Any]:
    """A hash of the names, and the model's data boiled down to a few numbers by evaluating it at a fixed point.

    It does not depend on the variables' present values, on how Pyomo stores a row, or on the order of declaration,
    which a model built from Python sets changes from run to run. Journals hold its result, so it must stay as it is.
    """
    written, marks, alpha = copy.as_written, fuzzy_marks(copy.model), copy.first_alpha
    objectives, sides = written.objectives, written.sides()
    other_constraints = [_describe_logic(each, rename) for each in written.logic]
    other_constraints += [_describe_set(each, rename) for each in written.sets]
    stored_names = list(map(rename, copy.table.names))
    by_name = sorted(zip(stored_names, copy.user_variables, strict=True), key=lambda pair: pair[0])
    names = [[name, variable.is_continuous(), bool(variable.fixed)] for name, variable in by_name]
    digest = hashlib.sha256(json.dumps([names, len(sides), sorted(other_constraints)]).encode()).hexdigest()
    occasional = {"fuzzy": marks and _describe_marks(marks, alpha), "marks": build_marks(stored_names)}
    if alpha is not None:  # then the Params' own values play no part
        most_plausible = {id(mark.param): sum(mark.cut(1.0)) / 2 for mark in marks}
        objectives = [replace_expressions(f, most_plausible) for f in objectives]
    free = [(variable, variable.value) for _, variable in by_name if not variable.fixed]
    try:
        pairs = zip(by_name, bound_pairs([variable for _, variable in by_name]), strict=True)
        bounds = [side for (_, x), pair in pairs for side in (pair[:1] if x.fixed else pair)]
        found = _probe([*objectives, *(body for _, body, _ in sides)], [variable for variable, _ in free])
        bodies = zip(sides, found[len(objectives) :], strict=True)
        slacks = sorted(slack for (low, _, high), body in bodies for slack in _slacks(low, body, high))
        data = [_blend(bounds), _blend(slacks), *found[: len(objectives)]]
        return {"names": digest, "data": data} | {key: value for key, value in occasional.items() if value}
    finally:
        for variable, value in free:
            variable.set_value(value, skip_validation=True)


def difference(stored: Any, present: dict[str, Any], objectives: Objectives) -> str | None:
    """The same for two fingerprints."""
    if not isinstance(stored, dict) or stored.get("names") != present["names"]:
        return "its variables or constraints differ"
    if stored.get("fuzzy") != present.get("fuzzy"):
        return "its fuzzy Params or its alpha differ"
    parts = ["bounds or fixed values differ", "constraints' data differ"]
    parts += [f"objective {name!r} differs" for name in objectives.names]
    data = stored.get("data")
    if not isinstance(data, list) or len(data) != len(parts):
        return "its fingerprint is damaged"
    for part, old, new in zip(parts, data, present["data"], strict=True):
        if not isinstance(old, float) or not math.isclose(old, new, rel_tol=_SAME):
            return f"its {part}"
    return None


def _describe_logic(constraint: Any, rename: Rename) -> str:
    """The operators, constants and Boolean variables of a logical constraint, in no particular order."""
    words, pending = [], [constraint.expr]
    while pending:
        node = pending.pop()
        if not hasattr(node, "is_expression_type"):
            words.append(repr(float(node)))
        elif node.is_expression_type():
            words.append(node.getname())
            pending.extend(node.args)
        else:
            words.append(rename(node.name) if node.is_potentially_variable() else repr(float(node.value)))
    return json.dumps(sorted(words))


def _describe_set(sos: Any, rename: Rename) -> str:
    return json.dumps([sos.level, sorted(rename(variable.name) for variable in sos.get_variables())])


def _describe_marks(marks: Sequence[Mark], alpha: float | None) -> str:
    cuts = [
        [mark.param.name, *(f"{end:.10g}" for level in (0.25, 0.5, 1.0) for end in mark.cut(level))] for mark in marks
    ]
    return hashlib.sha256(json.dumps([alpha, cuts]).encode()).hexdigest()


def _shares() -> Iterator[float]:
    """Irregular numbers between 0.25 and 0.75, the same on every machine."""
    state = 1
    while True:
        state = state * 48271 % 2147483647
        yield 0.25 + 0.5 * state / 2147483647


def _probe(expressions: Sequence[Any], variables: Sequence[Any]) -> list[float]:
    """Each expression at the first of a few points, ever further apart, where it is defined; 0 if it is at none."""
    found: list[float | None] = [None] * len(expressions)
    shares = _shares()
    for reach in _REACHES:
        for variable, bounds, share in zip(variables, bound_pairs(variables), shares, strict=False):
            variable.set_value(_inside(*bounds, share, reach), skip_validation=True)
        found = [_evaluate(f) if value is None else value for f, value in zip(expressions, found, strict=True)]
        if None not in found:
            break
    return [value or 0.0 for value in found]


def _inside(lower: float | None, upper: float | None, share: float, reach: float) -> float:
    """A value within the bounds, and within `reach` of the smallest positive one that they allow."""
    low, high = -math.inf if lower is None else lower, math.inf if upper is None else upper
    width = min(high - low, reach)
    return min(max(low, 0.0), high - width) + (share if reach == 1 else 2 * share - 0.5) * width


def _evaluate(expression: Any) -> float | None:
    try:
        value = None if expression is None else float(evaluate_expression(expression))
    except (ArithmeticError, ValueError, TypeError, OSError):
        return None
    return value if value is not None and math.isfinite(value) else None


def _slacks(low: Any, body: float, high: Any) -> list[float]:
    lower, upper = _evaluate(low), _evaluate(high)
    return [*([] if lower is None else [body - lower]), *([] if upper is None else [upper - body])]


def _blend(numbers: Sequence[float | None]) -> float:
    """A sum in which a change to any one number shows, whatever the sizes of the others."""
    terms = (
        share * math.asinh(number) for number, share in zip(numbers, _shares(), strict=False) if number is not None
    )
    # The remainder keeps a long model's sum from drowning a small change; the offset keeps zero away from the wrap.
    return 100.0 + (math.fsum(terms) + 50.0) % 100.0
