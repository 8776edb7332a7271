"""What a real building has and its plan does not show: furniture, glass and dark walls."""

import math
from collections.abc import Iterator

import cv2
import numpy as np
from skimage.morphology import skeletonize

from rawseeds_bench.core import Bools, Floats, Ints, transform_points
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.simulation.world import DARK, FURNITURE, GLASS, World

LANE_CELL_M, LANE_MARGIN_M = 0.1, 0.2
START_RADIUS_M = 1.0
STRETCH_M = 4.0
"""Walls are of one material within each square of this side."""
LEG_M = 0.05
_TRIES = 20
_BUILDING_SEED = 0
_AROUND_RAD = np.radians(np.arange(360.0))
_CORNERS = np.array([[-0.5, -0.5], [0.5, -0.5], [0.5, 0.5], [-0.5, 0.5]])


def furnish(world: World, setting: Setting, start_m: tuple[float, float], rng: np.random.Generator) -> World:
    """The walls, and the furniture that does not move, are the same in every run. No way is ever blocked."""
    if not (setting.furniture_per_100_m2 or setting.glass_share or setting.dark_share):
        return world
    for_walls, for_fixed = np.random.default_rng(_BUILDING_SEED).spawn(2)
    materials = _wall_materials(world, setting, for_walls)
    if count := round(setting.furniture_per_100_m2 * world.floor_m2 / 100):
        moved, lanes = round(setting.furniture_moved * count), _lanes(world, setting, start_m)
        for pieces, random in ((count - moved, for_fixed), (moved, rng)):
            for parts in _pieces(world, lanes, pieces, random):
                for part in parts:
                    cv2.fillConvexPoly(materials, part, FURNITURE)
    return world.with_materials(materials)


def _wall_materials(world: World, setting: Setting, rng: np.random.Generator) -> Ints:
    side, (rows, columns) = round(STRETCH_M / world.cell_m), world.clearance.shape
    draws = rng.random((rows // side + 1, columns // side + 1))
    kinds = np.select([draws < setting.glass_share, 1 - draws <= setting.dark_share], [GLASS, DARK])
    squares = kinds.astype(np.uint8).repeat(side, axis=0).repeat(side, axis=1)[:rows, :columns]
    return np.asarray(squares * (world.clearance < 0))


def _lanes(world: World, setting: Setting, start_m: tuple[float, float]) -> Bools:
    """Cells to keep clear: the start, and a way along the middle of all the floor that the robot can reach."""
    step, (rows, columns) = max(1, round(LANE_CELL_M / world.cell_m)), world.clearance.shape
    coarse_m = step * world.cell_m
    middle = skeletonize(world.clearance[::step, ::step] * world.cell_m >= setting.radius_m)
    away = cv2.distanceTransform((~middle).astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    lanes = (away * coarse_m <= setting.radius_m + LANE_MARGIN_M).astype(np.uint8)
    start = np.rint((np.array(start_m) - world.origin_m) / coarse_m).astype(int).tolist()
    cv2.circle(lanes, start, round(START_RADIUS_M / coarse_m), 1, cv2.FILLED)
    return np.asarray(lanes.repeat(step, axis=0).repeat(step, axis=1)[:rows, :columns] > 0)


def _pieces(world: World, lanes: Bools, count: int, rng: np.random.Generator) -> Iterator[list[Ints]]:
    """For each piece that finds room, the corner cells of the rectangles that the laser meets."""
    places = np.flatnonzero((world.clearance >= 0) & ~lanes)
    for _ in range(count if len(places) else 0):
        for _ in range(_TRIES):
            cell = np.array(divmod(int(rng.choice(places)), lanes.shape[1]))[::-1]
            pose, size_m, has_legs = _piece(world, (cell + 0.5) * world.cell_m + world.origin_m, rng)
            if _has_room(world, lanes, _cells(world, pose, _CORNERS * size_m)):
                legs = [corner * (size_m - LEG_M) + _CORNERS * LEG_M for corner in _CORNERS]
                yield [_cells(world, pose, part) for part in (legs if has_legs else [_CORNERS * size_m])]
                break


def _piece(world: World, place_m: Floats, rng: np.random.Generator) -> tuple[Floats, Floats, bool]:
    """A cabinet against the nearest wall, a table square to it, a chair or a box: pose, size, and legs."""
    ranges_m = world.cast(np.array([[*place_m, 0.0]]), _AROUND_RAD, math.inf)[0]
    to_wall_rad, to_wall_m = _AROUND_RAD[ranges_m.argmin()], float(ranges_m.min())
    kind, any_rad = rng.integers(4), rng.uniform(-np.pi, np.pi)
    if kind == 0:
        size_m = rng.uniform((0.4, 0.8), (0.6, 2.0))
        push_m = to_wall_m - size_m[0] / 2 - 2 * world.cell_m
        place_m = place_m + push_m * np.array([math.cos(to_wall_rad), math.sin(to_wall_rad)])
        return np.array([*place_m, to_wall_rad]), size_m, False
    if kind == 1:
        return np.array([*place_m, to_wall_rad]), rng.uniform((0.7, 1.2), (0.9, 1.8)), True
    return np.array([*place_m, any_rad]), rng.uniform(0.35, 0.55, 2), bool(kind == 2)


def _cells(world: World, pose: Floats, corners_m: Floats) -> Ints:
    return np.floor((transform_points(pose, corners_m) - world.origin_m) / world.cell_m).astype(np.int32)


def _has_room(world: World, lanes: Bools, outline: Ints) -> bool:
    (left, bottom), (right, top) = outline.min(axis=0), outline.max(axis=0) + 1
    if left < 0 or bottom < 0 or right > lanes.shape[1] or top > lanes.shape[0]:
        return False
    covered = np.zeros((top - bottom, right - left), np.uint8)
    cv2.fillConvexPoly(covered, outline - np.array([left, bottom], np.int32), 1)
    window = np.s_[bottom:top, left:right]
    return not ((lanes[window] | (world.clearance[window] < 0)) & (covered > 0)).any()
