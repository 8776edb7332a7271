"""Writing MRPT's binary log, as pairs of an action and a sensory frame.

MRPT's `carmen2rawlog` cannot serve: it writes no such pairs, without which `rbpf-slam` crashes, and it changes the
beams' angles. The classes' versions are those of the sample logs that MRPT ships.
"""

import math
import struct
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, Ints, Recording, Scans, between
from rawseeds_bench.slam.systems.adapter import fan_of

_TICKS_PER_S, _YEAR_2000_S = 10**7, 12_591_158_400
"""MRPT counts from the year 1601."""
_GAUSSIAN_NOISE = (0.01, math.degrees(0.001), math.radians(1), 0.05, 0.01, math.radians(0.2))
"""MRPT's default model of the odometry's error."""


def write_rawlog(path: Path, recording: Recording, rows: Ints, range_m: float) -> None:
    """These scans, stamped a second apart: MRPT needs only their order, and real stamps may step back."""
    assert recording.laser is not None
    poses = recording.odometry.poses[rows]
    steps = between(np.vstack([poses[:1], poses[:-1]]), poses)
    with path.open("wb") as file:
        for number, (row, step) in enumerate(zip(rows.tolist(), steps, strict=True)):
            stamp = struct.pack("<Q", (_YEAR_2000_S + number) * _TICKS_PER_S)
            one, scan = struct.pack("<I", 1), _scan(recording.laser, row, range_m, stamp)
            file.write(_object("CActionCollection", 0, one, _movement(step, stamp)))
            file.write(_object("CSensoryFrame", 2, one, scan))


def _object(name: str, version: int, *fields: bytes) -> bytes:
    return b"".join([bytes([0x80 | len(name)]), name.encode(), bytes([version]), *fields, b"\x88"])


def _movement(step: Floats, stamp: bytes) -> bytes:
    from_odometry, gaussian_model = bytes(4), struct.pack("<I6f", 0, *_GAUSSIAN_NOISE)
    unused = bytes(28 + 9 + 9)  # The other noise model, the velocities, and the wheels' ticks.
    pose = _object("CPose2D", 1, struct.pack("<3d", *step))
    return _object("CActionRobotMovement2D", 6, from_odometry, pose, gaussian_model, unused, stamp)


def _scan(scans: Scans, row: int, range_m: float, stamp: bytes) -> bytes:
    ranges_m, span_rad, middle_rad = fan_of(scans, row, range_m)
    is_valid, limit_m = np.isfinite(ranges_m), min(range_m, scans.max_range_m)
    (x_m, y_m, _), cos, sin = scans.mount, math.cos(middle_rad), math.sin(middle_rad)
    mount = np.array([[cos, -sin, 0, x_m], [sin, cos, 0, y_m], [0, 0, 1, 0], [0, 0, 0, 1]], dtype="<f8")
    return _object(
        "CObservation2DRangeScan",
        6,
        struct.pack("<f?f", span_rad, True, limit_m),  # True is anticlockwise.
        _object("CPose3D", 1, _object("CMatrixD", 0, struct.pack("<2I", 4, 4), mount.tobytes())),
        struct.pack("<I", len(ranges_m)),
        np.where(is_valid, ranges_m, limit_m).astype("<f4").tobytes(),
        is_valid.tobytes(),
        struct.pack("<f", 0.01),  # The default for a range's standard deviation.
        stamp,
        struct.pack(
            "<fI5sd", 0, 5, b"LASER", 0
        ),  # A beam's width, the sensor's name, and its change in pitch.
    )
