"""The folder that a site is built into. Only one that holds nothing but a site of ours is ever replaced."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from rawseeds_bench.core import InputError, NewerFormatError, atomic_folder, json_text

_MARKER = ".rawseeds-bench-site.json"
_FORMAT_VERSION = 1
_CLUTTER = {".DS_Store", "Thumbs.db", "desktop.ini"}
_FIX = "Choose a new or empty folder."


def is_site(folder: Path) -> bool:
    return (folder / _MARKER).is_file()


def check_destination(folder: Path) -> None:
    """Raise unless all that `folder` holds was written by an earlier build."""
    if not folder.exists():
        return
    if not folder.is_dir():
        raise InputError(folder, "is a file, not a folder", _FIX)
    if not is_site(folder):
        if any(path.name not in _CLUTTER for path in folder.iterdir()):
            raise InputError(folder, "is not empty, and is not a site that rawseeds-bench built", _FIX)
    elif foreign := sorted(_files_in(folder) - _files_built(folder / _MARKER)):
        more = f" and {len(foreign) - 1} more" if foreign[1:] else ""
        cause = f"holds {foreign[0]}{more}, which the build did not write and would delete"
        raise InputError(folder, cause, "Move what you added elsewhere, or choose another folder.")


@contextmanager
def staged_site(folder: Path) -> Iterator[Path]:
    """Yield an empty folder that replaces the site in `folder` only if the block succeeds."""
    with atomic_folder(folder, replace=True) as staged:
        yield staged
        marker = {"format_version": _FORMAT_VERSION, "files": sorted(_files_in(staged))}
        (staged / _MARKER).write_text(json_text(marker), encoding="utf-8")
        check_destination(folder)


def _files_in(folder: Path) -> set[str]:
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return {path.relative_to(folder).as_posix() for path in paths if path.name not in _CLUTTER} - {_MARKER}


def _files_built(marker: Path) -> set[str]:
    try:
        content = json.loads(marker.read_bytes())
        NewerFormatError.check(marker.parent, content["format_version"], _FORMAT_VERSION)
        return set(content["files"])
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(marker, "is damaged", "Remove the site's folder, and build again.") from error
