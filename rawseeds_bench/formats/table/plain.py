"""Rows that are nothing but plain numbers, parsed at C speed."""

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.formats.table.cells import SPACES

ARROW_FROM_CELLS = 400_000
"""Arrow parses several times faster than NumPy, which from here on repays importing it."""


def plain_numbers(rows: list[str], delimiter: str, width: int) -> Floats | None:
    """Rows × `width`, or None if any cell needs the tolerant parser."""
    values = None
    if len(rows) * width >= ARROW_FROM_CELLS:
        values = numbers_by_arrow("\n".join(rows), delimiter, width)
    if values is None:  # NumPy also takes runs of spaces.
        try:
            values = np.loadtxt(
                rows, delimiter=None if delimiter == SPACES else delimiter, comments=None, ndmin=2
            )
        except ValueError:
            return None
    return values if values.shape == (len(rows), width) else None


def numbers_by_arrow(text: str, delimiter: str, width: int, skipped: int = 0) -> Floats | None:
    """Of all lines after the `skipped`. None if one is blank, or any cell needs the tolerant parser."""
    import pyarrow as pa
    from pyarrow import csv

    names = [str(column) for column in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(text.encode()),
            csv.ReadOptions(column_names=names, use_threads=False, skip_rows=skipped),
            csv.ParseOptions(delimiter=delimiter, quote_char=False, ignore_empty_lines=False),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.float64()), null_values=[]),
            memory_pool=pa.system_memory_pool(),
        )
    except pa.ArrowInvalid:
        return None
    values = np.empty((width, table.num_rows))
    for row, column in zip(values, table.columns, strict=True):
        np.concatenate([np.from_dlpack(c) for c in column.chunks], out=row)  # to_numpy would import pandas.
    return values.T
