"""How far each pose of a graph may be off, as seen from the newest."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra

from rawseeds_bench.core import Floats, Ints, between
from rawseeds_bench.core.jit import jit
from rawseeds_bench.slam.graph.optimizer import Edges

LEVER_M = 20.0
"""In choosing a path, an error of heading counts as it would at this distance."""


def seen_from_newest(poses: Floats, edges: Edges, covariances: Floats) -> Floats:
    """The poses' covariances in the newest one's frame, given each edge's own. No two edges may join the same poses.

    Errors are added up along the surest path alone, so the result errs on the large side.
    """
    count = len(poses)
    cost = covariances[:, 0, 0] + covariances[:, 1, 1] + LEVER_M**2 * covariances[:, 2, 2]
    ends = edges.start.astype(np.int32), edges.end.astype(np.int32)
    total, parents = dijkstra(
        coo_array((cost, ends), (count, count)), directed=False, indices=count - 1, return_predecessors=True
    )
    seen, summed = between(poses[-1], poses), np.zeros((count, 3, 3))
    _add_along_paths(seen, edges.start, edges.end, covariances, parents, np.argsort(total), summed)
    lever = np.tile(np.eye(3), (count, 1, 1))
    lever[:, 0, 2], lever[:, 1, 2] = -seen[:, 1], seen[:, 0]
    return np.asarray(lever @ summed @ lever.transpose(0, 2, 1))


@jit
def _add_along_paths(
    poses: Floats, start: Ints, end: Ints, covariances: Floats, parents: Ints, order: Ints, out: Floats
) -> None:
    effect = np.zeros((3, 3))  # Of an edge's error, as a motion about the origin.
    effect[2, 2] = 1
    for edge in range(len(start)):
        one, other = start[edge], end[edge]
        if parents[one] != other and parents[other] != one:
            continue
        child = one if parents[one] == other else other
        cos, sin = np.cos(poses[one, 2]), np.sin(poses[one, 2])
        effect[0, 0], effect[0, 1], effect[0, 2] = cos, -sin, poses[other, 1]
        effect[1, 0], effect[1, 1], effect[1, 2] = sin, cos, -poses[other, 0]
        for i, j, k, m in np.ndindex(3, 3, 3, 3):
            out[child, i, j] += effect[i, k] * covariances[edge, k, m] * effect[j, m]
    for node in order[1:]:
        for i, j in np.ndindex(3, 3):
            out[node, i, j] += out[parents[node], i, j]
