"""KISS-ICP: laser odometry made for 3D, here given flat scans."""

import math
from functools import partial
from typing import Any

import numpy as np

from rawseeds_bench.core import Floats, Recording, between
from rawseeds_bench.slam.matching.points import beam_ends
from rawseeds_bench.slam.methods.method import TIMING_TEXT, Method, System
from rawseeds_bench.slam.settings import SlamSettings
from rawseeds_bench.slam.systems.adapter import KeyScans, KeyScanTracker, package_version, system_text

SYSTEM = System(
    "KISS-ICP",
    "https://github.com/PRBonn/kiss-icp",
    ("Ignacio Vizzo", "Tiziano Guadagnino", "Benedikt Mersch", "Louis Wiesmann", "Jens Behley", "Cyrill Stachniss"),
    partial(package_version, "kiss-icp", "kiss_icp.kiss_icp"),
)  # fmt: skip
KEYS = KeyScans(distance_m=0.1, turn_rad=0.05, range_m=30.0)
OPTIONS: dict[str, dict[str, Any]] = {
    "data": {"max_range": 30.0, "deskew": False},
    "mapping": {"voxel_size": 0.3},  # Its own rule: a hundredth of the range.
    "registration": {"max_num_threads": 1},  # More would add up in a different order each time.
}
_TEXT = (
    "Point-to-point ICP against a local map. It closes no loops, and revises no pose. It is made for 3D lidars "
    "and uses no odometry, so this is not its intended use: each scan is given as points at height 0, and the "
    "wheel odometry replaces its constant-velocity guess. Other voxel sizes, ranges and thresholds did no better "
    "than its own rules."
)


class KissIcp(KeyScanTracker):
    name, keys = "kiss-icp", KEYS

    def __init__(self, recording: Recording, settings: SlamSettings) -> None:
        SYSTEM.version()
        from kiss_icp.config import KISSConfig
        from kiss_icp.kiss_icp import KissICP

        super().__init__(recording, settings)
        config = KISSConfig.model_construct()  # The defaults, whatever KISS_ICP_* variables are set.
        for group, values in OPTIONS.items():
            setattr(config, group, getattr(config, group).model_copy(update=values))
        self._icp, self._previous = KissICP(config), np.zeros(3)
        beam_ends(self.scans, 0, self.keys.range_m)  # So that compiling it is not timed.

    def match(self, row: int, odometry: Floats) -> Floats:
        (x_m, y_m, turn_rad), self._previous = between(self._previous, odometry), odometry
        cos, sin = math.cos(turn_rad), math.sin(turn_rad)
        self._icp.last_delta = np.array([[cos, -sin, 0, x_m], [sin, cos, 0, y_m], [0, 0, 1, 0], [0, 0, 0, 1]])
        ends = beam_ends(self.scans, row, self.keys.range_m)
        self._icp.register_frame(np.column_stack([ends, np.zeros(len(ends))]), np.empty(0))
        pose = self._icp.last_pose
        return np.array([pose[0, 3], pose[1, 3], math.atan2(pose[1, 0], pose[0, 0])])


METHOD = Method(KissIcp.run, lambda _: system_text(SYSTEM, _TEXT, KEYS, OPTIONS, TIMING_TEXT), system=SYSTEM)
