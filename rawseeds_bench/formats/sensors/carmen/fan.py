"""A laser's scans in the one shape that GMapping's and MRPT's readers of CARMEN logs both take rightly.

Neither reads a line's start angle. MRPT centres the beams on the laser's pose. GMapping centres them on the
robot's x axis, takes their step from a PARAM, and wants the same number in every scan. So beams are moved by
whole places into a fan about that axis, and the turn that is left, under half a step, goes into the pose.
"""

import math
from dataclasses import dataclass, replace
from itertools import count
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from rawseeds_bench.core import Floats, Floats32, Mount, wrap_angle
from rawseeds_bench.formats.sensors.carmen.messages import SICK_LIMIT_M, conventional_step_rad
from rawseeds_bench.formats.sensors.streams import Stream, numbers, ragged

LONGEST_LINE = 8191
"""GMapping stops reading at a longer one."""
_RANGE_CHARACTERS = LONGEST_LINE - 256  # The rest is for a line's angles, poses and stamps.
_MAX_BEAMS = 2047
_SICK_NO_RETURN_M = 81.91
_NEGLIGIBLE_RAD = math.radians(0.05)
# For these numbers of beams, GMapping takes this step whatever the log says.
_ASSUMED_STEP_DEG = {
    **dict.fromkeys((180, 181), 1.0),
    **dict.fromkeys((360, 361, 540, 541), 0.5),
    **dict.fromkeys((682, 683, 769), 360 / 1024),
}


@dataclass(frozen=True, eq=False)
class Fan:
    ranges_m: Floats32
    """Anticlockwise, a row for each scan. A bad reading is 0."""
    start_rad: Floats
    step_rad: float
    yaw_rad: float
    """Where the fan points, on the robot."""
    max_range_m: float = SICK_LIMIT_M
    gmapping_error_rad: float = 0.0
    """How far GMapping puts a beam from the angle that the log gives it."""
    moved_rad: float = 0.0
    """How far a beam that fell between two places was moved."""
    rearranged: bool = False
    decimals: int = 5

    @property
    def beams(self) -> int:
        return int(self.ranges_m.shape[1])

    @property
    def is_conventional(self) -> bool:
        """Whether a FLASER line, which has no angles, can hold it."""
        return _is_conventional(self.start_rad, self.step_rad, self.beams)


class _Beams(NamedTuple):
    """Scans as they were recorded, with angles from the axis of the fan to be."""

    ranges_m: Floats32
    layouts: Floats
    """For each scan: its first angle, its step and its number of beams."""

    def thinned(self, first: int, stride: int) -> "_Beams":
        start, step, beams = self.layouts.T
        layouts = np.column_stack([start + first * step, stride * step, np.ceil((beams - first) / stride)])
        return _Beams(self.ranges_m[:, first::stride], layouts)


def fan_of(stream: Stream, batch: pa.RecordBatch, axis_rad: float) -> tuple[Fan, list[str]]:
    """The fan about `axis_rad`, with as many beams and decimals as fit a line, and what that changed."""
    mount, scans = stream.mount or Mount(), ragged(batch["ranges_m"])
    ranges, max_range_m = _carmen_ranges(stream, scans.padded())
    sign, turn_rad = -1 if mount.upside_down else 1, float(wrap_angle(np.array(mount.yaw_rad - axis_rad)))
    start, step = sign * numbers(batch["angle_min_rad"]), sign * numbers(batch["angle_step_rad"])
    beams = _Beams(ranges, np.column_stack([start + turn_rad, step, scans.lengths]))
    classic = (
        abs(turn_rad) < _NEGLIGIBLE_RAD
        and ranges.shape[1] in (180, 360)
        and _is_conventional(start, step, ranges.shape[1])
    )
    if classic:  # The form of the published logs, which those readers were written for.
        return Fan(ranges, start, conventional_step_rad(ranges.shape[1]), mount.yaw_rad, max_range_m), []
    for stride in count(1):
        choices = (
            _centred(beams.thinned(first, stride)) for first in range(min(stride, scans.lengths.max()))
        )
        fan = min(choices, key=lambda fan: fan.gmapping_error_rad)
        if decimals := _decimals_that_fit(fan.ranges_m):
            break
    fan = replace(fan, yaw_rad=axis_rad + fan.yaw_rad, max_range_m=max_range_m, decimals=decimals)
    return fan, _changes(stream.name, fan, stride)


def _carmen_ranges(stream: Stream, recorded: Floats32) -> tuple[Floats32, float]:
    """No return is a SICK's code for it, as GMapping by default takes anything under 80 m for a wall."""
    ranges = stream.marked(recorded)
    longest_m = float(ranges.max(initial=0, where=np.isfinite(ranges)))
    limit_m = stream.max_range_m or (SICK_LIMIT_M if longest_m < SICK_LIMIT_M else math.ceil(longest_m) + 2)
    return np.nan_to_num(ranges, copy=False, nan=0, posinf=max(limit_m, _SICK_NO_RETURN_M)), limit_m


