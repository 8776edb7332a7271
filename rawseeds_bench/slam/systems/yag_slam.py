"""yag-slam: graph SLAM with Karto's scan matcher."""

import io
from contextlib import redirect_stdout
from functools import partial
from typing import Any

import numpy as np

from rawseeds_bench.core import Floats, Recording, compose, inverse
from rawseeds_bench.slam.filling import fill_between
from rawseeds_bench.slam.methods.method import TIMING_TEXT, Method, System
from rawseeds_bench.slam.settings import SlamSettings
from rawseeds_bench.slam.systems.adapter import KeyScans, KeyScanTracker, fan_of, package_version, system_text

SYSTEM = System(
    "yag-slam",
    "https://github.com/safijari/yag-slam",
    ("Jariullah Safi",),
    partial(package_version, "yag-slam", "yag_slam.graph_slam"),
)
KEYS = KeyScans(distance_m=0.5, turn_rad=0.25, range_m=20.0)
OPTIONS: dict[str, dict[str, Any]] = {
    "sequential matcher": {
        "angle_variance_penalty": 0.349,
        "distance_variance_penalty": 0.09,
        "search_size": 0.3,
        "smear_deviation": 0.04,
        "coarse_search_angle_offset": 0.524,
    },
    "loop matcher": {
        "angle_variance_penalty": 0.349,
        "distance_variance_penalty": 0.3,
        "smear_deviation": 0.03,
    },
    "graph": {"scan_buffer_len": 20, "verbose": True},
}
_TEXT = (
    "Graph SLAM with the correlative scan matcher of SRI's Open Karto. It closes loops. The trajectory is the "
    "graph's at the end, with each correction spread over the motion that led to it. The search began from the "
    "settings of its ROS node. `verbose` is on because only then does it refuse a loop whose fine match is poor."
)


class YagSlam(KeyScanTracker):
    name, keys = "yag-slam", KEYS

    def __init__(self, recording: Recording, settings: SlamSettings) -> None:
        SYSTEM.version()
        from yag_slam.graph_slam import GraphSlam
        from yag_slam.models import LocalizedRangeScan
        from yag_slam.scan_matching import Scan2DMatcherCpp

        super().__init__(recording, settings)
        sequential = Scan2DMatcherCpp(OPTIONS["sequential matcher"])
        loop = Scan2DMatcherCpp(OPTIONS["loop matcher"], loop=True)
        self._slam, self._make_scan = GraphSlam(sequential, loop, **OPTIONS["graph"]), LocalizedRangeScan
        self._given: list[tuple[Any, Floats]] = []

    def match(self, row: int, odometry: Floats) -> Floats:
        limit_m = self.keys.range_m
        ranges_m, span_rad, middle_rad = fan_of(self.scans, row, limit_m)
        mount = np.array([*self.scans.mount[:2], middle_rad])  # It knows only the laser's pose.
        angles_rad = -span_rad / 2, span_rad / 2, span_rad / (len(ranges_m) - 1)
        scan = self._make_scan(ranges_m, *angles_rad, 0.0, limit_m, limit_m, *compose(odometry, mount))
        with redirect_stdout(io.StringIO()):
            self._slam.process_scan(scan)
        self._given.append((scan, mount))
        return _robot_pose(scan, mount)

    def revise(self, online: Floats) -> Floats:
        poses = np.array([_robot_pose(*given) for given in self._given])
        return fill_between(self.odometry, self.rows, compose(self.origin, poses))


def _robot_pose(scan: Any, mount: Floats) -> Floats:
    laser = scan.corrected_pose
    return compose(np.array([laser.x, laser.y, laser.yaw]), inverse(mount))


METHOD = Method(YagSlam.run, lambda _: system_text(SYSTEM, _TEXT, KEYS, OPTIONS, TIMING_TEXT), system=SYSTEM)
