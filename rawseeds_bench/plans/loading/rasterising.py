"""Grids from plans that are not grids of square cells: vector buildings and stretched bitmaps."""

from pathlib import Path

import cv2
import numpy as np
import shapely

from rawseeds_bench.core import Bools, Floats, InputError, OccupancyGrid
from rawseeds_bench.formats.maps import StageWorld, XmlBuilding, check_size
from rawseeds_bench.plans.masks import bounding_box, coverage

# As in the bitmaps on which the published errors were measured.
WALL_THICKNESS_M = 0.3
DOOR_WIDTH_M = 1.2

_MARGIN_M = 1.0
_SUBPIXEL_BITS = 4


def grid_from_building(building: XmlBuilding, source: Path, resolution_m: float) -> OccupancyGrid:
    """Doors between rooms are opened and the outline stays closed. The frame is the building's."""
    width, height = (np.array(building.size_m) + 2 * _MARGIN_M) / resolution_m
    check_size(source, width, height)
    shape = round(height), round(width)
    half_wall_m = WALL_THICKNESS_M / 2
    rooms = [shapely.make_valid(shapely.Polygon(room.outline_m)) for room in building.rooms]
    # Neighbouring rooms are often drawn a wall's thickness apart.
    footprint = shapely.union_all(shapely.buffer(rooms, WALL_THICKNESS_M, join_style="mitre"))
    footprint = footprint.buffer(-WALL_THICKNESS_M, join_style="mitre")
    lines = [part.boundary for part in shapely.get_parts(footprint)]
    for number, room in enumerate(building.rooms):
        doors = shapely.MultiPoint([door.point_m for door in building.doors if number in door.rooms])
        openings = doors.buffer(DOOR_WIDTH_M / 2 + half_wall_m)
        lines.append(shapely.multilinestrings(room.walls_m).difference(openings))
    # OpenCV also fills the cells that a polygon's edge passes through, which adds half a cell.
    walls = _fill(shapely.buffer(lines, max(half_wall_m - resolution_m / 2, 1e-3)), shape, resolution_m)
    free = _fill([footprint], shape, resolution_m) & ~walls
    return OccupancyGrid(walls, free, resolution_m, (-_MARGIN_M, -_MARGIN_M))


def _fill(areas: list[shapely.Geometry], shape: tuple[int, int], resolution_m: float) -> Bools:
    image = np.zeros(shape, dtype=np.uint8)
    for polygon in shapely.get_parts(areas):
        rings_m: list[Floats] = [shapely.get_coordinates(ring) for ring in shapely.get_rings(polygon)]
        rings = [((ring + _MARGIN_M) / resolution_m - 0.5) * 2**_SUBPIXEL_BITS for ring in rings_m]
        if rings:
            cv2.fillPoly(
                image, [np.rint(ring).astype(np.int32) for ring in rings], (1,), shift=_SUBPIXEL_BITS
            )
    return image.astype(bool)


def grid_from_world(world: StageWorld, source: Path, resolution_m: float) -> OccupancyGrid:
    """Stretched as Stage does it, in the world's frame."""
    if not world.walls.any():
        raise InputError(source, "the plan is empty: its bitmap has no walls", "Draw dark walls on white.")
    width, height = np.maximum(np.array(world.size_m) / resolution_m, 1)
    check_size(source, width, height)
    bitmap = world.walls[bounding_box(world.walls)]
    shape = round(height), round(width)
    # A wall of one pixel must survive shrinking, and stay as thick when enlarged.
    walls = coverage(bitmap, shape) > 0.45 * min(1.0, width / bitmap.shape[1], height / bitmap.shape[0])
    if world.boundary:
        walls[[0, -1]] = walls[:, [0, -1]] = True
    walls = np.pad(walls, round(_MARGIN_M / resolution_m))
    if world.heading_rad:
        walls = _turned(walls, world.heading_rad)
    left, bottom = np.array(world.centre_m) - np.array(walls.shape[::-1]) * resolution_m / 2
    return OccupancyGrid(walls, ~walls, resolution_m, (float(left), float(bottom)))


def _turned(mask: Bools, angle_rad: float) -> Bools:
    """About its centre, on a grid that holds all of it."""
    rotation = np.array([[np.cos(angle_rad), -np.sin(angle_rad)], [np.sin(angle_rad), np.cos(angle_rad)]])
    old_size = np.array(mask.shape[::-1])
    size = np.rint(np.abs(rotation) @ old_size).astype(int)
    transform = np.column_stack([rotation, (size - 1) / 2 - rotation @ (old_size - 1) / 2])
    return np.asarray(cv2.warpAffine(mask.astype(np.uint8) * np.uint8(255), transform, size.tolist()) > 64)
