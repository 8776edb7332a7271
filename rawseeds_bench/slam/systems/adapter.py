"""What the adapters share: which scans a system is given, the poses at the others, and the description."""

import importlib
import importlib.metadata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import Floats, InputError, Ints, Recording, Scans, between, compose
from rawseeds_bench.slam.matching.laser_odometry import MIN_POINTS, Step
from rawseeds_bench.slam.matching.points import MIN_RANGE_M
from rawseeds_bench.slam.methods.method import System, Tracker
from rawseeds_bench.slam.settings import SlamSettings

Options = Mapping[str, Mapping[str, object]]
"""A system's settings under its own names, in groups."""


@dataclass(frozen=True)
class KeyScans:
    """A system is given a scan whenever the odometry has moved or turned this far, unless the scan is empty."""

    distance_m: float
    turn_rad: float
    range_m: float

    def choose(self, recording: Recording) -> tuple[Ints, tuple[str, ...]]:
        """Their rows, and warnings."""
        assert recording.laser is not None
        odometry, rows, blind = recording.odometry.poses, list[int](), 0
        for row, pose in enumerate(odometry):
            if np.count_nonzero(np.isfinite(fan_of(recording.laser, row, self.range_m)[0])) < MIN_POINTS:
                blind += 1
            elif not rows or self._is_far(Step.between(odometry[rows[-1]], pose)):
                rows.append(row)
        nothing, hint = f"almost nothing within {self.range_m:g} m", "Are the ranges in metres?"
        if not rows:
            raise InputError("the laser", f"shows {nothing} in every scan", hint)
        share = blind / len(odometry)
        warning = f"{share:.0%} of the scans show {nothing}, so only the odometry was used there. {hint}"
        return np.array(rows), (warning,) if share > 0.1 else ()

    def _is_far(self, step: Step) -> bool:
        return step.distance_m >= self.distance_m or abs(step.turn_rad) >= self.turn_rad


def fan_of(scans: Scans, row: int, range_m: float) -> tuple[Floats, float, float]:
    """A scan's ranges, anticlockwise and infinite where unusable; the angle they span; and its middle on the robot."""
    ranges_m, span_rad = scans.ranges_m[row], float(scans.angle_step_rad[row] * (scans.ranges_m.shape[1] - 1))
    is_usable = (ranges_m > MIN_RANGE_M) & (ranges_m < min(range_m, scans.max_range_m))
    usable_m = np.where(is_usable, ranges_m, np.inf).astype(float)
    middle_rad = scans.mount[2] + float(scans.angle_min_rad[row]) + span_rad / 2
    return usable_m[:: 1 if span_rad > 0 else -1], abs(span_rad), middle_rad


class KeyScanTracker(Tracker):
    """For a system that is a Python library. It works in a frame that starts at the first key scan."""

    keys: KeyScans

    def __init__(self, recording: Recording, settings: SlamSettings) -> None:
        super().__init__(recording, settings)
        assert recording.laser is not None
        self.scans, (self.rows, self._warnings) = recording.laser, self.keys.choose(recording)
        self.origin, self._is_key = self.odometry[self.rows[0]], set(self.rows.tolist())
        self._row, self._pose = self.rows[0], self.origin

    def match(self, row: int, odometry: Floats) -> Floats:
        """The robot's pose at a key scan, given the odometry's."""
        raise NotImplementedError

    def advance(self, index: int) -> Floats:
        if index in self._is_key:
            found = self.match(index, between(self.origin, self.odometry[index]))
            self._row, self._pose = index, compose(self.origin, found)
        return Step.between(self.odometry[self._row], self.odometry[index]).taken_from(self._pose)

    def warnings(self, online: Floats) -> Iterator[str]:
        yield from self._warnings


def package_version(package: str, module: str) -> str:
    """Of a system that comes with the extra of its own name. Importing it shows that it can be used."""
    try:
        importlib.import_module(module)
        return importlib.metadata.version(package)
    except ImportError as error:
        fix = f'In a clone of the project, run: pip install ".[{package}]"'
        raise InputError(package, f"is not installed, or does not load ({error})", fix) from error


def system_text(system: System, text: str, keys: KeyScans, options: Options, timing: str) -> str:
    groups = "\n".join(
        f"- {group}: {', '.join(f'`{name} = {value}`' for name, value in values.items())}"
        for group, values in options.items()
    )
    return (
        f"[{system.name}]({system.url}) {system.version()}, by {', '.join(system.authors)}. It was run by "
        f"rawseeds-bench, not by its authors, who might get more from it.\n\n{text}\n\n"
        f"It is given a scan every {keys.distance_m:g} m or {keys.turn_rad:g} rad of odometry, with ranges up to "
        f"{keys.range_m:g} m. The odometry fills in the poses at the other scans. One set of settings serves every "
        "dataset. It was chosen by a small search on aces, intel, mit-csail and simulated runs. Whatever is not "
        f"listed has its default.\n\n{groups}\n\n{timing}"
    )