def _is_conventional(start_rad: Floats, step_rad: Floats | float, beams: int) -> bool:
    usual_step = np.allclose(step_rad, conventional_step_rad(beams), rtol=1e-4, atol=0)
    return bool(usual_step and np.allclose(start_rad, -math.pi / 2, rtol=0, atol=1e-4))


def _centred(source: _Beams) -> Fan:
    layouts, layout_of, uses = np.unique(source.layouts, axis=0, return_inverse=True, return_counts=True)
    angles = [start + step * np.arange(max(beams, 1)) for start, step, beams in layouts]
    usual, layout_of = int(uses.argmax()), layout_of.ravel()
    step_rad = abs(float(layouts[usual, 1])) or math.radians(1)
    # A fan with an even number of beams has none on its axis.
    miss = _miss(wrap_angle(angles[usual]) / step_rad)
    half_place = 0.5 if abs(miss) > 0.49 else 0.0
    yaw_rad = (miss - math.copysign(half_place, miss)) * step_rad
    exact = [wrap_angle(some - yaw_rad) / step_rad - half_place for some in angles]
    shifts = np.array([_miss(some) for some in exact])
    places = [np.round(some - shift) for some, shift in zip(exact, shifts, strict=True)]
    beams = round(2 * max(np.abs(some + half_place).max() for some in places)) + 1
    while not math.isclose(
        _ASSUMED_STEP_DEG.get(beams, step_deg := math.degrees(step_rad)), step_deg, rel_tol=1e-4
    ):
        beams += 2
    ranges = np.zeros((len(layout_of), beams), np.float32)
    for index, some in enumerate(places):
        rows, columns = np.flatnonzero(layout_of == index), np.round(some + half_place + (beams - 1) / 2)
        ranges[np.ix_(rows, columns.astype(int))] = source.ranges_m[rows, : len(some)]
    return Fan(
        ranges,
        (shifts[layout_of] - (beams - 1) / 2) * step_rad,
        step_rad,
        yaw_rad,
        # With an even number of beams, GMapping leaves a double step in the middle.
        gmapping_error_rad=abs(yaw_rad) + (half_place + np.abs(shifts).max()) * step_rad,
        moved_rad=step_rad
        * max(np.abs(a - s - b).max() for a, s, b in zip(exact, shifts, places, strict=True)),
        rearranged=any(len(some) != beams or np.abs(np.diff(some)).max(initial=1) > 1 for some in places),
    )


def _miss(places: Floats) -> float:
    """By how much of a step the beam nearest to the axis misses a whole place."""
    nearest = float(places[np.abs(places).argmin()])
    return nearest - round(nearest)


def _decimals_that_fit(ranges_m: Floats32) -> int:
    """0 if not even centimetres do."""
    if ranges_m.shape[1] > _MAX_BEAMS:
        return 0
    whole = 2 * ranges_m.shape[1] + sum((ranges_m >= 10**power - 0.005).sum(axis=1) for power in range(1, 6))
    with_fraction = np.count_nonzero(ranges_m, axis=1)
    return next((n for n in (5, 3, 2) if (whole + (1 + n) * with_fraction).max() <= _RANGE_CHARACTERS), 0)


def _changes(name: str, fan: Fan, stride: int) -> list[str]:
    changes, reason = [], f"as GMapping stops at a line of over {LONGEST_LINE:,} characters"
    if stride > 1:
        changes.append(
            f"Only one beam in {stride} of {name} is written, {reason} or {_MAX_BEAMS:,} beams. "
            "A bag keeps them all."
        )
    if fan.decimals == 2 and not np.allclose(fan.ranges_m, fan.ranges_m.round(2), rtol=0, atol=1e-4):
        changes.append(f"The ranges of {name} are rounded to centimetres, {reason}. A bag keeps them exact.")
    if fan.rearranged:
        changes.append(
            f"The scans of {name} are rearranged into {fan.beams:,} beams centred on the robot's x axis, "
            "as GMapping takes every scan to be. Beams that the laser lacks are 0."
        )
    if fan.moved_rad > _NEGLIGIBLE_RAD:
        changes.append(
            f"To fit one fan, beams of {name} are moved by up to {math.degrees(fan.moved_rad):.2f}°."
        )
    if fan.gmapping_error_rad > _NEGLIGIBLE_RAD:
        changes.append(
            f"GMapping will put beams of {name} up to {math.degrees(fan.gmapping_error_rad):.2f}° from "
            "their true angles. Its ROS node, which reads rosbag1, uses the laser's own."
        )
    return changes
