"""The floor on a grid of one fixed cell size, so that a plan's own resolution does not change its features."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rawseeds_bench.core import Bools, Floats, Floats32, FloorPlan, InputError
from rawseeds_bench.plans.masks import bounding_box, clearance, coverage, distance_to_edge_m, regions

CELL_M = 0.1
MAX_EXTENT_M2 = 250_000
"""Of the floor's bounding box."""

_WALL_MARGIN_M = 0.1
"""Walls are thickened by this, so that the thinnest still fills a cell."""
_CLUTTER_M2 = 0.2
"""Smaller obstacles that stand free are chair legs or a map's noise, and shape no route."""
_BORDER_CELLS = 2


@dataclass(frozen=True, eq=False)
class Space:
    """Where a robot can be, on cells of `CELL_M`. The grid's border is always blocked."""

    free: Bools
    origin_m: Floats

    @cached_property
    def _clearance(self) -> Floats32:
        return clearance(self.free)

    def clearance_m(self, points_m: Floats) -> Floats:
        """The distance to the nearest wall, or 0 where a point is not free."""
        cells = np.clip(
            (points_m - self.origin_m)[:, ::-1] / CELL_M, 0, np.array(self.free.shape) - 1
        ).astype(int)
        distance = self._clearance[cells[:, 0], cells[:, 1]].astype(np.float64)
        return np.where(distance > 0, (distance - 0.5) * CELL_M + _WALL_MARGIN_M, 0.0)

    def in_sight(self, eyes_m: Floats, targets_m: Floats) -> Bools:
        """Whether each eye has a clear line to its target. A ray leaps by its distance to the nearest wall."""
        x, y = ((eyes_m - self.origin_m) / CELL_M).T.astype(np.float32)
        dx, dy = ((targets_m - eyes_m) / CELL_M).T.astype(np.float32)
        left = np.hypot(dx, dy) + np.float32(1e-6)
        dx, dy = dx / left, dy / left
        clear = np.zeros(len(left), dtype=bool)
        rays = np.arange(len(left))
        leaps, width = self._clearance.ravel(), self.free.shape[1]
        while len(rays):
            leap = leaps[y.astype(np.intp) * width + x.astype(np.intp)]
            left = left - leap
            clear[rays[left <= 0]] = True
            going = np.flatnonzero((leap > 0) & (left > 0))
            rays, left, dx, dy, leap = rays[going], left[going], dx[going], dy[going], leap[going]
            x, y = x[going] + leap * dx, y[going] + leap * dy
        return clear


def space_from_plan(plan: FloorPlan) -> Space:
    rows, columns = bounding_box(plan.free)
    free = plan.free[rows, columns]
    height_m, width_m = np.array(free.shape) * plan.resolution_m
    if height_m * width_m > MAX_EXTENT_M2:
        cause = f"{width_m:.0f} m × {height_m:.0f} m is past the limit of {MAX_EXTENT_M2:,} m²"
        raise InputError(plan.name, cause, "Check the scale, or split the plan.")
    # Padded to whole cells, or the grid would be stretched by up to half a cell.
    shape = np.ceil(np.array([height_m, width_m]) / CELL_M).astype(int)
    padding = np.maximum(np.rint(shape * CELL_M / plan.resolution_m).astype(int) - free.shape, 0)
    free = np.pad(_without_clutter(free, plan.resolution_m), [(0, padding[0]), (0, padding[1])])
    roomy = distance_to_edge_m(free, plan.resolution_m) > _WALL_MARGIN_M
    labels = regions(coverage(roomy, tuple(shape)) > 0.45)
    main = labels == 1 + np.bincount(labels.ravel(), minlength=2)[1:].argmax()
    corner_m = np.array([columns.start, rows.start]) * plan.resolution_m + plan.origin_m
    return Space(np.pad(main, _BORDER_CELLS), corner_m - _BORDER_CELLS * CELL_M)


def _without_clutter(free: Bools, resolution_m: float) -> Bools:
    labels = regions(np.pad(~free, 1, constant_values=True), connectivity=8)
    small = np.bincount(labels.ravel()) * resolution_m**2 < _CLUTTER_M2
    small[labels[0, 0]] = False
    return np.asarray(free | small[labels[1:-1, 1:-1]])
