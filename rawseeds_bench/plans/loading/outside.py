"""Telling the outside of a building from its floor where both are white."""

from pathlib import Path

import cv2
import numpy as np

from rawseeds_bench.core import Bools, InputError, OccupancyGrid
from rawseeds_bench.plans.masks import clearance, coverage, grown, regions

OUTLINE_GAPS_M = (0.6, 1.4, 2.6, 5.0)
"""Widths up to which gaps in the outline are closed. The least that encloses most of the building is used."""

_CELL_M = 0.1
_NEARLY_LARGEST_SHARE = 0.95
_LEAST_SHARE_OF_HULL = 0.15
"""Less enclosed floor than this share of the drawing's convex hull is the leftover of a building that leaks."""


def enclosed_floor(grid: OccupancyGrid, source: Path) -> tuple[Bools, list[str]]:
    """The floor without what a disc sweeps when it comes from beyond the image, and what had to be assumed."""
    if not (grid.free[[0, -1]].any() or grid.free[:, [0, -1]].any()):
        return grid.free, []
    cell_m = max(grid.resolution_m, _CELL_M)
    shape = tuple(max(1, round(n * grid.resolution_m / cell_m)) for n in grid.free.shape)
    margin = round(OUTLINE_GAPS_M[-1] / cell_m)
    floor = np.pad(coverage(grid.free, shape) == 1, margin, constant_values=True)
    space_m = (clearance(floor) - 0.5) * cell_m
    outsides, areas = [], []
    for gap_m in OUTLINE_GAPS_M:
        centres = regions(space_m > gap_m / 2)
        outsides.append(grown(centres == centres[0, 0], gap_m / 2 / cell_m + 1))
        areas.append(np.bincount(regions((space_m > _CELL_M) & ~outsides[-1]).ravel(), minlength=2)[1:].max())
    best = next(index for index, area in enumerate(areas) if area >= _NEARLY_LARGEST_SHARE * max(areas))
    enclosed_m2 = np.count_nonzero(floor & ~outsides[best]) * cell_m**2
    if enclosed_m2 <= _LEAST_SHARE_OF_HULL * _hull_cells(grid.occupied) * grid.resolution_m**2:
        fix = (
            f"Close gaps of more than {OUTLINE_GAPS_M[-1]:g} m in the outer walls. Check the scale, and that "
            "the floor is white or pale: dark grey is an obstacle."
        )
        raise InputError(source, "the outline is so open that there is no inside", fix)
    outside = coverage(outsides[best][margin:-margin, margin:-margin], grid.free.shape) > 0.5
    warning = f"The outline is open, so gaps of up to {OUTLINE_GAPS_M[best]:g} m in it were closed."
    return grid.free & ~outside, [warning] if best else []


def _hull_cells(mask: Bools) -> float:
    outlines, _ = cv2.findContours(mask.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    return float(cv2.contourArea(cv2.convexHull(np.concatenate(outlines)))) if outlines else 0.0
