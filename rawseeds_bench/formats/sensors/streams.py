"""What every sensor reader yields: Arrow batches, each with the description of its stream.

Arrays cross between NumPy and Arrow as buffers, because Arrow's own converters import pandas, which takes
longer than scoring a run.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation
from typing import Any, NamedTuple, SupportsInt, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rawseeds_bench.core import NS_PER_S, Bools, Floats, Floats32, Ints, Mount

TRUTH_KINDS = ("pose", "gps", "relations", "corners")
IMU_COLUMNS = (
    *(f"acceleration_{axis}_m_s2" for axis in "xyz"),
    *(f"angular_rate_{axis}_rad_s" for axis in "xyz"),
)
_LARGEST_S = 2**63 // NS_PER_S


@dataclass
class Stream:
    """Filled in while the source is read, so it is complete only after the last batch."""

    name: str
    kind: str
    """laser, odometry, imu, sonar, gps, camera, pose, relations or corners."""
    mount: Mount | None = None
    array: tuple[Mount, ...] = ()
    """For a sonar belt, each transducer's mount."""
    rate_hz: float | None = None
    min_range_m: float | None = None
    """A range under this, zero or NaN is a bad reading."""
    max_range_m: float | None = None
    """A range of this or more is no return."""
    version: str | None = None
    dropped: dict[str, int] = field(default_factory=dict)
    """How many rows were left out, by reason."""
    first_dropped_line: dict[str, int] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    """What the reader chose or assumed."""
    time_offset_s: float = 0.0
    """What was added to the source's stamps to put them on the dataset's clock."""
    sweep_s: float = 0.0
    """From a scan's first beam to its last, where that is known. Its stamp is then mid-sweep."""

    def drop(self, reason: str, count: SupportsInt = 1, line: int | None = None) -> None:
        if int(count):
            self.dropped[reason] = self.dropped.get(reason, 0) + int(count)
            if line is not None:
                self.first_dropped_line.setdefault(reason, line)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def no_return(self, ranges: Floats32) -> Bools:
        return ranges >= np.float32(self.max_range_m or np.inf)

    def bad_reading(self, ranges: Floats32) -> Bools:
        return ~(ranges >= np.float32(self.min_range_m) if self.min_range_m else ranges > 0)

    def marked(self, ranges: Floats32) -> Floats32:
        """A copy with infinity for no return and NaN for a bad reading, as ROS and the baselines have it."""
        marked = ranges.copy()
        marked[self.no_return(ranges)] = np.inf
        marked[self.bad_reading(ranges)] = np.nan
        return marked


Part: TypeAlias = tuple[Stream, pa.RecordBatch]
Parts: TypeAlias = Iterator[Part]


class Message(NamedTuple):
    """One row of a stream."""

    stream: str
    time_ns: int
    values: dict[str, Any]
    """By column. A list is a NumPy array."""


class Ragged(NamedTuple):
    """A list column: every row's values end to end, and how many each row has."""

    values: NDArray[Any]
    lengths: Ints

    @classmethod
    def from_rows(cls, rows: list[NDArray[Any]]) -> "Ragged":
        return cls(np.concatenate(rows), np.array([len(row) for row in rows]))

    def rows(self) -> list[NDArray[Any]]:
        return np.split(self.values, np.cumsum(self.lengths)[:-1])

    def padded(self) -> NDArray[Any]:
        """One row each, with NaN after the end of a shorter one."""
        width = int(self.lengths.max())
        if (self.lengths == width).all():
            return self.values.reshape(len(self.lengths), width)
        matrix = np.full((len(self.lengths), width), np.nan, self.values.dtype)
        matrix[np.arange(width) < self.lengths[:, None]] = self.values
        return matrix


Column: TypeAlias = NDArray[Any] | Ragged | list[str]


def batch_of(columns: Mapping[str, Column]) -> pa.RecordBatch:
    """A matrix becomes a list column."""
    return pa.RecordBatch.from_arrays([_arrow_array(column) for column in columns.values()], list(columns))


def pose_columns(poses: Floats, prefix: str = "") -> dict[str, Column]:
    return {prefix + name: poses[:, i] for i, name in enumerate(("x_m", "y_m", "heading_rad"))}


def poses_of(batch: pa.RecordBatch, prefix: str = "") -> Floats:
    return np.column_stack([numbers(batch[prefix + name]) for name in ("x_m", "y_m", "heading_rad")])


def _arrow_array(column: Column) -> pa.Array:
    if isinstance(column, list):
        encoded = [text.encode(errors="replace") for text in column]
        offsets = np.cumsum([0, *map(len, encoded)], dtype=np.int32)
        return pa.StringArray.from_buffers(
            len(column), pa.py_buffer(offsets), pa.py_buffer(b"".join(encoded))
        )
    if isinstance(column, Ragged):
        offsets = np.concatenate([[0], np.cumsum(column.lengths)]).astype(np.int32)
        return pa.ListArray.from_arrays(_arrow_array(offsets), _arrow_array(column.values))
    if column.ndim == 2:
        return _arrow_array(Ragged(column.ravel(), np.full(len(column), column.shape[1])))
    buffer = pa.py_buffer(np.ascontiguousarray(column))
    return pa.Array.from_buffers(pa.from_numpy_dtype(column.dtype), len(column), [None, buffer])


def numbers(array: pa.Array) -> NDArray[Any]:
    """A read-only view of a column of numbers."""
    return np.from_dlpack(array)


def ragged(array: pa.ListArray) -> Ragged:
    offsets = numbers(array.offsets)
    return Ragged(numbers(array.values)[offsets[0] : offsets[-1]], np.diff(offsets))


def take_rows(batch: pa.RecordBatch, rows: Ints) -> pa.RecordBatch:
    return batch.take(_arrow_array(rows))


def ns_from_text(seconds: str) -> int:
    """Exactly, as a float cannot hold a Unix time to the nanosecond. Raises ValueError."""
    try:
        value = Decimal(seconds)
        if abs(value) < _LARGEST_S:
            return round(value.scaleb(9))
    except (InvalidOperation, ArithmeticError):
        pass
    raise ValueError(f"{seconds!r} is not a time in seconds")


def ns_from_seconds(time_s: Floats) -> Ints:
    """By way of each float's shortest decimal form, which is the text that it was read from."""
    return np.array([ns_from_text(repr(value)) for value in time_s.tolist()], dtype=np.int64)


def text_from_ns(time_ns: int) -> str:
    """Seconds, exactly: six decimals, or nine where they are needed."""
    whole, part = divmod(abs(time_ns), NS_PER_S)
    return f"{'-' if time_ns < 0 else ''}{whole}.{part:09d}".removesuffix("000")
