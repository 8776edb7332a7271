"""Trajectories in columns: `timestamp, x, y, theta`, TUM, EuRoC, KITTI and their relatives."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.projection import is_misordered, planar_poses, rotations_from_quaternions
from rawseeds_bench.formats.table import Table, read_table, table_from_text
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, finite_rows
from rawseeds_bench.formats.units import HEADING_NAMES, TICKS_PER_SECOND, TIME_NAMES, metres_per_unit


def _ros_names(pose_part: str, transform_part: str) -> list[str]:
    """A message's fields, as `rostopic echo -p` and bagpy spell them."""
    paths = (f"pose_{pose_part}", f"pose_pose_{pose_part}", f"transform_{transform_part}")
    return [pose_part, transform_part, *paths, *(f"field_{path}" for path in paths)]


def _position_names(axis: str) -> tuple[str, ...]:
    short = (prefix + axis for prefix in ("t", "p", "p_", "pos_", "pose_", "p_rs_r_", "field_"))
    surveyed = {"x": ("easting", "east"), "y": ("northing", "north")}.get(axis, ())
    return (*short, *_ros_names(f"position_{axis}", f"translation_{axis}"), *surveyed)


def _quaternion_names(axis: str) -> tuple[str, ...]:
    short = (prefix + axis for prefix in ("q_", "quat_", "q_rs_"))
    return (*short, *_ros_names(f"orientation_{axis}", f"rotation_{axis}"))


POSITION = {
    "timestamp": ("field_header_stamp", "header_stamp", *TIME_NAMES),
    **{axis: _position_names(axis) for axis in "xy"},
}
PLANAR = {**POSITION, "theta": (*HEADING_NAMES, "field_theta")}
SPATIAL = {**POSITION, "z": _position_names("z"), **{f"q{a}": _quaternion_names(a) for a in "xyzw"}}
NANOSECONDS = ("nsec", "nsecs", "nanosec", "header_stamp_nsecs", "header_stamp_nanosec")
"""ROS splits a stamp in two."""

_RAWSEEDS_TRUTH_WIDTH = 13
_EUROC_WIDTH = 17
_KITTI_WIDTH = 12
_QW_LAST, _QW_FIRST = [0, 1, 2, 3, 4, 5, 6, 7], [0, 1, 2, 3, 5, 6, 7, 4]


def poses_from_columns(file: PoseFile) -> RawPoses:
    table, times = table_from_text(file.path, file.text, may_be_cut=True), file.options.times
    del vars(file)["text"]  # Halves the peak memory.
    return poses_from_table(table, Path(times) if times else None, needs_heading=file.needs_heading)


def poses_from_table(table: Table, times: Path | None, *, needs_heading: bool) -> RawPoses:
    """By the header's names, or else by the number of columns."""
    if not table.is_named(PLANAR):
        poses = _by_width(table, times, needs_heading=needs_heading)
    elif (heading := _heading_column(table)) is not None:
        poses = _planar(table, [*table.columns(PLANAR)[:3], heading])
    elif any(table.column(f"q{axis}", *SPATIAL[f"q{axis}"]) is not None for axis in "xyzw"):
        poses = _spatial(table, table.columns(SPATIAL))
    else:
        poses = _planar(table, table.columns(PLANAR if needs_heading else POSITION))
    return replace(poses, warnings=[*table.warnings, *poses.warnings])


def _heading_column(table: Table) -> int | None:
    """Of the Euler angles phi, theta and psi, theta is the pitch."""
    is_euler = table.column("phi", "φ") is not None
    return table.column(*(("psi", "ψ") if is_euler else ()), *PLANAR["theta"])


def _by_width(table: Table, times: Path | None, *, needs_heading: bool) -> RawPoses:
    if table.width == _KITTI_WIDTH:
        return _kitti(table, times)
    if table.width == _RAWSEEDS_TRUTH_WIDTH and _are_rotations(table.numbers(range(1, 13), finite=False)):
        return _kitti(table, None)
    if table.width in (len(PLANAR), _RAWSEEDS_TRUTH_WIDTH):
        return _planar(table, range(len(PLANAR)))
    if table.width == len(POSITION) and not needs_heading:
        return _planar(table, range(len(POSITION)))
    if table.width in (len(SPATIAL), _EUROC_WIDTH):
        return _unnamed_quaternions(table)
    cause = f"has {table.width} column(s) and no header that names them"
    if table.width < len(PLANAR):
        cause += ", so a column is missing"
    fix = "Give `timestamp, x, y, theta`, TUM's 8 columns, EuRoC's 17 or KITTI's 12, or add a header."
    raise InputError(table.path, cause, fix, table.lines[0])


