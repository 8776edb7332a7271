"""`rt_1stpose.csv`: the one motion that takes a submission's frame to the reference's."""

import math
from pathlib import Path

from rawseeds_bench.core import Alignment, InputError
from rawseeds_bench.formats.table import read_table, write_table
from rawseeds_bench.formats.units import HEADING_NAMES, metres_per_unit

_COLUMNS = {"x": (), "y": (), "theta": HEADING_NAMES}


def read_rt_1stpose(path: Path) -> Alignment:
    table = read_table(path)
    columns = table.columns(_COLUMNS)
    if len(table) != 1:
        raise InputError(path, f"has {len(table)} rows", "Give one row of `x, y, theta`.", table.lines[1])
    (x, y, theta), units = table.numbers(columns)[0].tolist(), [table.unit(column) for column in columns]
    theta = math.radians(theta) if units[2] == "deg" else theta
    return Alignment(x * metres_per_unit(units[0]), y * metres_per_unit(units[1]), theta)


def write_rt_1stpose(path: Path, alignment: Alignment) -> None:
    write_table(path, tuple(_COLUMNS), [alignment.pose.round(9).tolist()])
