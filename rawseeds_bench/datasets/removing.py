"""Removing what is stored."""

import shutil
from collections.abc import Iterable
from pathlib import Path

from rawseeds_bench.datasets.download.fetching import partial_path
from rawseeds_bench.datasets.families.imported import find_local_id, write_local_spec
from rawseeds_bench.datasets.importing.description import imported_spec
from rawseeds_bench.datasets.pulling import select_streams
from rawseeds_bench.datasets.registry import find_spec
from rawseeds_bench.datasets.spec import RemoteFile
from rawseeds_bench.datasets.store.home import downloads_folder, locked, store_folder, stream_path
from rawseeds_bench.datasets.store.parquet import read_descriptions
from rawseeds_bench.datasets.store.writing import staging


def remove_dataset(dataset_id: str, streams: str | Iterable[str] | None = None) -> int:
    """Delete a dataset's stored streams and downloads, or only those of `streams`. Returns the bytes freed.

    The files that were imported are not touched.
    """
    local_id = find_local_id(dataset_id)
    if local_id and not streams:  # Its description is not read, as it may be what is damaged.
        with locked(local_id):
            return _delete_folder(local_id)
    spec = find_spec(dataset_id)
    with locked(spec.id):
        if not streams:
            remotes = [*spec.files.values(), *spec.solutions.values()]
            return _delete_folder(spec.id) + _delete_downloads(remotes)
        names = select_streams(spec, [streams] if isinstance(streams, str) else streams)
        freed = _delete(stream_path(spec.id, name) for name in names)
        if local_id and (left := read_descriptions(store_folder() / spec.id)):
            with staging(spec.id) as folder:
                write_local_spec(folder, imported_spec(spec.id, spec.location, left))
        elif local_id:
            freed += _delete_folder(spec.id)
        return freed + _delete_downloads(spec.files[name] for name in names if name in spec.files)


def _delete_downloads(remotes: Iterable[RemoteFile]) -> int:
    return _delete(path for each in remotes for path in (downloads_folder() / each.path, partial_path(each)))


def _delete_folder(dataset_id: str) -> int:
    """By way of a rename, so that no process sees half a dataset."""
    folder, doomed = store_folder() / dataset_id, store_folder() / f".{dataset_id}.partial"
    shutil.rmtree(doomed, ignore_errors=True)
    if not folder.exists():
        return 0
    freed = sum(path.stat().st_size for path in folder.iterdir())
    shutil.rmtree(folder.rename(doomed))
    return freed


def _delete(paths: Iterable[Path]) -> int:
    freed = 0
    for path in filter(Path.exists, paths):
        freed += path.stat().st_size
        path.unlink()
    return freed
