"""The floor as Delaunay triangles between points on its walls. A side that crosses the floor is a chord.

The narrowest place of every passage, at any angle, is such a chord: it is a saddle of the distance to the walls.
"""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import Delaunay

from rawseeds_bench.core import Bools, Floats, Ints

SPACING_M = 0.1
LOOKS_M = (0.6, 1.2)
"""How far the wall is followed from a point, to learn its shape there."""


@dataclass(frozen=True, eq=False)
class Mesh:
    """A position is (column, row) times the size of a cell."""

    points_m: Floats
    along_wall_m: Floats
    """[point, look, sense, axis]: the way from a point to where its wall is each of `LOOKS_M` further on."""
    triangles: Ints
    areas_m2: Floats
    chord_ends: Ints
    """n × 2 indexes of points. The widest chord comes first."""
    chord_sides: Ints
    """n × 2 indexes of triangles."""
    widths_m: Floats


def triangulate(floor: Bools, cell_m: float, narrowest_m: float) -> Mesh:
    """Sides shorter than `narrowest_m`, among them all that run along or through a wall, are not chords."""
    cells, along_wall = _wall_points(floor, cell_m)
    # Points on a grid share circles, which makes Qhull slow. The frame keeps straight walls off the hull.
    jitter = np.random.default_rng(0).uniform(-0.01, 0.01, cells.shape)
    size = np.array(floor.shape[::-1])
    cells = np.vstack([cells + jitter, np.array([(-1, -1), (-1, 2), (2, -1), (2, 2)]) * size])
    delaunay = Delaunay(cells)
    corners = cells[delaunay.simplices]
    column, row = np.clip(np.rint(corners.mean(axis=1)), 0, size - 1).astype(int).T
    on_floor = floor[row, column] & (delaunay.simplices < len(jitter)).all(axis=1)
    areas_m2 = np.abs(np.linalg.det(corners[:, 1:] - corners[:, :1])) / 2 * cell_m**2 * on_floor

    triangle, opposite = np.nonzero(delaunay.neighbors > np.arange(len(corners))[:, None])
    sides = np.column_stack([triangle, delaunay.neighbors[triangle, opposite]])
    ends = delaunay.simplices[triangle[:, None], (opposite[:, None] + (1, 2)) % 3]
    # The points are the floor's outermost cells, so the walls are half a cell further on each side.
    widths_m = (np.linalg.norm(cells[ends[:, 0]] - cells[ends[:, 1]], axis=1) + 1) * cell_m
    chords = np.flatnonzero(on_floor[sides].all(axis=1) & (widths_m >= narrowest_m))
    chords = chords[np.argsort(-widths_m[chords])]
    return Mesh(
        cells * cell_m,
        along_wall * cell_m,
        delaunay.simplices,
        areas_m2,
        ends[chords],
        sides[chords],
        widths_m[chords],
    )


def _wall_points(floor: Bools, cell_m: float) -> tuple[Floats, Floats]:
    outlines, _ = cv2.findContours(floor.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_NONE)
    points, along_wall = [], []
    for outline in outlines:
        ring = np.vstack([outline[:, 0], outline[:1, 0]]).astype(np.float64)
        walked_m = np.r_[0, np.cumsum(np.linalg.norm(np.diff(ring, axis=0), axis=1))] * cell_m
        chosen = np.unique(np.floor(walked_m[:-1] / SPACING_M + 1e-6), return_index=True)[1]
        further_m = walked_m[chosen, None, None] + np.outer(LOOKS_M, (-1, 1))
        further = np.searchsorted(walked_m, further_m % max(walked_m[-1], cell_m)) % len(ring)
        points.append(ring[chosen])
        along_wall.append(ring[further] - ring[chosen, None, None])
    return np.concatenate(points), np.concatenate(along_wall)
