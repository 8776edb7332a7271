"""Rows of a time and numbers. Arrow parses a clean block; others are read by line, to say what is wrong."""

import re
from collections import deque
from collections.abc import Collection, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import groupby
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from rawseeds_bench.core import InputError, Ints
from rawseeds_bench.formats.lines import content_lines, read_blocks
from rawseeds_bench.formats.sensors.streams import Stream, ns_from_text

_THREADS = 2
_COMMENT_ROWS = 20  # More unreadable rows than this, and than readable ones, mean another kind of file.


class NumberRows(NamedTuple):
    time_ns: Ints
    values: NDArray[Any]
    """The fields after the time."""


def read_rows(
    path: Path, stream: Stream, widths: Collection[int], dtype: type = np.float64
) -> Iterator[NumberRows]:
    """NumberRows with one of `widths` fields, the time included. The others are counted in `stream`."""
    line, kept, earlier = 1, 0, b""
    for block, parsed in _parsed_blocks(path, widths, dtype):
        if _is_cut_off(block, earlier):
            stream.drop("a last line that is cut off", line=line)
            break
        earlier = block[-100_000:]
        if parsed is not None:
            found, count = [parsed], len(parsed.time_ns)
        else:
            lines = block.splitlines()
            found = [] if block.isspace() else _parse_lines(lines, line, stream, widths, dtype)
            count = len(lines)
        line += count
        kept += sum(len(rows.time_ns) for rows in found)
        if sum(stream.dropped.values()) > max(kept, _COMMENT_ROWS):
            raise unreadable(path, stream)
        yield from found
    if not kept:
        raise unreadable(path, stream)


def unreadable(path: Path, stream: Stream) -> InputError:
    fix = f"Check that it is a RAWSEEDS {stream.name} file, and that it was downloaded whole."
    if not stream.dropped:
        return InputError(path, "holds no rows", fix)
    reason = max(stream.dropped, key=stream.dropped.__getitem__)
    return InputError(path, f"most rows cannot be used: {reason}", fix, stream.first_dropped_line.get(reason))


def split_fields(text: str) -> list[str]:
    """By commas, as published; or as a spreadsheet or a script saves them again."""
    if ";" in text or "\t" in text.replace(",\t", ""):
        fields = re.split("[;\t]", text.replace(",", "."))
    else:
        fields = text.split(",") if "," in text else text.split()
    if '"' in text:
        fields = [field.strip().strip('"') for field in fields]
    while fields and not fields[-1].strip():
        fields.pop()
    return fields


def _is_cut_off(block: bytes, earlier: bytes) -> bool:
    """A last line without a line end, whose last number is shorter than the files' fixed decimals."""
    if block.endswith((b"\n", b"\r")):
        return False
    *others, last = (
        len(row.rpartition(b",")[2].partition(b".")[2]) for row in (*earlier.splitlines()[-10:], block)
    )
    return len(others) > 2 and len(set(others)) == 1 and last < others[0]


def _parsed_blocks(
    path: Path, widths: Collection[int], dtype: type
) -> Iterator[tuple[bytes, NumberRows | None]]:
    """Arrow releases the interpreter's lock, so the next blocks are parsed while this one is stored."""
    waiting: deque[tuple[bytes, Future[NumberRows | None]]] = deque()
    with ThreadPoolExecutor(_THREADS) as pool:
        for block in read_blocks(path):
            waiting.append((block, pool.submit(_parse_clean, block, widths, dtype)))
            if len(waiting) > _THREADS:
                oldest, parsed = waiting.popleft()
                yield oldest, parsed.result()
        for oldest, parsed in waiting:
            yield oldest, parsed.result()


def _parse_clean(block: bytes, widths: Collection[int], dtype: type) -> NumberRows | None:
    first = block[: block.find(b"\n") + 1 or None].rstrip()
    width = first.count(b",") + 1
    if width not in widths or first.endswith(b","):
        return None
    names = [str(index) for index in range(width)]
    types = dict.fromkeys(names, pa.from_numpy_dtype(dtype)) | {"0": pa.decimal128(30, 9)}
    try:
        (batch,) = (
            csv.read_csv(
                pa.py_buffer(block),
                csv.ReadOptions(column_names=names, use_threads=False, block_size=len(block) + 1),
                csv.ParseOptions(quote_char=False, ignore_empty_lines=False),
                csv.ConvertOptions(column_types=types, null_values=[]),
            )
            .combine_chunks()
            .to_batches()
        )
    except pa.ArrowInvalid:
        return None
    # A decimal with nine places is the count of nanoseconds as a 128-bit integer.
    low, high = np.frombuffer(batch[0].buffers()[1], np.int64, 2 * len(batch)).reshape(-1, 2).T
    if (high != low >> 63).any():
        return None
    return NumberRows(low.copy(), np.asarray(memoryview(batch.select(names[1:]).to_tensor(row_major=True))))


def _parse_lines(
    lines: list[bytes], first_line: int, stream: Stream, widths: Collection[int], dtype: type
) -> list[NumberRows]:
    rows = []
    for number, text in content_lines(lines, first_line):
        if not (fields := split_fields(text)):
            continue
        if len(fields) not in widths:
            stream.drop(f"not {' or '.join(map(str, widths))} fields", line=number)
            continue
        try:
            rows.append((ns_from_text(fields[0]), np.array(fields[1:], dtype=np.float64)))
        except ValueError:
            stream.drop("a field that is not a number", line=number)
    runs = (zip(*run, strict=True) for _, run in groupby(rows, key=lambda row: len(row[1])))
    with np.errstate(over="ignore"):
        return [NumberRows(np.array(times, np.int64), np.array(values, dtype)) for times, values in runs]
