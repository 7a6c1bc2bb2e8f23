"""A size for each row and variable that follows a change of units exactly, so that a price per size has no units."""

import numpy as np

from pyomo_moo.core.arrays import Vector
from pyomo_moo.model.scale.units import Units
from pyomo_moo.model.structure.linear_form import LinearForm

# How much each counts beside a coefficient. A bound may be loose, and an estimate only settles what nothing else does.
_BOUND, _ESTIMATE = 1e-2, 1e-9
_NO_BOUND = 1e19
_PROHIBITIVE = 100.0  # times an ordinary term of an objective


def fair_sizes(form: LinearForm, estimates: Units) -> tuple[Vector, Vector]:
    """Of the rows and of the columns: those at which the terms and sides of each row are most alike.

    That is a least-squares fit of logarithms (Curtis and Reid 1972). The solver's own `estimates` are rounded medians,
    which are safer for solving but jump when a unit changes.
    """
    from scipy import sparse
    from scipy.sparse.linalg import splu

    height, count, entries = len(form.rows), len(form.rows) + len(form.variables), np.flatnonzero(form.coefficients)
    each = np.tile(np.arange(len(entries)), 2)
    places = np.concatenate([form.row_of[entries], height + form.columns[entries]])
    terms = sparse.csr_array((np.repeat([1.0, -1.0], len(entries)), (each, places)), shape=(len(entries), count))

    ends = np.abs(np.hstack([[form.row_lower, form.row_upper], [form.lower, form.upper]]))
    anchors = np.vstack([ends, np.concatenate([estimates.row_size, estimates.column_size])])
    weights = np.where(np.arange(count) < height, [[1.0], [1.0], [_ESTIMATE]], [[_BOUND], [_BOUND], [_ESTIMATE]])
    counts = np.vstack([(ends > 0) & (ends < _NO_BOUND), np.ones(count, dtype=bool)])
    weights, anchors = weights * counts, np.log(np.where(counts, anchors, 1.0))

    normal = sparse.csc_array(terms.T @ terms + sparse.diags(weights.sum(axis=0)))
    pull = terms.T @ np.log(np.abs(form.coefficients[entries])) + (weights * anchors).sum(axis=0)
    # The matrix is positive definite. The general ordering would fill it in around the columns of capacities.
    sizes = np.exp(splu(normal, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve(pull))
    return sizes[:height], _without_prohibitive_terms(form, sizes[height:])


def _without_prohibitive_terms(form: LinearForm, sizes: Vector) -> Vector:
    """A slack at a huge price is tiny. Otherwise a trace of it below zero would buy the whole range of an objective."""
    sizes = sizes.copy()
    for costs in np.abs(form.costs):
        if len(used := np.flatnonzero(costs)):
            ordinary = np.quantile(costs[used] * sizes[used], 0.25, method="lower")
            sizes[used] = np.minimum(sizes[used], _PROHIBITIVE * ordinary / costs[used])
    return sizes
