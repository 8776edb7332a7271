"""One line of a CARMEN log. Each parser raises ValueError or IndexError for a line that is not whole."""

import math
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats32
from rawseeds_bench.formats.sensors.streams import ns_from_text

Pose = tuple[float, ...]
SICK_LIMIT_M = 80.0
"""Above it, a SICK scanner's values are codes for no return: 81.83 and 81.91."""


class Scan(NamedTuple):
    time_ns: int
    ranges_m: Floats32
    angles_rad: tuple[float, float] | None
    """The first beam's and the step. FLASER and RLASER do not say."""
    max_range_m: float | None
    poses: Pose
    """The laser's, then the robot's, in the odometry's frame. RAWLASER has neither."""


def conventional_step_rad(beams: int) -> float:
    """A scan without angles covers 180°. One of 180 or 360 beams has lost its last, at +90°."""
    return math.pi / (beams if beams % 180 == 0 else max(beams - 1, 1))


def parse_pose(fields: list[str]) -> tuple[int, Pose]:
    """ODOM and TRUEPOS: a pose, three more numbers, then the stamps."""
    return _stamp(fields, 7), _finite(fields[1:4])


def parse_short_scan(fields: list[str]) -> Scan:
    """FLASER and RLASER."""
    ranges, end = _counted(fields, 1)
    return Scan(_stamp(fields, end + 6), ranges, None, None, _finite(fields[end : end + 6]))


def parse_long_scan(fields: list[str]) -> Scan:
    """ROBOTLASER and RAWLASER. Older loggers write fewer numbers between the poses and the stamps."""
    start, _, step, max_range = _finite(fields[2:6])
    ranges, end = _counted(fields, 8)
    end += 1 + int(fields[end])
    if fields[0].startswith("RAW"):
        return Scan(_stamp(fields, end), ranges, (start, step), max_range, ())
    stamp_at = max(len(fields) - 3, end + 8)
    if stamp_at < end + 11 and _is_number(fields[stamp_at + 1]):
        raise ValueError("the line is cut off before the host's name")
    return Scan(_stamp(fields, stamp_at), ranges, (start, step), max_range, _finite(fields[end : end + 6]))


def _counted(fields: list[str], at: int) -> tuple[Floats32, int]:
    """The ranges after a count, and where they end."""
    end = at + 1 + int(fields[at])
    if not at < end <= len(fields):
        raise ValueError("the count does not fit the line")
    return np.array(fields[at + 1 : end], dtype=np.float32), end


def _stamp(fields: list[str], at: int) -> int:
    """The ipc time, before the host's name and the logger's time."""
    if len(fields) != at + 3:
        raise ValueError("the line is too short or too long")
    return ns_from_text(fields[at])


def _finite(fields: list[str]) -> Pose:
    values = tuple(map(float, fields))
    if not all(map(math.isfinite, values)):
        raise ValueError("NaN or infinity")
    return values


def _is_number(text: str) -> bool:
    return text.lstrip("-").replace(".", "", 1).isdecimal()
