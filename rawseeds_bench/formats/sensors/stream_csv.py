"""A stream as CSV: times as exact seconds, and a list as one column per item."""

import csv
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import pyarrow as pa

from rawseeds_bench.formats.archives import open_for_writing
from rawseeds_bench.formats.sensors.streams import ragged, text_from_ns
from rawseeds_bench.formats.table import spreadsheet_safe

_TIME_NAMES = {"time_ns": "timestamp", "start_ns": "t1", "end_ns": "t2"}


def write_stream_csv(path: Path, batches: Callable[[], Iterable[pa.RecordBatch]]) -> None:
    """`batches` is called twice: the header needs the length of the longest list."""
    widths: dict[str, int] = {}
    for batch in batches():
        for field in batch.schema:
            longest = int(ragged(batch[field.name]).lengths.max()) if pa.types.is_list(field.type) else 0
            widths[field.name] = max(widths.get(field.name, 0), longest)
    with open_for_writing(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        names = (
            [f"{name}_{i}" for i in range(n)] or [_TIME_NAMES.get(name, name)] for name, n in widths.items()
        )
        writer.writerow(cell for cells in names for cell in cells)
        for batch in batches():
            columns = [_cells(name, batch[name], width) for name, width in widths.items()]
            writer.writerows([cell for cells in row for cell in cells] for row in zip(*columns, strict=True))


def _cells(name: str, column: pa.Array, width: int) -> Iterator[list[object]]:
    """For each row, this column's cells."""
    if name in _TIME_NAMES:
        return ([text_from_ns(value)] for value in column.to_pylist())
    if not width:
        return ([spreadsheet_safe(value)] for value in column.to_pylist())
    # Arrow prints a float32 in its shortest form: 81.91, not 81.91000366.
    return (row + [""] * (width - len(row)) for row in column.cast(pa.list_(pa.string())).to_pylist())
