"""A plan from pixels: as they are if they are a clean bitmap or a SLAM map, and traced if they are a drawing."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from rawseeds_bench.core import FloorPlan, InputError, OccupancyGrid
from rawseeds_bench.formats import maps
from rawseeds_bench.plans.drawings.tracing import Drawing, Tracing
from rawseeds_bench.plans.loading.grey_rooms import with_grey_rooms
from rawseeds_bench.plans.loading.inside import plan_from_grid
from rawseeds_bench.plans.masks import coverage

_COARSEST_DRAWING_M = 0.07
"""With larger pixels, a door's arc cannot be told from a corner."""
_FEW_OUTER_DOORS = 4


@dataclass(frozen=True, eq=False, repr=False)
class TracedPlan(FloorPlan):
    """A plan that keeps how it was read from a drawing, for the picture of that."""

    original: maps.Greys = field(kw_only=True)
    tracing: Tracing = field(kw_only=True)
    pixel_m: float | None = None
    image_shape: tuple[int, ...] | None = None
    """Both are those of the image that was traced, which is mostly finer than the plan's grid."""


def plan_from_raster(
    path: Path, resolution_m: float | None, start_m: tuple[float, float] | None, is_drawing: bool | None
) -> FloorPlan:
    yaw_rad = maps.read_yaw(path, resolution_m)
    sheet = maps.read_scan(path, resolution_m)
    if (
        sheet is not None
        and is_drawing is not False
        and (is_drawing or _may_be_drawing(sheet.greys, sheet.resolution_m))
    ):
        drawing = Drawing(sheet.greys, sheet.resolution_m)
        if is_drawing or drawing.has_symbols():
            plan = _traced_plan(sheet, drawing.trace(), path, None, start_m, yaw_rad)
            return replace(plan, pixel_m=sheet.resolution_m, image_shape=sheet.greys.shape)
    grid = maps.read_occupancy(path, resolution_m)
    if sheet is not None and not maps.is_ros_map(path, resolution_m):
        grid = with_grey_rooms(grid, sheet.greys)
    return plan_from_grid(grid, path, start_m, yaw_rad)


def plan_from_sheet(
    sheet: maps.Sheet, source: Path, resolution_m: float | None, start_m: tuple[float, float] | None
) -> FloorPlan:
    if resolution_m is not None:
        maps.check_resolution(source, resolution_m)
        maps.check_size(source, *np.multiply(sheet.greys.shape[::-1], sheet.resolution_m / resolution_m))
    return _traced_plan(
        sheet, Drawing(sheet.greys, sheet.resolution_m).trace(), source, resolution_m, start_m, 0.0
    )


def _may_be_drawing(greys: maps.Greys, resolution_m: float) -> bool:
    """A drawing has paper around it. A SLAM map has the unknown there, and many a clean bitmap is black."""
    rim = np.concatenate([greys[[0, -1]].ravel(), greys[:, [0, -1]].ravel()])
    is_map = np.mean(rim == maps.UNKNOWN_GREY) > 0.5 or np.mean(greys[::4, ::4] < 100) > 0.35
    return resolution_m <= _COARSEST_DRAWING_M and not is_map


def _traced_plan(
    sheet: maps.Sheet,
    tracing: Tracing,
    source: Path,
    resolution_m: float | None,
    start_m: tuple[float, float] | None,
    yaw_rad: float,
) -> TracedPlan:
    if not tracing.floor.any():
        fix = "Check the scale, the page and the layers, and that the outer walls are drawn all around."
        raise InputError(
            source,
            "no building was found in the drawing",
            " ".join([*sheet.notes, *tracing.warnings[1:], fix]),
        )
    resolution_m = resolution_m or tracing.cell_m
    shape = tuple(max(1, round(n * tracing.cell_m / resolution_m)) for n in tracing.floor.shape)
    is_coarser = shape[0] < tracing.floor.shape[0]  # Then the thinnest wall must survive.
    free = coverage(tracing.floor, shape) >= (0.9 if is_coarser else 0.5)
    walls = (coverage(tracing.walls | tracing.barred, shape) > 0) & ~free
    plan = plan_from_grid(OccupancyGrid(walls, free, resolution_m, sheet.origin_m), source, start_m, yaw_rad)
    doubts = _door_doubts(tracing)
    changes: dict[str, Any] = {
        "warnings": (*sheet.notes, *tracing.warnings, *plan.warnings, *doubts),
        "doubts": (*plan.doubts, *doubts),
    }
    return TracedPlan(**vars(plan) | changes, original=sheet.original, tracing=tracing)


def _door_doubts(tracing: Tracing) -> list[str]:
    """Where many doors seem to lead outdoors, rooms or a corridor were taken for the outside."""
    if tracing.shut_count < _FEW_OUTER_DOORS or tracing.opened_count >= tracing.shut_count:
        return []
    return ["Most doors seem to lead outdoors, so part of the building was probably taken for the outside."]
