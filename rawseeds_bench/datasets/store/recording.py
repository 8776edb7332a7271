"""Stored streams as the scans and odometry that a SLAM method gets."""

from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from rawseeds_bench.core import Floats, InputError, Recording, Trajectory, reporter
from rawseeds_bench.datasets.clocks.deskewing import deskew
from rawseeds_bench.datasets.store.parquet import read_batches, read_description, read_whole
from rawseeds_bench.formats.sensors import Stream, batch_of, poses_of, ragged, scans_from, trajectory_from

_LEVEL_RAD = 0.05


def read_recording(laser: Path, odometry: Path) -> Recording:
    """The scans, deskewed if their sweep is known, and the odometry at each."""
    batch, stream = read_whole(laser, without="ranges_m"), read_description(laser).stream
    if stream.mount is None:
        reporter().note(f"The mount of {stream.name} is not known, so it is put at the robot's origin.")
    elif abs(stream.mount.pitch_rad) > _LEVEL_RAD:
        reporter().note(f"{stream.name} is tilted, so some of its beams hit the floor or the ceiling.")
    scans = scans_from(batch, stream, read_batches(laser))
    if stream.sweep_s:
        scans = deskew(scans, trajectory_from(read_whole(odometry)), stream.sweep_s)
    if "odometry_x_m" in batch.schema.names:
        return Recording(Trajectory.from_poses(scans.time_s, poses_of(batch, "odometry_")), scans)
    return Recording(_odometry_at(odometry, scans.time_s), scans)


def deskewed_batches(
    batches: Iterable[pa.RecordBatch], stream: Stream, odometry: Trajectory
) -> Iterator[pa.RecordBatch]:
    for batch in batches:
        ranges_m = deskew(scans_from(batch, stream, [batch]), odometry, stream.sweep_s).ranges_m
        stored = ragged(batch["ranges_m"])
        values = ranges_m[np.arange(ranges_m.shape[1]) < stored.lengths[:, None]]
        column = batch_of({"ranges_m": stored._replace(values=values)})[0]
        yield batch.set_column(batch.schema.names.index("ranges_m"), "ranges_m", column)


def _odometry_at(path: Path, time_s: Floats) -> Trajectory:
    odometry = trajectory_from(read_whole(path))
    start_s, end_s = odometry.span_s
    outside = np.count_nonzero((time_s < start_s - 1) | (time_s > end_s + 1))
    if outside == len(time_s):
        cause = "its scans and its odometry do not overlap in time"
        raise InputError(path.parent.name, cause, "Check that they are of one run and use one clock.")
    if outside:
        reporter().note(f"{outside:,} scans lie outside the odometry's time, and get its nearer end's pose.")
    return odometry.interpolate(time_s)
