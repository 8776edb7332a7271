"""Trajectories in columns: `timestamp, x, y, theta`, TUM, EuRoC, KITTI and their relatives."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.earth import is_earth_centred
from rawseeds_bench.formats.projection import is_misordered
from rawseeds_bench.formats.table import Table, table_from_text
from rawseeds_bench.formats.trajectory.names import Names, pose_names
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, finite_rows, quaternion_poses
from rawseeds_bench.formats.trajectory.spelling import as_plain_rows, with_unix_times
from rawseeds_bench.formats.trajectory.stamps import stamps_from_file
from rawseeds_bench.formats.units import METRES_PER_UNIT, TICKS_PER_SECOND, TIME_NAMES, metres_per_unit

_QUATERNION = ("qx", "qy", "qz", "qw")
_PLANAR_WIDTH, _TUM_WIDTH, _VINS_WIDTH, _RAWSEEDS_TRUTH_WIDTH, _EUROC_WIDTH = 4, 8, 11, 13, 17
_MATRIX_VALUES = {12: 12, 13: 12, 16: 16, 17: 16}
"""By a file's width: 3 × 4 or 4 × 4, perhaps after a stamp."""
_QW_LAST, _QW_FIRST = [4, 5, 6, 7], [5, 6, 7, 4]
_TICKS_IN_1970 = 621_355_968_000_000_000
_TICKS_IN_2100 = 662_380_416_000_000_000


def poses_from_columns(file: PoseFile) -> RawPoses:
    text, first_local_s = with_unix_times(file.path, file.text)
    table = table_from_text(file.path, as_plain_rows(file.path, text), may_be_cut=True)
    del vars(file)["text"], text  # Halves the peak memory.
    poses = poses_from_table(table, file)
    if first_local_s is not None and first_local_s in poses.stamps:
        return poses.warned(f"{file.path.name}: its dates name no time zone, and were read as UTC.")
    return poses


def poses_from_table(table: Table, file: PoseFile) -> RawPoses:
    """By the header's names, or else by the number of columns."""
    names, is_message = pose_names(table, file.options.topic)
    if table.is_named(_only(names, "timestamp", "x", "y", "theta", "longitude", "latitude")):
        poses = _by_name(table, names, file, is_message=is_message)
    else:
        poses = _by_width(table, file)
    return poses._replace(used=(*poses.used, *["topic"] * is_message)).warned(*table.warnings)


def _only(names: Names, *parts: str) -> Names:
    return {part: names[part] for part in parts}


def _by_name(table: Table, names: Names, file: PoseFile, *, is_message: bool) -> RawPoses:
    def find(part: str) -> int | None:
        return table.column(part, *names[part])

    in_degrees = find("x") is None and find("longitude") is not None
    stamp, *position = table.columns(
        _only(names, "timestamp", *(("longitude", "latitude") if in_degrees else "xy"))
    )
    table = table.with_values(position) if is_message else table
    nanoseconds, notes = find("nsec"), []
    if (
        is_message
        and (arrival := table.column(*TIME_NAMES)) is not None
        and _are_zero(table, stamp, nanoseconds)
    ):
        stamp, nanoseconds = arrival, None
        notes.append(f"{table.path.name}: the messages have no stamps, so they are timed by their arrival.")
    # Of the Euler angles phi, theta and psi, theta is the pitch.
    heading = table.column(*(("psi", "ψ") if table.column("phi", "φ") is not None else ()), *names["theta"])
    quaternion = [None if heading is not None else find(part) for part in _QUATERNION]
    height = find("z")
    z_and_w = [column for column in (height, quaternion[3]) if column is not None]
    if quaternion[:3] == [None] * 3 and len(z_and_w) == 2 and _has_unit_length(table, z_and_w):
        quaternion[2], height = height, None  # In `x, y, z, w`, z is the quaternion's.
    is_spatial = any(column is not None for column in quaternion[:3])
    if heading is None and not is_spatial and file.needs_heading:
        table.columns(_only(names, "timestamp", "x", "y", "theta"))
    if heading is None and not in_degrees and height is not None:
        position.append(height)
    columns = [stamp, *position]
    if is_spatial:
        poses = _spatial(table, file, columns, quaternion, nanoseconds)
    else:
        poses = _planar(table, file, columns, heading, nanoseconds)
    has_unit = table.unit(position[0]) in METRES_PER_UNIT
    return poses._replace(position_unit="lonlat" if in_degrees else "m" if has_unit else None).warned(*notes)


