"""Rooms that are filled with grey, which by their shade alone would be obstacles."""

from dataclasses import replace

import numpy as np

from rawseeds_bench.core import OccupancyGrid
from rawseeds_bench.formats.maps import UNKNOWN_GREY, Greys
from rawseeds_bench.plans.masks import Pieces, clearance, thickened

_DARKEST_FILL, _TOLERANCE = 120, 12
_NARROWEST_M, _SMALLEST_M2 = 1.2, 2.0
_WALLED_SHARE = 0.6
_MOST_SHADES = 12
_MOST_WHITE = 0.2
"""With less white than this share of the grey inside the plan, grey is the colour of its floor."""


def with_grey_rooms(grid: OccupancyGrid, greys: Greys) -> OccupancyGrid:
    """A flat grey is floor where it is wider than a wall and has darker walls around it.

    Beside white rooms it must also open onto them, unlike a table or a courtyard. The grey around the plan, and a
    SLAM map's grey for the unknown, are floor nowhere.
    """
    smallest = _SMALLEST_M2 / grid.resolution_m**2
    counts = np.bincount(greys[grid.occupied], minlength=256)
    counts[:_DARKEST_FILL] = 0
    rim = np.concatenate([greys[[0, -1]].ravel(), greys[:, [0, -1]].ravel()])
    rooms = np.zeros_like(grid.free)
    for _ in range(_MOST_SHADES):
        shade = int(counts.argmax())
        if counts[shade] < smallest:
            break
        low, high = shade - _TOLERANCE, min(shade + _TOLERANCE, 255)
        counts[low : high + 1] = 0
        if np.mean((rim >= low) & (rim <= high) & (rim != UNKNOWN_GREY)) > 0.25:
            continue
        fill = (greys >= low) & (greys <= high) & ~grid.free & (greys != UNKNOWN_GREY)
        pieces, dark = Pieces(fill, 4), greys < low - _TOLERANCE
        edge = fill & thickened(~fill)
        is_room = pieces.counts(clearance(fill) * grid.resolution_m >= _NARROWEST_M / 2) > 0
        is_room &= pieces.areas >= smallest
        is_room &= pieces.counts(edge & thickened(dark, 2)) >= _WALLED_SHARE * pieces.counts(edge)
        rooms |= thickened(pieces.where(is_room), 2) & (greys >= low)  # With the blur towards white floor.
    if not rooms.any():
        return grid
    white, joined = Pieces(grid.free, 4), Pieces(grid.free | rooms, 4)
    inner_white = np.delete(
        white.areas, np.r_[0, white.labels[[0, -1]].ravel(), white.labels[:, [0, -1]].ravel()]
    )
    if inner_white.sum() > _MOST_WHITE * np.count_nonzero(rooms):
        rooms &= joined.where(
            (joined.counts(grid.free) >= smallest) & (joined.counts(rooms & ~grid.free) >= smallest)
        )
    free = grid.free | rooms
    return replace(grid, occupied=grid.occupied & ~free, free=free)
