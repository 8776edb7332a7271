"""Warnings for ink that is probably not part of the building, but was taken for walls."""

from collections.abc import Iterator

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Ints

_BARE_OUTLINE = 1.1
"""An outline's length over its convex hull's. Partitions make it 1.4 to 5 in the public plans."""
_SURROUNDED_SHARE = 0.2
_FEWEST_ROOMS = 3
_MARK_M2 = (0.2, 3.0)
_FEWEST_MARKS, _FLOOR_PER_MARK_M2 = 10, 50.0
"""The public unfurnished plans, with their pillars, have at most one in 80 m²."""


def _outlines(free: Bools) -> list[Ints]:
    """Those of the islands, then the floor's own."""
    contours, _ = cv2.findContours(free.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    return [np.asarray(contour) for contour in sorted(contours, key=cv2.contourArea)]


def frame_warnings(free: Bools, spaces: Ints) -> Iterator[str]:
    """`spaces` numbers all the enclosed floor, reached or not."""
    *islands, outline = _outlines(free)
    floor_cells = np.count_nonzero(free)
    if cv2.arcLength(outline, True) < _BARE_OUTLINE * cv2.arcLength(cv2.convexHull(outline), True):
        among_walls = np.zeros(free.shape, dtype=np.uint8)
        for island in islands:
            cv2.fillConvexPoly(among_walls, cv2.convexHull(island), (1,))
        shut_in = np.bincount(spaces[(among_walls > 0) & ~free], minlength=1)[1:]
        has_rooms = (
            np.count_nonzero(shut_in) >= _FEWEST_ROOMS and shut_in.sum() > _SURROUNDED_SHARE * floor_cells
        )
        if has_rooms or np.count_nonzero(among_walls[free]) > _SURROUNDED_SHARE * floor_cells:
            yield (
                "The floor runs all around the rooms, up to a bare outline. If that is a frame around the page, "
                "the outside was taken for floor: erase the frame, or close the entrances."
            )


def stray_mark_warnings(free: Bools, resolution_m: float) -> Iterator[str]:
    islands, floor_cells = _outlines(free)[:-1], np.count_nonzero(free)
    smallest, largest = (area_m2 / resolution_m**2 for area_m2 in _MARK_M2)
    marks = sum(smallest < cv2.contourArea(island) < largest for island in islands)
    if marks >= max(_FEWEST_MARKS, floor_cells * resolution_m**2 / _FLOOR_PER_MARK_M2):
        yield (
            f"{marks} small obstacles stand free on the floor. They lengthen the robot's route and so raise the "
            "predicted error. If they are text or symbols, erase them."
        )
