"""A corner list from a raster drawing, in the frame of the dataset's ground truth."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Corners, Floats, InputError, transform_points
from rawseeds_bench.corners.drawing import place_drawing, read_raster_drawing
from rawseeds_bench.datasets.store.parquet import read_description, read_whole
from rawseeds_bench.datasets.store.recording import read_recording
from rawseeds_bench.formats.sensors import trajectory_from
from rawseeds_bench.slam.matching.points import beam_ends

_MAX_SCANS, _RANGE_M, _NEAR_TRUTH_S = 600, 20.0, 0.25
_SCALE_TOLERANCE = 0.01


def corners_of_drawing(path: Path, paths: Mapping[str, Path]) -> tuple[Corners, list[str], list[str]]:
    """With notes and warnings. `paths` are the dataset's streams, the main laser before any other."""
    drawing = read_raster_drawing(path)
    if (points_m := _scan_points(paths)) is None:
        warning = (
            f"{path.name} is taken to be in the ground truth's frame. Placing it needs a laser, odometry and true "
            "poses with headings."
        )
        return drawing.corners, [], [warning]
    if len(points_m) < 100:
        raise InputError(
            path, "cannot be placed, as no scans were taken along the ground truth", "Check their times."
        )
    alignment, share, scale = place_drawing(path, drawing.evidence, points_m)
    note = (
        "Placed in the ground truth's frame by the scans, at x, y, theta = {:.3f}, {:.3f}, {:.4f}. ".format(
            *alignment.pose
        )
        + f"{share:.0%} of what the laser saw there lies on its walls."
    )
    warning = f"The scans are {scale:.3f} times the size of {path.name}, which adds to every ME. Check its resolution."
    corners = Corners(drawing.corners.ids, alignment.apply(drawing.corners.xy_m).round(4))
    return corners, [note], [warning] * (abs(scale - 1) > _SCALE_TOLERANCE)


def _scan_points(paths: Mapping[str, Path]) -> Floats | None:
    laser = next((path for path in paths.values() if read_description(path).stream.kind == "laser"), None)
    if laser is None or not {"groundtruth", "odometry"} <= paths.keys():
        return None
    truth = trajectory_from(read_whole(paths["groundtruth"])).in_time_order()
    if truth.heading_rad is None:
        return None
    scans = read_recording(laser, paths["odometry"]).laser
    assert scans is not None
    first, last = (np.searchsorted(truth.time_s, scans.time_s + side * _NEAR_TRUTH_S) for side in (-1, 1))
    rows = np.flatnonzero(last > first)
    if not len(rows := rows[:: len(rows) // _MAX_SCANS + 1]):
        return np.empty((0, 2))
    poses = truth.interpolate(scans.time_s[rows]).poses
    return np.concatenate(
        [
            transform_points(pose, beam_ends(scans, row, _RANGE_M))
            for pose, row in zip(poses, rows.tolist(), strict=True)
        ]
    )
