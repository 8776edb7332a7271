"""One method's result on one simulated run, and the Parquet files that hold such rows."""

import math
from collections.abc import Iterable
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import TypeAlias

import pyarrow as pa
import pyarrow.parquet as pq

from rawseeds_bench.core import InputError, atomic_file

RunKey: TypeAlias = tuple[str, str, str, int]


@dataclass(frozen=True)
class RunRecord:
    """The errors are means over all pairs of poses. What a failure left unmeasured is NaN."""

    plan: str
    setting: str
    method: str
    run: int
    seed: int
    """`explore` repeats the run when given this."""
    failure: str = ""
    translation_mean_m: float = math.nan
    rotation_mean_rad: float = math.nan
    path_length_m: float = math.nan
    duration_s: float = math.nan
    explored_fraction: float = math.nan
    reachable_fraction: float = math.nan
    ending: str = ""
    warning: str = ""
    """What is doubtful about the method's input or its trajectory."""

    @property
    def key(self) -> RunKey:
        return self.plan, self.setting, self.method, self.run


_TYPES: dict[object, pa.DataType] = {str: pa.string(), int: pa.int64(), float: pa.float64()}
_SCHEMA = pa.schema([(field.name, _TYPES[field.type]) for field in fields(RunRecord)])


def write_records(path: Path, records: Iterable[RunRecord]) -> None:
    rows = [asdict(record) for record in sorted(records, key=lambda record: record.key)]
    with atomic_file(path) as staged, staged.open("wb") as file:
        pq.write_table(pa.Table.from_pylist(rows, _SCHEMA), file, write_page_checksum=True)


def read_records(path: Path) -> list[RunRecord]:
    content = path.read_bytes()
    try:
        file = pq.ParquetFile(pa.BufferReader(content), page_checksum_verification=True)
        table = file.read(use_threads=False).select(_SCHEMA.names).cast(_SCHEMA)
        if any(column.null_count for column in table.columns):
            raise ValueError("it has empty cells")
    except (OSError, pa.ArrowException, KeyError, ValueError) as error:
        cause = f"is damaged ({str(error).strip()})"
        raise InputError(
            path, cause, "Delete it, and `simulate` will repeat the runs that it held."
        ) from error
    return [RunRecord(**row) for row in table.to_pylist()]
