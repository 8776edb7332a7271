"""Getting a registered file: from the mirror first, and never unless its hash is right."""

import glob
import os
import shutil
from pathlib import Path
from urllib.parse import quote, urlsplit

from rawseeds_bench.core import InputError, UnavailableError, atomic_file, reporter, sha256_of
from rawseeds_bench.datasets.download.transfer import SourceError, download, is_loopback, is_offline
from rawseeds_bench.datasets.spec import RemoteFile
from rawseeds_bench.datasets.store.home import downloads_folder, locked


def fetch(remote: RemoteFile) -> Path:
    """The verified local copy of `remote`, downloaded if need be."""
    target = downloads_folder() / remote.path
    if _is_intact(target, remote):
        return target
    with locked(remote.path):
        if _is_intact(target, remote):
            return target
        for leftover in target.parent.glob(f".{glob.escape(target.name)}.*.partial"):
            shutil.rmtree(leftover, ignore_errors=True)
        failures: list[str] = []
        for source in _sources(remote):
            try:
                with atomic_file(target) as partial:
                    _copy(source, partial, remote)
                    _check(partial, remote)
            except SourceError as error:
                failures.append(f"{source}: {error}")
                if error.damaged:
                    reporter().note(f"Not using {failures[-1]}.")
            else:
                return target
    tried = "".join(f"\n  {failure}" for failure in failures)
    raise UnavailableError(
        f"{remote.path} cannot be had. Tried:{tried}\nCheck the network and RAWSEEDS_BENCH_MIRROR, "
        f"or download it by hand and save it as {target}"
    )


def can_fetch(remote: RemoteFile) -> bool:
    """False where `fetch` is sure to fail: offline, with no copy here or in a mirror folder."""
    sources = [downloads_folder() / remote.path, *_sources(remote)]
    return any(
        os.access(source, os.R_OK) if isinstance(source, Path) else _may_request(source, remote)
        for source in sources
    )


def _may_request(url: str, remote: RemoteFile) -> bool:
    return not is_offline() or url != remote.url or is_loopback(url)


def _is_intact(path: Path, remote: RemoteFile) -> bool:
    return path.is_file() and path.stat().st_size == remote.size_bytes and sha256_of(path) == remote.sha256


def _sources(remote: RemoteFile) -> list[Path | str]:
    mirror = os.environ.get("RAWSEEDS_BENCH_MIRROR", "").strip()
    if not mirror:
        return [remote.url]
    try:
        address = urlsplit(mirror)
    except ValueError as error:
        raise InputError(
            mirror, "is no address", "Set RAWSEEDS_BENCH_MIRROR to a folder or a URL."
        ) from error
    if address.scheme in ("http", "https"):
        return [f"{mirror.rstrip('/')}/{quote(remote.path)}", remote.url]
    if address.scheme == "file":
        from urllib.request import url2pathname

        mirror = url2pathname(address.path)
    return [Path(mirror).expanduser() / remote.path, remote.url]


def _copy(source: Path | str, partial: Path, remote: RemoteFile) -> None:
    if isinstance(source, Path):
        if not (os.access(source, os.R_OK) and source.is_file()):
            raise SourceError("the mirror has no such file")
        shutil.copyfile(source, partial)
        return
    if not _may_request(source, remote):
        raise SourceError("not requested, as RAWSEEDS_BENCH_OFFLINE is set")
    download(source, partial, remote.size_bytes)


def _check(path: Path, remote: RemoteFile) -> None:
    found = sha256_of(path)
    if found == remote.sha256:
        return
    with path.open("rb") as file:
        head = file.read(512).lstrip().lower()
    if head.startswith((b"<!doctype html", b"<html", b"<head", b"<body")):
        cause = "it is an HTML page, not the data"
    elif head.startswith(b"version https://git-lfs"):
        cause = "it is a Git LFS pointer, not the data"
    else:
        cause = (
            f"wrong hash: its SHA-256 is {found[:12]}... ({path.stat().st_size:,} bytes), "
            f"and the registry has {remote.sha256[:12]}... ({remote.size_bytes:,} bytes)"
        )
    raise SourceError(cause, damaged=True)