def _unnamed_quaternions(table: Table) -> RawPoses:
    """TUM has qw last and EuRoC first. Files that mix the two up show it by rolling the robot over."""
    values = table.numbers(range(len(SPATIAL)), finite=False)
    is_euroc = table.width == _EUROC_WIDTH or (table.delimiter == "," and values[0, 0] > 1e17)
    order, other = (_QW_FIRST, _QW_LAST) if is_euroc else (_QW_LAST, _QW_FIRST)
    note = "read as EuRoC, with qw first. If qw is last, add a header that says so." if is_euroc else ""
    sample = values[:: max(1, len(values) // 2000)]
    sample = sample[(np.abs(sample[:, 4:]) < 2).all(axis=1)]
    if len(sample) and is_misordered(sample[:, order[4:]], sample[:, other[4:]]):
        order, place = other, "last" if is_euroc else "first"
        note = (
            f"qw was taken to be {place}, as the robot would otherwise roll over. A header would confirm it."
        )
    del values
    poses = _spatial(table, order)
    return replace(poses, warnings=[f"{table.path.name}: {note}", *poses.warnings]) if note else poses


def _finite_values(table: Table, columns: Sequence[int]) -> tuple[Floats, list[int], list[str]]:
    """The first of the `columns` is the stamp."""
    values = table.numbers(columns, finite=False)
    if (fraction := table.column(*NANOSECONDS)) is not None:
        seconds = values[:, 0]
        is_whole = (seconds == np.floor(seconds)) | np.isnan(seconds)
        if is_whole.all() and _time_unit(table, columns[0]) in (None, "s"):
            values[:, 0] += table.numbers([fraction], finite=False)[:, 0] / 1e9
    return finite_rows(table.path, values, table.lines)


def _time_unit(table: Table, column: int) -> str | None:
    unit = table.unit(column)
    return unit if unit in TICKS_PER_SECOND else None


def _planar(table: Table, columns: Sequence[int]) -> RawPoses:
    values, _, warnings = _finite_values(table, columns)
    xy_m = values[:, 1:3] * [metres_per_unit(table.unit(column)) for column in columns[1:3]]
    heading, heading_unit = (values[:, 3], table.unit(columns[3])) if len(columns) > 3 else (None, None)
    return RawPoses(
        "planar", values[:, 0], xy_m, heading, _time_unit(table, columns[0]), heading_unit, warnings
    )


def _spatial(table: Table, columns: Sequence[int]) -> RawPoses:
    values, lines, warnings = _finite_values(table, columns)
    xyz_m = values[:, 1:4] * [metres_per_unit(table.unit(column)) for column in columns[1:4]]
    poses, notes = planar_poses(xyz_m, rotations_from_quaternions(table.path, values[:, 4:], lines))
    warnings += [f"{table.path.name}: {note}" for note in notes]
    unit = _time_unit(table, columns[0])
    return RawPoses("quaternion", values[:, 0], poses[:, :2], poses[:, 2], unit, "rad", warnings)


def _are_rotations(matrices: Floats) -> bool:
    rotations = np.reshape(matrices, (-1, 3, 4))[:, :, :3]
    rotations = rotations[(np.abs(rotations) < 1e6).all(axis=(1, 2))]
    return len(rotations) > 0 and np.allclose(rotations @ rotations.transpose(0, 2, 1), np.eye(3), atol=0.05)


def _kitti(table: Table, times: Path | None) -> RawPoses:
    """3 × 4 matrices, after a stamp or with the stamps in a second file."""
    values = table.numbers(range(table.width), finite=False)
    if not _are_rotations(values[:, -_KITTI_WIDTH:]):
        fix = "If it is not a KITTI file, add a header that names `timestamp, x, y, theta`."
        raise InputError(table.path, "has 12 columns, but they are not KITTI's pose matrices", fix)
    if table.width == _KITTI_WIDTH:
        if times is None:
            raise InputError(
                table.path, "is a KITTI file, which has no stamps", "Give them with --times FILE."
            )
        stamps = read_table(times)
        if stamps.width != 1 or len(stamps) - len(table) not in (0, table.is_cut):
            cause = f"has {len(stamps)} rows of {stamps.width} values, but there are {len(table)} poses"
            raise InputError(times, cause, "Give one stamp on each line, one for each pose.")
        values = np.column_stack([stamps.numbers([0])[: len(table)], values])
    values, _, warnings = finite_rows(table.path, values, table.lines)
    matrices = values[:, 1:].reshape(-1, 3, 4)
    poses, notes = planar_poses(matrices[:, :, 3], matrices[:, :, :3], camera_world=True)
    warnings += [f"{table.path.name}: {note}" for note in notes]
    return RawPoses("KITTI", values[:, 0], poses[:, :2], poses[:, 2], None, "rad", warnings)