def _by_width(table: Table, file: PoseFile) -> RawPoses:
    width = table.width
    if width in _MATRIX_VALUES and _are_rotations(
        _sample(table, range(width)[-_MATRIX_VALUES[width] :][:12])
    ):
        return _matrices(table, file)
    if width == _PLANAR_WIDTH and not file.needs_heading and _is_earth_centred(table):
        return _planar(table, file, range(4))
    if width in (_PLANAR_WIDTH, _RAWSEEDS_TRUTH_WIDTH):
        return _planar(table, file, range(3), 3)
    if width == 3 and not file.needs_heading:
        return _planar(table, file, range(3))
    if width in (5, 6) and _has_unit_length(table, [width - 2, width - 1]):
        poses = _spatial(table, file, range(width - 2), [None, None, width - 2, width - 1])
        return poses.warned(f"{table.path.name}: the last two columns were taken as qz and qw.")
    if width in (_TUM_WIDTH, _EUROC_WIDTH) or (width > _TUM_WIDTH and _has_unit_length(table, _QW_LAST)):
        return _unnamed_quaternions(table, file)
    if width == 12:
        fix = "If it is not a KITTI file, add a header that names `timestamp, x, y, theta`."
        raise InputError(table.path, "has 12 columns, but they are not KITTI's pose matrices", fix)
    cause = f"has {width} column(s) and no header that names them"
    if width < _PLANAR_WIDTH:
        cause += ", so a column is missing"
    fix = "Give `timestamp, x, y, theta`, TUM's 8 columns, EuRoC's 17 or KITTI's 12, or add a header."
    raise InputError(table.path, cause, fix, table.lines[0])


def _sample(table: Table, columns: Sequence[int]) -> Floats:
    """Rows from all over the file that hold no absurd value."""
    values = table.sample(columns)
    return np.asarray(values[(np.abs(values) < 1e8).all(axis=1)])


def _are_zero(table: Table, *columns: int | None) -> bool:
    return not table.sample([column for column in columns if column is not None]).any()


def _is_earth_centred(table: Table) -> bool:
    return (
        len(values := _sample(table, [1, 2, 3])) > 0
        and np.abs(values[:, 2]).max() > 7
        and is_earth_centred(values)
    )


def _has_unit_length(table: Table, columns: Sequence[int]) -> bool:
    lengths = np.linalg.norm(_sample(table, columns), axis=1)
    return len(lengths) > 0 and bool(np.mean(np.abs(lengths - 1) < 0.01) > 0.99)


def _are_rotations(matrices: Floats) -> bool:
    rotations = np.reshape(matrices, (-1, 3, 4))[:, :, :3]
    return len(rotations) > 0 and np.allclose(rotations @ rotations.transpose(0, 2, 1), np.eye(3), atol=0.05)


def _unnamed_quaternions(table: Table, file: PoseFile) -> RawPoses:
    """TUM has qw last, EuRoC and VINS first. Files that mix the two up show it by rolling the robot over."""
    is_in_ns = table.delimiter == "," and table.sample([0])[0, 0] > _TICKS_IN_2100
    name = (
        "VINS" if table.width == _VINS_WIDTH else "EuRoC" if table.width == _EUROC_WIDTH or is_in_ns else ""
    )
    order, other = (_QW_FIRST, _QW_LAST) if name else (_QW_LAST, _QW_FIRST)
    note = f"read as {name}, with qw first. If qw is last, add a header that says so." if name else ""
    if not name and table.width > _TUM_WIDTH:
        note = "the first 8 columns were read as `t x y z qx qy qz qw`. A header would confirm it."
    sample = _sample(table, range(1, 8))
    if len(sample) and is_misordered(sample[:, :3], *(sample[:, np.subtract(o, 1)] for o in (order, other))):
        order, place = other, "last" if name else "first"
        note = (
            f"qw was taken to be {place}, as the robot would otherwise roll over. A header would confirm it."
        )
    poses = _spatial(table, file, range(4), order)
    return poses.warned(f"{table.path.name}: {note}") if note else poses


