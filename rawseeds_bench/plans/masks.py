"""Operations on boolean grids that loading and the features share. OpenCV does the work."""

from collections.abc import Iterable
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from rawseeds_bench.core import Bools, Floats, Floats32, Ints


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


def disc(diameter_cells: float) -> NDArray[np.uint8]:
    size = max(1, round(diameter_cells))
    row, column = np.indices((size, size)) - (size - 1) / 2
    return np.asarray(np.hypot(row, column) <= size / 2 - 0.1, dtype=np.uint8)


def thickened(mask: Bools, cells: int = 1) -> Bools:
    """Grown by a square, which is quicker than `grown`."""
    return np.asarray(cv2.dilate(mask.view(np.uint8), np.ones((2 * cells + 1,) * 2, np.uint8))).view(bool)


def wide_parts(mask: Bools, diameter_cells: int) -> Bools:
    """What a small disc can sweep without leaving `mask`."""
    kernel, anchor = disc(diameter_cells), (diameter_cells - 1) // 2  # An even disc has no middle cell.
    centres = cv2.erode(mask.view(np.uint8), kernel, borderType=cv2.BORDER_CONSTANT, borderValue=(0,))
    return np.asarray(cv2.dilate(centres, kernel, anchor=(anchor, anchor))).view(bool)


def values_at(grid: NDArray[Any], xy_cells: Floats) -> NDArray[Any]:
    """At points given as (column, row). One that is off the grid takes the nearest cell."""
    cells = np.rint(xy_cells).astype(np.intp)
    rows = np.minimum(np.maximum(cells[..., 1], 0), grid.shape[0] - 1)
    return np.asarray(grid[rows, np.minimum(np.maximum(cells[..., 0], 0), grid.shape[1] - 1)])


def painted(shape: tuple[int, ...], polygons: Iterable[Floats]) -> Bools:
    """Polygons whose corners are (column, row), filled."""
    image = np.zeros(shape, dtype=np.uint8)
    for polygon in polygons:
        cv2.fillPoly(image, [np.rint(polygon * 16).astype(np.int32)], (1,), shift=4)
    return image.view(bool)


def solidity(outline: Ints) -> float:
    """The share of its convex hull that an outline encloses."""
    return float(cv2.contourArea(outline) / max(cv2.contourArea(cv2.convexHull(outline)), 1e-9))


class Pieces:
    """The connected regions of a mask, numbered from 1, with their boxes and sizes in cells."""

    def __init__(self, mask: Bools, connectivity: int = 8) -> None:
        self.count, labels, stats, _ = cv2.connectedComponentsWithStats(
            np.ascontiguousarray(mask).view(np.uint8), connectivity=connectivity
        )
        self.labels: Ints = np.asarray(labels)
        self.boxes: Ints = np.asarray(stats, np.int32)[:, :4]
        self.areas: Ints = np.asarray(stats, np.int32)[:, 4]
        self.spans: Ints = self.boxes[:, 2:].max(axis=1)

    def outline(self, number: int | np.integer) -> Ints:
        """The outer one, as (column, row)."""
        left, low, width, height = self.boxes[number].tolist()
        own = (self.labels[low : low + height, left : left + width] == number).view(np.uint8)
        outlines, _ = cv2.findContours(own, cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE, offset=(left, low))
        return np.asarray(outlines[0], np.int32)[:, 0]

    def counts(self, mask: Bools) -> Ints:
        """How many of each region's cells `mask` holds."""
        return np.bincount(self.labels[mask], minlength=self.count)

    def where(self, chosen: Bools) -> Bools:
        """The cells of the regions that are chosen, by number."""
        return np.asarray(np.r_[False, chosen[1:]][self.labels])
