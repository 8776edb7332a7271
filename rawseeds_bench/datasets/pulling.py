"""From the registry to the store: download or generate what is missing, validate it, write it."""

from collections.abc import Iterable
from pathlib import Path

from rawseeds_bench.core import InputError, UnavailableError, reporter
from rawseeds_bench.datasets.download.fetching import fetch
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.registry import nearest_names
from rawseeds_bench.datasets.spec import DatasetSpec, RemoteFile
from rawseeds_bench.datasets.store.home import locked, stored_streams, stream_path
from rawseeds_bench.datasets.store.parquet import DamagedError, read_description
from rawseeds_bench.datasets.store.report import Source
from rawseeds_bench.datasets.store.writing import staging, write_streams
from rawseeds_bench.formats.sensors import stream_of

LARGE_BYTES = 4_000_000
"""A file over this size is pulled only when it is asked for."""


def default_streams(spec: DatasetSpec) -> list[str]:
    """What scoring needs, plus small logs."""
    if not spec.files:
        return list(spec.stream_kinds)
    return [name for name, remote in spec.files.items() if remote.size_bytes < LARGE_BYTES]


def select_streams(spec: DatasetSpec, words: Iterable[str]) -> list[str]:
    """The streams that a user means by names, RAWSEEDS file names, kinds, or `all` that can be had."""
    stored = stored_streams(spec.id)
    kinds = spec.stream_kinds | {name: name for name in stored if name not in spec.stream_kinds}
    at_hand = [name for name in kinds if name in stored or name in spec.files or family_of(spec).is_generated]
    selected = []
    for word in (word.strip().lower() for word in words):
        if word == "all":
            selected += at_hand
        elif (name := word if word in kinds else stream_of(word)) in kinds:
            selected.append(str(name))
        elif of_kind := [name for name, kind in kinds.items() if kind == word]:
            selected += [name for name in of_kind if name in at_hand] or of_kind
        else:
            names = ", ".join(dict.fromkeys([*nearest_names(word, list(kinds)), *kinds]))
            raise InputError(spec.id, f"has no stream {word!r}", f"Choose from {names}.")
    return list(dict.fromkeys(selected))


def pull_streams(spec: DatasetSpec, names: Iterable[str]) -> list[str]:
    """Store those of `names` that are missing or out of date, and return them."""
    missing = [name for name in names if not is_current(spec, name)]
    if not missing:
        return []
    family = family_of(spec)
    if by_hand := [name for name in missing if family.source_hash(spec, name) is None]:
        raise UnavailableError(how_to_get(spec, by_hand))
    with locked(spec.id):
        missing = [name for name in missing if not is_current(spec, name)]
        if missing and family.is_generated:
            source = Source(spec.id, str(family.source_hash(spec, missing[0])), family.file_format)
            with staging(spec.id, replace_all=True) as folder:
                write_streams(folder, family.generate(spec), lambda: source, spec)
        elif missing:
            files = {spec.files[name]: name for name in missing}
            _announce(spec, list(files))
            paths = {remote: fetch(remote) for remote in files}
            with staging(spec.id) as folder:
                for remote, name in files.items():
                    convert(spec, name, paths[remote], folder)
    return missing


def is_current(spec: DatasetSpec, name: str) -> bool:
    path = stream_path(spec.id, name)
    if not path.exists():
        return False
    try:
        source = read_description(path).source
    except DamagedError:
        if family_of(spec).source_hash(spec, name) is None:
            raise
        return False
    return source.imported or source.sha256 == family_of(spec).source_hash(spec, name)


def how_to_get(spec: DatasetSpec, names: list[str]) -> str:
    if spec.download_page is None:
        return f"{spec.id}: the store has no {', '.join(names)}. Import it again, with --replace."
    return (
        f"{spec.id}: there is no direct address for {', '.join(names)}. Download the recording by hand, "
        f"through {spec.download_page}, then run: rawseeds-bench import FOLDER --id {spec.id}"
    )


def _announce(spec: DatasetSpec, files: list[RemoteFile]) -> None:
    size_mb = sum(remote.size_bytes for remote in files) / 1e6
    reporter().note(f"Pulling {spec.id}, {size_mb:.1f} MB. Licence: {spec.licence}. Credit: {spec.credit}.")


def convert(spec: DatasetSpec, name: str, path: Path, folder: Path) -> None:
    """Store all the streams of the registered file that holds `name`."""
    family = family_of(spec)
    source = Source(
        Path(spec.files[name].path).name,
        str(family.source_hash(spec, name)),
        "relations" if name == "relations" else family.file_format,
    )
    write_streams(folder, family.read(spec, name, path), lambda: source, spec)
