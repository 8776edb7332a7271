"""Bringing the user's own files into the store: all of them, or none."""

import dataclasses
import hashlib
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from rawseeds_bench.core import BenchError, InputError
from rawseeds_bench.datasets.dataset import Dataset, open_dataset
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.families.imported import write_local_spec
from rawseeds_bench.datasets.families.rawseeds import RAWSEEDS, robot_of
from rawseeds_bench.datasets.importing import sources
from rawseeds_bench.datasets.importing.description import check_names, imported_spec
from rawseeds_bench.datasets.importing.sources import InputFile, SensorFiles
from rawseeds_bench.datasets.registry import lookup_spec
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.datasets.store.home import locked, store_folder, stored_streams
from rawseeds_bench.datasets.store.parquet import read_descriptions
from rawseeds_bench.datasets.store.report import DatasetReport, Source, StoredStream
from rawseeds_bench.datasets.store.writing import staging, write_streams
from rawseeds_bench.formats.lines import read_blocks
from rawseeds_bench.formats.maps import is_drawing
from rawseeds_bench.formats.sensors import BagOptions, is_bag, recording_of

if TYPE_CHECKING:
    from rawseeds_bench.formats.trajectory import ReadOptions

AnyPath: TypeAlias = str | PathLike[str]


@dataclasses.dataclass(frozen=True)
class Imported:
    dataset: Dataset
    streams: list[str]
    """Those that this import stored."""
    warnings: list[str]
    """About the files. What validation found is in the dataset's report."""


def import_dataset(
    path: AnyPath | None,
    dataset_id: str | None = None,
    *,
    groundtruth: AnyPath | None = None,
    relations: AnyPath | None = None,
    corners: AnyPath | None = None,
    location: str | None = None,
    replace: bool = False,
    groundtruth_options: "ReadOptions | None" = None,
    corners_version: str | None = None,
    drawing_unit: str | None = None,
    layers: Sequence[str] = (),
    **topics: str | None,
) -> Imported:
    """Store a RAWSEEDS download, a CARMEN log or a ROS bag; without a `path`, add to a dataset that exists.

    `topics` are a bag's scan_topic, odometry_topic, imu_topic and groundtruth_topic. A stream that came from
    another file is overwritten only with `replace`.
    """
    source = None if path is None else sources.sole_recording(Path(path))
    if source and is_drawing(source) and corners is None:
        source, corners = None, source
    if groundtruth and is_bag(Path(groundtruth)) and (topic := topics.pop("groundtruth_topic", None)):
        groundtruth_options = _with_topic(groundtruth_options, topic)
    bag = BagOptions(**topics)
    _require_file("a bag", source, bag != BagOptions())
    _require_file("--groundtruth", groundtruth, groundtruth_options)
    _require_file("--corners", corners, corners_version)
    _require_file("a DXF drawing", corners and is_drawing(Path(corners)), drawing_unit or layers)
    if not (source or groundtruth or relations or corners):
        raise BenchError("There is nothing to import. Give a path, or ground truth, relations or corners.")
    dataset_id, spec = _identify(source, dataset_id, location)
    public = spec if spec and family_of(spec).is_public else None
    # A dataset has one log or bag, so nothing that belonged to the old one may stay.
    afresh = replace and not public and source is not None and sources.format_of(source) != RAWSEEDS
    with locked(dataset_id), staging(dataset_id, replace_all=afresh) as folder:
        work = _Import(folder, public, {} if afresh else read_descriptions(store_folder() / dataset_id))
        if source:
            work.add_sensors(
                source, sources.find_sensors(source, dataset_id, bag, folder.parent / "unpacked")
            )
        if groundtruth:
            work.attach(sources.groundtruth_input(Path(groundtruth), groundtruth_options, work.span_s()))
        if relations:
            work.attach(sources.relations_input(Path(relations), work.span_s()))
        if corners:
            work.attach(sources.corners_input(Path(corners), corners_version, drawing_unit, layers))
        new = work.finish(dataset_id, replace=replace)
        if not public:
            location = location or (spec.location if spec else dataset_id)
            write_local_spec(folder, imported_spec(dataset_id, location, work.kept | new))
    return Imported(open_dataset(dataset_id), list(new), work.warnings)


def _with_topic(options: "ReadOptions | None", topic: str) -> "ReadOptions":
    from rawseeds_bench.formats.trajectory import ReadOptions

    return dataclasses.replace(options or ReadOptions(), topic=topic)


def _require_file(what: str, file: object, options: object) -> None:
    if options and not file:
        raise BenchError(f"An option was given that applies only to {what}. Give that too, or leave it out.")


def _identify(source: Path | None, given: str | None, location: str | None) -> tuple[str, DatasetSpec | None]:
    """The id as the store spells it, and the dataset if it exists."""
    dataset_id = _named_recording(source) if source and given is None else given
    if dataset_id is None:
        raise BenchError("The dataset needs a name. Give one with --id.")
    spec = lookup_spec(dataset_id) if source else open_dataset(dataset_id).spec
    if spec is None or not family_of(spec).is_public:
        check_names(dataset_id, location)
    elif family_of(spec).is_generated or location:
        raise InputError(spec.id, "is registered, and cannot be changed in this way", "Choose another --id.")
    return spec.id if spec else dataset_id, spec


