"""What must change in a recording for ROS's SLAM packages to take it, and what some of them still cannot."""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from scipy.spatial.transform import Rotation

from rawseeds_bench.core import NS_PER_S, Bools, InputError, Ints, Mount
from rawseeds_bench.formats.sensors.bags.messages import TRANSFORMS, imu_frame
from rawseeds_bench.formats.sensors.streams import (
    IMU_COLUMNS,
    Message,
    Stream,
    batch_of,
    numbers,
    pose_columns,
    poses_of,
    ragged,
)

_GRAVITY_M_S2 = 9.80665
_LATEST_NS = 2**31 * NS_PER_S - 1
_NEGLIGIBLE_RAD = math.radians(0.05)


class StreamSource(NamedTuple):
    stream: Stream
    batches: Callable[[], Iterable[pa.RecordBatch]]
    """Called several times, so that no stream has to be in memory whole."""


@dataclass(frozen=True, eq=False)
class Track:
    """What goes on one topic."""

    stream: Stream
    batches: Callable[[], Iterable[pa.RecordBatch]]
    kept: Bools
    stand_ins: dict[str, float] = field(default_factory=dict)

    def __len__(self) -> int:
        return int(self.kept.sum())

    def messages(self) -> Iterator[Message]:
        return compress(self._every_message(), self.kept)

    def _every_message(self) -> Iterator[Message]:
        for batch in self.batches():
            names = batch.schema.names
            columns = [ragged(c).rows() if pa.types.is_list(c.type) else c.to_pylist() for c in batch.columns]
            for row in zip(*columns, strict=True):
                values = dict(zip(names, row, strict=True)) | self.stand_ins
                yield Message(self.stream.name, int(values["time_ns"]), values)


def adapt(path: Path, sources: Sequence[StreamSource]) -> tuple[list[Track], list[str]]:
    """The tracks, in the order in which messages of one time are played, and the warnings."""
    warnings: list[str] = []
    tracks = [_in_order(path, source, warnings) for source in sources]
    tracks = [_with_gravity(track, warnings) if track.stream.kind == "imu" else track for track in tracks]
    tracks = [_with_range(track) if track.stream.kind == "laser" else track for track in tracks]
    first = {track.stream.kind: track for track in reversed(tracks)}
    if laser := first.get("laser"):
        warnings += _misread_layouts(laser)
        if "imu" not in first:
            warnings.append("The bag has no IMU. Cartographer waits for one unless use_imu_data is false.")
    if odometry := first.get("odometry"):
        # The odometry goes first, so that a scan's pose is known when the scan arrives.
        others = [track for track in tracks if track is not odometry]
        tracks = [_transforms(odometry, laser, warnings), odometry, *others]
    return tracks, warnings


def _in_order(path: Path, source: StreamSource, warnings: list[str]) -> Track:
    """Cartographer stops at a stamp that steps back or repeats. Sorting would make the robot jump about."""
    name, time_ns = source.stream.name, np.concatenate([numbers(b["time_ns"]) for b in source.batches()])
    possible, kept = np.flatnonzero(_fit_ros(time_ns)), np.zeros(len(time_ns), bool)
    if not len(possible):
        cause = f"cannot hold {name}, as ROS takes only stamps from 0 to the year 2038"
        raise InputError(path, cause, "Export it as carmen or csv.")
    kept[possible[_longest_rise(time_ns[possible])]] = True
    for left_out, reason in (
        (len(time_ns) - len(possible), "ROS takes only stamps from 0 to the year 2038"),
        (len(possible) - kept.sum(), "their stamps repeat or are out of order, which stops Cartographer"),
    ):
        if left_out:
            warnings.append(f"{left_out:,} of the {len(time_ns):,} rows of {name} are left out: {reason}.")
    return Track(*source, kept)


def _fit_ros(time_ns: Ints) -> Bools:
    return (time_ns >= 0) & (time_ns <= _LATEST_NS)


