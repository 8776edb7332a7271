"""An undirected graph whose nodes are points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components

from rawseeds_bench.core import Floats, Ints


@dataclass(frozen=True, eq=False)
class Graph:
    nodes_m: Floats
    """n × 2, with at least one node."""
    edges: Ints
    """m × 2 node indexes. No edge comes twice, or joins a node to itself."""

    @cached_property
    def lengths_m(self) -> Floats:
        return np.asarray(np.linalg.norm(np.diff(self.nodes_m[self.edges], axis=1)[:, 0], axis=1))

    @cached_property
    def degrees(self) -> Ints:
        return np.bincount(self.edges.ravel(), minlength=len(self.nodes_m))

    @cached_property
    def matrix(self) -> csr_matrix:
        """Of the edges' lengths."""
        return edge_matrix(len(self.nodes_m), self.edges, self.lengths_m)

    def longest_part(self) -> "Graph":
        _, parts = connected_components(self.matrix, directed=False)
        kept = parts == np.bincount(parts[self.edges[:, 0]], self.lengths_m, minlength=1).argmax()
        return Graph(self.nodes_m[kept], (np.cumsum(kept) - 1)[self.edges[kept[self.edges[:, 0]]]])


def edge_matrix(node_count: int, edges: Ints, weights: Floats) -> csr_matrix:
    """Symmetric. SciPy reads a weight of 0 as no edge, so none is let fall to 0."""
    ends = np.concatenate([edges, edges[:, ::-1]]).T
    return csr_matrix((np.tile(np.maximum(weights, 1e-9), 2), (ends[0], ends[1])), shape=(node_count,) * 2)
