"""Grids from plans that are not grids of square cells: vector buildings and stretched bitmaps."""

import math
from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np
import shapely

from rawseeds_bench.core import Bools, Floats, FloorPlan, InputError, OccupancyGrid
from rawseeds_bench.formats.maps import (
    MAX_PIXELS,
    MAX_RESOLUTION_M,
    StageWorld,
    XmlBuilding,
    check_resolution,
)
from rawseeds_bench.plans.masks import bounding_box, coverage, thickened

# As in the bitmaps on which the published errors were measured.
WALL_THICKNESS_M = 0.3
DOOR_WIDTH_M = 1.2

DRAWN_RESOLUTION_M = 0.05

_WIDEST_ENTRANCE_M = 5.0
_MARGIN_M = 1.0
_SUBPIXEL_BITS = 4


def fitting_resolution_m(source: Path, size_m: tuple[float, float], asked_m: float | None) -> float:
    """The one asked for; or else 0.05 m, or as many centimetres more as a large plan needs."""
    area_m2 = math.prod(side + 2 * _MARGIN_M for side in size_m)
    finest_m = max(DRAWN_RESOLUTION_M, math.ceil(100 * math.sqrt(min(area_m2, 1e12) / MAX_PIXELS)) / 100)
    resolution_m = finest_m if asked_m is None else asked_m
    if asked_m is not None:
        check_resolution(source, asked_m)
    if finest_m > MAX_RESOLUTION_M:
        cause = f"is {size_m[0]:g} × {size_m[1]:g} m, which is past the limit of {MAX_PIXELS // 10**6} million pixels"
        raise InputError(source, cause, "Check its size, or crop it.")
    if area_m2 / resolution_m**2 > MAX_PIXELS:
        cause = (
            f"at {resolution_m:g} m per pixel it is past the limit of {MAX_PIXELS // 10**6} million pixels"
        )
        raise InputError(source, cause, f"Give --resolution {finest_m:g} or more, or leave it out.")
    return resolution_m


def boundary_warnings(world: StageWorld, plan: FloorPlan, source: Path) -> list[str]:
    """Stage's box around a bitmap shuts in the outside too."""
    if not world.boundary:
        return []
    drawn = grid_from_world(replace(world, boundary=False), source, plan.resolution_m).occupied
    length_m = np.count_nonzero(plan.walls & ~drawn & thickened(plan.free, 4)) * plan.resolution_m
    warning = (
        f"For {length_m:.0f} m the floor ends at the world's boundary, not at a wall of the bitmap. If the outside "
        "of a building was taken for floor, set boundary 0 or close its entrances."
    )
    return [warning] if length_m > _WIDEST_ENTRANCE_M else []


def grid_from_building(building: XmlBuilding, resolution_m: float) -> OccupancyGrid:
    """Doors between rooms are opened and the outline stays closed. The frame is the building's."""
    width, height = (np.array(building.size_m) + 2 * _MARGIN_M) / resolution_m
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
