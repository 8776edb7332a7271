"""Relations: `t1 t2 x y z roll pitch yaw`, as RAWSEEDS and Freiburg publish them, or `t1 t2 x y yaw`."""

from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError, Relations
from rawseeds_bench.formats.table import Table, read_table
from rawseeds_bench.formats.trajectory import Span, seconds_from_stamps
from rawseeds_bench.formats.units import HEADING_NAMES, TICKS_PER_SECOND, metres_per_unit

_PLANAR = {
    "t1": ("timestamp1", "time1", "stamp1", "start", "start_time", "from"),
    "t2": ("timestamp2", "time2", "stamp2", "end", "end_time", "to"),
    "x": ("dx",),
    "y": ("dy",),
    "yaw": (*HEADING_NAMES, "dtheta", "dyaw"),
}
_SPATIAL = dict.fromkeys(("t1", "t2", "x", "y", "z", "roll", "pitch", "yaw"), ())
_LARGEST_TURN_RAD = 4 * np.pi
"""The published files do not wrap their turns, but stay well within this."""
_LONGEST_PAIR_S = 1e7


def read_relations(
    path: Path, expected_span_s: Span | None = None, time_unit: str | None = None
) -> tuple[Relations, list[str]]:
    """The pairs, with duplicates and reversed ones, and warnings. They must overlap `expected_span_s`."""
    table = read_table(path, may_be_cut=True)
    if table.width == len(_PLANAR) or table.is_named(_PLANAR):
        columns = table.columns(_PLANAR)
    else:
        columns = [table.columns(_SPATIAL)[index] for index in (0, 1, 2, 3, 7)]
    values, units = table.numbers(columns), [table.unit(column) for column in columns]
    xy_m = values[:, 2:4] * [metres_per_unit(unit) for unit in units[2:4]]
    _check_precision(path, values[:, :2], xy_m)
    time_s, notes = _seconds(table, values[:, :2], [time_unit] if time_unit else units[:2], expected_span_s)
    yaw = values[:, 4]
    if units[4] == "deg":
        yaw = np.radians(yaw)
        notes.append(f"{path.name}: turns were converted from degrees.")
    elif units[4] != "rad" and np.abs(yaw).max() > _LARGEST_TURN_RAD:
        cause = f"turns reach {np.abs(yaw).max():.1f}, and look like degrees, not radians"
        raise InputError(path, cause, "Convert them, or name the column yaw_deg (yaw_rad if they are not).")
    return Relations(time_s[:, 0], time_s[:, 1], np.column_stack([xy_m, yaw])), table.warnings + notes


def _check_precision(path: Path, stamps: Floats, xy_m: Floats) -> None:
    instant = np.count_nonzero((stamps[:, 0] == stamps[:, 1]) & (np.hypot(*xy_m.T) > 0.01))
    if instant > 0.05 * len(stamps):
        cause = f"{instant} of {len(stamps)} pairs move in no time, so their stamps probably lack digits"
        raise InputError(path, cause, "Write them with microsecond precision (%.6f).")


def _seconds(
    table: Table, stamps: Floats, units: list[str | None], expected_s: Span | None
) -> tuple[Floats, list[str]]:
    stated = {unit for unit in units if unit in TICKS_PER_SECOND}
    if len(stated) > 1:
        raise InputError(table.path, "gives its two stamps in different units", "Give both in seconds.")
    start, end = np.abs(stamps).max(axis=0)
    if max(start, end) > _LONGEST_PAIR_S + 1000 * min(start, end) and len(stamps) > 1:
        fix = "Relations are `t1 t2 x y yaw`, or `t1 t2 x y z roll pitch yaw`. Is this a trajectory?"
        raise InputError(table.path, "its first two columns are not both stamps", fix)
    try:
        return seconds_from_stamps(table.path, stamps, next(iter(stated), None), 0.0, expected_s)
    except InputError as error:  # Its advice is for trajectories, which have options for this.
        fix = "Use the same clock, in seconds, or name the unit in a header: t1_ms, t2_ms, x, y, yaw."
        raise InputError(table.path, error.cause, fix) from error