def _longest_rise(time_ns: Ints) -> Ints:
    """The rows of a longest strictly increasing subsequence, by patience sorting."""
    if (np.diff(time_ns) > 0).all():
        return np.arange(len(time_ns))
    end_ns: list[int] = []
    end_row, row_before = {-1: -1}, {}
    for row, stamp in enumerate(time_ns.tolist()):
        length = bisect_left(end_ns, stamp)
        if end_ns[length : length + 1] != [stamp]:
            end_ns[length : length + 1] = [stamp]
            end_row[length], row_before[row] = row, end_row[length - 1]
    rows = [end_row[len(end_ns) - 1]]
    while (row := row_before[rows[-1]]) >= 0:
        rows.append(row)
    return np.array(rows[::-1])


def _transforms(odometry: Track, laser: Track | None, warnings: list[str]) -> Track:
    """Where scans carry their own odometry, as in a CARMEN log, tf has that: it is what the baselines get.

    It has the scans that were left out too. True relations refer to scans by their stamps, right or wrong, so
    a trajectory that is read from tf still has the right pose at each.
    """
    stream = Stream(TRANSFORMS, "odometry")
    if laser is None or "odometry_x_m" not in next(iter(laser.batches())).schema.names:
        return replace(odometry, stream=stream)
    parts = [(numbers(batch["time_ns"]).copy(), poses_of(batch, "odometry_")) for batch in laser.batches()]
    every_ns, poses = (np.concatenate(column) for column in zip(*parts, strict=True))
    time_ns, rows = np.unique(every_ns, return_index=True)
    if _fit_ros(time_ns).sum() > len(laser):
        warnings.append(
            "A trajectory with no poses at the stamps of the scans left out scores worse than it should against "
            "relations. /tf has those stamps: record it, and score with --topic map:base_link."
        )
    batch = batch_of({"time_ns": time_ns, **pose_columns(poses[rows])})
    return Track(stream, lambda: [batch], _fit_ros(time_ns))


def _with_gravity(imu: Track, warnings: list[str]) -> Track:
    """Cartographer finds which way is up from the accelerations, and stops without them."""
    name, mount, columns = imu.stream.name, imu.stream.mount or Mount(), IMU_COLUMNS[:3]
    if (frame := imu_frame(imu.stream)) != name:
        warnings.append(
            f"{name} is published at the robot's origin, in the frame {frame}, as Cartographer needs. "
            f"Its readings are unchanged, and the frame {name} is where it really was."
        )
    if any(c in b.schema.names and numbers(b[c]).any() for b in imu.batches() for c in columns):
        return imu
    warnings.append(
        f"{name} has no accelerations, which Cartographer needs. Gravity alone stands in for them."
    )
    up = Rotation.from_euler("xyz", mount[3:]).inv().apply([0, 0, _GRAVITY_M_S2])
    return replace(imu, stand_ins=dict(zip(columns, up.tolist(), strict=True)))


def _with_range(laser: Track) -> Track:
    """Readers size their maps by a laser's maximum range, so one that is not known lies just past its readings."""
    if laser.stream.max_range_m:
        return laser
    readings = (ragged(batch["ranges_m"]).values for batch in laser.batches())
    longest_m = max(float(some.max(initial=0, where=np.isfinite(some))) for some in readings)
    return replace(laser, stream=replace(laser.stream, max_range_m=math.floor(longest_m) + 1.0))


def _misread_layouts(laser: Track) -> Iterator[str]:
    parts = [
        np.column_stack(
            [numbers(b["angle_min_rad"]), numbers(b["angle_step_rad"]), ragged(b["ranges_m"]).lengths]
        )
        for b in laser.batches()
    ]
    name, (start, step, beams) = laser.stream.name, np.concatenate(parts).T
    end = start + step * (beams - 1)
    if np.ptp(beams) or max(np.ptp(start), np.ptp(end)) > _NEGLIGIBLE_RAD:
        yield (
            f"The scans of {name} differ in their angles or number of beams. slam_toolbox and slam_gmapping "
            "take the first scan's for all. A CARMEN export puts them in one fan."
        )
    if (laser.stream.mount or Mount()).upside_down and abs(start[0] + end[0]) > 2 * abs(step[0]):
        yield f"{name} is upside down and its scans are not centred on its x axis, which slam_toolbox misreads."
