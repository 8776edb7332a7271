"""Writing a CARMEN log, for GMapping and the other programs that read one."""

import heapq
import math
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pyarrow as pa

from rawseeds_bench.core import (
    NS_PER_S,
    Floats,
    Mount,
    Recording,
    Trajectory,
    atomic_file,
    compose,
    wrap_angle,
)
from rawseeds_bench.formats.archives import open_for_writing
from rawseeds_bench.formats.sensors.carmen.fan import Fan, fan_of
from rawseeds_bench.formats.sensors.conversion import recording_parts, times_of, trajectory_from
from rawseeds_bench.formats.sensors.streams import Part, Stream, numbers, poses_of, text_from_ns

_Lines = Iterator[tuple[int, str]]
_SIDES = {"front": 0.0, "rear": math.pi}
_NEGLIGIBLE_M = 0.01
_HEADER = """\
# CARMEN log written by rawseeds-bench. Every line ends with ipc_timestamp ipc_hostname logger_timestamp.
# A range of 0 is a bad reading, and one at or over the laser's maximum is no return.
"""


def write_carmen(path: Path, recording: Recording) -> list[str]:
    """A recording's laser and odometry. Returns warnings."""
    parts = {stream.name: (stream, batch) for stream, batch in recording_parts(recording)}
    return write_log(path, parts["odometry"][1], [parts["laser"]] if "laser" in parts else [])


def write_log(
    path: Path, odometry: pa.RecordBatch, lasers: Sequence[Part], truth: pa.RecordBatch | None = None
) -> list[str]:
    """At most two lasers, the front one first. Each stream keeps its own order. Returns warnings."""
    travelled = trajectory_from(odometry)
    lines = [_pose_lines("ODOM %.6f %.6f %.6f 0 0 0", odometry, poses_of(odometry))]
    if truth is not None:
        both = np.hstack([poses_of(truth), _poses_at(travelled, truth)])
        lines.append(_pose_lines("TRUEPOS" + 6 * " %.6f", truth, both))
    header, warnings = [_HEADER], []
    for (stream, batch), (side, axis_rad) in zip(lasers, _SIDES.items(), strict=False):
        fan, changes = fan_of(stream, batch, axis_rad)
        warnings += changes
        header += _parameters(stream, fan, side)
        lines.append(_scan_lines(stream, batch, fan, travelled, rear=side == "rear"))
    first_ns = min(int(numbers(batch["time_ns"])[0]) for batch in (odometry, *(b for _, b in lasers)))
    with atomic_file(path) as staged, open_for_writing(staged) as file:
        file.writelines(header)
        for time_ns, line in heapq.merge(*lines, key=lambda item: item[0]):
            file.write(f"{line} {text_from_ns(time_ns)} nohost {(time_ns - first_ns) / NS_PER_S:.6f}\n")
    return [*warnings, *_beyond_gmapping([stream for stream, _ in lasers])]


def _pose_lines(pattern: str, batch: pa.RecordBatch, values: Floats) -> _Lines:
    for time_ns, row in zip(numbers(batch["time_ns"]).tolist(), values.tolist(), strict=True):
        yield time_ns, pattern % tuple(row)


def _poses_at(travelled: Trajectory, batch: pa.RecordBatch) -> Floats:
    if "odometry_x_m" in batch.schema.names:
        return poses_of(batch, "odometry_")
    at = travelled.interpolate(times_of(batch)).poses
    return np.column_stack([at[:, :2], wrap_angle(at[:, 2])])


def _scan_lines(
    stream: Stream, batch: pa.RecordBatch, fan: Fan, travelled: Trajectory, *, rear: bool
) -> _Lines:
    """FLASER, which every program reads, if the scans follow its convention; otherwise ROBOTLASER."""
    mount, robot = stream.mount or Mount(), _poses_at(travelled, batch)
    poses = np.hstack([compose(robot, np.array([mount.x_m, mount.y_m, fan.yaw_rad])), robot])
    short, pattern = fan.is_conventional, f"{fan.beams}{' %g' * fan.beams}"
    geometry = f"{fan.step_rad * (fan.beams - 1):.9f} {fan.step_rad:.9f} {fan.max_range_m:g} 0.01"
    for row, time_ns in enumerate(numbers(batch["time_ns"]).tolist()):
        readings = pattern % tuple(fan.ranges_m[row].astype(np.float64).round(fan.decimals).tolist())
        pose = 6 * " %.6f" % tuple(poses[row].tolist())
        if short:
            yield time_ns, f"{'RLASER' if rear else 'FLASER'} {readings}{pose}"
        else:
            start = f"ROBOTLASER{2 if rear else 1} 0 {fan.start_rad[row]:.9f}"
            yield time_ns, f"{start} {geometry} 0 {readings} 0{pose} 0 0 0 0 0"


def _parameters(stream: Stream, fan: Fan, side: str) -> Iterator[str]:
    yield f"PARAM robot_{side}laser_offset {(stream.mount or Mount()).x_m:g} nohost 0\n"
    yield f"PARAM robot_{side}_laser_max {fan.max_range_m:g} nohost 0\n"
    yield f"PARAM laser_{side}_laser_resolution {math.degrees(fan.step_rad):.7g} nohost 0\n"


def _beyond_gmapping(lasers: Sequence[Stream]) -> Iterator[str]:
    """What the log holds rightly, and no rewriting would make GMapping take."""
    if lasers and abs(y_m := (lasers[0].mount or Mount()).y_m) > _NEGLIGIBLE_M:
        yield (
            f"{lasers[0].name} is {abs(y_m):.3f} m to the side of the robot's x axis. GMapping ignores that, so "
            "its poses will be those of a point that far to the side. Its ROS node, which reads rosbag1, does not."
        )
    if len(lasers) > 1:
        yield (
            f"GMapping takes the scans of {lasers[1].name} for those of {lasers[0].name}. "
            f"For it, export with --streams {lasers[0].name}."
        )
