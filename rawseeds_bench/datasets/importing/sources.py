"""The files of an import, each with the reader that it takes."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING

from rawseeds_bench.core import Corners, InputError, sha256_of
from rawseeds_bench.datasets.families.rawseeds import RAWSEEDS, read_stream_file
from rawseeds_bench.formats.archives import is_archive
from rawseeds_bench.formats.maps import is_drawing, is_raster
from rawseeds_bench.formats.sensors import (
    CARMEN_FORMAT,
    BagOptions,
    Frame,
    Parts,
    corners_parts,
    find_streams,
    index_frames,
    is_bag,
    is_log,
    read_carmen,
    relations_parts,
    table_stream,
    trajectory_parts,
)

if TYPE_CHECKING:
    from rawseeds_bench.formats.trajectory import ReadOptions

_BAG = "ROS bag"


@dataclass(frozen=True)
class InputFile:
    path: Path
    format: str
    parts: Parts
    sha256: Callable[[], str]
    stream: str | None = None
    """None for a log or bag, which holds several."""


@dataclass(frozen=True)
class SensorFiles:
    """What the path of an import holds."""

    inputs: list[InputFile] = field(default_factory=list)
    recording: str | None = None
    """The RAWSEEDS recording that the files are named after."""
    unused: list[str] = field(default_factory=list)


def sole_recording(path: Path) -> Path:
    """For a folder that holds only one bag or log, that file; otherwise `path`."""
    files = list(islice(path.glob("[!.]*"), 2))
    alone = len(files) == 1 and files[0].is_file() and not is_archive(files[0].name)
    return files[0] if alone and (is_bag(files[0]) or is_log(files[0])) else path


def format_of(path: Path) -> str:
    """A bag and a log are told by their content, RAWSEEDS files by their names."""
    if not path.exists():
        raise InputError(path, "does not exist", "Check the path.")
    if is_archive(path.name):
        return RAWSEEDS
    if is_bag(path):
        return _BAG
    return RAWSEEDS if path.is_dir() or (table_stream(path.name) and not is_log(path)) else CARMEN_FORMAT


def find_sensors(path: Path, recording: str | None, options: BagOptions, scratch: Path) -> SensorFiles:
    """Of several RAWSEEDS recordings in one folder, `recording` is taken."""
    file_format, settings = format_of(path), None if options == BagOptions() else options
    if file_format == _BAG:
        from rawseeds_bench.formats.sensors import read_bag

        bag = path.parent if path.name == "metadata.yaml" else path
        return SensorFiles([InputFile(bag, _BAG, read_bag(bag, options), partial(_hash, bag, settings))])
    if settings:
        raise InputError(path, "is not a ROS bag, so it has no topics", "Leave out the options for them.")
    if file_format == CARMEN_FORMAT:
        return SensorFiles([InputFile(path, CARMEN_FORMAT, read_carmen(path), partial(_hash, path))])
    found = find_streams(path, recording, scratch)
    if not (found.files or found.frames):
        fix = "They are named like Bicocca_2009-02-25b-SICK_FRONT.csv.bz2. For a log or bag, give the file."
        raise InputError(path, "holds no RAWSEEDS files", fix)
    inputs = [
        InputFile(file, RAWSEEDS, read_stream_file(file, name), partial(_hash, file), name)
        for name, file in found.files.items()
    ]
    inputs += [
        InputFile(path, RAWSEEDS, index_frames(name, frames), partial(_frames_hash, frames), name)
        for name, frames in found.frames.items()
    ]
    return SensorFiles(inputs, found.recording, found.unused)


def groundtruth_input(
    path: Path, options: "ReadOptions | None", span_s: tuple[float, float] | None
) -> InputFile:
    from rawseeds_bench.formats.trajectory import read_trajectory

    try:
        file = read_trajectory(path, options, expected_span_s=span_s, is_truth=True)
    except InputError as error:
        fix = error.fix.replace("--topic", "--groundtruth-topic")
        raise InputError(error.source, error.cause, fix, error.line) from error
    # In order of time, as the reader's warnings say and as `score --reference` has it.
    parts = trajectory_parts("groundtruth", "pose", file.trajectory.in_time_order(), file.warnings)
    return InputFile(path, file.format, parts, partial(_hash, path, options), "groundtruth")


def relations_input(path: Path, span_s: tuple[float, float] | None) -> InputFile:
    from rawseeds_bench.formats.entry import read_relations

    parts = relations_parts(*read_relations(path, span_s))
    return InputFile(path, "relations", parts, partial(_hash, path), "relations")


def corners_input(path: Path, corners: Corners, notes: list[str], version: str | None) -> InputFile:
    """Unless it is given, the version is a hash of the list, so that any amendment changes it."""
    digest = _corners_hash(corners)
    parts = corners_parts(replace(corners, version=version or digest[:12]), notes)
    file_format = "DXF" if is_drawing(path) else "ROS map" if is_raster(path) else "corner list"
    return InputFile(path, file_format, parts, lambda: digest, "corners")


def _hash(path: Path, settings: object = None) -> str:
    """A file's own hash; or, for a folder or with settings that change what is read, a hash of it all."""
    if path.is_file() and settings is None:
        return sha256_of(path)
    files = sorted(file for file in path.iterdir() if file.is_file()) if path.is_dir() else [path]
    return _text_hash([*map(sha256_of, files), settings])


def _frames_hash(frames: list[Frame]) -> str:
    return _text_hash(sorted({frame.time_ns for frame in frames}))


def _corners_hash(corners: Corners) -> str:
    return _text_hash(sorted(zip(corners.ids, (corners.xy_m.round(6) + 0.0).tolist(), strict=True)))


def _text_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()
