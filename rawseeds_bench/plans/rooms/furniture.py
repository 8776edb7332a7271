"""Tell furniture from walls by its shape: walls are thin and long, or joined to other walls."""

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Ints
from rawseeds_bench.plans.masks import regions

THICKEST_WALL_M = 0.5
SHORTEST_WALL_M = 0.5
LARGEST_CHAIR_M = 1.0
LARGEST_TABLE_M2 = 10.0
_MIN_SOLIDITY = 0.9
"""The share of its convex hull that a table fills, unlike the L, T or cross where walls meet."""


def without_furniture(floor: Bools, cell_m: float) -> Bools:
    """The floor with the chairs, tables, pillars and specks that stand free on it taken away.

    The grid's edge must not be floor.
    """
    obstacles = regions(~floor, connectivity=8)
    outlines, nesting = cv2.findContours((~floor).astype(np.uint8), cv2.RETR_CCOMP, cv2.CHAIN_APPROX_SIMPLE)
    parents = np.asarray(nesting)[0, :, 3]
    is_furniture = np.zeros(obstacles.max() + 1, dtype=bool)
    for number in np.flatnonzero(parents < 0).tolist():
        outline = np.asarray(outlines[number], dtype=np.int32)
        column, row = outline[0, 0]
        is_furniture[obstacles[row, column]] = _is_furniture(outline, cell_m)
    # A small closet has a table's outline, but floor inside.
    for number in np.flatnonzero(parents >= 0).tolist():
        if cv2.contourArea(outlines[number]) * cell_m**2 > LARGEST_CHAIR_M**2:
            column, row = outlines[number][0, 0]
            is_furniture[obstacles[row, column]] = False
    is_furniture[obstacles[0, 0]] = False
    return np.asarray(floor | is_furniture[obstacles])


def _is_furniture(outline: Ints, cell_m: float) -> bool:
    width_m, length_m = (np.sort(cv2.minAreaRect(outline)[1]) + 1) * cell_m
    if width_m <= THICKEST_WALL_M:  # A piece of wall between two doors stands free too.
        return bool(length_m < max(SHORTEST_WALL_M, 2 * width_m))
    if width_m <= LARGEST_CHAIR_M:  # A longer block may be a pier between two openings.
        return bool(length_m <= LARGEST_CHAIR_M)
    area = cv2.contourArea(outline)
    return area * cell_m**2 <= LARGEST_TABLE_M2 and area > _MIN_SOLIDITY * cv2.contourArea(
        cv2.convexHull(outline)
    )
