"""Finding the floor that a robot can reach, whatever the outside and the walls' cores look like."""

from dataclasses import replace
from pathlib import Path

import cv2
import numpy as np

from rawseeds_bench.core import (
    Bools,
    Floats,
    Floats32,
    FloorPlan,
    InputError,
    Ints,
    OccupancyGrid,
    turned_about,
)
from rawseeds_bench.plans.loading.outside import enclosed_floor
from rawseeds_bench.plans.loading.stray_marks import frame_warnings, stray_mark_warnings
from rawseeds_bench.plans.masks import bounding_box, distance_to_edge_m, grown, regions

NARROWEST_PASSAGE_M = 0.2
"""No robot fits through less, so a narrower crack or a map's stray ray leads nowhere."""
SMALLEST_AREA_M2 = 2.0

_THINNEST_FLOOR_M = 0.6
_START_CLEARANCE_M = 0.6
_SHUT_OFF_SHARE = 0.1
_LEAST_MAIN_SHARE, _LEAST_CHOSEN_SHARE = 0.4, 0.1
"""Of all floor near walls, what the building has at least: when we choose it, and when a start does."""


def plan_from_grid(
    grid: OccupancyGrid, source: Path, start_m: tuple[float, float] | None = None, yaw_rad: float = 0.0
) -> FloorPlan:
    """The inside that holds `start_m`, or else the main one, on the same grid.

    The start is in a frame that shows the grid turned by `yaw_rad` about its origin.
    """
    if grid.free.all() or not grid.free.any():
        raise InputError(
            source, "the plan is empty: it is all one shade", "Draw dark walls on a light floor."
        )
    start = None if start_m is None else _start_cell(grid, source, start_m, yaw_rad)
    floor, warnings = enclosed_floor(grid, source)
    if start is not None and not floor[start]:
        cause = f"the start {start_m} is outside the building, or in a part that is open to the outside"
        raise InputError(source, cause, "Move --start, or close the outline.")
    space_m = distance_to_edge_m(floor, grid.resolution_m)
    labels = regions(space_m >= NARROWEST_PASSAGE_M / 2)
    by_walls = _floor_near_walls(labels, space_m)
    chosen = int(by_walls.argmax()) if start is None else _region_at(labels, start, grid.resolution_m)
    free = _restore_edges(labels == chosen, floor, grid.resolution_m) if chosen else np.zeros_like(floor)
    area_m2 = np.count_nonzero(free) * grid.resolution_m**2
    if area_m2 < SMALLEST_AREA_M2 or (start is not None and not free[start]):
        where = "" if start is None else f" around the start {start_m}"
        fix = "Check the scale and the start, and that walls are dark on a light floor."
        raise InputError(source, f"there is no room for a robot{where}", fix)
    if space_m[free].mean() < _THINNEST_FLOOR_M / 4:  # Across a strip, the mean is a quarter of its width.
        fix = "If walls are light on a dark floor, invert the image. Otherwise check the scale."
        raise InputError(source, f"the floor is a net of strips under {_THINNEST_FLOOR_M:g} m wide", fix)
    shut_off_m2 = np.count_nonzero((labels > 0) & (labels != chosen)) * grid.resolution_m**2
    if shut_off_m2 > _SHUT_OFF_SHARE * area_m2:
        warnings.append(
            f"{area_m2:.0f} m² can be reached from the start, and about {shut_off_m2:.0f} m² of enclosed floor "
            "cannot and is left out. That is right for a courtyard or the outside. Otherwise erase doors that "
            "are drawn shut, or give a --start in the part that you mean."
        )
    doubts = list(frame_warnings(free, labels))
    if by_walls[chosen] < (_LEAST_MAIN_SHARE if start is None else _LEAST_CHOSEN_SHARE) * by_walls.sum():
        doubts.append(
            "Most of the rooms cannot be reached from the floor that was found, so it is probably not the whole "
            "building. Check the scale, and open the doors that are drawn shut."
        )
    warnings += [*doubts, *stray_mark_warnings(free, grid.resolution_m)]
    plan = FloorPlan(
        free,
        grid.occupied,
        grid.resolution_m,
        (0, 0),
        grid.origin_m,
        source.stem,
        tuple(warnings),
        floor & ~free,
        tuple(doubts),
        yaw_rad,
    )
    if start_m is None:
        return replace(plan, start_m=start_near(plan, _centroid_m(plan)))
    return replace(plan, start_m=turned_about(start_m, grid.origin_m, -yaw_rad))


