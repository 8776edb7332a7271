"""From a file to a trajectory: its format gives raw poses, and then their units and stamps are settled."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rawseeds_bench.core import InputError, Trajectory
from rawseeds_bench.formats.trajectory.bag import poses_from_bag
from rawseeds_bench.formats.trajectory.carmen import poses_from_carmen
from rawseeds_bench.formats.trajectory.columns import poses_from_columns
from rawseeds_bench.formats.trajectory.parquet import poses_from_parquet
from rawseeds_bench.formats.trajectory.raw import PoseFile, ReadOptions
from rawseeds_bench.formats.trajectory.stamps import (
    Span,
    check_precision,
    looks_rounded,
    order_warnings,
    seconds_from_stamps,
    usual_stamps,
)

FORMATS = (poses_from_bag, poses_from_parquet, poses_from_carmen, poses_from_columns)
"""Tried in this order. Each gives None for a file that is not of its format."""


@dataclass(frozen=True, eq=False)
class TrajectoryFile:
    trajectory: Trajectory
    """In the file's order."""
    format: str
    warnings: list[str]


def read_trajectory(
    path: Path | str,
    options: ReadOptions | None = None,
    *,
    expected_span_s: Span | None = None,
    needs_heading: bool = True,
    is_truth: bool = False,
) -> TrajectoryFile:
    """Read poses that must overlap `expected_span_s`, if given. Ground truth may do without headings."""
    path, options = Path(path), options or ReadOptions()
    file = PoseFile(path, options, needs_heading and not is_truth, is_truth)
    raw = next(poses for read in FORMATS if (poses := read(file)))
    check_precision(path, raw.stamps, raw.xy_m)
    usual, warnings = usual_stamps(raw.stamps), list(raw.warnings)
    if not usual.all():
        warnings.append(
            f"{path.name}: {np.count_nonzero(~usual)} poses with stamps far from all others "
            f"(such as {raw.stamps[~usual][0]:.3f}) were left out."
        )
    unit = options.time_unit or raw.time_unit
    time_s, notes = seconds_from_stamps(path, raw.stamps[usual], unit, options.time_offset_s, expected_span_s)
    heading = None if raw.heading is None else raw.heading[usual]
    trajectory = Trajectory(time_s, raw.xy_m[usual], heading)
    heading_unit = raw.heading_unit if raw.heading_unit == "rad" else options.heading_unit or raw.heading_unit
    if heading is not None and heading_unit == "deg":
        trajectory = Trajectory(time_s, trajectory.xy_m, np.radians(heading))
        notes.append(f"{path.name}: headings were converted from degrees.")
    elif heading is not None and heading_unit != "rad":
        _refuse_degrees(path, trajectory)
    notes += order_warnings(path, trajectory)
    if looks_rounded(time_s, expected_span_s):
        notes.append(
            f"{path.name}: no stamp has more than one decimal. If they were printed with too few digits, "
            "the error is overstated: write them with %.6f."
        )
    if _has_coarse_positions(trajectory):
        notes.append(
            f"{path.name}: the coordinates are large and coarse, so they were probably printed with too few "
            "digits or kept in a 32-bit float. That overstates the error: write 64-bit floats with %.6f."
        )
    return TrajectoryFile(trajectory, raw.format, warnings + notes)


def _has_coarse_positions(trajectory: Trajectory) -> bool:
    """In a 32-bit float a UTM northing has steps of 0.5 m."""
    axes = (axis for axis in trajectory.xy_m.T if len(axis) > 20 and np.abs(axis[[0, -1]]).min() > 1e5)
    return any(np.ptp(axis) > 0 and not (axis % 0.125).any() for axis in axes)


def _refuse_degrees(path: Path, trajectory: Trajectory) -> None:
    """Large headings may be unwrapped radians. They are degrees if they leap, or follow the travel better so."""
    heading = trajectory.poses[:, 2]
    if np.abs(heading).max() < 2 * np.pi + 0.1:
        return
    as_degrees = Trajectory(trajectory.time_s, trajectory.xy_m, np.radians(heading))
    follows_as_radians, follows_as_degrees = (
        abs(trajectory.travel_from_heading()),
        abs(as_degrees.travel_from_heading()),
    )
    never_turns = np.ptp(heading) < 0.1 and np.abs(heading).max() > 20
    leaps = np.abs(np.diff(trajectory.in_time_order().poses[:, 2])).max(initial=0) > 45
    if follows_as_degrees > follows_as_radians + 0.1 or never_turns or leaps:
        cause = f"headings reach {np.abs(heading).max():.1f}, and look like degrees, not radians"
        fix = (
            "Convert them, pass --heading-unit deg, or name the column theta_deg (theta_rad if they are not)."
        )
        raise InputError(path, cause, fix)
