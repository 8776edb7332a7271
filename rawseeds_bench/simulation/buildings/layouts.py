"""The shared spaces of generated buildings: corridors and halls, along whose walls rooms are then put."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from shapely import LineString, Point, Polygon, affinity, box, union_all


@dataclass(frozen=True)
class BuildingLayout:
    shared: Polygon
    room_width_m: tuple[float, float]
    room_depth_m: float
    room_share: float
    """The chance that a place for a room gets one."""
    resolution_m: float = 0.025


def _corridor(points: ArrayLike, width_m: float) -> Polygon:
    return LineString(points).buffer(width_m / 2, cap_style="square", join_style="mitre")


def _office(rng: np.random.Generator, scale: float) -> BuildingLayout:
    """A corridor that loops around a core, with one slanted side."""
    length, depth = scale * rng.uniform(14, 20), scale * rng.uniform(7, 9)
    ring = [(0, 0), (length, 0), (length - rng.uniform(0.2, 0.5) * depth, depth), (0, depth), (0, 0)]
    return BuildingLayout(_corridor(ring, rng.uniform(1.8, 2.4)), (3.5, 6.0), rng.uniform(3.5, 4.5), 0.7)


def _school(rng: np.random.Generator, scale: float) -> BuildingLayout:
    """Two or three wings of classrooms that leave a foyer at odd angles."""
    count = int(rng.integers(2, 4))
    angles = np.radians(np.cumsum([0, *rng.uniform(105, 130, count - 1)]))
    ends = scale * rng.uniform(15, 22, (count, 1)) * np.column_stack([np.cos(angles), np.sin(angles)])
    wings = [_corridor([np.zeros(2), end], rng.uniform(2.4, 3.0)) for end in ends]
    foyer = Point(0, 0).buffer(rng.uniform(4, 5), quad_segs=2)
    return BuildingLayout(union_all([foyer, *wings]), (6.0, 8.5), rng.uniform(5, 6.5), 0.85)


def _hall(rng: np.random.Generator, scale: float) -> BuildingLayout:
    """One large space with cut corners, pillars and free-standing blocks."""
    length, depth = scale * rng.uniform(24, 32), scale * rng.uniform(14, 18)
    cuts = rng.uniform(0.15, 0.4, 4) * depth
    outline = [(0, 0), (length - cuts[0], 0), (length, cuts[1]), (length, depth), (cuts[2], depth)]
    hall = Polygon([*outline, (0, depth - cuts[3])])
    for _ in range(round(hall.area / 15)):
        width, height = (0.6, 0.6) if rng.random() < 0.5 else (rng.uniform(2, 6), rng.uniform(1, 2.5))
        block = affinity.rotate(box(0, 0, width, height), rng.choice([0, 90, rng.uniform(0, 180)]))
        block = affinity.translate(block, rng.uniform(0, length), rng.uniform(0, depth))
        if hall.contains(block.buffer(2.0)):
            hall = hall.difference(block)
    return BuildingLayout(hall, (4.0, 8.0), rng.uniform(4, 6), 0.45)


def _loop(rng: np.random.Generator, scale: float) -> BuildingLayout:
    """One corridor of over 500 m around a courtyard, with hardly a door."""
    length, depth = scale * rng.uniform(160, 180), scale * rng.uniform(95, 105)
    ring = [(0, 0), (length, 0), (length, depth), (0, depth), (0, 0)]
    return BuildingLayout(_corridor(ring, rng.uniform(2.4, 3.0)), (4.0, 7.0), 4.0, 0.1, resolution_m=0.05)


LAYOUTS: dict[str, Callable[[np.random.Generator, float], BuildingLayout]] = {
    "office": _office,
    "school": _school,
    "hall": _hall,
    "loop": _loop,
}
