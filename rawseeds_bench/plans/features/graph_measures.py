"""The measures that are taken of both the room graph and the Voronoi graph (Castelli 2017, 5.2.2)."""

from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix, identity
from scipy.sparse.csgraph import connected_components, dijkstra
from scipy.sparse.linalg import eigsh, spsolve

from rawseeds_bench.core import Floats

_DENSE_UP_TO_NODES = 1500
_BETWEENNESS_VISITS = 500_000
"""Sources times nodes. Up to about 700 nodes every node is a source; beyond, a seeded sample is."""
_SOURCES_AT_ONCE = 256
_KATZ_ATTENUATION = 0.1


class GraphMeasures:
    """Each is computed when first asked for. Where a graph is too small for one, it is 0.

    Paths follow the matrix's weights. In a graph of several parts, paths and centralities are those of the largest.
    """

    def __init__(self, matrix: csr_matrix) -> None:
        degrees = np.diff(matrix.indptr)
        self.nodes, self.edges = len(degrees), int(degrees.sum()) // 2
        self.density = 2 * self.edges / max(self.nodes * (self.nodes - 1), 1)
        self.bifurcations, self.terminals = int((degrees > 2).sum()), int((degrees == 1).sum())
        _, parts = connected_components(matrix, directed=False)
        main = parts == np.bincount(parts).argmax()
        self._main, self._size = matrix[main][:, main], int(main.sum())

    @cached_property
    def _distances(self) -> tuple[Floats, Floats]:
        """From each node to the others: the mean and the greatest."""
        batches = np.array_split(np.arange(self._size), -(-self._size // _SOURCES_AT_ONCE))
        tables = (dijkstra(self._main, indices=batch) for batch in batches)
        total, greatest = np.concatenate([[table.sum(axis=1), table.max(axis=1)] for table in tables], axis=1)
        return total / max(self._size - 1, 1), greatest

    @property
    def mean_path(self) -> float:
        return float(self._distances[0].mean())

    @property
    def diameter(self) -> float:
        return float(self._distances[1].max())

    @property
    def radius(self) -> float:
        return float(self._distances[1].min())

    @property
    def closeness(self) -> Floats:
        return 1 / self._distances[0] if self._size > 1 else np.zeros(1)

    @cached_property
    def betweenness(self) -> Floats:
        import networkx

        sources = _BETWEENNESS_VISITS // self._size
        graph = networkx.from_scipy_sparse_array(self._main)
        shares = networkx.betweenness_centrality(
            graph, sources if sources < self._size else None, weight="weight", seed=0
        )
        return np.array(list(shares.values()))

    @cached_property
    def _adjacency(self) -> csr_matrix:
        return (self._main > 0).astype(np.float64)

    @cached_property
    def _leading(self) -> tuple[float, Floats]:
        """Solved directly: power iteration does not converge on graphs as stringy as these."""
        if self._size <= _DENSE_UP_TO_NODES:
            values, vectors = np.linalg.eigh(self._adjacency.toarray())
        else:
            values, vectors = eigsh(self._adjacency, k=1, which="LA", v0=np.ones(self._size), ncv=64)
        return float(values[-1]), np.abs(vectors[:, -1])

    @property
    def eigenvector(self) -> Floats:
        return self._leading[1] if self._size > 1 else np.zeros(1)

    @cached_property
    def katz(self) -> Floats:
        if self._size == 1:
            return np.zeros(1)
        # The series diverges from 1/λ on, which a corridor with a hundred rooms reaches.
        attenuation = min(_KATZ_ATTENUATION, 0.9 / self._leading[0])
        scores = spsolve(
            identity(self._size, format="csr") - attenuation * self._adjacency, np.ones(self._size)
        )
        return np.asarray(scores / np.linalg.norm(scores))
