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


def with_grey_rooms(grid: OccupancyGrid, greys: Greys) -> OccupancyGrid:
    """A flat grey is floor where it is wider than a wall and has darker walls around it.

    The grey around the plan, and a SLAM map's grey for the unknown, are floor nowhere.
    """
    smallest = _SMALLEST_M2 / grid.resolution_m**2
    counts = np.bincount(greys[grid.occupied], minlength=256)
    counts[:_DARKEST_FILL] = 0
    rim = np.concatenate([greys[[0, -1]].ravel(), greys[:, [0, -1]].ravel()])
    free = grid.free.copy()
    for _ in range(_MOST_SHADES):
        shade = int(counts.argmax())
        if counts[shade] < smallest:
            break
        low, high = shade - _TOLERANCE, min(shade + _TOLERANCE, 255)
        counts[low : high + 1] = 0
        if np.mean((rim >= low) & (rim <= high)) > 0.25:
            continue
        fill = (greys >= low) & (greys <= high) & ~grid.free & (greys != UNKNOWN_GREY)
        pieces, dark = Pieces(fill, 4), greys < low - _TOLERANCE
        edge = fill & thickened(~fill)
        is_room = pieces.counts(clearance(fill) * grid.resolution_m >= _NARROWEST_M / 2) > 0
        is_room &= pieces.areas >= smallest
        is_room &= pieces.counts(edge & thickened(dark, 2)) >= _WALLED_SHARE * pieces.counts(edge)
        free |= thickened(pieces.where(is_room), 2) & (greys >= low)  # With the blur towards white floor.
    return replace(grid, occupied=grid.occupied & ~free, free=free)
