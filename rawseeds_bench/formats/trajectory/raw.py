"""What each format's reader takes and gives: a file, and its poses before their stamps are understood."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import numpy as np

from rawseeds_bench.core import BenchError, Floats, InputError
from rawseeds_bench.formats.text import read_text
from rawseeds_bench.formats.units import TICKS_PER_SECOND

_MAX_LOST_SHARE = 0.1
_LARGEST_VALUE = 1e20
"""Over any stamp in nanoseconds, and far below what would overflow a sum of squares."""


@dataclass(frozen=True, eq=False)
class RawPoses:
    format: str
    stamps: Floats
    xy_m: Floats
    heading: Floats | None
    time_unit: str | None = None
    heading_unit: str | None = None
    """The units are None unless the file or its format states them."""
    warnings: list[str] = field(default_factory=list)


def finite_rows(path: Path, values: Floats, lines: Sequence[int]) -> tuple[Floats, list[int], list[str]]:
    """Leave out the few rows that a system wrote while it was lost. Gives values, lines and warnings."""
    usable = (np.abs(values) < _LARGEST_VALUE).all(axis=1)
    if usable.all():
        return values, list(lines), []
    lost, first = np.count_nonzero(~usable), lines[int(usable.argmin())]
    cause = f"{lost} of {len(values)} poses hold NaN, infinity or an absurd value"
    if lost > _MAX_LOST_SHARE * len(values):
        raise InputError(
            path, cause, "The run has probably diverged. Run it again, or remove those rows.", first
        )
    warning = (
        f"{path.name}: {cause} (the first on line {first}) and were left out. "
        "Tracking was probably lost there; remove those rows to confirm."
    )
    return values[usable], np.asarray(lines)[usable].tolist(), [warning]


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """What a trajectory file cannot say for itself."""

    time_offset_s: float = 0.0
    time_unit: str | None = None
    """s, ms, us or ns. By default, the one that makes the stamps overlap the reference."""
    heading_unit: str | None = None
    """rad or deg."""
    times: Path | str | None = None
    """A KITTI file's stamps."""
    topic: str | None = None
    """A bag's pose topic."""

    def __post_init__(self) -> None:
        if not math.isfinite(self.time_offset_s):
            raise BenchError("The time offset must be a finite number of seconds.")
        if self.time_unit not in (None, *TICKS_PER_SECOND):
            raise BenchError(f"The time unit {self.time_unit!r} is unknown. Use s, ms, us or ns.")
        if self.heading_unit not in (None, "rad", "deg"):
            raise BenchError(f"The heading unit {self.heading_unit!r} is unknown. Use rad or deg.")


@dataclass(frozen=True)
class PoseFile:
    """A file to be read, and what the reader wants of it."""

    path: Path
    options: ReadOptions
    needs_heading: bool
    is_truth: bool

    @cached_property
    def text(self) -> str:
        return read_text(self.path)
