"""The laser logs for which the University of Freiburg published relations."""

from collections.abc import Iterator
from pathlib import Path

from rawseeds_bench.datasets.families.family import Family, listed_specs
from rawseeds_bench.datasets.families.rawseeds import read_stream_file
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.formats import sensors


class Freiburg(Family):
    title = "Freiburg logs"
    description = "Classic laser logs, scored on relations between poses, as in most papers on 2D SLAM."
    file_format = "CARMEN log"
    least_error_m = 0.008
    relations_origin = "They come from matching the robot’s own scans, checked by the dataset’s authors."

    def specs(self) -> Iterator[DatasetSpec]:
        held = {".bz2": ("laser", "odometry"), ".relations": ("relations",)}
        return listed_specs("freiburg", lambda name: held.get(Path(name).suffix, ()))

    def read(self, spec: DatasetSpec, stream: str, path: Path) -> "sensors.Parts":
        return read_stream_file(path, stream) if stream == "relations" else sensors.read_carmen(path)