def _named_recording(source: Path) -> str | None:
    """The one RAWSEEDS recording that a path, or the files directly under it, are named after."""
    names = {recording_of(str(path.absolute())) for path in (source, *source.glob("*"))} - {None}
    return names.pop() if len(names) == 1 else None


class _Import:
    """The streams of one import, on their way into `folder` beside those that are `kept`."""

    def __init__(self, folder: Path, public: DatasetSpec | None, kept: dict[str, StoredStream]) -> None:
        self.warnings: list[str] = []
        self._folder, self._public, self.kept = folder, public, kept

    def add_sensors(self, path: Path, sensors: SensorFiles) -> None:
        public, robot = self._public, self._public
        if public and sensors.recording not in (None, public.id):
            fix = f"Import it with --id {sensors.recording}, or under a new id."
            raise InputError(path, f"is named after {sensors.recording}, not {public.id}", fix)
        if not public and sensors.inputs[0].format == RAWSEEDS:
            robot = robot_of(sensors.recording)
            if sensors.recording is None:
                self.warnings.append(f"The files name no recording, so the mounts are {robot.location}'s.")
        for item in sensors.inputs:
            if public is None or self._is_free(public, item):
                self._write(item, robot)
            else:
                self._add_registered(public, item)
        if unused := sensors.unused:
            more = f" and {len(unused) - 8:,} more" if len(unused) > 8 else ""
            self.warnings.append(f"Not imported: {', '.join(unused[:8])}{more}.")
        if any(is_drawing(Path(name)) for name in unused):
            self.warnings.append("A drawing becomes the corner list only if it is given as --corners.")

    def attach(self, item: InputFile) -> None:
        if self._public and item.stream != "corners":
            cause = "is registered, and its ground truth must be the same for everyone"
            raise InputError(self._public.id, cause, f"To use your own {item.stream}, choose another --id.")
        if (self._folder / f"{item.stream}.parquet").exists():
            self.warnings.append(f"{item.path.name} is used in place of the recording's own {item.stream}.")
        self._write(item, None)

    def span_s(self) -> tuple[float, float] | None:
        """Of the sensors, which attached ground truth has to overlap."""
        streams = self.kept | read_descriptions(self._folder)
        sensors = {name: s for name, s in streams.items() if s.stream.kind not in ("pose", "relations")}
        spans = DatasetReport(sensors).spans_s.values()
        return (min(start for start, _ in spans), max(end for _, end in spans)) if spans else None

    def finish(self, dataset_id: str, *, replace: bool) -> dict[str, StoredStream]:
        """The new streams, once it is sure that they overwrite nothing that would be hard to get back."""
        if not (new := read_descriptions(self._folder)):
            raise BenchError(f"Nothing was imported. {' '.join(self.warnings)}")
        for name, old in self.kept.items():
            if name not in new or new[name].source.sha256 == old.source.sha256:
                continue
            if old.source.imported and not replace:
                cause = (
                    f"{name} is already stored, from another file or with other options ({old.source.name})"
                )
                raise InputError(dataset_id, cause, "Pass --replace to overwrite it, or choose another --id.")
            self.warnings.append(f"The stored {name}, from {old.source.name}, was replaced.")
        if gone := [name for name in stored_streams(dataset_id) if name not in self.kept | new]:
            self.warnings.append(f"Removed with the old recording: {', '.join(gone)}.")
        return new

    @staticmethod
    def _is_free(public: DatasetSpec, item: InputFile) -> bool:
        """Whether it is a sensor of a RAWSEEDS recording, on which no score depends."""
        sensors = {sensor.name for sensor in public.sensors}.difference(public.scoring_streams)
        return family_of(public).takes_own_sensors and item.stream in sensors

    def _add_registered(self, public: DatasetSpec, item: InputFile) -> None:
        """Take what scores depend on only if it is the registered file, which then needs no download."""
        remote = public.files.get(item.stream or "laser")
        if remote and remote.sha256 in (item.sha256(), item.stream and _unpacked_hash(item.path)):
            source = Source(Path(remote.path).name, remote.sha256, item.format)
            write_streams(self._folder, item.parts, lambda: source, public)
        elif item.stream is None:
            raise InputError(item.path, f"is not the registered log of {public.id}", "Choose another --id.")
        else:
            why = "it differs from the registered file" if remote else f"{public.id} has no such stream"
            self.warnings.append(f"{item.path.name} was left out: {why}. To use it, choose another --id.")

    def _write(self, item: InputFile, robot: DatasetSpec | None) -> None:
        with ThreadPoolExecutor(1) as pool:
            digest = pool.submit(item.sha256)  # Hashing runs beside the conversion.

            def source() -> Source:
                return Source(item.path.absolute().name, digest.result(), item.format, imported=True)

            write_streams(self._folder, item.parts, source, robot)


def _unpacked_hash(path: Path) -> str:
    digest = hashlib.sha256()
    for block in read_blocks(path):
        digest.update(block)
    return digest.hexdigest()
