"""A dataset's folder in the store. It changes only by renaming whole files into it, under a lock."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from rawseeds_bench.core import InputError
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.datasets.store.home import store_folder
from rawseeds_bench.datasets.store.parquet import StreamWriter
from rawseeds_bench.datasets.store.report import Source
from rawseeds_bench.formats.sensors import Parts, Stream


@contextmanager
def staging(dataset_id: str, *, replace_all: bool = False) -> Iterator[Path]:
    """A folder whose files join the dataset's if the block succeeds. The caller holds the dataset's lock."""
    target, work = store_folder() / dataset_id, store_folder() / f".{dataset_id}.partial"
    shutil.rmtree(work, ignore_errors=True)  # What a killed process left.
    try:
        (work / "new").mkdir(parents=True)
        yield work / "new"
        if replace_all and target.exists():
            target.rename(work / "old")
        if target.exists():
            # The description goes last, so that it never names a stream that is missing.
            for path in sorted((work / "new").iterdir(), key=lambda path: path.suffix == ".json"):
                path.replace(target / path.name)
        else:
            (work / "new").rename(target)
    except OSError as error:
        cause = f"cannot be written ({os.strerror(error.errno) if error.errno else error})"
        raise InputError(target, cause, "Free some space, or point RAWSEEDS_BENCH_HOME elsewhere.") from error
    finally:
        shutil.rmtree(work, ignore_errors=True)


def write_streams(folder: Path, parts: Parts, source: Callable[[], Source], spec: DatasetSpec | None) -> None:
    """Validate and write all that a reader yields. `source` is called last: it may still be being hashed."""
    writers: dict[str, StreamWriter] = {}
    with ExitStack() as cleanup:
        for stream, batch in parts:
            if not len(batch):
                continue
            if stream.name not in writers:
                path = folder / f"{stream.name}.parquet"
                writers[stream.name] = StreamWriter(path, stream, batch.schema, cleanup)
            writers[stream.name].write(batch)
        if not writers:
            raise InputError(
                source().name, "holds no row that can be used", "Check that it is the right file."
            )
        for writer in writers.values():
            if spec:
                _add_registered_facts(writer.stream, spec)
            writer.finish(source())


def _add_registered_facts(stream: Stream, spec: DatasetSpec) -> None:
    """Mounts and nominal rates, which RAWSEEDS files do not state."""
    for sensor in spec.sensors:
        if sensor.name == stream.name:
            stream.mount, stream.array = stream.mount or sensor.mount, stream.array or sensor.array
            stream.rate_hz = stream.rate_hz or sensor.rate_hz
    for reference in spec.references:
        if reference.name == stream.name:
            stream.rate_hz = stream.rate_hz or reference.rate_hz
