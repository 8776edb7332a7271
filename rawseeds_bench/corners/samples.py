"""Points on the walls of a map, each with the direction that its wall faces."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from rawseeds_bench.core import BenchError, Floats, OccupancyGrid

CELL_M = 0.05
"""Points are thinned to one per cell of this size, so that a wall seen for long counts no more than another."""
MIN_TOLERANCE_M = 0.06
MAX_SAMPLES = 1_000_000
"""50 km of wall, at one in each cell."""
_BATCH = 50_000
_NEIGHBOURS = (6, 12, 24, 48)
_MIN_SCATTER_M = 0.01
_LAYER_M = 0.1
_HALF_THICKEST_WALL_M = 0.5


@dataclass(frozen=True, eq=False)
class WallSamples:
    xy_m: Floats
    normals: Floats
    quality: Floats
    """Higher where the normal can be trusted more. Walls are grown from the best samples first."""
    sided: bool
    """Whether normals point into free space, which keeps the two faces of a wall apart."""
    tolerance_m: float
    """How far from its wall a sample may lie."""
    spacing_m: float
    """The usual distance between neighbours along a wall."""


def samples_from_grid(grid: OccupancyGrid) -> WallSamples:
    """The centres of occupied cells, once for each side on which they meet free space."""
    free = np.pad(grid.free if grid.free.any() else ~grid.occupied, 1)
    occupied = np.pad(grid.occupied, 1)
    cells = np.argwhere(occupied & ndimage.binary_dilation(free))
    _check_count(len(cells))
    steps = np.array([(0, 1), (1, 0), (0, -1), (-1, 0)])
    beside = cells[:, None] + steps
    faces = free[beside[..., 0], beside[..., 1]]
    cells, beside = cells[np.nonzero(faces)[0]], beside[faces]

    sigma = max(1.5, MIN_TOLERANCE_M / grid.resolution_m)
    closed = (~free).astype(np.float32)
    slopes = [ndimage.gaussian_filter(closed, sigma, order)[tuple(beside.T)] for order in ((0, 1), (1, 0))]
    outward = -np.column_stack(slopes).astype(np.float64)
    strength = np.linalg.norm(outward, axis=1)
    return WallSamples(
        xy_m=(cells[:, ::-1] - 0.5) * grid.resolution_m + grid.origin_m,
        normals=outward / np.maximum(strength, 1e-12)[:, None],
        quality=strength,
        sided=True,
        tolerance_m=max(MIN_TOLERANCE_M, 1.2 * grid.resolution_m),
        spacing_m=grid.resolution_m,
    )


def centre_line_points(grid: OccupancyGrid) -> Floats:
    """The middles of a grid's walls, for a reference that draws each wall as one line."""
    from skimage.morphology import skeletonize

    # Thinning a solid outside down to a line would take long, and find no wall.
    depth = cv2.distanceTransform(grid.occupied.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    walls = grid.occupied & (depth <= _HALF_THICKEST_WALL_M / grid.resolution_m + 1)
    return np.asarray((np.argwhere(skeletonize(walls))[:, ::-1] + 0.5) * grid.resolution_m + grid.origin_m)


def samples_from_points(points_m: Floats) -> WallSamples:
    """From 2D points, or 3D points with z up. The tolerance follows the scatter of the points."""
    xy_m = _thinned(_without_floors(points_m) if points_m.shape[1] == 3 else points_m)
    tree = KDTree(xy_m)
    parts = [_directions(tree, xy_m, xy_m[first : first + _BATCH]) for first in range(0, len(xy_m), _BATCH)]
    normals, variances, spacing_m = (np.concatenate(part) for part in zip(*parts, strict=True))
    across, along = variances.T
    return WallSamples(
        xy_m=xy_m,
        normals=normals,
        quality=1 - across / along,
        sided=False,
        tolerance_m=max(MIN_TOLERANCE_M, 2.5 * float(np.sqrt(np.median(across)))),
        spacing_m=float(np.median(spacing_m)),
    )


def _directions(tree: KDTree, xy_m: Floats, some_m: Floats) -> tuple[Floats, Floats, Floats]:
    """For some of the points: the normal, the variances across and along the wall, and the neighbours' distance."""
    distances_m, nearest = tree.query(some_m, k=range(1, min(max(_NEIGHBOURS), len(xy_m)) + 1))
    # Few neighbours keep the two faces of a wall apart, and many see through noise: take the straightest.
    fits = [np.linalg.eigh(_covariances(xy_m[nearest[:, :count]])) for count in _NEIGHBOURS]
    variances, axes = (np.stack(part) for part in zip(*fits, strict=True))
    variances = np.maximum(variances, 0) + _MIN_SCATTER_M**2
    best = (variances[..., 0] / variances[..., 1]).argmin(axis=0), np.arange(len(some_m))
    return axes[best][:, :, 0], variances[best], distances_m[:, :3].max(axis=1)


def _check_count(samples: int) -> None:
    if samples > MAX_SAMPLES:
        raise BenchError(
            f"The map has more than the limit of {MAX_SAMPLES:,} cells of wall. Check its unit, leave out floors "
            "and clutter, or cut it into parts."
        )


def _covariances(neighbours_m: Floats) -> Floats:
    offsets_m = neighbours_m - neighbours_m.mean(axis=1, keepdims=True)
    return np.asarray(offsets_m.swapaxes(1, 2) @ offsets_m / offsets_m.shape[1])


def _without_floors(xyz_m: Floats) -> Floats:
    """Projected points. Floors and ceilings, which would fill the plane, are the layers that hold far more."""
    _, layer, counts = np.unique(np.floor(xyz_m[:, 2] / _LAYER_M), return_inverse=True, return_counts=True)
    if len(counts) < 1 / _LAYER_M:
        return xyz_m[:, :2]
    level = ndimage.binary_dilation(counts > 2.5 * np.median(counts))
    return xyz_m[:, :2] if level.mean() > 0.5 else xyz_m[~level[layer], :2]


def _thinned(xy_m: Floats) -> Floats:
    """The mean of each cell, except cells that are only the faint fringe of a neighbour."""
    cells = np.floor(xy_m / CELL_M)
    _, cell, counts = np.unique(cells[:, 0] + 1j * cells[:, 1], return_inverse=True, return_counts=True)
    _check_count(len(counts))
    means = np.column_stack([np.bincount(cell, column) for column in xy_m.T]) / counts[:, None]
    _, nearest = KDTree(means).query(means, k=9, distance_upper_bound=2 * CELL_M)
    return np.asarray(means[counts >= 0.2 * np.append(counts, 0)[nearest].max(axis=1)])
