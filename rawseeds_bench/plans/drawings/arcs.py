"""Circles that thin lines follow for a while: a Hough transform in which a point votes along its normal."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial import KDTree

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.plans.masks import disc, thickened, values_at

RADII_M = (0.33, 2.3)
"""Wider than the range of door leaves, so that a wrong scale shows."""

_RADIUS_STEP = 1.05
_LEAST_VOTES_RAD = 0.25
_STRAIGHT_M = np.array([0.25, 0.5])
_MOST_SKEW_RAD = 0.085
"""Between the line and the circle, in the median. The sides of a pillar, which only touch it, have more."""
_MAX_CANDIDATES = 8_000


@dataclass(frozen=True, eq=False)
class Circle:
    """In cells, as (column, row)."""

    centre: Floats
    radius: float
    angles_rad: Floats
    """Where a line runs along it."""


def find_circles(thin: Bools, cell_m: float) -> Iterator[Circle]:
    """The best supported first. Points that a circle has explained support no later one."""
    points, normals = _curved_points(thin, cell_m)
    if not len(points):
        return
    tree, unused = KDTree(points), np.ones(len(points), dtype=bool)
    for x, y, radius in _peaks(points, normals, cell_m):
        near = np.array(tree.query_ball_point((x, y), 1.25 * radius + 2), dtype=int)
        near = near[unused[near]]
        if fitted := _fit(points[near], normals[near], np.array([x, y]), radius):
            circle, on_it = fitted
            unused[near[on_it]] = len(circle.angles_rad) < circle.radius
            if RADII_M[0] <= circle.radius * cell_m <= RADII_M[1]:
                yield circle


def _middles(thin: Bools) -> tuple[Floats, Floats]:
    """The ridges of the blurred lines, finer than a cell, and their normals by the structure tensor."""
    image = cv2.GaussianBlur(thin.view(np.uint8) * np.uint8(255), (0, 0), 1.2)
    dx, dy = (cv2.Sobel(image, cv2.CV_16S, *order).ravel() for order in ((1, 0), (0, 1)))
    width, cells = thin.shape[1], np.flatnonzero(thin)
    across = np.array([(-1, 0, 1), (-width, 0, width)])
    before, own, after = image.ravel().take(cells[:, None, None] + across, mode="clip").astype(np.int16).T
    is_top = (own > before) & (own >= after)
    shifts = (after - before) / np.maximum(2 * (2 * own - before - after), 1)
    on_ridge = is_top.any(axis=0)
    cells, is_top, shifts = cells[on_ridge], is_top[:, on_ridge], shifts[:, on_ridge]
    doubled = np.zeros(len(cells), dtype=np.complex64)
    for row, column in np.argwhere(disc(7)) - 3:
        at = cells + row * width + column
        doubled += (dx.take(at, mode="clip") + np.complex64(1j) * dy.take(at, mode="clip")) ** 2
    angles = np.angle(doubled) / 2
    steepest = np.array([doubled.real >= 0, doubled.real < 0])
    points = np.column_stack([cells % width, cells // width]) + (shifts * steepest).T
    kept = (is_top & steepest).any(axis=0)
    return points[kept], np.column_stack([np.cos(angles), np.sin(angles)])[kept]


def _curved_points(thin: Bools, cell_m: float) -> tuple[Floats, Floats]:
    points, normals = _middles(thin)
    ahead = normals[:, None, ::-1] * (1, -1) * (_STRAIGHT_M / cell_m)[:, None]
    near = thickened(thin) if cell_m < 0.03 else thin
    straight = values_at(near, points[:, None] + ahead) & values_at(near, points[:, None] - ahead)
    curved = ~straight.all(axis=1)
    return points[curved], normals[curved]


def _peaks(points: Floats, normals: Floats, cell_m: float) -> Floats:
    """Rows of column, row and radius. A peak is a block of 2 × 2 bins with many votes for its radius."""
    found, stride = [], 2**20
    count = round(np.log(RADII_M[1] / RADII_M[0]) / np.log(_RADIUS_STEP))
    for radius in np.geomspace(*RADII_M, count) / cell_m:
        size = max(1.2, 0.05 * radius)
        bins = np.floor((np.vstack([points + radius * normals, points - radius * normals]) + radius) / size)
        keys = (bins @ (1, stride)).astype(np.int64)
        blocks, votes = np.unique(keys[:, None] + (0, 1, stride, stride + 1), return_counts=True)
        strong = votes >= max(_LEAST_VOTES_RAD * radius, 10)
        centres = np.column_stack(np.divmod(blocks[strong], stride)[::-1]) * size - radius
        found.append(np.column_stack([centres, np.full(len(centres), radius), votes[strong] / radius]))
    peaks = np.vstack(found)
    peaks = peaks[np.argsort(-peaks[:, 3], kind="stable"), :3]
    coarse = np.column_stack([peaks[:, :2] * cell_m / 0.12, np.log(peaks[:, 2]) / 0.2]).round()
    return np.asarray(peaks[np.sort(np.unique(coarse, axis=0, return_index=True)[1])[:_MAX_CANDIDATES]])


def _fit(points: Floats, normals: Floats, centre: Floats, radius: float) -> tuple[Circle, Bools] | None:
    """Least squares on the points that lie near the circle and run along it, in a narrowing band."""
    for band in (1.5 + 0.04 * radius, 1.5, 1.2, 1.1):
        away = points - centre
        distances = np.hypot(*away.T)
        on_it = (np.abs(distances - radius) <= band) & (
            np.abs((away * normals).sum(axis=1)) > 0.975 * distances
        )
        if np.count_nonzero(on_it) < max(_LEAST_VOTES_RAD * radius, 10):
            return None
        terms = np.column_stack([2 * away[on_it], np.ones(np.count_nonzero(on_it))])
        solution = np.linalg.lstsq(terms, distances[on_it] ** 2)[0]
        centre, radius = centre + solution[:2], float(np.sqrt(solution[2] + solution[:2] @ solution[:2]))
    x, y = (points[on_it] - centre).T
    if np.median(np.abs(x * normals[on_it, 1] - y * normals[on_it, 0])) > _MOST_SKEW_RAD * radius:
        return None
    return Circle(centre, radius, np.arctan2(y, x)), on_it