def _values(
    table: Table, file: PoseFile, place: Sequence[int], others: Sequence[int], nanoseconds: int | None
) -> tuple[Floats, str | None, list[str]]:
    """`place` is the stamp's column and the position's, which comes in metres. Also the stamps' unit, and notes."""
    values, unit = table.numbers([*place, *others], finite=False), table.unit(place[0])
    for index, column in enumerate(place[1:], 1):
        values[:, index] *= metres_per_unit(table.unit(column))
    stamps, unit = values[:, 0], unit if unit in TICKS_PER_SECOND else None
    if nanoseconds is not None and unit in (None, "s") and not (stamps % 1 > 0).any():
        stamps += table.numbers([nanoseconds], finite=False)[:, 0] / 1e9
    elif not (unit or file.options.time_unit) and _TICKS_IN_1970 <= stamps[len(stamps) // 2] < _TICKS_IN_2100:
        # A float holds so many ticks only to 13 µs.
        cells = zip(table.texts(place[0]), stamps.tolist(), strict=True)
        stamps[:] = [
            ((int(cell) if cell.isdecimal() else value) - _TICKS_IN_1970) / 10**7 for cell, value in cells
        ]
        note = "stamps were converted from Cartographer's 100 ns ticks since year 1."
        return values, "s", [f"{table.path.name}: {note}"]
    return values, unit, []


def _planar(
    table: Table,
    file: PoseFile,
    place: Sequence[int],
    heading: int | None = None,
    nanoseconds: int | None = None,
) -> RawPoses:
    values, time_unit, notes = _values(table, file, place, [] if heading is None else [heading], nanoseconds)
    values, _, lost = finite_rows(table.path, values, table.lines)
    angles, unit = (None, None) if heading is None else (values[:, -1], table.unit(heading))
    return RawPoses("planar", values[:, 0], values[:, 1 : len(place)], angles, time_unit, unit, notes + lost)


def _spatial(
    table: Table,
    file: PoseFile,
    place: Sequence[int],
    quaternion: Sequence[int | None],
    nanoseconds: int | None = None,
) -> RawPoses:
    """A robot on a floor needs no z, qx or qy, and qw follows from the other three."""
    given = {slot: column for slot, column in enumerate(quaternion, 4) if column is not None}
    values, time_unit, notes = _values(table, file, place, list(given.values()), nanoseconds)
    if values.shape[1] < _TUM_WIDTH:
        known, values = values, np.zeros((len(values), _TUM_WIDTH))
        values[:, [*range(len(place)), *given]] = known
    if quaternion[3] is None:
        values[:, 7] = np.sqrt((1 - np.sum(values[:, 4:7].clip(-2, 2) ** 2, axis=1)).clip(0))
        notes.append(f"{table.path.name}: it has no qw, which was taken to be positive. Give it, to be sure.")
    return quaternion_poses(table.path, "quaternion", values, table.lines, time_unit).warned(*notes)


def _matrices(table: Table, file: PoseFile) -> RawPoses:
    """KITTI's, after a stamp or with the stamps in a second file."""
    values, unit = table.numbers(range(table.width), finite=False), None
    if needs_times := table.width == _MATRIX_VALUES[table.width]:
        if not file.options.times:
            raise InputError(
                table.path, "is a KITTI file, which has no stamps", "Give them with --times FILE."
            )
        indices = np.arange(float(len(table)))
        stamps, unit = stamps_from_file(Path(file.options.times), indices, is_cut=table.is_cut)
        values = np.column_stack([stamps, values])
    values, _, warnings = finite_rows(table.path, values, table.lines)
    matrices = values[:, 1:13].reshape(-1, 3, 4)
    poses = RawPoses("KITTI", values[:, 0], matrices[:, :, 3], None, unit, None, warnings, matrices[:, :, :3])
    return poses._replace(used=("times",) * needs_times)
