"""The size and shape of a floor or a room."""

from dataclasses import dataclass

import cv2
import numpy as np
from scipy.spatial.distance import cdist

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.plans.masks import bounding_box, coverage, grown

_STRAIGHT_WITHIN_M = 0.2
_SPREAD_SAMPLES = 2000


@dataclass(frozen=True)
class Shape:
    area_m2: float
    perimeter_m: float
    wall_ratio: float
    """The shortest side of the outline over the longest."""


def shape_of(mask: Bools, resolution_m: float, bridge_m: float = 0.0) -> Shape:
    """Of the outer outline, simplified to straight walls. Slits up to `bridge_m` wide are no part of it."""
    radius = bridge_m / 2 / resolution_m
    solid = np.pad(mask[bounding_box(mask)], int(radius) + 2)
    if radius:
        solid = ~grown(~grown(solid, radius), radius)
    contours, _ = cv2.findContours(solid.astype(np.uint8), cv2.RETR_EXTERNAL, cv2.CHAIN_APPROX_SIMPLE)
    outline = cv2.approxPolyDP(
        max(contours, key=cv2.contourArea), _STRAIGHT_WITHIN_M / resolution_m, closed=True
    )
    corners = outline.reshape(-1, 2)
    # The outline runs through the centres of the outermost cells, so each side is about a cell short.
    sides_m = (
        np.linalg.norm(corners - np.roll(corners, 1, axis=0), axis=1) + 4 / len(corners)
    ) * resolution_m
    area_m2 = float(np.count_nonzero(mask)) * resolution_m**2
    return Shape(area_m2, float(sides_m.sum()), float(sides_m.min() / sides_m.max()))


def floor_spread_m(free: Bools, resolution_m: float) -> float:
    """The mean distance between two points of the floor."""
    free = free[bounding_box(free)]
    cells_a_side = max(1.0, np.sqrt(np.count_nonzero(free) / _SPREAD_SAMPLES))
    shape = np.ceil(np.array(free.shape) / cells_a_side).astype(int)
    shares = coverage(free, tuple(shape))
    points_m = np.argwhere(shares > 0) * (free.shape / shape) * resolution_m
    return _mean_distance(points_m, shares[shares > 0].astype(np.float64))


def path_spread_m(path_m: Floats) -> float:
    """The mean distance between two points of a path."""
    lengths_m = np.linalg.norm(np.diff(path_m, axis=0), axis=1)
    every = len(lengths_m) // _SPREAD_SAMPLES + 1
    middles_m = (path_m[1:] + path_m[:-1]) / 2
    return _mean_distance(middles_m[::every], lengths_m[::every]) if lengths_m.any() else 0.0


def _mean_distance(points: Floats, weights: Floats) -> float:
    return float(weights @ cdist(points, points) @ weights / weights.sum() ** 2)
