"""Telling the building from the page around it."""

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.plans.loading.outside import OUTLINE_GAPS_M
from rawseeds_bench.plans.masks import Pieces, clearance, grown, painted, regions, thickened, values_at

_FRAME_SHARE, _FRAMED_SHARE = 0.5, 0.02
"""Of all that is drawn, a frame spans at least the first; and what it frames spans the second of it."""
_BORDER_SHARE, _BORDER_CELLS, _MOST_MET_SHARE = 0.6, 6, 0.015
_WINDOW_M, _JAMB_M = (0.5, 12.0), 0.45
_MOST_OPEN_SHARE = 0.25
_HALL_DOORS, _HALL_SHARE, _DOORWAY_M = 4, 0.3, 1.4


def find_frame(walls: Bools, hinges: Floats) -> Bools:
    """Rectangles with no doors that run around something with doors, or with more wall; and what hangs on them."""
    pieces = Pieces(walls)
    spans = pieces.boxes[:, 2:].prod(axis=1, dtype=np.int64) * (np.arange(pieces.count) > 0)
    doors = np.bincount(values_at(pieces.labels, hinges), minlength=pieces.count)
    is_frame = np.zeros(pieces.count, dtype=bool)
    for number in np.flatnonzero((spans > 0) & (spans >= _FRAME_SHARE * spans.max())):
        hull = cv2.convexHull(pieces.outline(number))
        own = pieces.labels == number
        within = pieces.counts(painted(walls.shape, [hull[:, 0].astype(np.float64)])) > 0.9 * pieces.areas
        within &= (spans >= _FRAMED_SHARE * spans[number]) & (spans < spans[number])
        if not within.any() or cv2.contourArea(hull) < 0.95 * np.prod(cv2.minAreaRect(hull)[1]):
            continue
        if len(hinges):
            is_frame[number] = doors[number] == 0 and doors[within].sum() > len(hinges) / 2
        else:
            depth = clearance(walls)
            is_frame[number] = depth[own].mean() < 0.8 * depth[pieces.where(within)].mean()
    return pieces.where(is_frame)


def find_thin_border(walls: Bools) -> Bools:
    """A frame that the building touches: a rectangle around most of the sheet, thinner than walls, and met by few."""
    if not walls.any():
        return walls
    hull = cv2.convexHull(cv2.findNonZero(walls.view(np.uint8)))
    area = cv2.contourArea(hull)
    if area < max(_BORDER_SHARE * walls.size, 0.97 * np.prod(cv2.minAreaRect(hull)[1])):
        return np.zeros_like(walls)
    inward = clearance(np.pad(painted(walls.shape, [hull.reshape(-1, 2).astype(np.float64)]), 1))[1:-1, 1:-1]
    border, depth = walls & (inward <= _BORDER_CELLS), clearance(walls)
    within = depth[walls & ~border]
    is_thin = len(within) and np.quantile(depth[border], 0.9) < 0.6 * np.quantile(within, 0.95)
    is_bare = np.mean(walls[(inward > _BORDER_CELLS) & (inward <= 2 * _BORDER_CELLS)]) < _MOST_MET_SHARE
    return border if is_thin and is_bare else np.zeros_like(walls)


def find_windows(walls: Bools, lines: Bools, cell_m: float) -> Bools:
    """Lone straight lines that carry a wall on across a gap. They count only where the outside meets them."""
    lone = (lines & ~thickened(walls)).view(np.uint8)
    shortest = round(_WINDOW_M[0] / cell_m)
    found = cv2.HoughLinesP(lone, 1, np.pi / 360, shortest, minLineLength=shortest, maxLineGap=2)
    windows, near = np.zeros_like(lone), thickened(walls)
    drawn, jamb = near | thickened(lines), round(_JAMB_M / cell_m)
    steps = np.arange(round(_WINDOW_M[1] / cell_m) + jamb)
    for x0, y0, x1, y1 in np.reshape([] if found is None else found, (-1, 4)):
        # A segment that was found may be a part of its line, and a little askew.
        angles = np.arctan2(y1 - y0, x1 - x0) + np.radians(sorted(np.arange(-4, 4.1, 0.5), key=abs))
        ways = (
            np.column_stack([np.cos(angles), np.sin(angles)])[:, None, None]
            * np.outer((-1, 1), steps)[..., None]
        )
        points = ways + np.array([x0 + x1, y0 + y1]) / 2  # [angle, sense, step, axis]
        walled = np.cumsum(values_at(near, points), axis=2)
        at_jamb = walled[..., jamb:] - walled[..., :-jamb] == jamb
        at_jamb &= np.logical_and.accumulate(values_at(drawn, points), axis=2)[..., :-jamb]
        reach = at_jamb.argmax(axis=2)
        spans = at_jamb.any(axis=2).all(axis=1) & (reach.sum(axis=1) * cell_m <= _WINDOW_M[1])
        for angle in np.flatnonzero(spans)[:1]:
            ends = points[angle, (0, 1), reach[angle] + 4]
            cv2.polylines(windows, [np.rint(ends).astype(np.int32)], False, (1,), 2)
    return np.asarray(windows > 0)


def find_outside(walls: Bools, lines: Bools, door_sides: Floats, cell_m: float) -> tuple[Bools, float]:
    """What can be reached from beyond the sheet with the doors shut, and the widest gap that was closed for it.

    A space behind a gap in the walls is inside if doors open onto it and a line, such as a window's, spans the gap.
    A wide gap that nothing spans is closed only for a hall with many doors, and not for a porch or a terrace.
    """
    margin = round(OUTLINE_GAPS_M[-1] / 2 / cell_m) + 3
    walls, door_sides = np.pad(walls, margin), door_sides + margin
    cells = Pieces(~(walls | np.pad(lines, margin)), 4)
    space_m = (clearance(~walls) - 0.5) * cell_m
    swept = []
    for gap_m in OUTLINE_GAPS_M:
        centres = regions(space_m > gap_m / 2)
        swept.append(grown(centres == centres[0, 0], gap_m / 2 / cell_m + 1) & ~walls)
    outside, closed_m = swept[0], 0.0
    hall_cells = _HALL_SHARE * np.count_nonzero(~swept[-1] & ~walls)
    for gap_m, beyond in zip(OUTLINE_GAPS_M[1:], swept[1:], strict=True):
        spaces = Pieces(outside & ~beyond, 4)
        doors = np.bincount(values_at(spaces.labels, door_sides), minlength=spaces.count)
        mouths = spaces.counts(thickened(beyond))
        is_room = mouths < _MOST_OPEN_SHARE * (mouths + spaces.counts(thickened(walls)))
        is_room &= spaces.areas * cell_m**2 >= 2
        sealed = cells.where(cells.counts(beyond) < 0.3 * cells.areas)
        is_sealed = spaces.counts(sealed) > 0.8 * spaces.counts(cells.labels > 0)
        has_door = (doors > 0) | (not len(door_sides))
        is_hall = (doors >= _HALL_DOORS) | ((spaces.areas > hall_cells) & (doors >= len(door_sides) / 8))
        is_room &= is_hall | (has_door & (is_sealed | (gap_m <= _DOORWAY_M)))
        if (is_room & ~is_sealed)[1:].any():
            closed_m = gap_m
        rooms = spaces.where(is_room)
        up_to_lines = sealed & cells.where(cells.counts(rooms) > cells.areas / 2)
        outside = outside & ~rooms & ~up_to_lines
    return outside[margin:-margin, margin:-margin], closed_m
