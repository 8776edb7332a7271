"""Small floor plans drawn for tests, in metres with y up."""

from pathlib import Path

import numpy as np
from PIL import Image

from rawseeds_bench.core.grids import OccupancyGrid
from rawseeds_bench.plans.loading.inside import plan_from_grid

CELL_M = 0.05
FLAT_AREA_M2 = 6 * 8 + 7.8 * 8 + 0.2 * 1


def painted(size_m, *boxes, background=205):
    """Greys with row 0 at the bottom. A box is (left, bottom, right, top, grey); later ones cover earlier."""
    grey = np.full([round(side / CELL_M) for side in size_m[::-1]], background, dtype=np.uint8)
    for *corners, shade in boxes:
        left, bottom, right, top = (round(value / CELL_M) for value in corners)
        grey[bottom:top, left:right] = shade
    return grey


def flat(*more, outside=205):
    """Two rooms, x from 2 to 8 and from 8.2 to 16, y from 2 to 10, with a door at y from 5 to 6."""
    rooms = ((2, 2, 8, 10, 255), (8.2, 2, 16, 10, 255), (8, 5, 8.2, 6, 255))
    return painted((18, 12), (1.6, 1.6, 16.4, 10.4, 0), *rooms, *more, background=outside)


def school(rooms=5):
    """A corridor with a row of 6 m rooms on each side."""
    boxes = [(1, 8, 1 + 6.2 * rooms - 0.2, 10.5, 255)]
    for left in 1 + 6.2 * np.arange(rooms):
        boxes += [
            (left, 1, left + 6, 7.8, 255),
            (left, 10.7, left + 6, 16, 255),
            (left + 1, 7, left + 2, 11, 255),
        ]
    return painted((2 + 6.2 * rooms, 17), *boxes, background=0)


def saved(path, grey, **options):
    Image.fromarray(grey[::-1]).save(path, **options)
    return path


def plan_of(grey, start_m=None):
    return plan_from_grid(OccupancyGrid(grey == 0, grey == 255, CELL_M), Path("sketch"), start_m)
