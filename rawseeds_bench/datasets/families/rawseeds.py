"""The RAWSEEDS recordings: one file for each stream, most of them downloaded by hand."""

from collections.abc import Iterator
from pathlib import Path

from rawseeds_bench.datasets.families.family import Family, listed_specs
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.formats import sensors

RAWSEEDS = "RAWSEEDS files"


class Rawseeds(Family):
    title = "RAWSEEDS"
    description = "Long runs through two campuses in Milan, with lasers, cameras, sonars and an IMU."
    file_format = RAWSEEDS
    least_error_m = 0.02
    has_several_sites = takes_own_sensors = True

    def specs(self) -> Iterator[DatasetSpec]:
        return listed_specs("rawseeds", lambda name: filter(None, [sensors.stream_of(name)]))

    def read(self, spec: DatasetSpec, stream: str, path: Path) -> "sensors.Parts":
        return read_stream_file(path, stream)


def read_stream_file(path: Path, name: str) -> "sensors.Parts":
    from rawseeds_bench.formats.entry import read_relations

    if name == "relations":
        return sensors.relations_parts(*read_relations(path))
    return sensors.STREAM_READERS[name](path, name)


def robot_of(recording: str | None) -> DatasetSpec:
    """The registered recording whose mounts and rates apply: one of the same site, or else Bicocca's."""
    recordings = list(Rawseeds().specs())
    return next((spec for spec in recordings if (recording or "").startswith(spec.location)), recordings[0])
