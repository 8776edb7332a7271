"""A laser takes its beams one after another while the robot moves. This undoes the bend that results."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from rawseeds_bench.core import Floats, Floats32, Scans, Trajectory, between, compose

_EDGE_SHARE = 0.05
"""Neighbouring ranges that differ by more than this share are not of one surface."""


def sweep_motions(scans: Scans, odometry: Trajectory, sweep_s: float) -> Floats:
    """For each scan, the laser's poses at its first beam and at its last, as seen from that at the stamp."""
    first, middle, last = (
        compose(odometry.interpolate(scans.time_s + share * sweep_s).poses, np.array(scans.mount))
        for share in (-0.5, 0.0, 0.5)
    )
    return np.stack([between(middle, first), between(middle, last)], axis=1)


def beam_points(scans: Scans, index: int, ranges_m: Floats, motion: Floats) -> NDArray[np.complex128]:
    """Where the beams end, as x + iy in the laser's frame at mid-sweep."""
    share, (first, last) = np.linspace(-0.5, 0.5, len(ranges_m))[:, None], motion
    x_m, y_m, turn_rad = (
        share * (last - first) + 2 * share**2 * (last + first)
    ).T  # At a steady acceleration.
    angles_rad = scans.angle_min_rad[index] + scans.angle_step_rad[index] * np.arange(len(ranges_m))
    return np.asarray(ranges_m * np.exp(1j * (angles_rad + turn_rad)) + x_m + 1j * y_m)


def deskew(scans: Scans, odometry: Trajectory, sweep_s: float) -> Scans:
    """The same beams as if all were taken at the stamp, which is mid-sweep.

    `sweep_s` runs from the first beam to the last, and is negative if the last is taken first.
    """
    ranges_m = scans.ranges_m.copy()
    for index, motion in enumerate(sweep_motions(scans, odometry, sweep_s)):
        if np.abs(motion).max() > 1e-4 and scans.angle_step_rad[index] and ranges_m.shape[1] > 1:
            ranges_m[index] = _resampled(scans, index, motion)
    return replace(scans, ranges_m=ranges_m)


def _resampled(scans: Scans, index: int, motion: Floats) -> Floats32:
    """A beam gets the range between the two moved points beside it, or at an edge the nearer one's."""
    old_m, step_rad = scans.ranges_m[index], scans.angle_step_rad[index]
    has_return, middle = np.isfinite(old_m), (len(old_m) - 1) / 2
    points = beam_points(scans, index, np.where(has_return, old_m, 1e3).astype(np.float64), motion)
    place = (
        middle + np.angle(points * np.exp(-1j * (scans.angle_min_rad[index] + middle * step_rad))) / step_rad
    )
    order = np.argsort(place)
    place, range_m = place[order], np.where(has_return, np.abs(points), old_m)[order]
    beams = np.arange(len(old_m))
    after = np.clip(np.searchsorted(place, beams), 1, len(place) - 1)
    before_by, after_by = beams - place[after - 1], place[after] - beams
    before_m, after_m = range_m[after - 1], range_m[after]
    with np.errstate(invalid="ignore", divide="ignore"):
        is_surface = np.abs(after_m - before_m) < _EDGE_SHARE * np.minimum(before_m, after_m)
        blended_m = (before_m * after_by + after_m * before_by) / (before_by + after_by)
    is_between = (before_by >= 0) & (after_by > 0)
    new_m = np.where(is_surface & is_between, blended_m, np.where(before_by < after_by, before_m, after_m))
    is_seen = np.minimum(np.abs(before_by), np.abs(after_by)) < 1
    return np.where(is_seen, new_m, np.nan).astype(np.float32)
