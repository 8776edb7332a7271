"""Many maps of the same place that share whatever they have in common.

A map is a set of surface points about one cell apart, each the mean of the hits around it, with a normal.
They are kept in square tiles. Copying a map copies only its table of tiles, and a shared tile is duplicated
when one of its owners writes to it. Memory therefore grows with the walls seen, not with the area.
"""

import math
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats, Floats32, Ints
from rawseeds_bench.core.jit import jit

# `matching` compiles these in, and numba's cache notices only that file's edits: touch it after changing one.
TILE_M = 0.5
TILE_POINTS = 16
PERIOD = 1024
"""The directory wraps around after this many tiles, so a map has no edge. Points keep their true
coordinates: two places that share a tile share its room, and are never confused."""
SAME_SIDE = 0.5
"""Two normals with a smaller dot product belong to different surfaces, such as the two sides of a wall."""
SETTLED_HITS = 10
"""A point stops moving after this many hits, which anchors the map and keeps its tile shared."""
MERGE_DEPTH = 2.0
"""A hit joins a point up to a cell along its surface and this many across it, which keeps walls single."""


class Tiles(NamedTuple):
    """The arrays that compiled code reads. Place 0 and tile 0 stand for nothing, and stay empty."""

    places: Ints
    """[row, column] of the world's squares -> place."""
    tables: Ints
    """[map, place] -> tile."""
    points: Floats32
    """[tile, point] -> (x, y, normal x, normal y, hits)."""
    sizes: Ints
    """[tile] -> how many points it holds."""


class SurfaceMaps:
    """`count` maps, all empty at first."""

    def __init__(self, count: int, resolution_m: float) -> None:
        self.tiles = Tiles(
            places=np.zeros((PERIOD, PERIOD), np.int32),
            tables=np.zeros((count, 1), np.int32),
            points=np.zeros((1, TILE_POINTS, 5), np.float32),
            sizes=np.zeros(1, np.int32),
        )
        self._resolution_m = resolution_m
        self._place_count, self._spare_count = 1, 0
        self._count_owners()

    def add(self, poses: Floats, points: Floats) -> None:
        """Draw one scan's surface points into every map, each from its own row of `poses`."""
        self._reserve(len(points))
        self._place_count, self._spare_count = _add(
            self.tiles, self._owners, self._spare, self._spare_count, self._place_count,
            poses, points, self._resolution_m,
        )  # fmt: skip

    def select(self, parents: Ints) -> None:
        """Make each map a copy of its parent."""
        self.tiles.tables[:] = self.tiles.tables[parents]
        self._count_owners()

    def clear(self, which: int) -> None:
        self.tiles.tables[which] = 0
        self._count_owners()

    def _count_owners(self) -> None:
        used = self.tiles.tables[:, : self._place_count]
        self._owners = np.bincount(used.ravel(), minlength=len(self.tiles.sizes))
        # Last first, so that low tiles are reused and the memory of high ones is never touched.
        self._spare = np.flatnonzero(self._owners[1:] == 0)[::-1] + 1
        self._spare_count = len(self._spare)

    def _reserve(self, point_count: int) -> None:
        """At worst, each point of each map needs a new place and a new tile."""
        places, tables, points, sizes = self.tiles
        needed = len(tables) * point_count
        if self._place_count + needed > tables.shape[1]:
            tables = np.pad(tables, ((0, 0), (0, needed + self._place_count // 4)))
            self.tiles = Tiles(places, tables, points, sizes)
        if needed > self._spare_count:
            grown = np.zeros((len(points) * 3 // 2 + needed, TILE_POINTS, 5), np.float32)
            grown[: len(points)] = points
            self.tiles = Tiles(places, tables, grown, np.pad(sizes, (0, len(grown) - len(sizes))))
            self._count_owners()


@jit
def _add(
    tiles: Tiles, owners: Ints, spare: Ints, spare_count: int, place_count: int,
    poses: Floats, scan: Floats, resolution_m: float,
) -> tuple[int, int]:  # fmt: skip
    places, tables, points, sizes = tiles
    for which in range(len(poses)):
        cos, sin = math.cos(poses[which, 2]), math.sin(poses[which, 2])
        for row in range(len(scan)):
            x = poses[which, 0] + cos * scan[row, 0] - sin * scan[row, 1]
            y = poses[which, 1] + sin * scan[row, 0] + cos * scan[row, 1]
            normal_x, normal_y = (
                cos * scan[row, 2] - sin * scan[row, 3],
                sin * scan[row, 2] + cos * scan[row, 3],
            )
            square = math.floor(y / TILE_M) % PERIOD, math.floor(x / TILE_M) % PERIOD
            if places[square] == 0:
                places[square] = place_count
                place_count += 1
            tile = tables[which, places[square]]
            slot, hits = _choose_slot(points, tile, sizes[tile], x, y, normal_x, normal_y, resolution_m)
            if hits >= SETTLED_HITS:
                continue
            if tile == 0 or owners[tile] > 1:
                spare_count -= 1
                shared, tile = tile, spare[spare_count]
                for point in range(sizes[shared]):
                    for field in range(5):
                        points[tile, point, field] = points[shared, point, field]
                sizes[tile], owners[tile], tables[which, places[square]] = sizes[shared], 1, tile
                owners[shared] -= 1
            sizes[tile] = max(sizes[tile], slot + 1)
            if hits > 0:
                keep = hits / (hits + 1)
                x, y = x + keep * (points[tile, slot, 0] - x), y + keep * (points[tile, slot, 1] - y)
                normal_x += hits * points[tile, slot, 2]
                normal_y += hits * points[tile, slot, 3]
            length = math.sqrt(normal_x**2 + normal_y**2) + 1e-30
            points[tile, slot, 0], points[tile, slot, 1], points[tile, slot, 4] = x, y, hits + 1
            points[tile, slot, 2], points[tile, slot, 3] = normal_x / length, normal_y / length
    return place_count, spare_count


@jit
def _choose_slot(
    points: Floats32,
    tile: int,
    size: int,
    x: float,
    y: float,
    normal_x: float,
    normal_y: float,
    cell_m: float,
) -> tuple[int, float]:
    """The point that a hit belongs to, with its hits so far. Else a free slot or the least seen, with none."""
    nearest, nearest_m2, weakest = -1, cell_m**2, 0
    for slot in range(size):
        dx, dy = points[tile, slot, 0] - x, points[tile, slot, 1] - y
        distance_m2 = (dx * normal_y - dy * normal_x) ** 2 + (
            (dx * normal_x + dy * normal_y) / MERGE_DEPTH
        ) ** 2
        if (
            distance_m2 < nearest_m2
            and points[tile, slot, 2] * normal_x + points[tile, slot, 3] * normal_y > SAME_SIDE
        ):
            nearest, nearest_m2 = slot, distance_m2
    if nearest >= 0:
        return nearest, float(points[tile, nearest, 4])
    if size < TILE_POINTS:
        return size, 0.0
    for slot in range(size):
        if points[tile, slot, 4] < points[tile, weakest, 4]:
            weakest = slot
    return weakest, 0.0
