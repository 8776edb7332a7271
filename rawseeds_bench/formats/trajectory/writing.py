"""Writing the benchmark's own trajectory format, and TUM's."""

from pathlib import Path

import numpy as np

from rawseeds_bench.core import Trajectory
from rawseeds_bench.formats.table import write_maybe_gzipped


def write_trajectory(path: Path, trajectory: Trajectory) -> None:
    """`timestamp, x, y, theta` to six decimals, gzipped if the name ends in `.gz`."""
    has_heading = trajectory.heading_rad is not None
    columns = np.column_stack([trajectory.time_s, trajectory.poses if has_heading else trajectory.xy_m])
    row = ",".join(["%.6f"] * columns.shape[1]) + "\n"
    header = "timestamp,x,y,theta\n" if has_heading else "timestamp,x,y\n"
    write_maybe_gzipped(path, header + "".join(row % tuple(values) for values in columns.tolist()))


def write_tum(path: Path, trajectory: Trajectory) -> None:
    """`timestamp tx ty tz qx qy qz qw`. Positions without a heading get no rotation."""
    half = np.zeros(len(trajectory)) if trajectory.heading_rad is None else trajectory.heading_rad / 2
    columns = np.column_stack([trajectory.time_s, trajectory.xy_m, np.sin(half), np.cos(half)])
    rows = (f"{t:.6f} {x:.6f} {y:.6f} 0 0 0 {qz:.9f} {qw:.9f}\n" for t, x, y, qz, qw in columns.tolist())
    write_maybe_gzipped(path, "# timestamp tx ty tz qx qy qz qw\n" + "".join(rows))
