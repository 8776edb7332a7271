"""A raster drawing as a reference: its corners, and where scans show that it lies."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy import ndimage, signal
from scipy.spatial import KDTree

from rawseeds_bench.core import Alignment, Corners, Floats, InputError, OccupancyGrid, fit_alignment, inverse
from rawseeds_bench.corners.extraction import MapCorners, extract_corners
from rawseeds_bench.corners.samples import WallSamples, samples_from_points
from rawseeds_bench.formats.maps import read_map_geometry

_CELL_M, _MAX_CELLS_ACROSS = 0.1, 1500
_DIRECTIONS, _TURNS, _SHIFTS = 360, 3, 3
_ON_WALL_M = 0.1
_MIN_SHARE = 0.4
_RIVAL_SHARE = 0.95


class Placement(NamedTuple):
    alignment: Alignment
    """Takes the drawing's frame to the scans'."""
    share: float
    """Of the surfaces that were seen within the drawing's bounds, those that lie on its walls."""
    scale: float
    """The size of what was seen over its size in the drawing."""


def read_raster_drawing(path: Path) -> MapCorners:
    """A ROS map. As in a DXF drawing, an id is the corner's place in cm, so it survives an amendment."""
    try:
        geometry = read_map_geometry(path)
    except InputError as error:
        if "--resolution" not in error.fix:
            raise
        fix = f"Write a ROS map's YAML file beside it, with `image: {path.name}` and `resolution:` in metres."
        raise InputError(path, error.cause, fix) from error
    assert isinstance(geometry.shape, OccupancyGrid)
    found, place = extract_corners(geometry.shape), geometry.placement.apply
    if not len(found.corners):
        raise InputError(path, "has no two walls that meet at an angle", "Check its resolution and `negate`.")
    xy_m = place(found.corners.xy_m)
    ids = tuple(f"x{round(100 * x)}y{round(100 * y)}" for x, y in xy_m.tolist())
    return MapCorners(Corners(ids, xy_m), place(found.walls), place(found.evidence))


def place_drawing(path: Path, walls_m: Floats, scan_points_m: Floats) -> Placement:
    """From points on the drawing's walls, and from the scans drawn along the true path."""
    walls, seen = samples_from_points(walls_m), samples_from_points(scan_points_m)
    tree = KDTree(walls.xy_m)
    starts = [start for turn_rad in _turns(walls, seen) for start in _shifts(walls.xy_m, seen.xy_m, turn_rad)]
    fits = sorted((_refined(walls, tree, seen.xy_m, start) for start in starts), key=lambda fit: -len(fit[1]))
    best, on_walls = fits[0]
    placed_m = best.apply(seen.xy_m)
    is_inside = np.all((placed_m > tree.mins - _ON_WALL_M) & (placed_m < tree.maxes + _ON_WALL_M), axis=1)
    share = len(on_walls) / max(int(is_inside.sum()), len(placed_m) / 2)
    if share < _MIN_SHARE:
        cause = f"does not fit the scans: at best {share:.0%} of what the laser saw lies on its walls"
        fix = "Check that it shows this building at the right resolution, and that the ground truth is right."
        raise InputError(path, cause, fix)
    for rival, its_points in fits[1:]:
        is_elsewhere = np.median(np.linalg.norm(rival.apply(seen.xy_m) - placed_m, axis=1)) > 5 * _ON_WALL_M
        if is_elsewhere and len(its_points) > _RIVAL_SHARE * len(on_walls):
            fix = "Crop it to the part that the robot saw, or give a list of corners in the ground truth's frame."
            raise InputError(path, "fits the scans about equally well in two places", fix)
    scale = 1 / _refined(walls, tree, seen.xy_m, best, fit_scale=True)[0].scale
    return Placement(Alignment(*inverse(best.pose).tolist()), share, scale)


