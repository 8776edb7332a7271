"""What an imported dataset is, worked out from the streams that it has."""

import re
from collections.abc import Iterable, Mapping

from rawseeds_bench.core import InputError
from rawseeds_bench.datasets.problems import problems_offered
from rawseeds_bench.datasets.registry import registered_specs
from rawseeds_bench.datasets.spec import DatasetSpec, Reference, RelationsRule, Sensor
from rawseeds_bench.datasets.store.report import StoredStream
from rawseeds_bench.formats.sensors import CARMEN_FORMAT

_MAIN_LASERS = ("laser", "sick_front", "sick_rear")
_REFERENCES = ("extended", "groundtruth", "gps")


def check_names(dataset_id: str, location: str | None) -> None:
    if not re.fullmatch(r"[A-Za-z0-9]([\w.-]{0,62}[A-Za-z0-9])?", dataset_id, re.ASCII):
        fix = (
            "Use up to 64 letters, digits, dots, dashes and underscores, with a letter or digit at each end."
        )
        raise InputError(repr(dataset_id), "cannot be a dataset's id", fix)
    # A recording that joined a public location would change that location's SLE.
    if (name := location or dataset_id).lower() in {spec.location.lower() for spec in registered_specs()}:
        raise InputError(name, "is the location of registered datasets", "Choose another name.")


def main_first(names: Iterable[str]) -> list[str]:
    return sorted(names, key=lambda name: ([*_MAIN_LASERS, "groundtruth", name].index(name), name))


def imported_spec(dataset_id: str, location: str, streams: Mapping[str, StoredStream]) -> DatasetSpec:
    names = main_first(streams)
    sensors = tuple(
        Sensor(
            name, stream.kind, stream.mount, stream.rate_hz, f"From {streams[name].source.name}", stream.array
        )
        for name in names
        if (stream := streams[name].stream).kind not in ("pose", "relations", "corners")
    )
    references = tuple(
        Reference(name, name != "extended", f"The importer's own, from {streams[name].source.name}.")
        for name in _REFERENCES
        if name in streams
    )
    formats = dict.fromkeys(streams[sensor.name].source.format for sensor in sensors)
    return DatasetSpec(
        id=dataset_id,
        title=dataset_id,
        family="imported",
        location=location,
        conditions=f"imported from {' and '.join(formats) or 'ground truth'}",
        sensors=sensors,
        problems=problems_offered(sensors),
        references=references,
        relations_rule=_relations_rule(streams),
        licence="that of its source",
        credit="Imported locally",
    )


def _relations_rule(streams: Mapping[str, StoredStream]) -> RelationsRule | None:
    """A CARMEN log is scored as the Freiburg logs are, so that its figures compare with theirs."""
    if "relations" not in streams:
        return None
    return (
        "nearest"
        if "odometry" in streams and streams["odometry"].source.format == CARMEN_FORMAT
        else "interpolate"
    )
