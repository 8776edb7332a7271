"""Finding the streams in a RAWSEEDS download: a folder, an archive of one, or a single file."""

import filecmp
import os
import re
import shutil
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath

from rawseeds_bench.core import InputError, reporter
from rawseeds_bench.formats.archives import Member, is_archive, visit_members
from rawseeds_bench.formats.sensors.rawseeds.cameras import Frame, frame_of
from rawseeds_bench.formats.sensors.rawseeds.names import CAMERAS, originality, recording_of, stream_of

_TABLE = re.compile(r".*\b(csv|relations)(\.bz2|\.gz)?", re.IGNORECASE)
# These hold frames and tables too, under the sensors' names, but from another session.
_CALIBRATION = re.compile(r"(?:^|/)(calibration|sensorpositions)_\d", re.IGNORECASE)


@dataclass
class Download:
    """The files of one recording."""

    recording: str | None = None
    files: dict[str, Path] = field(default_factory=dict)
    """By stream."""
    frames: dict[str, list[Frame]] = field(default_factory=dict)
    """By camera."""
    unused: list[str] = field(default_factory=list)


def table_stream(name: str) -> str | None:
    """The stream whose rows a file of this name holds."""
    stream = stream_of(name) if _TABLE.fullmatch(name) else None
    return None if stream in CAMERAS else stream


def find_streams(path: Path, wanted: str | None, scratch: Path) -> Download:
    """Of several recordings, the `wanted` one. Tables that are inside an archive are copied to `scratch`."""
    search = _Search(scratch)
    for file in _walk(path) if path.is_dir() else [path]:
        search.add(file, recording_of(str(file.absolute())))
    named = {name for name in (*search.tables, *search.frames) if name}
    if len(named) > 1 and wanted not in named:
        cause = f"holds several recordings: {', '.join(sorted(named))}"
        raise InputError(path, cause, "Import one at a time: give its own folder, or its name as --id.")
    found = Download(wanted if wanted in named else next(iter(named), None), unused=search.unused)
    copies = defaultdict(list)
    for recording in {found.recording, None}:
        for file in search.tables[recording]:
            copies[str(table_stream(file.name))].append(file)
        for frame in search.frames[recording]:
            found.frames.setdefault(frame.camera, []).append(frame)
    for stream, files in sorted(copies.items()):
        found.files[stream] = _best_copy(path, stream, files)
        found.unused += [file.name for file in files if file != found.files[stream]]
    return found


class _Search:
    def __init__(self, scratch: Path) -> None:
        self.tables: defaultdict[str | None, list[Path]] = defaultdict(list)
        self.frames: defaultdict[str | None, list[Frame]] = defaultdict(list)
        self.unused: list[str] = []
        self._scratch, self._unpacked = scratch, 0

    def add(self, file: Path, recording: str | None) -> None:
        if _CALIBRATION.search(file.name):
            self.unused.append(file.name)
        elif frame := frame_of(file.name, str(file.absolute())):
            self.frames[recording].append(frame)
        elif is_archive(file.name):
            reporter().note(f"Looking through {file.name} ...")
            visit_members(file, lambda member: self._add_member(file, member, recording))
        elif table_stream(file.name):
            self.tables[recording].append(file)
        else:
            self.unused.append(file.name)

    def _add_member(self, archive: Path, member: Member, recording: str | None) -> None:
        inside = PurePosixPath(member.name.replace("\\", "/"))
        if inside.is_absolute() or ".." in inside.parts or ":" in inside.name:
            cause = f"holds {member.name!r}, a path that leads out of its folder"
            raise InputError(archive, cause, "Do not unpack it. Download it again, from its source.")
        recording = recording_of(member.name) or recording
        if inside.name.startswith(".") or _CALIBRATION.search(member.name):
            return
        if frame := frame_of(inside.name, member.name, str(archive.absolute())):
            self.frames[recording].append(frame)
        elif table_stream(inside.name) and (source := member.open()):
            self._unpacked += 1
            copy = self._scratch / str(self._unpacked) / inside.name
            copy.parent.mkdir(parents=True)
            with source, copy.open("wb") as target:
                shutil.copyfileobj(source, target)
            self.tables[recording].append(copy)
        else:
            self.unused.append(f"{inside.name} (in {archive.name})")


def _walk(folder: Path) -> Iterator[Path]:
    """Without calibrations or hidden files, such as macOS's `._` copies. A linked folder is entered once."""
    seen = set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        fresh = (real := os.path.realpath(parent)) not in seen
        seen.add(real)
        folders[:] = sorted(
            name for name in folders if fresh and not (name.startswith(".") or _CALIBRATION.search(name))
        )
        yield from (Path(parent, name) for name in sorted(names) if fresh and not name.startswith("."))


def _best_copy(path: Path, stream: str, files: list[Path]) -> Path:
    """The one with the most original name. Of twins, the compressed one, whose damage would show."""
    best = max(originality(file.name) for file in files)
    files = [file for file in files if originality(file.name) == best]
    plain_names = {file.name.removesuffix(".bz2").removesuffix(".gz") for file in files}
    chosen = max(files, key=lambda file: len(file.name))
    namesakes_agree = all(
        filecmp.cmp(file, chosen, shallow=False) for file in files if file.name == chosen.name
    )
    if len(plain_names) > 1 or not namesakes_agree:
        cause = f"holds several files for {stream}: {', '.join(file.name for file in files)}"
        raise InputError(path, cause, "Keep one of them there, or import one file at a time.")
    return chosen
