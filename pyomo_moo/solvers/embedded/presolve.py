"""Set aside the rows and columns that decide nothing in this instance, since an interior-point method trips on them."""

from dataclasses import replace

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.solvers.embedded.nlp import Instance, Nlp


class Presolved:
    """`instance` is the given one without the rows that are constant or can always be met, and with idle columns fixed.

    A row can always be met if it has a live variable that occurs nowhere else and may move as far as it needs to.
    The barrier would push that variable far away, at the cost of many iterations.
    """

    def __init__(self, nlp: Nlp, given: Instance, x: Vector) -> None:
        self._nlp, self._given = nlp, given
        width, height = len(nlp.variables), len(nlp.rows)
        split, goal = nlp.constraints.split, nlp.objective.split.linear
        entries = split.linear.nonzeros(given.numbers, given.row_weights)
        present = (entries != 0) & (given.lower != given.upper)[split.linear.columns]
        rows, columns, entries = split.linear.rows[present], split.linear.columns[present], entries[present]

        needed = np.zeros(width, dtype=bool)
        needed[nlp.constraints.nonlinear_columns] = needed[nlp.objective.nonlinear_columns] = True
        needed[goal.columns[goal.nonzeros(given.numbers, given.objective_weights) != 0]] = True

        varying = np.zeros(height, dtype=bool)
        varying[rows] = varying[split.nonlinear.rows] = True
        self.constant_rows = ~varying & (given.row_weights != 0)

        alone = ~needed & ~nlp.integer & (np.bincount(columns, minlength=width) == 1)
        candidates = np.flatnonzero(alone[columns] & (columns < len(nlp.live.variables)))
        row, column, entry = rows[candidates], columns[candidates], entries[candidates]
        may_rise, may_fall = given.upper[column] == np.inf, given.lower[column] == -np.inf
        relieves = (given.row_lower[row] == -np.inf) | np.where(entry > 0, may_rise, may_fall)
        relieves &= (given.row_upper[row] == np.inf) | np.where(entry > 0, may_fall, may_rise)
        self._rows, first = np.unique(row[relieves], return_index=True)
        self._columns, self._entries = column[relieves][first], entry[relieves][first]

        varying[self._rows] = False
        needed[columns[varying[rows]]] = True
        self.instance = replace(
            given,
            lower=np.where(needed, given.lower, x),
            upper=np.where(needed, given.upper, x),
            row_lower=np.where(varying, given.row_lower, -np.inf),
            row_upper=np.where(varying, given.row_upper, np.inf),
        )

    def completed(self, x: Vector) -> Vector:
        """Give each variable that was set aside with its row the value at which that row just holds."""
        if not len(self._rows):
            return x
        given, rows, columns = self._given, self._rows, self._columns
        target = np.where(given.row_lower[rows] == -np.inf, given.row_upper[rows], given.row_lower[rows])
        moves = (target - self._nlp.row_values(given, x)[0][rows]) / self._entries
        x = x.copy()
        x[columns] = np.clip(x[columns] + moves, given.lower[columns], given.upper[columns])
        return x
