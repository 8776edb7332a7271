"""How the clock of each stored stream stands to the others', from the motion that they all saw."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import hypot
from pathlib import Path

import numpy as np
import pyarrow as pa
from scipy.integrate import cumulative_trapezoid

from rawseeds_bench.core import Recording, Scans, Trajectory
from rawseeds_bench.datasets.clocks.deskewing import deskew
from rawseeds_bench.datasets.clocks.offsets import Measured, estimate_offset
from rawseeds_bench.datasets.clocks.sweep import estimate_sweep
from rawseeds_bench.datasets.store.parquet import read_description, read_whole
from rawseeds_bench.datasets.store.replay import read_span
from rawseeds_bench.formats.sensors import (
    gyro_from,
    poses_of,
    scans_from,
    take_rows,
    times_of,
    trajectory_from,
)
from rawseeds_bench.slam.running import run_method

_EXCERPT_S, _QUICK_EXCERPT_S = 180.0, 60.0
_SCAN_PERIOD_S = 0.08


@dataclass(frozen=True)
class Clocks:
    """An estimate is None where the motion cannot show it."""

    reference: str
    """The stream whose clock is right: the true poses, or else the main laser."""
    offsets: dict[str, Measured | None]
    """What to add to each other stream's stamps."""
    sweeps: dict[str, Measured | None]
    """By laser."""


def measure_clocks(paths: Mapping[str, Path], *, quick: bool = False) -> Clocks:
    """`paths` has the odometry, and the main laser before any other. `quick` leaves out all but that and the truth."""
    streams = {name: read_description(path).stream for name, path in paths.items()}
    lasers = [name for name, stream in streams.items() if stream.kind == "laser"][: 1 if quick else None]
    truths = [name for name, stream in streams.items() if stream.kind in ("pose", "gps")][:1]
    odometry = logged_odometry(paths[lasers[0]]) if lasers else None
    odometry = odometry or trajectory_from(read_whole(paths["odometry"]))
    # Each is compared with the odometry, which is smooth and dense. Its own errors then largely cancel.
    found = {name: estimate_offset(trajectory_from(read_whole(paths[name])), odometry) for name in truths}
    sweeps = {}
    for name in lasers:
        found[name], sweeps[name] = _measure_laser(paths[name], odometry, quick=quick)
    if "imu" in paths and not quick:
        gyro = gyro_from(read_whole(paths["imu"]), streams["imu"])
        heading_rad = cumulative_trapezoid(gyro.yaw_rate_rad_s, gyro.time_s, initial=0)
        found["imu"] = estimate_offset(
            Trajectory(gyro.time_s, np.zeros((len(heading_rad), 2)), heading_rad), odometry
        )
    reference = next((name for name in truths + lasers[:1] if found[name]), "odometry")
    base = (found := found | {"odometry": Measured(0.0, 0.0)})[reference]
    assert base is not None
    offsets = {
        name: own and Measured(round(own.value_s - base.value_s, 3), hypot(own.error_s, base.error_s))
        for name, own in found.items()
        if name != reference
    }
    return Clocks(reference, offsets, sweeps)


def logged_odometry(laser: Path) -> Trajectory | None:
    """The poses that a CARMEN log gives with its scans. Methods get these, and not the odometry's own stream."""
    batch = read_whole(laser, without="ranges_m")
    if "odometry_x_m" not in batch.schema.names:
        return None
    return Trajectory.from_poses(times_of(batch), poses_of(batch, "odometry_"))


def _measure_laser(
    path: Path, odometry: Trajectory, *, quick: bool
) -> tuple[Measured | None, Measured | None]:
    """The offset of mid-sweep, and the sweep. Each is seen better once the other is known."""
    scans = _excerpt(path, odometry, _QUICK_EXCERPT_S if quick else _EXCERPT_S)
    if scans is None:
        return None, None
    offset, sweep, sweep_s = Measured(0.0, 0.0), None, read_description(path).stream.sweep_s
    for _ in range(1 if quick else 3):
        moved = replace(scans, time_s=scans.time_s + offset.value_s)
        recording = Recording(odometry.interpolate(moved.time_s), deskew(moved, odometry, sweep_s))
        matched = run_method("scan-matching", recording).final
        if (left := estimate_offset(matched, odometry)) is None:
            return None, None
        offset = Measured(offset.value_s + left.value_s, left.error_s)
        if not quick:
            sweep = estimate_sweep(replace(scans, time_s=scans.time_s + offset.value_s), odometry, matched)
            sweep_s = sweep.value_s if sweep else sweep_s
    return offset, sweep


def _excerpt(path: Path, odometry: Trajectory, length_s: float) -> Scans | None:
    """Thinned scans of the stretch in which the rate of turning changes most."""
    odometry = odometry.in_time_order()
    time_s = np.quantile(odometry.time_s, np.linspace(0, 1, len(odometry) // 10 + 3))
    change = np.cumsum(np.abs(np.diff(odometry.interpolate(time_s).poses[:, 2], 2)))
    time_s = time_s[:-2]
    start_s = float(time_s[np.argmax(np.interp(time_s + length_s, time_s, change) - change)])
    batches = [
        take_rows(batch, np.sort(np.unique(times_of(batch) // _SCAN_PERIOD_S, return_index=True)[1]))
        for batch in read_span(path, start_s, start_s + length_s, 4096)
    ]
    if not batches:
        return None
    return scans_from(pa.concat_batches(batches), read_description(path).stream, batches)
