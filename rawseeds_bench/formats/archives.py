"""Compressed files and archives. Nothing is written under a name that an archive chose, or without a limit."""

import bz2
import gzip
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import IO, NamedTuple, TextIO

from rawseeds_bench.core import InputError

# Sensor data shrinks about tenfold. An archive is refused once it is past both limits.
MAX_EXPANSION = 100
ALWAYS_ALLOWED_BYTES = 512 * 2**20
_ARCHIVE_ENDINGS = (".zip", ".tar", ".tgz", ".tbz", ".tbz2", ".tar.gz", ".tar.bz2", ".tar.xz")
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, EOFError, zlib.error, lzma.LZMAError, RuntimeError, OSError)


class Member(NamedTuple):
    name: str
    open: Callable[[], IO[bytes] | None]


def is_archive(name: str) -> bool:
    return name.lower().endswith(_ARCHIVE_ENDINGS)


def check_expansion(path: Path, expanded_bytes: int) -> None:
    if expanded_bytes > ALWAYS_ALLOWED_BYTES and expanded_bytes > MAX_EXPANSION * path.stat().st_size:
        cause = f"expands to over {MAX_EXPANSION} times its size, which no sensor data does"
        raise InputError(path, cause, "If it is what you meant, unpack it yourself first.")


def visit_members(path: Path, visit: Callable[[Member], None]) -> None:
    """Call `visit` for each regular file of a zip or tar archive. Links and devices are passed over."""
    total = 0
    try:
        for size, member in _zip_members(path) if path.suffix.lower() == ".zip" else _tar_members(path):
            total += size + tarfile.BLOCKSIZE
            check_expansion(path, total)
            if member:
                visit(member)
    except _DAMAGE as error:
        if getattr(error, "errno", None) is not None:
            raise  # The system's own errors, such as a full disk, are not damage.
        cause = f"the archive is cut off or damaged ({str(error).splitlines()[0].rstrip(':')})"
        raise InputError(path, cause, "Download it again.") from error


def _zip_members(path: Path) -> Iterator[tuple[int, Member | None]]:
    with zipfile.ZipFile(path) as archive:
        for info in archive.infolist():
            yield (
                info.file_size,
                None if info.is_dir() else Member(info.filename, partial(archive.open, info)),
            )


def _tar_members(path: Path) -> Iterator[tuple[int, Member | None]]:
    with tarfile.open(path) as archive:
        for info in archive:
            yield info.size, Member(info.name, partial(archive.extractfile, info)) if info.isfile() else None
        # The library takes a cut in or before a header for the archive's end, which is a block of zeros.
        archive.fileobj.seek(archive.offset)
        if archive.fileobj.read(tarfile.BLOCKSIZE) != bytes(tarfile.BLOCKSIZE):
            raise tarfile.ReadError("its end is missing")


def open_for_writing(path: Path) -> TextIO:
    """UTF-8 text, compressed if the name ends in `.gz` or `.bz2`."""
    if path.suffix == ".gz":
        return gzip.open(path, "wt", 6, encoding="utf-8", newline="")
    if path.suffix == ".bz2":
        return bz2.open(path, "wt", encoding="utf-8", newline="")
    return path.open("w", encoding="utf-8", newline="")
