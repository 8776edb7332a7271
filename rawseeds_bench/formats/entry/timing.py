"""`timing.csv`: the cumulative running time after each second of data."""

from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.table import read_table, write_table
from rawseeds_bench.formats.trajectory import seconds_from_stamps
from rawseeds_bench.formats.units import TICKS_PER_SECOND, TIME_NAMES

_COLUMNS = {
    "timestamp": ("data_time", *TIME_NAMES),
    "running_time": ("runningtime", "runtime", "run_time", "elapsed", "cpu_time", "wall_time", "running"),
}


def read_timing(path: Path) -> tuple[Floats, Floats, list[str]]:
    """Stamps and running times in seconds, and warnings."""
    table = read_table(path, may_be_cut=True)
    columns = table.columns(_COLUMNS)
    stamps, running = table.numbers(columns).T
    units = [unit if (unit := table.unit(column)) in TICKS_PER_SECOND else None for column in columns]
    time_s, notes = seconds_from_stamps(path, stamps, units[0], 0.0, None)
    if (stalls := np.flatnonzero(np.diff(time_s) <= 0)).size:
        fix = "Write one row for each second of data, in order, with all the stamp's digits."
        raise InputError(path, "the stamp is not later than the one before", fix, table.lines[stalls[0] + 1])
    if (falls := np.flatnonzero(np.diff(running, prepend=0) < 0)).size:
        cause = f"the running time falls ({falls.size} times in all), so it is probably not cumulative"
        raise InputError(path, cause, "Give the total time spent so far on each row.", table.lines[falls[0]])
    return time_s, running / TICKS_PER_SECOND[units[1] or "s"], table.warnings + notes


def write_timing(path: Path, time_s: Floats, running_s: Floats) -> None:
    write_table(path, tuple(_COLUMNS), np.column_stack([time_s, running_s]).round(6).tolist())
