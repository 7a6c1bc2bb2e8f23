"""The least weighted sum over some points, as a function of the weights: a polyhedron, kept by double description."""

import numpy as np
from scipy import sparse

from pyomo_moo.core.arrays import Vector

_BLOCK = 4_000_000  # numbers at a time, which bounds the memory


class Envelope:
    """The vertices of {(w, b): w >= 0, sum(w) = 1, b <= w . y for each point y}, where every y >= 0.

    Each vertex is a facet w . y >= b of the points' dominated hull. Its `floor` is a level that no feasible point's
    weighted sum is below. The least such sum is concave in w, so a floor carries over to a vertex between two others.
    """

    def __init__(self, first: Vector, precision: float, resolution: Vector) -> None:
        """A coordinate of a point is exact to the share `precision` of itself, and to its `resolution`."""
        self._count = count = len(first)
        self._precision, self._resolution = precision, resolution
        # A row is (w, b, floor). The last is the ray along which b falls.
        self._set_rows(np.block([[np.eye(count), first[:, None], np.zeros((count, 1))], [np.zeros(count), -1.0, 0.0]]))
        # Pairs of a vertex and a side that it lies on. The sides are w[i] >= 0, then one for each point.
        self._vertex, self._side = np.nonzero(1 - np.eye(count + 1))
        self._sides = count + 1

    @property
    def weights(self) -> Vector:
        return self._rows[:, :-2]

    @property
    def level(self) -> Vector:
        return self._rows[:, -2]

    @property
    def floor(self) -> Vector:
        return self._rows[:, -1]

    def add(self, point: Vector) -> bool:
        """Cut off the vertices that this point is below. If there are none, it is not kept."""
        slack = self.weights @ point - self.level
        cut = slack < -self.tolerance
        if not cut.any():
            return False
        above = slack > self.tolerance
        gone, staying, edge, side = self._edges(cut, above)
        rows = slack[staying, None] * self._rows[gone] - slack[gone, None] * self._rows[staying]
        self._set_rows(np.vstack([self._rows[~cut], rows / rows[:, :-2].sum(axis=1, keepdims=True)]))
        on_new_side = np.flatnonzero(np.concatenate([~above[~cut], np.ones(len(rows), dtype=bool)]))
        kept, renumbered = ~cut[self._vertex], np.cumsum(~cut) - 1
        self._vertex = np.concatenate([renumbered[self._vertex[kept]], renumbered[-1] + 1 + edge, on_new_side])
        self._side = np.concatenate([self._side[kept], side, np.full(len(on_new_side), self._sides)])
        self._sides += 1
        return True

    def extreme(self) -> np.ndarray:
        """For each point that was kept, whether it is still a vertex of the hull: its side lies within no other."""
        touches = self._touches()
        overlap = (touches @ touches.T).tocoo()
        size = overlap.diagonal()
        within = (overlap.data == size[overlap.row]) & (
            (size[overlap.col] > size[overlap.row]) | (overlap.col < overlap.row)
        )
        extreme = size > 0
        extreme[overlap.row[within]] = False
        return extreme[self._count :]

    def supports(self) -> Vector:
        """For each point that was kept, the sum of its facets' weights. At a vertex of the hull all are positive."""
        return (self._touches() @ self.weights)[self._count :]

    def _set_rows(self, rows: Vector) -> None:
        self._rows = np.asfortranarray(rows)  # they are read a column at a time
        # Of each level. Near the ideal point it is finer, for a range that a prohibitive price has stretched.
        self.tolerance = self.weights @ self._resolution + self._precision * np.maximum(self.level, 0)

    def _touches(self) -> sparse.csr_array:
        """A row for each side, with a 1 for each vertex on it."""
        entries = (np.ones(len(self._side), dtype=np.float32), (self._side, self._vertex))
        return sparse.csr_array(entries, shape=(self._sides, len(self._rows)))

    def _edges(self, cut: np.ndarray, above: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """The two ends of each cut edge, and pairs of an edge and its sides. No third vertex lies on all those."""
        needed = self._count - 1
        is_cut_side = np.bincount(self._side[cut[self._vertex]], minlength=self._sides) > 0
        on_those = is_cut_side[self._side]
        is_near = np.bincount(self._vertex[on_those], minlength=len(cut)) >= needed
        near, sides = np.flatnonzero(is_near), np.flatnonzero(is_cut_side)
        listed = np.flatnonzero(on_those & is_near[self._vertex])
        table = np.zeros((len(near), len(sides)), dtype=np.float32)
        table[(np.cumsum(is_near) - 1)[self._vertex[listed]], (np.cumsum(is_cut_side) - 1)[self._side[listed]]] = 1
        gone, staying = np.flatnonzero(cut[near]), np.flatnonzero(above[near])
        pairs = []
        for block in np.array_split(gone, 1 + len(gone) * len(near) // _BLOCK):
            for vertex, common in zip(block, table[block] @ table.T, strict=True):
                rivals = np.flatnonzero(common >= needed)
                ends = staying[common[staying] >= needed]
                holders = ((table[ends] * table[vertex]) @ table[rivals].T == common[ends, None]).sum(axis=1)
                pairs += [(vertex, end) for end in ends[holders == 2]]
        first, second = np.array(pairs, dtype=int).reshape(-1, 2).T
        edge, side = np.nonzero(table[first] * table[second])
        return near[first], near[second], edge, sides[side]