def _start_cell(
    grid: OccupancyGrid, source: Path, start_m: tuple[float, float], yaw_rad: float
) -> tuple[int, int]:
    column, row = np.floor(
        (np.array(turned_about(start_m, grid.origin_m, -yaw_rad)) - grid.origin_m) / grid.resolution_m
    )
    if not (0 <= row < grid.free.shape[0] and 0 <= column < grid.free.shape[1]):
        (left, bottom), (height, width) = grid.origin_m, np.array(grid.free.shape) * grid.resolution_m
        fix = f"Give x from {left:g} to {left + width:g} and y from {bottom:g} to {bottom + height:g}, in metres."
        if yaw_rad:
            fix = f"The map is {width:g} × {height:g} m, turned by {yaw_rad:g} rad about {grid.origin_m}."
        raise InputError(source, f"the start {start_m} is off the plan", fix)
    cell = int(row), int(column)
    if not grid.free[cell]:
        where = "inside a wall" if grid.occupied[cell] else "outside the building, or in unknown space"
        raise InputError(source, f"the start {start_m} is {where}", "Move --start onto the floor (y is up).")
    return cell


def _floor_near_walls(labels: Ints, space_m: Floats32) -> Ints:
    """By region. The main one has the most: a courtyard or a framed page may be larger, but has fewer walls."""
    counts = np.bincount(labels[(space_m > 0.4) & (space_m < 1.0)], minlength=labels.max() + 1)
    if not counts.any():
        counts = np.bincount(labels.ravel(), minlength=2)
    counts[0] = 0
    return counts


def _region_at(labels: Ints, cell: tuple[int, int], resolution_m: float) -> int:
    """The nearest region, as the start may stand closer to a wall than any region comes; or 0."""
    reach = int(NARROWEST_PASSAGE_M / resolution_m) + 1
    low = np.maximum(np.array(cell) - reach, 0)
    near = np.argwhere(labels[low[0] : cell[0] + reach + 1, low[1] : cell[1] + reach + 1]) + low
    return int(labels[tuple(near[np.hypot(*(near - cell).T).argmin()])]) if len(near) else 0


def _restore_edges(core: Bools, floor: Bools, resolution_m: float) -> Bools:
    """Grow the places where a robot's centre can be back to the walls, and into right-angled corners."""
    labels = regions(floor & grown(core, np.sqrt(2) * np.ceil(NARROWEST_PASSAGE_M / 2 / resolution_m) + 0.1))
    return np.asarray(labels == labels.flat[core.argmax()])


def start_near(plan: FloorPlan, point_m: Floats) -> tuple[float, float]:
    """The place nearest `point_m` that has room for a robot."""
    box = bounding_box(plan.free)
    space_m = distance_to_edge_m(plan.free[box], plan.resolution_m)
    corner = np.array([box[0].start, box[1].start])
    row, column = plan.cells_from_points(point_m) - corner
    rows, columns = (np.arange(n, dtype=np.float32) for n in space_m.shape)
    away = (rows[:, None] - np.float32(row)) ** 2 + (columns - np.float32(column)) ** 2
    away[space_m < min(_START_CLEARANCE_M, space_m.max())] = np.inf
    x, y = plan.points_from_cells(corner + np.unravel_index(away.argmin(), away.shape))
    return round(float(x), 6), round(float(y), 6)


def _centroid_m(plan: FloorPlan) -> Floats:
    """Unlike the image's centre, this turns and mirrors with the building."""
    moments = cv2.moments(plan.free.astype(np.uint8), binaryImage=True)
    return plan.points_from_cells(np.array([moments["m01"], moments["m10"]]) / moments["m00"])
