"""The RAWSEEDS streams that are rows of numbers: lasers, odometry, IMU, sonar and pose ground truth."""

import math
from collections.abc import Collection, Iterator
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Bools
from rawseeds_bench.formats.sensors.rawseeds.gps import read_gps
from rawseeds_bench.formats.sensors.rawseeds.rows import NumberRows, read_rows
from rawseeds_bench.formats.sensors.streams import IMU_COLUMNS, Parts, Ragged, Stream, batch_of, pose_columns

_SICK_BEAMS = 181
_HOKUYO_STEP_RAD = 2 * math.pi / 1024
_SONARS_BY_GROUP = np.array([(1, 4, 7, 11), (2, 5, 8, 10), (3, 6, 9, 12)], np.int32)
_SONAR_FAULT_M = 9.999


def read_sick(path: Path, name: str) -> Parts:
    """t, beams in use, offset in quarter degrees, 181 ranges padded with zeros."""
    stream = Stream(name, "laser", max_range_m=80.0)
    for rows in read_rows(path, stream, [3 + _SICK_BEAMS], np.float32):
        beams, offset = rows.values[:, 0], rows.values[:, 1]
        sound = (beams >= 1) & (beams <= _SICK_BEAMS) & (np.abs(offset) <= 4)
        time_ns, values = _keep(rows, sound, stream, "a beam count or offset out of range")
        beams, ranges = values[:, 0].astype(np.int64), values[:, 2:]
        full = (beams == _SICK_BEAMS).all()
        used = ranges.ravel() if full else ranges[np.arange(_SICK_BEAMS) < beams[:, None]]
        columns = {
            "time_ns": time_ns,
            "angle_min_rad": np.radians(values[:, 1].astype(np.float64) / 4 - 90),
            "angle_step_rad": np.full(len(time_ns), math.radians(1)),
        }
        yield stream, batch_of({**columns, "ranges_m": Ragged(used, beams)})


def read_hokuyo(path: Path, name: str) -> Parts:
    """t, 681 or 682 ranges, centred on the sensor's axis. Under 20 mm, the sensor reports an error code."""
    stream = Stream(name, "laser", min_range_m=0.02, max_range_m=5.6)
    for time_ns, ranges in read_rows(path, stream, [682, 683], np.float32):
        columns = {
            "time_ns": time_ns,
            "angle_min_rad": np.full(len(time_ns), -(ranges.shape[1] - 1) / 2 * _HOKUYO_STEP_RAD),
            "angle_step_rad": np.full(len(time_ns), _HOKUYO_STEP_RAD),
        }
        yield stream, batch_of({**columns, "ranges_m": ranges})


def read_odometry(path: Path, name: str) -> Parts:
    """t, counter, right ticks, left ticks, x, y, heading. Validation checks the wheels against the turns."""
    stream = Stream(name, "odometry")
    for time_ns, values in _finite_rows(path, stream, [7]):
        counts = dict(
            zip(("counter", "ticks_right", "ticks_left"), values.T[:3].astype(np.int64), strict=True)
        )
        yield stream, batch_of({"time_ns": time_ns, **pose_columns(values[:, 3:]), **counts})


def read_imu(path: Path, name: str) -> Parts:
    """t, counter, acceleration, angular rate, magnetic field, rotation. D2.1 lists one more field after t."""
    stream = Stream(name, "imu")
    names = [*IMU_COLUMNS, *(f"magnetic_field_{axis}" for axis in "xyz")]
    for time_ns, values in _finite_rows(path, stream, [20, 21]):
        if values.shape[1] == 20:
            stream.note("The rows have 21 fields. The one after the time is not stored.")
        counter, vectors, rotation = values[:, -19], values[:, -18:-9], values[:, -9:]
        columns = {"time_ns": time_ns, **dict(zip(names, vectors.T, strict=True))}
        yield stream, batch_of({**columns, "rotation": rotation, "counter": counter.astype(np.int64)})


def read_sonar(path: Path, name: str) -> Parts:
    """t, counter, group, 4 ranges. Zero is a bad reading, and so is a fault, which is stored as NaN."""
    stream = Stream(name, "sonar", max_range_m=_SONAR_FAULT_M)
    for rows in _finite_rows(path, stream, [7]):
        time_ns, values = _keep(
            rows, np.isin(rows.values[:, 1], (1, 2, 3)), stream, "a group other than 1 to 3"
        )
        ranges = np.where(values[:, 2:] == _SONAR_FAULT_M, np.nan, values[:, 2:]).astype(np.float32)
        sensors = _SONARS_BY_GROUP[values[:, 1].astype(np.int64) - 1]
        columns = {"time_ns": time_ns, "sensors": sensors, "ranges_m": ranges}
        yield stream, batch_of({**columns, "counter": values[:, 0].astype(np.int64)})


def read_poses(path: Path, name: str) -> Parts:
    """t, x, y, heading, and in GROUNDTRUTH the 3 × 3 covariance."""
    stream = Stream(name, "pose")
    for time_ns, values in _finite_rows(path, stream, [4, 13]):
        columns = {"time_ns": time_ns, **pose_columns(values)}
        yield stream, batch_of(columns | ({"covariance": values[:, 3:]} if name == "groundtruth" else {}))


def _finite_rows(path: Path, stream: Stream, widths: Collection[int]) -> Iterator[NumberRows]:
    """Of the width that the file starts with: a shorter row among longer ones was cut off."""
    width = None
    for rows in read_rows(path, stream, widths):
        width = width or rows.values.shape[1]
        if rows.values.shape[1] != width:
            stream.drop(f"not {width + 1} fields", len(rows.time_ns))
        else:
            yield _keep(rows, (np.abs(rows.values) < 1e15).all(axis=1), stream, "NaN or infinity")


def _keep(rows: NumberRows, wanted: Bools, stream: Stream, reason: str) -> NumberRows:
    if wanted.all():
        return rows
    stream.drop(reason, np.count_nonzero(~wanted))
    return NumberRows(rows.time_ns[wanted], rows.values[wanted])


STREAM_READERS = {
    "sick_front": read_sick,
    "sick_rear": read_sick,
    "hokuyo_front": read_hokuyo,
    "hokuyo_rear": read_hokuyo,
    "odometry": read_odometry,
    "imu": read_imu,
    "sonar": read_sonar,
    "groundtruth": read_poses,
    "extended": read_poses,
    "gps": read_gps,
}
