"""From a laser's ranges to evenly spaced surface points, each with the normal that faces the laser."""

import math

import numpy as np

from rawseeds_bench.core import Floats, Floats32, Scans
from rawseeds_bench.core.jit import jit

MIN_RANGE_M = 0.1
"""Nearer readings are error codes, or the robot itself."""
SPACING_M = 0.08
NORMAL_RADIUS_M = 0.2
MAX_BEND = 0.1
"""Neighbours make a line if their variance across it is less than this share of that along it."""
MAX_SPARSE_BEND = 0.002


def beam_ends(scans: Scans, index: int, usable_range_m: float) -> Floats:
    """Where one scan's beams hit something, as rows of (x, y) in the robot's frame."""
    first_rad = scans.angle_min_rad[index] + scans.mount[2]
    limit_m = float(min(usable_range_m, scans.max_range_m))
    x_m, y_m = float(scans.mount[0]), float(scans.mount[1])
    ends = np.empty((scans.ranges_m.shape[1], 2))
    count = _project(scans.ranges_m[index], first_rad, scans.angle_step_rad[index], limit_m, x_m, y_m, ends)
    return ends[:count]


def surface_points(scans: Scans, index: int, usable_range_m: float) -> Floats:
    """One scan as rows of (x, y, normal x, normal y) in the robot's frame."""
    ends = beam_ends(scans, index, usable_range_m)
    points = np.empty((len(ends), 4))
    points = points[: _thin(ends, points)]
    _add_normals(points, float(scans.mount[0]), float(scans.mount[1]))
    return points


@jit
def _project(
    ranges_m: Floats32, first_rad: float, step_rad: float, limit_m: float, x_m: float, y_m: float, out: Floats
) -> int:
    cos, sin = math.cos(first_rad), math.sin(first_rad)
    step_cos, step_sin = math.cos(step_rad), math.sin(step_rad)
    count = 0
    for range_m in ranges_m:
        if MIN_RANGE_M < range_m < limit_m:
            out[count, 0], out[count, 1] = x_m + range_m * cos, y_m + range_m * sin
            count += 1
        cos, sin = cos * step_cos - sin * step_sin, sin * step_cos + cos * step_sin
    return count


@jit
def _thin(ends: Floats, out: Floats) -> int:
    """Average each run of beams that end close together, so that a near wall does not outvote a far one."""
    count = first = 0
    while first < len(ends):
        x, y, last = ends[first, 0], ends[first, 1], first + 1
        while last < len(ends):
            if (ends[last, 0] - ends[first, 0]) ** 2 + (ends[last, 1] - ends[first, 1]) ** 2 > SPACING_M**2:
                break
            x, y, last = x + ends[last, 0], y + ends[last, 1], last + 1
        out[count, 0], out[count, 1] = x / (last - first), y / (last - first)
        count, first = count + 1, last
    return count


@jit
def _fit_line(points: Floats, first: int, last: int) -> tuple[float, float, float]:
    """The unit normal of the line through rows `first` to `last`, and their variance across it over along."""
    x = y = xx = xy = yy = 0.0
    for row in range(first, last + 1):
        dx, dy = points[row, 0] - points[first, 0], points[row, 1] - points[first, 1]
        x, y, xx, xy, yy = x + dx, y + dy, xx + dx * dx, xy + dx * dy, yy + dy * dy
    count = last - first + 1
    xx, xy, yy = xx - x * x / count, xy - x * y / count, yy - y * y / count
    gap = math.sqrt((xx - yy) ** 2 + 4 * xy * xy)
    across, along = (xx + yy - gap) / 2, (xx + yy + gap) / 2
    normal_x, normal_y = (xy, across - xx) if xx > yy else (across - yy, xy)
    length = math.sqrt(normal_x**2 + normal_y**2) + 1e-30
    return normal_x / length, normal_y / length, across / (along + 1e-30)


@jit
def _gap_m(points: Floats, one: int, other: int) -> float:
    return math.sqrt((points[one, 0] - points[other, 0]) ** 2 + (points[one, 1] - points[other, 1]) ** 2)


@jit
def _add_normals(points: Floats, laser_x: float, laser_y: float) -> None:
    """A point on no line, such as a chair's leg, faces the laser: only its range is then matched."""
    for row in range(len(points)):
        first = last = row
        while first > 0 and _gap_m(points, first - 1, row) < NORMAL_RADIUS_M:
            first -= 1
        while last + 1 < len(points) and _gap_m(points, last + 1, row) < NORMAL_RADIUS_M:
            last += 1
        back_x, back_y = laser_x - points[row, 0], laser_y - points[row, 1]
        range_m = math.sqrt(back_x**2 + back_y**2) + 1e-30
        normal_x, normal_y = back_x / range_m, back_y / range_m
        if last - first >= 2:
            line_x, line_y, bend = _fit_line(points, first, last)
            if bend < MAX_BEND:
                normal_x, normal_y = line_x, line_y
        else:
            # On a far or slanting wall the points are sparse: look for three in a row, at like intervals.
            least_bend = MAX_SPARSE_BEND
            for start in range(max(row - 2, 0), min(row, len(points) - 3) + 1):
                line_x, line_y, bend = _fit_line(points, start, start + 2)
                ratio = _gap_m(points, start, start + 1) / _gap_m(points, start + 1, start + 2)
                if bend < least_bend and 1 / 3 < ratio < 3:
                    normal_x, normal_y, least_bend = line_x, line_y, bend
        side = 1.0 if normal_x * back_x + normal_y * back_y > 0 else -1.0
        points[row, 2], points[row, 3] = side * normal_x, side * normal_y
