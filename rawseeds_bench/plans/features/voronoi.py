"""The Voronoi graph of a floor: the lines that are equally far from two walls (Castelli 2017, 5.2.3.1).

It is built from the Delaunay triangles of points along the walls, not by thinning pixels, so it keeps its
branches into corners and turns with the plan.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import Delaunay

from rawseeds_bench.core import Floats, Ints
from rawseeds_bench.plans.features.graph import Graph
from rawseeds_bench.plans.features.space import CELL_M, Space

WAYPOINT_SPACING_M = 0.5

_SITE_SPACING_M = 0.2
_LEAST_DETOUR_M = 0.2
"""A line is kept if the way along the wall between its two nearest points is this much longer than the straight
one. That prunes what mere roughness causes and keeps the graph whole (Ogniewicz and Ilg's chord residual)."""
_STRAIGHT_WITHIN_M = 0.15
_SAME_JUNCTION_M = 0.3


@dataclass(frozen=True, eq=False)
class Voronoi:
    graph: Graph
    """With nodes only at ends, junctions and bends."""
    waypoints: Graph
    """The same lines with a node every `WAYPOINT_SPACING_M` or less."""


def voronoi_from_space(space: Space) -> Voronoi:
    ridge = _ridge(space)
    if not len(ridge.edges):  # A round room has only a centre.
        centre = Graph(
            np.argwhere(space.free).mean(axis=0, keepdims=True)[:, ::-1] * CELL_M + space.origin_m,
            ridge.edges,
        )
        return Voronoi(centre, centre)
    chains = list(_chains(ridge))
    return Voronoi(_redrawn(ridge, chains, _bends), _redrawn(ridge, chains, _waypoints))


def even_steps(line_m: Floats, spacing_m: float, least: int = 1) -> Floats:
    """Points at equal steps along a polyline, from its first to its last."""
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(line_m, axis=0), axis=1))])
    steps = np.linspace(0, along[-1], max(least, int(np.ceil(along[-1] / spacing_m))) + 1)
    return np.column_stack([np.interp(steps, along, axis) for axis in line_m.T])


def _outlines(space: Space) -> list[Floats]:
    """Each wall's outline as a ring of evenly spaced points, without the staircase of its cells."""
    contours, _ = cv2.findContours(space.free.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    rings = []
    for contour in contours:
        ring = (contour.reshape(-1, 2) + 0.5) * CELL_M + space.origin_m
        ring = np.average([np.roll(ring, shift, axis=0) for shift in range(-2, 3)], 0, [1, 4, 6, 4, 1])
        rings.append(even_steps(np.concatenate([ring, ring[:1]]), _SITE_SPACING_M, least=4)[:-1])
    return rings


def _ridge(space: Space) -> Graph:
    rings = _outlines(space)
    sizes = np.array([len(ring) for ring in rings])
    ring_of = np.repeat(np.arange(len(rings)), sizes)
    step_m = np.array([np.median(np.linalg.norm(np.diff(ring, axis=0), axis=1)) for ring in rings])
    sites = np.concatenate(rings)
    # Parallel walls put many points on one circle, which makes Qhull slow and its triangles flat.
    mesh = Delaunay(sites - sites.mean(axis=0) + np.random.default_rng(0).uniform(-1e-4, 1e-4, sites.shape))
    centres = _circumcentres(mesh.points[mesh.simplices]) + sites.mean(axis=0)
    inside = space.clearance_m(centres) > 0

    triangle, side = np.nonzero(mesh.neighbors > np.arange(len(centres))[:, None])
    edges = np.column_stack([triangle, mesh.neighbors[triangle, side]])
    a, b = (mesh.simplices[triangle, (side + turn) % 3] for turn in (1, 2))
    steps = np.minimum(np.abs(a - b), sizes[ring_of[a]] - np.abs(a - b))
    detour_m = steps * step_m[ring_of[a]] - np.linalg.norm(sites[a] - sites[b], axis=1)
    kept = inside[edges].all(axis=1) & ((ring_of[a] != ring_of[b]) | (detour_m > _LEAST_DETOUR_M))
    return Graph(centres, edges[kept]).longest_part()


def _circumcentres(triangles: Floats) -> Floats:
    b, c = (triangles[:, corner] - triangles[:, 0] for corner in (1, 2))
    across = b * (c**2).sum(axis=1, keepdims=True) - c * (b**2).sum(axis=1, keepdims=True)
    twice_area = b[:, 0] * c[:, 1] - b[:, 1] * c[:, 0]
    twice_area[twice_area == 0] = 1e-12
    return np.asarray(triangles[:, 0] + across[:, ::-1] * (-1, 1) / (2 * twice_area[:, None]))


def _chains(graph: Graph) -> Iterator[list[int]]:
    """The runs of nodes from one end or junction to the next."""
    starts, indices = graph.matrix.indptr.tolist(), graph.matrix.indices.tolist()
    stops = set(np.flatnonzero(graph.degrees != 2).tolist()) or {0}  # A ring corridor may be one loop.
    walked = set()
    for stop in sorted(stops):
        for first in indices[starts[stop] : starts[stop + 1]]:
            if (stop, first) in walked:
                continue
            chain = [stop, first]
            while chain[-1] not in stops:
                one, other = indices[starts[chain[-1]] : starts[chain[-1] + 1]]
                chain.append(other if one == chain[-2] else one)
            walked.add((chain[-1], chain[-2]))
            yield chain


def _bends(line_m: Floats) -> Floats:
    offsets = (line_m - line_m[0]).astype(np.float32)
    corners = cv2.approxPolyDP(offsets, _STRAIGHT_WITHIN_M, closed=False).reshape(-1, 2)
    return np.asarray(corners[1:-1] + line_m[0])


def _waypoints(line_m: Floats) -> Floats:
    return even_steps(line_m, WAYPOINT_SPACING_M)[1:-1]


def _redrawn(ridge: Graph, chains: list[list[int]], inner_nodes: Callable[[Floats], Floats]) -> Graph:
    """With new nodes inside each chain. Junctions that nearly coincide, as in a square room, become one."""
    merged = np.arange(len(ridge.nodes_m))
    lines = []
    for chain in chains:
        if np.ptp(ridge.nodes_m[chain], axis=0).max() < _SAME_JUNCTION_M:
            merged[merged == merged[chain[-1]]] = merged[chain[0]]
        else:
            lines.append(chain)
    nodes, count = [ridge.nodes_m], len(ridge.nodes_m)
    edges: list[Ints] = [np.empty((0, 2), dtype=np.int64)]
    for chain in lines:
        nodes.append(inner_nodes(ridge.nodes_m[chain]))
        path = np.concatenate([merged[chain[:1]], count + np.arange(len(nodes[-1])), merged[chain[-1:]]])
        edges.append(np.column_stack([path[:-1], path[1:]]))
        count += len(nodes[-1])
    pairs = np.unique(np.sort(np.concatenate(edges), axis=1), axis=0)
    return Graph(np.concatenate(nodes), pairs[pairs[:, 0] != pairs[:, 1]]).longest_part()
