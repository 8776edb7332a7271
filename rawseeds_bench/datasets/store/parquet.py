"""One stream as one Parquet file, which describes itself in its metadata."""

import json
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from rawseeds_bench.core import InputError, Mount
from rawseeds_bench.datasets.mounts import with_mended_mount
from rawseeds_bench.datasets.store.home import FORMAT_VERSION, check_version
from rawseeds_bench.datasets.store.report import Source, StoredStream, StreamReport
from rawseeds_bench.datasets.store.validation import Validator
from rawseeds_bench.formats.sensors import Stream

_UNITS = {"_ns": "ns", "_m_s2": "m/s^2", "_rad_s": "rad/s", "_m": "m", "_rad": "rad", "_deg": "deg"}


class DamagedError(InputError):
    """A stored file that cannot be read back."""


class StreamWriter:
    """Writes and validates batches as they come. The file is whole only after `finish`."""

    def __init__(self, path: Path, stream: Stream, schema: pa.Schema, cleanup: ExitStack) -> None:
        self.stream = stream
        self._validator = Validator(stream)
        units = {name: unit for name in schema.names for end, unit in _UNITS.items() if name.endswith(end)}
        self._metadata = {
            "format_version": str(FORMAT_VERSION),
            "kind": stream.kind,
            "units": json.dumps(units),
        }
        self._writer = pq.ParquetWriter(
            cleanup.enter_context(pa.OSFile(str(path), "wb")),
            schema,
            write_page_checksum=True,
            write_statistics=[name for name in schema.names if name.endswith("_ns")],
            store_schema=False,  # Arrow's copy of the schema would hide the metadata added at the end.
        )
        cleanup.callback(self._abandon)

    def write(self, batch: pa.RecordBatch) -> None:
        self._validator.add(batch)
        self._writer.write_batch(batch)

    def finish(self, source: Source) -> None:
        report = self._validator.report()
        fields = asdict(self.stream)
        timing = {name: fields.pop(name) for name in ("time_offset_s", "sweep_s")}
        self._writer.add_key_value_metadata(
            self._metadata
            | {"source_sha256": source.sha256, "source": json.dumps(asdict(source))}
            | {
                "stream": json.dumps(fields),
                "timing": json.dumps(timing),
                "report": json.dumps(asdict(report)),
            }
        )
        self._writer.close()

    def _abandon(self) -> None:
        with suppress(OSError, pa.ArrowException):  # On a full disk, the first error is the one to show.
            self._writer.close()
        self._writer.is_open = False


def read_description(path: Path) -> StoredStream:
    with _opened(path) as (_, stored):
        return stored


def read_descriptions(folder: Path) -> dict[str, StoredStream]:
    return {path.stem: read_description(path) for path in sorted(folder.glob("*.parquet"))}


def read_batches(
    path: Path, rows: int = 4096, span_ns: tuple[int, int] | None = None
) -> Iterator[pa.RecordBatch]:
    """With `span_ns`, row groups whose first column lies wholly outside it are not read."""
    with _opened(path) as (file, _):
        for group in range(file.num_row_groups):
            times = file.metadata.row_group(group).column(0).statistics
            if span_ns and times and (times.max_raw < span_ns[0] or times.min_raw > span_ns[1]):
                continue
            yield from file.iter_batches(rows, [group], use_threads=False)


def read_whole(path: Path, without: str | None = None) -> pa.RecordBatch:
    with _opened(path) as (file, _):
        columns = [name for name in file.schema_arrow.names if name != without]
        return file.read(columns, use_threads=False).combine_chunks().to_batches()[0]


@contextmanager
def _opened(path: Path) -> Iterator[tuple[pq.ParquetFile, StoredStream]]:
    try:
        with pa.OSFile(str(path)) as handle, pq.ParquetFile(handle, page_checksum_verification=True) as file:
            metadata = {key.decode(): value.decode() for key, value in file.metadata.metadata.items()}
            check_version(path, metadata["format_version"])
            fields = json.loads(metadata["stream"]) | json.loads(metadata.get("timing", "{}"))
            fields["mount"] = fields["mount"] and Mount(*fields["mount"])
            fields["array"] = tuple(Mount(*mount) for mount in fields["array"])
            source = Source(**json.loads(metadata["source"]))
            yield (
                file,
                StoredStream(
                    with_mended_mount(Stream(**fields)),
                    source,
                    StreamReport(**json.loads(metadata["report"])),
                ),
            )
    except (OSError, pa.ArrowException, ValueError, KeyError, TypeError, AttributeError) as error:
        name = path.parent.name
        fix = f"Run `rawseeds-bench remove {name} --streams {path.stem}`, then pull or import it again."
        raise DamagedError(path, f"is damaged ({str(error).strip()})", fix) from error
