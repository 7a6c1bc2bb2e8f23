"""Sparse CasADi matrices, built from arrays of indices."""

from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np
from casadi import MX
from numpy.typing import NDArray

from pyomo_moo.solvers.algebra.split import LiveMatrix

Indices = NDArray[np.int64]
Entries = tuple[Indices, Indices, Any]  # rows, columns, and an MX column of values


def joined(arrays: Sequence[Indices]) -> Indices:
    return np.concatenate([np.empty(0, dtype=np.int64), *arrays])


def nonzeros_of(matrix: Any) -> Any:
    return casadi.sparsity_cast(matrix, casadi.Sparsity.dense(matrix.nnz(), 1))


def gathered(vector: Any, indices: Indices) -> Any:
    """A matrix with a column per row of `indices`."""
    return casadi.reshape(vector[indices.ravel().tolist()], *indices.T.shape)


def _pattern(rows: Indices, columns: Indices, height: int, width: int) -> Any:
    """The entries must be distinct and in column order."""
    return casadi.Sparsity(height, width, np.searchsorted(columns, np.arange(width + 1)).tolist(), rows.tolist())


def matrix_of(matrix: LiveMatrix, width: int, height: int, nonzeros: Any) -> Any:
    if not len(matrix.rows):
        return MX(height, width)
    return casadi.sparsity_cast(nonzeros, _pattern(matrix.rows, matrix.columns, height, width))


def summed(entries: Sequence[Entries], height: int, width: int) -> Any:
    """A sparse matrix from entries in any order, with those in one place added up."""
    rows, columns, values = zip(*entries, strict=True)
    places, place = np.unique(joined(columns) * height + joined(rows), return_inverse=True)
    if not len(places):
        return MX(height, width)
    adder = casadi.DM.ones(_pattern(place, np.arange(len(place)), len(places), len(place)))
    nonzeros = casadi.densify(casadi.mtimes(adder, casadi.vertcat(*values)))
    return casadi.sparsity_cast(nonzeros, _pattern(places % height, places // height, height, width))
