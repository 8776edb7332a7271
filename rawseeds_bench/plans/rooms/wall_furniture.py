"""Give rooms the floor under furniture that stands against their walls, which a map draws as more wall.

As in the thesis's layout reconstruction (5.2.1), a room's walls are carried on until they meet.
"""

import cv2
import numpy as np
from scipy import ndimage

from rawseeds_bench.core import Bools, Ints
from rawseeds_bench.plans.masks import regions
from rawseeds_bench.plans.rooms.furniture import LARGEST_CHAIR_M

SHALLOWEST_M = 0.35
"""Anything thinner that juts into a room is a partition, or the ragged face of a wall."""
_MIN_FILL = 0.7
"""The share of its rectangle that a box-shaped room, or a piece of furniture, covers at least."""
_MIN_WALL_SHOWN = 0.4


def with_wall_furniture(labels: Ints, cell_m: float) -> Ints:
    """Fill the shallow, box-shaped notches in rectangular rooms. Rooms of other shapes stay as they are."""
    filled = labels.copy()
    margin = round(LARGEST_CHAIR_M / cell_m)
    for room, extent in enumerate(ndimage.find_objects(labels), 1):
        if extent is None:
            continue
        box = tuple(slice(max(part.start - margin, 0), part.stop + margin) for part in extent)
        own = labels[box] == room
        if (rectangle := _rectangle(own)) is not None:
            filled[box][_notches(rectangle & ~own, labels[box] > 0, cell_m)] = room
    return filled


def _rectangle(room: Bools) -> Bools | None:
    """Between the room's four walls, which leaves out the doorways; None if it is no rectangle."""
    outlines, _ = cv2.findContours(room.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    outline = np.concatenate(outlines)[:, 0]
    _, sides, angle_deg = cv2.minAreaRect(outline)
    if np.count_nonzero(room) < _MIN_FILL * sides[0] * sides[1]:
        return None
    rows, columns = np.ogrid[: room.shape[0], : room.shape[1]]
    inside = np.ones(room.shape, dtype=bool)
    for angle in np.radians([angle_deg, angle_deg + 90]):
        along = np.rint(columns * np.float32(np.cos(angle)) + rows * np.float32(np.sin(angle))).astype(
            np.int32
        )
        along -= along.min()
        counts = np.bincount(along[room])
        low, high = np.flatnonzero(counts >= _MIN_WALL_SHOWN * np.median(counts[counts > 0]))[[0, -1]]
        inside &= (along >= low) & (along <= high)
    return inside


def _notches(missing: Bools, taken: Bools, cell_m: float) -> Bools:
    size = 2 * int(SHALLOWEST_M / cell_m / 2) + 1
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (size, size))
    thick = cv2.morphologyEx(missing.astype(np.uint8), cv2.MORPH_OPEN, disc)
    pieces = regions(missing & (cv2.dilate(thick, np.ones((3, 3), np.uint8)) > 0))
    found = np.zeros_like(missing)
    for rows, columns in ndimage.value_indices(pieces, ignore_value=0).values():
        depth, length = np.sort(cv2.minAreaRect(np.column_stack([columns, rows]).astype(np.int32))[1]) + 1
        if depth * cell_m <= LARGEST_CHAIR_M and len(rows) >= _MIN_FILL * depth * length:
            found[rows, columns] = not taken[rows, columns].any()
    return found
