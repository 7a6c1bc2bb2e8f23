"""A good start for a linear integer subproblem, by local search from known solutions.

Neighbouring points of a front often differ in a variable or two, and a solver that begins at the optimum needs a
fraction of the nodes. A start only saves time: the solver still proves every optimum.
"""

import time
from collections.abc import Sequence

import numpy as np
from scipy import sparse

from pyomo_moo.analysis.problem import Problem
from pyomo_moo.core.arrays import Vector
from pyomo_moo.core.scalarization import (
    Scalarization,
    bounded_in,
)
from pyomo_moo.solvers.highs.linear_form import LinearForm

_LARGEST = 2_000_000  # variables times rows
_MOST_MOVES = 120  # single moves that are paired up, from one solution
_MOST_CHECKS = 20_000  # row activities that are computed for one solution's neighbours
_MOST_ROUNDS = 6
_PATIENCE = 6  # searches in vain, after which they become ever rarer
_SLACK = 1e-9


class Neighbourhood:
    """A neighbour differs by one unit in one or two integer variables. Continuous variables stay as they are."""

    def __init__(self, form: LinearForm, costs: Vector, constants: Vector) -> None:
        self._form, self._costs, self._constants = form, costs, constants
        self._rows = sparse.csr_array((form.coefficients, form.columns, form.starts), (len(form.rows), costs.shape[1]))
        movable = np.flatnonzero(form.integer & costs.any(axis=0))
        self._column, self._sign = np.tile(movable, 2), np.repeat([1.0, -1.0], len(movable))
        self._gain = costs[:, self._column].T * self._sign[:, None]
        self._shift = self._rows[:, self._column].toarray().T * self._sign[:, None]
        self._in_vain = self._to_skip = 0

    @classmethod
    def of(cls, problem: Problem) -> "Neighbourhood | None":
        """None for a model that is nonlinear, or so large that the search would cost more than it saves."""
        program = problem.runner.program
        size = len(program.variables) * (1 + len(program.static_constraints()))
        if not problem.model_class.linear or size > _LARGEST:
            return None
        form = LinearForm(program)
        objectives = [form.read(output, "an objective") for output in program.outputs]
        costs = np.zeros((len(objectives), len(program.variables)))
        for row, terms in zip(costs, objectives, strict=True):
            row[list(terms.linear)] = list(terms.linear.values())
        return cls(form, costs, np.array([terms.constant for terms in objectives]))

    def best(self, problem: Scalarization, known: Sequence[Vector], seconds: float) -> Vector | None:
        """The best solution of a bounded weighted sum that is near the `known` ones, which may break its bounds."""
        if self._to_skip:  # under equations such as an assignment's, hardly any neighbour is feasible
            self._to_skip -= 1
            return None
        best, least, deadline = None, np.inf, time.thread_time() + seconds
        for values in known:
            objectives = self._objectives(values)
            if (objectives <= problem.bounds).all() and objectives @ problem.weights < least:
                best, least = values, float(objectives @ problem.weights)
        best_known = best
        for values in known:
            if time.thread_time() > deadline:
                break
            for _ in range(_MOST_ROUNDS):
                better = self._better(problem, values, least)
                if better is None:
                    break
                best = values = better
                least = float(self._objectives(best) @ problem.weights)
        self._in_vain = self._in_vain + 1 if best is best_known else 0
        self._to_skip = 2 * max(self._in_vain - _PATIENCE, 0)
        return best

    def _objectives(self, values: Vector) -> Vector:
        return self._costs @ np.nan_to_num(values) + self._constants

    def _better(self, problem: Scalarization, values: Vector, least: float) -> Vector | None:
        form, moved = self._form, values[self._column] + self._sign
        moves = np.flatnonzero((moved >= form.lower[self._column]) & (moved <= form.upper[self._column]))
        objectives = self._objectives(values)
        if len(moves) > _MOST_MOVES:
            moves = np.random.default_rng(0).choice(moves, _MOST_MOVES, replace=False)
        gain = np.vstack([self._gain[moves], np.zeros(len(objectives))])  # the last move is to stay
        value = gain @ problem.weights
        totals = value[:, None] + value
        wanted = totals < least - objectives @ problem.weights - _SLACK
        for index in np.flatnonzero(bounded_in(problem)):
            wanted &= gain[:, index, None] + gain[:, index] <= problem.bounds[index] - objectives[index]
        if not wanted.any():
            return None
        activity = self._rows @ np.nan_to_num(values)
        low, high = form.row_lower - _SLACK - activity, form.row_upper + _SLACK - activity
        shift = np.vstack([self._shift[moves], np.zeros(len(form.rows))])
        if len(form.rows):  # most pairs fail at the row that one of their moves breaks worst
            worst = np.maximum(low - shift, shift - high).argmax(axis=1)
            there = shift[:, worst] + shift[np.arange(len(shift)), worst]
            mended = (there >= low[worst]) & (there <= high[worst])
            wanted &= mended & mended.T
        first, second = np.nonzero(wanted)
        pairs = np.flatnonzero(first < second)
        pairs = pairs[np.argsort(totals[first[pairs], second[pairs]])[: 1 + _MOST_CHECKS // (1 + len(form.rows))]]
        first, second = first[pairs], second[pairs]
        change = shift[first] + shift[second]
        feasible = ((change >= low) & (change <= high)).all(axis=1)
        if not feasible.any():
            return None
        pair = [moves[position] for position in (first[feasible][0], second[feasible][0]) if position < len(moves)]
        better = values.copy()
        np.add.at(better, self._column[pair], self._sign[pair])
        return better
