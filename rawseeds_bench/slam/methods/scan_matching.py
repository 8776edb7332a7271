"""Scan matching against a map of the last stretch of the path. It closes no loops."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from rawseeds_bench.core import Floats, Recording
from rawseeds_bench.slam.matching.laser_odometry import MIN_POINTS, LaserOdometry, Step
from rawseeds_bench.slam.matching.points import surface_points
from rawseeds_bench.slam.methods.method import Method, Tracker, baseline_text
from rawseeds_bench.slam.settings import SlamSettings

SOON_S, NEAR_M, NEAR_RAD = 0.07, 0.04, 0.02
"""A scan this close to the last matched one in all three adds nothing, as at 75 Hz. Odometry bridges it."""

_CHOSEN_ON = "aces, intel, mit-csail, fr-clinic and simulated runs"
POINT_S = 1e-6
"""The mean time to match one point, on the reference processor."""

_STRETCH_S, _LEAST_TURN_RAD = 3.0, 0.3
_TURN_FACTOR = 1.2
"""Wheels misjudge a turn by some percent. A 240° laser read as 180° does so by a factor of 1.33."""


class ScanMatching(Tracker):
    name = "scan-matching"

    def __init__(self, recording: Recording, settings: SlamSettings) -> None:
        super().__init__(recording, settings)
        assert recording.laser is not None
        self._scans, self._follower = recording.laser, LaserOdometry(self.odometry[0], settings.resolution_m)
        self._matched = self._tried = self._blind = 0
        self._points = surface_points(self._scans, 0, settings.usable_range_m)
        # One throwaway match, so that loading or compiling the matcher is not timed as if it were SLAM.
        LaserOdometry(self.odometry[0], settings.resolution_m).advance(
            Step(0, 0, 0), np.ones((MIN_POINTS, 4))
        )

    def advance(self, index: int) -> Floats:
        step = self._step_to(index)
        is_soon = index > 0 and abs(self._scans.time_s[index] - self._scans.time_s[self._matched]) < SOON_S
        if is_soon and step.distance_m < NEAR_M and abs(step.turn_rad) < NEAR_RAD:
            return step.taken_from(self._follower.pose, self._follower.gear)
        self._matched, self._points = index, surface_points(self._scans, index, self.settings.usable_range_m)
        self._follower.advance(step, self._points)
        self._tried += 1
        self.work_s += POINT_S * len(self._points)
        self._blind += len(self._points) < MIN_POINTS
        return self._follower.pose

    def _step_to(self, index: int) -> Step:
        """The first guess of the motion since the last matched scan."""
        return Step.between(self.odometry[self._matched], self.odometry[index])

    def _is_usable(self, index: int) -> bool:
        """Whether the scan just advanced to was matched, and well enough to go into a map."""
        return index == self._matched and len(self._points) >= MIN_POINTS and not self._follower.in_doubt

    def warnings(self, online: Floats) -> Iterator[str]:
        if self._blind > self._tried / 10:
            yield (
                f"{self._blind / self._tried:.0%} of the scans show almost nothing within "
                f"{self.settings.usable_range_m:g} m, so only the odometry was used there. Are the ranges in metres?"
            )
        elif not 1 / _TURN_FACTOR < (ratio := self._turn_ratio(online)) < _TURN_FACTOR:
            yield (
                f"the scans turn {ratio:.2f} times as far as the odometry. Unless the odometry is that wrong, the "
                "beams' angles are, and so is this result: check the laser's field of view (FLASER lines are "
                "read as 180°) and whether it is upside down."
            )

    def _turn_ratio(self, online: Floats) -> float:
        """The median over the stretches in which the robot turned, or 1 if there are too few."""
        rows = np.sort(np.unique(self._scans.time_s // _STRETCH_S, return_index=True)[1])
        seen, told = (np.diff(np.unwrap(poses[:, 2])[rows]) for poses in (online, self.odometry))
        turned = np.abs(told) > _LEAST_TURN_RAD
        return float(np.median(seen[turned] / told[turned])) if np.count_nonzero(turned) >= 5 else 1.0


def describe_matching(name: str, text: str, settings: SlamSettings, chosen_on: str = _CHOSEN_ON) -> str:
    return baseline_text(
        name,
        f"{text} Each scan is matched, point to line, to a map of the last 30 to 60 key scans, starting from the "
        f"odometry. Cells are {settings.resolution_m:g} m, and ranges are used up to {settings.usable_range_m:g} m. "
        f"One set of parameters serves every dataset. It was chosen on {chosen_on}.",
    )


METHOD = Method(ScanMatching.run, partial(describe_matching, "scan-matching", "It closes no loops."))
