"""Reading stored streams by time: a span of one, or several merged."""

import heapq
import math
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from rawseeds_bench.core import BenchError, InputError, Ints
from rawseeds_bench.datasets.store.parquet import read_batches
from rawseeds_bench.formats.sensors import Message, ns_from_text, numbers, ragged, take_rows

if TYPE_CHECKING:
    import pandas as pd


def read_span(path: Path, start_s: float | None, end_s: float | None, rows: int) -> Iterator[pa.RecordBatch]:
    """Rows with start <= time < end. A relation's time is its first."""
    if rows < 1:
        raise BenchError(f"A batch needs at least one row, not {rows}.")
    if start_s is None and end_s is None:
        return read_batches(path, rows)
    span_ns = _bound_ns(start_s, -(2**63)), _bound_ns(end_s, 2**63 - 1)
    if span_ns[0] > span_ns[1]:
        raise BenchError(f"The time range starts at {start_s} s, after its end at {end_s} s.")
    return filter(len, (_within(path, batch, *span_ns) for batch in read_batches(path, rows, span_ns)))


def read_frame(path: Path, start_s: float | None, end_s: float | None) -> "pd.DataFrame":
    batches = list(read_span(path, start_s, end_s, 65_536)) or [next(read_batches(path, 1)).slice(0, 0)]
    frame: pd.DataFrame = pa.Table.from_batches(batches).to_pandas()
    return frame


def merge(
    paths: Sequence[Path], start_s: float | None = None, end_s: float | None = None
) -> Iterator[Message]:
    """The earliest of the streams' next rows goes first, so a stream keeps its order, whatever its stamps."""
    streams = [_messages(path, read_span(path, start_s, end_s, 1024)) for path in paths]
    return heapq.merge(*streams, key=lambda message: message.time_ns)


def _messages(path: Path, batches: Iterator[pa.RecordBatch]) -> Iterator[Message]:
    name = path.stem
    for batch in batches:
        times, names = _times_ns(path, batch).tolist(), batch.schema.names
        columns = [ragged(c).rows() if pa.types.is_list(c.type) else c.to_pylist() for c in batch.columns]
        for time_ns, row in zip(times, zip(*columns, strict=True), strict=True):
            yield Message(name, time_ns, dict(zip(names, row, strict=True)))


def _within(path: Path, batch: pa.RecordBatch, start_ns: int, end_ns: int) -> pa.RecordBatch:
    times = _times_ns(path, batch)
    inside = (times >= start_ns) & (times < end_ns)
    return batch if inside.all() else take_rows(batch, np.flatnonzero(inside))


def _times_ns(path: Path, batch: pa.RecordBatch) -> Ints:
    if not batch.schema.names[0].endswith("_ns"):
        raise InputError(path.stem, "has no times", "Read it whole, with `frame`.")
    return numbers(batch[0])


def _bound_ns(time_s: float | None, default: int) -> int:
    if time_s is None:
        return default
    if math.isinf(time_s):
        return 2**63 - 1 if time_s > 0 else -(2**63)
    try:
        return ns_from_text(str(time_s))
    except ValueError as error:
        raise BenchError(f"{error}. Give the range in the dataset's own seconds.") from error
