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
    Ints,
    Mount,
    Recording,
    Trajectory,
    atomic_file,
    compose,
    wrap_angle,
)
from rawseeds_bench.formats.archives import open_for_writing
from rawseeds_bench.formats.sensors.carmen.messages import SICK_LIMIT_M, conventional_step_rad
from rawseeds_bench.formats.sensors.conversion import recording_parts, times_of, trajectory_from
from rawseeds_bench.formats.sensors.streams import Part, Stream, numbers, poses_of, ragged, text_from_ns

_Lines = Iterator[tuple[int, str]]
_SICK_NO_RETURN_M = 81.91
_HEADER = """\
# CARMEN log written by rawseeds-bench. Every line ends with ipc_timestamp ipc_hostname logger_timestamp.
# A range of 0 is a bad reading, and one at or over the laser's maximum is no return.
"""


def write_carmen(path: Path, recording: Recording) -> None:
    """A recording's laser and odometry."""
    parts = {stream.name: (stream, batch) for stream, batch in recording_parts(recording)}
    write_log(path, parts["odometry"][1], [parts["laser"]] if "laser" in parts else [])


def write_log(
    path: Path, odometry: pa.RecordBatch, lasers: Sequence[Part], truth: pa.RecordBatch | None = None
) -> None:
    """At most two lasers, the front one first. Streams are merged by time, each keeping its own order."""
    travelled = trajectory_from(odometry)
    lines = [_pose_lines("ODOM %.6f %.6f %.6f 0 0 0", odometry, poses_of(odometry))]
    if truth is not None:
        both = np.hstack([poses_of(truth), _poses_at(travelled, truth)])
        lines.append(_pose_lines("TRUEPOS" + 6 * " %.6f", truth, both))
    lines += [_scan_lines(*laser, travelled, rear=index > 0) for index, laser in enumerate(lasers)]
    first_ns = min(int(numbers(batch["time_ns"])[0]) for batch in (odometry, *(b for _, b in lasers)))
    with atomic_file(path) as staged, open_for_writing(staged) as file:
        file.write(_HEADER)
        for (stream, _), side in zip(lasers, ("front", "rear"), strict=False):
            file.write(f"PARAM robot_{side}laser_offset {(stream.mount or Mount()).x_m:g} nohost 0\n")
            file.write(f"PARAM robot_{side}_laser_max {stream.max_range_m or SICK_LIMIT_M:g} nohost 0\n")
        for time_ns, line in heapq.merge(*lines, key=lambda item: item[0]):
            file.write(f"{line} {text_from_ns(time_ns)} nohost {(time_ns - first_ns) / NS_PER_S:.6f}\n")


def _pose_lines(pattern: str, batch: pa.RecordBatch, values: Floats) -> _Lines:
    for time_ns, row in zip(numbers(batch["time_ns"]).tolist(), values.tolist(), strict=True):
        yield time_ns, pattern % tuple(row)


def _poses_at(travelled: Trajectory, batch: pa.RecordBatch) -> Floats:
    if "odometry_x_m" in batch.schema.names:
        return poses_of(batch, "odometry_")
    at = travelled.interpolate(times_of(batch)).poses
    return np.column_stack([at[:, :2], wrap_angle(at[:, 2])])


def _scan_lines(stream: Stream, batch: pa.RecordBatch, travelled: Trajectory, *, rear: bool) -> _Lines:
    """FLASER, which every program reads, if the scans follow its convention; otherwise ROBOTLASER."""
    mount, robot = stream.mount or Mount(), _poses_at(travelled, batch)
    poses = np.hstack([compose(robot, np.array(mount.planar)), robot]).tolist()
    scans, sign = ragged(batch["ranges_m"]), -1 if mount.upside_down else 1
    start, step = sign * numbers(batch["angle_min_rad"]), sign * numbers(batch["angle_step_rad"])
    # CARMEN's beams run anticlockwise.
    clockwise, start = step < 0, np.where(step < 0, start + step * (scans.lengths - 1), start)
    step = np.abs(step)
    short = _is_conventional(start, step, scans.lengths)
    limit_m = stream.max_range_m or SICK_LIMIT_M
    no_return_m = _SICK_NO_RETURN_M if limit_m == SICK_LIMIT_M else limit_m
    for row, (time_ns, ranges) in enumerate(
        zip(numbers(batch["time_ns"]).tolist(), scans.rows(), strict=True)
    ):
        plain = np.nan_to_num(np.where(stream.bad_reading(ranges), 0, ranges), posinf=no_return_m)
        values = (*plain[:: -1 if clockwise[row] else 1].tolist(),)
        readings = f"{len(values)}{' %g' * len(values) % values}"
        pose = 6 * " %.6f" % tuple(poses[row])
        if short:
            yield time_ns, f"{'RLASER' if rear else 'FLASER'} {readings}{pose}"
        else:
            geometry = (
                f"{start[row]:.9f} {step[row] * (len(values) - 1):.9f} {step[row]:.9f} {limit_m:g} 0.01"
            )
            yield time_ns, f"ROBOTLASER{2 if rear else 1} 0 {geometry} 0 {readings} 0{pose} 0 0 0 0 0"


def _is_conventional(start_rad: Floats, step_rad: Floats, beams: Ints) -> bool:
    usual = (beams == beams[0]).all() and np.allclose(start_rad, -math.pi / 2, rtol=0, atol=1e-5)
    return bool(usual and np.allclose(step_rad, conventional_step_rad(int(beams[0])), rtol=1e-4, atol=0))
