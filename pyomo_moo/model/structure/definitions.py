"""Variables that only name a part of an objective, as in `cost == sum(...)`, and the rows that define them."""

import heapq
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyomo_moo.model.structure.linear_form import LinearForm

_LOW, _HIGH = 1, 2  # which way the objectives and the rows around a definition would have a variable go
_MOST_OTHER_ROWS = 3


@dataclass(frozen=True, eq=False)
class Definition:
    """The variable of `column` is  constant + linear . x + the curved terms, each times its factor."""

    column: int
    row: int
    constant: float
    linear: dict[int, float]
    curved: list[tuple[float, Any]]


class Definitions:
    """Each definition comes before those of the variables in it. `users` are the other rows with a defined variable.

    Any of these substitutions is exact. What is chosen is what a modeller would call a definition: a flow that happens
    to close a balance is left alone, since substituting a highly priced one would drown the other costs.
    """

    def __init__(self, form: LinearForm, untouchable: np.ndarray, *, inequalities: bool = True) -> None:
        self.by_column: dict[int, Definition] = {}
        self.users: list[int] = []
        self._form, self._inequalities = form, inequalities
        self._is_equation = form.row_lower == form.row_upper
        self._defines = _reads_as_definition(form)
        # A whole variable is all of one objective, and in no other.
        alone = [index for index, costs in enumerate(form.costs) if np.count_nonzero(costs) == 1]
        self.is_whole = form.costs[[index for index in alone if index not in form.curved_objectives]].any(axis=0)
        self.is_whole &= np.count_nonzero(form.costs, axis=0) == 1
        self._may_be_defined = self.is_whole | (np.bincount(form.columns, self._defines, len(form.variables)) > 0)
        self._may_be_defined &= ~(untouchable | form.integer)
        if (self._may_be_defined & form.costs.any(axis=0)).any():
            self._may_be_defined &= ~form.in_curved_terms
            self._search()
        self._rank = {column: rank for rank, column in enumerate(self.by_column)}

    def __bool__(self) -> bool:
        return bool(self.by_column)

    def expanded(self, linear: Mapping[int, float]) -> tuple[float, dict[int, float], list[tuple[float, Any]]]:
        """A linear expression without defined variables, in the three parts of a Definition."""
        constant, terms, curved = 0.0, dict(linear), []
        pending = [(self._rank[column], column) for column in terms if column in self._rank]
        heapq.heapify(pending)
        while pending:
            definition = self.by_column[heapq.heappop(pending)[1]]
            factor = terms.pop(definition.column)
            constant += factor * definition.constant
            curved += [(factor * each, term) for each, term in definition.curved]
            for column, coefficient in definition.linear.items():
                if column in self._rank and column not in terms:
                    heapq.heappush(pending, (self._rank[column], column))
                before = terms.get(column, 0.0)
                total = before + factor * coefficient
                terms[column] = 0.0 if abs(total) <= 1e-15 * abs(before) else total
        return constant, {column: coefficient for column, coefficient in terms.items() if coefficient}, curved

    def _search(self) -> None:
        form = self._form
        self._by_column = np.argsort(form.columns, kind="stable")
        self._first = np.searchsorted(form.columns[self._by_column], np.arange(len(form.variables) + 1))
        self._is_taken = np.zeros(len(form.rows), dtype=bool)
        self._pull = _LOW * (form.costs > 0).any(axis=0) + _HIGH * (form.costs < 0).any(axis=0)
        # A variable with other rows waits, since those may turn out to define variables that contain it.
        self._pending = deque(np.flatnonzero(form.costs.any(axis=0) & self._may_be_defined).tolist())
        waiting: deque[int] = deque()
        while self._pending or waiting:
            has_waited = not self._pending
            column = (self._pending or waiting).popleft()
            entries = self._by_column[self._first[column] : self._first[column + 1]]
            entries = entries[~self._is_taken[form.row_of[entries]]]
            if len(entries) > 1 and not has_waited:
                waiting.append(column)
            elif 0 < len(entries) <= 1 + _MOST_OTHER_ROWS:
                self._consider(column, entries.tolist())

    def _consider(self, column: int, entries: list[int]) -> None:
        form = self._form
        equations = [entry for entry in entries if self._is_equation[form.row_of[entry]]]
        if len(equations) > 1 or not (equations or len(entries) == 1):
            return
        (entry,) = equations or entries
        definition = self._solved_for(entry)
        least, greatest = self._extremes(definition)
        lower, upper = form.lower[column], form.upper[column]
        if not (
            self.is_whole[column] or self._defines[entry] if equations else self._must_bind(entry, least, greatest)
        ):
            return
        self.by_column[column], self._is_taken[definition.row] = definition, True
        self._pull[column] |= _HIGH * (least < lower) + _LOW * (greatest > upper)
        for other in entries:
            if other != entry:
                self._take_user(int(form.row_of[other]))
        for inner, coefficient in definition.linear.items():
            self._pull[inner] |= _turned(self._pull[column], coefficient)
            if self._may_be_defined[inner]:
                self._pending.append(inner)

    def _take_user(self, row: int) -> None:
        form = self._form
        self.users.append(row)
        self._is_taken[row] = True
        pull = _LOW * bool(np.isfinite(form.row_upper[row])) + _HIGH * bool(np.isfinite(form.row_lower[row]))
        for column, coefficient in zip(
            form.columns[form.entries(row)], form.coefficients[form.entries(row)], strict=True
        ):
            self._pull[column] |= _turned(pull, coefficient)

    def _solved_for(self, entry: int) -> Definition:
        form = self._form
        row, column, pivot = int(form.row_of[entry]), int(form.columns[entry]), float(form.coefficients[entry])
        side = form.row_upper[row] if np.isfinite(form.row_upper[row]) else form.row_lower[row]
        entries = form.entries(row)
        linear = dict(zip(form.columns[entries].tolist(), (form.coefficients[entries] / -pivot).tolist(), strict=True))
        del linear[column]
        curved = [(-1 / pivot, form.curved_rows[row])] if row in form.curved_rows else []
        return Definition(column, row, float(side / pivot), linear, curved)

    def _extremes(self, definition: Definition) -> Any:
        if definition.curved:
            return -np.inf, np.inf
        return definition.constant + linear_extremes(self._form, definition.linear)

    def _must_bind(self, entry: int, least: float, greatest: float) -> bool:
        """Whether the objectives press the variable against this inequality, and nothing else can stop it."""
        form = self._form
        row, column = form.row_of[entry], form.columns[entry]
        if not self._inequalities or np.isfinite(form.row_lower[row]) == np.isfinite(form.row_upper[row]):
            return False
        if (form.coefficients[entry] > 0) == np.isfinite(form.row_lower[row]):
            return bool(self._pull[column] == _LOW and least >= form.lower[column])
        return bool(self._pull[column] == _HIGH and greatest <= form.upper[column])