def _turns(walls: WallSamples, seen: WallSamples) -> list[float]:
    """The rotations that best lay the directions of the seen walls on those of the drawn ones."""

    def spectrum(samples: WallSamples) -> np.ndarray:
        angles_rad = np.arctan2(*samples.normals.T[::-1]) % np.pi
        return np.fft.rfft(np.histogram(angles_rad, _DIRECTIONS, (0, np.pi), weights=samples.quality**4)[0])

    likeness = ndimage.gaussian_filter1d(
        np.fft.irfft(spectrum(walls) * spectrum(seen).conj()), 2, mode="wrap"
    )
    peaks = np.flatnonzero(likeness == ndimage.maximum_filter1d(likeness, 15, mode="wrap"))
    best = peaks[np.argsort(-likeness[peaks])[:_TURNS]]
    return [np.pi * (peak / _DIRECTIONS + half) for peak in best.tolist() for half in (0, 1)]


def _shifts(walls_m: Floats, seen_m: Floats, turn_rad: float) -> list[Alignment]:
    """The peaks of the two rasters' correlation."""
    both = walls_m, Alignment(heading_rad=turn_rad).apply(seen_m)
    cell_m = max(_CELL_M, max(np.ptp(xy_m, axis=0).max() for xy_m in both) / _MAX_CELLS_ACROSS)
    rasters = []
    for xy_m in both:
        cells = ((xy_m - xy_m.min(axis=0)) / cell_m).astype(np.int64)
        rasters.append(np.zeros(cells.max(axis=0) + 1, np.float32))
        rasters[-1][tuple(cells.T)] = 1
    overlap = ndimage.gaussian_filter(signal.correlate(*rasters, method="fft"), 1)
    peaks = np.argwhere(overlap == ndimage.maximum_filter(overlap, 15))
    peaks = peaks[np.argsort(-overlap[tuple(peaks.T)])[:_SHIFTS]]
    shifts_m = (peaks - rasters[1].shape + 1) * cell_m + both[0].min(axis=0) - both[1].min(axis=0)
    return [Alignment(x_m, y_m, turn_rad) for x_m, y_m in shifts_m.tolist()]


def _refined(
    walls: WallSamples, tree: KDTree, seen_m: Floats, fit: Alignment, *, fit_scale: bool = False
) -> tuple[Alignment, Floats]:
    """By iterated closest points. Also gives the points that then lie on a wall."""
    some_m = seen_m[:: len(seen_m) // 5000 + 1]
    for reach_m in np.geomspace(5 * _ON_WALL_M, _ON_WALL_M / 2, 15):
        placed_m = fit.apply(some_m)
        near_m = placed_m[tree.query(placed_m, distance_upper_bound=reach_m)[0] < reach_m]
        if len(near_m) > 10:
            fit = fit_alignment(
                some_m, _step(walls, tree, near_m, fit_scale).apply(placed_m), fit_scale=fit_scale
            )
    return fit, seen_m[tree.query(fit.apply(seen_m), distance_upper_bound=_ON_WALL_M)[0] < _ON_WALL_M]


def _step(walls: WallSamples, tree: KDTree, points_m: Floats, fit_scale: bool) -> Alignment:
    """The small motion that brings points nearest to the lines of their walls."""
    nearest, centre_m = tree.query(points_m)[1], points_m.mean(axis=0)
    normals, arms_m = walls.normals[nearest], points_m - centre_m
    moves = [np.array([1, 0]), np.array([0, 1]), arms_m[:, ::-1] * (-1, 1), arms_m * fit_scale]
    across = np.column_stack([np.sum(normals * move, axis=1) for move in moves])
    gaps_m = np.sum(normals * (walls.xy_m[nearest] - points_m), axis=1)
    x_m, y_m, turn_rad, growth = np.linalg.lstsq(across, gaps_m, rcond=1e-3)[0].tolist()
    x_m, y_m = centre_m + np.array([x_m, y_m]) - Alignment(0, 0, turn_rad, 1 + growth).apply(centre_m)
    return Alignment(x_m, y_m, turn_rad, 1 + growth)
