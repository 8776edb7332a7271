"""Operations on boolean grids that loading and the features share. OpenCV does the work."""

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats32, Ints


def clearance(mask: Bools) -> Floats32:
    """Cells from each cell's centre to that of the nearest one outside `mask`. The grid's edge is no limit."""
    distance = cv2.distanceTransform(mask.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.asarray(distance, dtype=np.float32)


def grown(mask: Bools, radius_cells: float) -> Bools:
    return clearance(~mask) <= radius_cells


def regions(mask: Bools, connectivity: int = 4) -> Ints:
    """Connected regions numbered from 1, with 0 outside `mask`."""
    return np.asarray(cv2.connectedComponents(mask.astype(np.uint8), connectivity=connectivity)[1])


def bounding_box(mask: Bools) -> tuple[slice, slice]:
    left, bottom, width, height = cv2.boundingRect(mask.astype(np.uint8))
    return slice(bottom, bottom + height), slice(left, left + width)


def coverage(mask: Bools, shape: tuple[int, ...]) -> Floats32:
    """The share of each cell that `mask` covers, when it is stretched to `shape`."""
    share = mask.astype(np.uint8) * np.uint8(255)
    for size in ((shape[1], mask.shape[0]), (shape[1], shape[0])):  # One axis may shrink and the other grow.
        shrinking = size[0] * size[1] < share.size
        share = np.asarray(
            cv2.resize(share, size, interpolation=cv2.INTER_AREA if shrinking else cv2.INTER_LINEAR)
        )
    return share / np.float32(255)


def distance_to_edge_m(mask: Bools, resolution_m: float) -> Floats32:
    """From each cell's centre to the edge of `mask` or of the grid. Negative outside `mask`."""
    return (clearance(np.pad(mask, 1))[1:-1, 1:-1] - np.float32(0.5)) * np.float32(resolution_m)
