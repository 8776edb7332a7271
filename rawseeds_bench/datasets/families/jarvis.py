"""Two runs of the Jarvis robot in one room: real data with true poses and a drawing, so all five measures apply."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rawseeds_bench.core import bundled
from rawseeds_bench.datasets.clocks.retiming import Timing, retimed
from rawseeds_bench.datasets.families.family import Family, listed_specs
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.formats import sensors

CORNERS_VERSION = "1"
"""Raise this with any change to the list, so that stores take it up and entries are associated again."""


class Jarvis(Family):
    title = "Jarvis"
    description = "Two short runs in one room, with true poses and a drawing, so all five measures apply."
    file_format = "ROS bag"
    least_error_m = 0.003

    def specs(self) -> Iterator[DatasetSpec]:
        return listed_specs("jarvis", lambda _: ("laser", "laser_2", "odometry", "groundtruth", "corners"))

    def read(self, spec: DatasetSpec, stream: str, path: Path) -> "sensors.Parts":
        from rawseeds_bench.formats.entry import read_corners

        topics = sensors.BagOptions(
            scan_topic="/driver_laser_navigation/laser_scan",
            odometry_topic="odom:base_footprint",
            groundtruth_topic="/pose_ground_truth",
        )
        yield from retimed(sensors.read_bag(path, topics), _timings(spec))
        corners = read_corners(bundled("datasets") / "corners" / "jarvis.csv")
        yield from sensors.corners_parts(replace(corners, version=CORNERS_VERSION))

    def source_hash(self, spec: DatasetSpec, stream: str) -> str:
        inputs = (
            spec.files["laser"].sha256,
            [tuple(each) for each in _timings(spec).values()],
            CORNERS_VERSION,
        )
        return hashlib.sha256(repr(inputs).encode()).hexdigest()


def _timings(spec: DatasetSpec) -> dict[str, Timing]:
    return {sensor.name: Timing(sensor.time_offset_s, sensor.sweep_s) for sensor in spec.sensors}
