"""Give rooms the floor under cabinets and large tables. In a plan with no chairs, such shapes are piers and cores."""

from collections.abc import Iterator

import cv2
import numpy as np
from scipy import ndimage

from rawseeds_bench.core import Bools, Floats, FloorPlan, Ints
from rawseeds_bench.plans.masks import Pieces, painted, solidity, thickened, values_at
from rawseeds_bench.plans.rooms.furniture import LARGEST_CHAIR_M
from rawseeds_bench.plans.rooms.wall_furniture import SHALLOWEST_M

DEEPEST_CABINET_M, LONGEST_CABINET_M = 1.5, 12.0
LARGEST_TABLE_M2, _LARGEST_TABLE_SHARE = 25.0, 0.35
"""What stands free in a room and is larger, or takes more of it, is a core that a corridor runs around."""
_FLOOR_PER_CHAIR_M2 = 20.0
"""A plan is furnished if small things stand closer than this. Pillars stand further apart."""
_ROUGHNESS_M, _SHORTEST_FACE_M = 0.08, 0.3
_MAX_SIDES = 7
_MIN_FILL = 0.7


def with_large_furniture(labels: Ints, plan: FloorPlan) -> Ints:
    things, cell_m = Pieces((labels > 0) & plan.walls), plan.resolution_m
    chairs = np.count_nonzero(things.spans[1:] * cell_m <= LARGEST_CHAIR_M)
    if chairs * _FLOOR_PER_CHAIR_M2 < np.count_nonzero(labels) * cell_m**2:
        return labels
    filled, margin = labels.copy(), round(DEEPEST_CABINET_M / cell_m)
    for room, extent in enumerate(ndimage.find_objects(labels), 1):
        if extent is None:
            continue
        near = filled[tuple(slice(max(part.start - margin, 0), part.stop + margin) for part in extent)]
        near[_tables(near, room, cell_m)] = room
        for outline in _notches(near, room, cell_m):
            low = np.maximum(outline.min(axis=0).astype(int), 0)
            high = outline.max(axis=0).astype(int) + 2
            patch = near[low[1] : high[1], low[0] : high[0]]
            notch = painted(patch.shape, [outline - low])
            is_blank = notch & (patch == 0)
            if np.isin(patch[notch], (0, room)).all() and is_blank.sum() > _MIN_FILL * notch.sum():
                patch[is_blank] = room
    return filled


def _tables(labels: Ints, room: int, cell_m: float) -> Bools:
    own = labels == room
    holes = Pieces(np.pad(~own, 1, constant_values=True))
    largest = min(LARGEST_TABLE_M2 / cell_m**2, _LARGEST_TABLE_SHARE * np.count_nonzero(own))
    is_table = (holes.areas <= largest) & (holes.counts(np.pad(labels > 0, 1)) == 0)
    is_table[holes.labels[0, 0]] = False
    for number in np.flatnonzero(is_table[1:]) + 1:
        is_table[number] = solidity(holes.outline(number)) > 0.9
    return holes.where(is_table)[1:-1, 1:-1]


def _notches(labels: Ints, room: int, cell_m: float) -> Iterator[Floats]:
    """Box-shaped outlines that are cut off when two faces of the room's walls are carried on until they meet."""
    own = labels == room
    outlines, _ = cv2.findContours(own.view(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_NONE)
    ring = cv2.approxPolyDP(max(outlines, key=len), _ROUGHNESS_M / cell_m, True)[:, 0] @ (1, 1j) * cell_m
    sides = np.roll(ring, -1) - ring
    middles = (ring + sides / 2) / cell_m
    is_doorway = values_at(thickened((labels > 0) & ~own, 2), np.column_stack([middles.real, middles.imag]))
    is_face = (np.abs(sides) >= _SHORTEST_FACE_M) & ~is_doorway
    for first in np.flatnonzero(is_face):
        for count in range(1, min(_MAX_SIDES, len(ring) - 3) + 1):
            between = np.arange(first + 1, first + count + 2) % len(ring)
            if not is_face[between[-1]]:
                continue
            ahead, onward = (sides[index] / abs(sides[index]) for index in (first, between[-1]))
            corners = ring[between]
            gap, turn = (corners[-1] - corners[0]) / ahead, onward / ahead
            if abs(turn.imag) > 0.5:
                reach = gap.real - gap.imag * turn.real / turn.imag
                if min(reach, gap.imag / turn.imag) < -_ROUGHNESS_M:
                    continue
                corners = np.r_[corners, corners[0] + reach * ahead]
            elif turn.real < 0.98 or abs(gap.imag) > _ROUGHNESS_M + 0.05 * gap.real:
                continue
            outline = np.column_stack([corners.real, corners.imag]).astype(np.float32)
            depth_m, length_m = sorted(cv2.minAreaRect(outline)[1])
            is_box = cv2.contourArea(outline) >= _MIN_FILL * depth_m * length_m
            is_box &= not is_doorway[between[:-1]].any()
            if is_box and SHALLOWEST_M <= depth_m <= DEEPEST_CABINET_M and length_m <= LONGEST_CABINET_M:
                yield outline.astype(np.float64) / cell_m
