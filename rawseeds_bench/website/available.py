"""Which data a build can have. What it cannot is left out, and the pages say so."""

import os

from rawseeds_bench.core import UnavailableError
from rawseeds_bench.datasets.dataset import open_dataset
from rawseeds_bench.datasets.download.fetching import can_fetch, fetch
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.registry import is_stored
from rawseeds_bench.datasets.spec import DatasetSpec, RemoteFile
from rawseeds_bench.datasets.store.home import downloads_folder


class AvailableData:
    """Asks for each dataset and file once. Without `download`, it has only what is stored or built in."""

    def __init__(self, *, download: bool) -> None:
        self._download = download
        self._hashes: dict[str, dict[str, str] | None] = {}
        self._files: dict[RemoteFile, bool] = {}
        self._failed: set[str] = set()

    def source_hashes(self, spec: DatasetSpec, *, needed: bool = True) -> dict[str, str] | None:
        """Of the dataset's ground truth, which is then in the store; None if it cannot be had.

        One that is `needed` for a score is always worth asking for.
        """
        if spec.id not in self._hashes:
            self._hashes[spec.id] = None
            is_local = family_of(spec).is_generated or is_stored(spec.id)
            files = (spec.files[name] for name in spec.scoring_streams if name in spec.files)
            is_wanted = (self._download and needed) or self._is_worth_asking(spec.family)
            if is_local or (is_wanted and all(map(can_fetch, files))):
                try:
                    self._hashes[spec.id] = open_dataset(spec.id).source_hashes()
                except UnavailableError:
                    self._failed.add(spec.family)
        return self._hashes[spec.id]

    def has_file(self, remote: RemoteFile, collection: str) -> bool:
        """Whether an intact copy is now on this machine."""
        if remote not in self._files:
            self._files[remote] = False
            if (downloads_folder() / remote.path).is_file() or self._is_worth_asking(collection):
                try:
                    self._files[remote] = fetch(remote).is_file()
                except UnavailableError:
                    self._failed.add(collection)
        return self._files[remote]

    def _is_worth_asking(self, collection: str) -> bool:
        """With no network each attempt takes its retries, so one failure will do. But a mirror may have a part."""
        return self._download and (collection not in self._failed or bool(os.getenv("RAWSEEDS_BENCH_MIRROR")))
