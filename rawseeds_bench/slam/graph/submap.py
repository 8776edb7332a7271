"""A short stretch of the path as one rigid piece: its surfaces, and the floor that was seen to be free."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats, Ints
from rawseeds_bench.slam.grid import trace_beams

RADIUS_M = 25.0
SPACING_M = 0.25
FLOOR_CELL_M = 0.125
DIRECTIONS = 360


@dataclass(frozen=True, eq=False)
class Submap:
    points: Floats
    """Rows of (x, y, normal x, normal y), about `SPACING_M` apart, in the order of their normals' directions."""
    directions: Floats
    """How many normals point in each of `DIRECTIONS`, from -pi on, smoothed."""
    free: Bools
    corner_m: Floats
    """Of `free[0, 0]`."""

    @classmethod
    def from_scans(cls, poses: Floats, scans: Sequence[Floats]) -> "Submap":
        """From surface points, and the pose of each scan in the submap's frame."""
        placed = [_place(pose, scan) for pose, scan in zip(poses, scans, strict=True)]
        placed = [scan[np.hypot(scan[:, 0], scan[:, 1]) < RADIUS_M] for scan in placed]
        hits = np.concatenate(placed)
        sources = np.repeat(np.arange(len(placed)), [len(scan) for scan in placed])
        extent = np.concatenate([hits[:, :2], poses[:, :2]])
        corner_m = extent.min(axis=0) - 1
        votes = np.zeros(((extent.max(axis=0) + 1 - corner_m) / FLOOR_CELL_M).astype(int)[::-1], np.int32)
        for pose, scan in zip(poses, placed, strict=True):
            trace_beams(votes, (pose[:2] - corner_m) / FLOOR_CELL_M, (scan[:, :2] - corner_m) / FLOOR_CELL_M)
        is_near_hit = cv2.dilate((votes & 1).astype(np.uint8), np.ones((3, 3), np.uint8)) > 0
        is_solid = votes[_cells(hits, corner_m)] > 0
        points = _thin(hits[is_solid], sources[is_solid])
        angles_rad = np.arctan2(points[:, 3], points[:, 2])
        counts = np.histogram(angles_rad, DIRECTIONS, (-np.pi, np.pi))[0]
        directions = np.convolve(np.pad(counts, 3, "wrap"), np.array([1, 2, 3, 4, 3, 2, 1]) / 16, "valid")
        return cls(points[np.argsort(angles_rad)], directions, (votes < -2) & ~is_near_hit, corner_m)

    def count_on_free_floor(self, xy_m: Floats) -> int:
        rows, columns = _cells(xy_m, self.corner_m)
        inside = (rows >= 0) & (rows < self.free.shape[0]) & (columns >= 0) & (columns < self.free.shape[1])
        return int(np.count_nonzero(self.free[rows[inside], columns[inside]]))


def _place(pose: Floats, points: Floats) -> Floats:
    """As `transform_points`, for points with normals."""
    placed = (points.view(complex) * np.exp(1j * pose[2])).view(float)
    placed[:, :2] += pose[:2]
    return np.asarray(placed)


def _cells(xy_m: Floats, corner_m: Floats) -> tuple[Ints, Ints]:
    columns, rows = np.floor((xy_m[:, :2] - corner_m) / FLOOR_CELL_M).astype(int).T
    return rows, columns


def _thin(hits: Floats, sources: Ints) -> Floats:
    """The mean of the hits in each square that face the same way. What only one scan shows is dropped."""
    side = np.rint(np.arctan2(hits[:, 3], hits[:, 2]) / (np.pi / 2)) % 4
    column, row = np.floor((hits[:, :2] + RADIUS_M) / SPACING_M).T
    squares = (row * 4096 + column) * 4 + side
    _, firsts, groups, counts = np.unique(squares, return_index=True, return_inverse=True, return_counts=True)
    is_confirmed = np.bincount(groups, sources != sources[firsts][groups]) > 0
    means = np.column_stack([np.bincount(groups, values) / counts for values in hits.T])[is_confirmed]
    means[:, 2:] /= np.hypot(means[:, 2], means[:, 3])[:, None]
    return means