def linear_extremes(form: LinearForm, linear: Mapping[int, float]) -> Any:
    """The least and the greatest value that the bounds of its variables allow a linear expression."""
    columns = list(linear)
    return np.sort(np.array([form.lower[columns], form.upper[columns]]) * list(linear.values()), axis=0).sum(axis=1)


def _turned(pull: int, coefficient: float) -> int:
    return pull if coefficient > 0 else _LOW * bool(pull & _HIGH) + _HIGH * bool(pull & _LOW)


def _reads_as_definition(form: LinearForm) -> np.ndarray:
    """For each entry, whether its row gives the variable as a sum of parts that have the sign of its bound.

    A free part is taken for one that is defined in turn. A curved sum may have any signs.
    """
    lower, upper, row_of = form.lower[form.columns], form.upper[form.columns], form.row_of
    is_free = np.isinf(lower) & np.isinf(upper)
    sign = np.where(is_free, 0, np.where(lower >= 0, 1, np.where(upper <= 0, -1, 0))) * np.sign(form.coefficients)
    unsigned, positive, negative = (
        form.row_sums(each)[row_of] for each in ((sign == 0) & ~is_free, sign > 0, sign < 0)
    )
    stands_alone = (sign != 0) & (np.where(sign > 0, positive, negative) == 1) & (unsigned == 0)
    is_equation = (form.row_lower == form.row_upper)[row_of]
    # Under an inequality, it has to be the larger side.
    is_total = stands_alone & (
        is_equation | np.isfinite(np.where(sign > 0, form.row_lower[row_of], form.row_upper[row_of]))
    )
    return is_free | is_total | (is_equation & form.is_curved[row_of])
