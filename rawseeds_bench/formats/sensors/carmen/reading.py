"""A CARMEN log as streams, in the file's order, which is the true one even where stamps step back."""

import math
import re
from collections import Counter, defaultdict
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats32, InputError, Mount, between, compose
from rawseeds_bench.formats.lines import read_lines
from rawseeds_bench.formats.sensors.carmen import messages
from rawseeds_bench.formats.sensors.carmen.messages import SICK_LIMIT_M, Pose, Scan
from rawseeds_bench.formats.sensors.streams import Column, Parts, Ragged, Stream, batch_of, pose_columns
from rawseeds_bench.formats.text import open_binary

CARMEN_FORMAT = "CARMEN log"

# A logger may write each scan in several of these forms. The first that the log has is read.
_LASERS = {
    "laser": ("ROBOTLASER1", "FLASER", "ROBOTLASER0", "RAWLASER1"),
    "laser_rear": ("ROBOTLASER2", "RLASER", "RAWLASER2"),
}
_SCAN_MESSAGES = frozenset(name for names in _LASERS.values() for name in names)
_BATCH_ROWS = 4096


@dataclass
class _Log:
    scans: defaultdict[str, list[Scan]] = field(default_factory=lambda: defaultdict(list))
    poses: defaultdict[str, list[tuple[int, Pose]]] = field(default_factory=lambda: defaultdict(list))
    parameters: dict[str, float] = field(default_factory=dict)
    bad_lines: defaultdict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    ignored: Counter[str] = field(default_factory=Counter)

    def stream(self, name: str, kind: str, message: str) -> Stream:
        stream = Stream(name, kind, Mount() if kind == "odometry" else None)
        self.count_bad_lines(message, stream)
        return stream

    def count_bad_lines(self, message: str, stream: Stream) -> None:
        for line in self.bad_lines.pop(message, ()):
            stream.drop(f"a cut or unreadable {message} line", line=line)


def is_log(path: Path) -> bool:
    """Whether it starts as a log does, whatever its name."""
    with open_binary(path) as file:
        return re.search(rb"^(PARAM|ODOM|[FR]LASER|ROBOTLASER\d) ", file.read(8192), re.MULTILINE) is not None


def read_carmen(path: Path) -> Parts:
    """The streams laser, laser_rear, odometry and groundtruth, of which a log may have any."""
    log = _read_log(path)
    found = {name: next(filter(log.scans.get, forms), None) for name, forms in _LASERS.items()}
    lasers = {name: message for name, message in found.items() if message}
    parts = [part for name, message in lasers.items() for part in _laser(log, name, message)]
    parts += (
        _poses(log.stream("odometry", "odometry", "ODOM"), log.poses["ODOM"]) if log.poses["ODOM"] else []
    )
    if not log.poses["ODOM"] and (posed := [m for m in lasers.values() if log.scans[m][0].poses]):
        stream = log.stream("odometry", "odometry", "ODOM")
        stream.note("The log has no ODOM lines, so these are the robot's poses from its scans.")
        parts += _poses(stream, [(scan.time_ns, scan.poses[3:]) for scan in log.scans[posed[0]]])
    if not parts:
        raise _nothing_readable(path, log)
    if log.poses["TRUEPOS"]:
        parts += _poses(log.stream("groundtruth", "pose", "TRUEPOS"), log.poses["TRUEPOS"])
    unused = {message: len(scans) for message, scans in log.scans.items() if message not in lasers.values()}
    for message in list(log.bad_lines):
        log.count_bad_lines(message, parts[0][0])
    if left := log.ignored + Counter(unused):
        counts = ", ".join(f"{count:,} {message}" for message, count in left.most_common(10))
        parts[0][0].note(f"Lines of the log that are not stored: {counts}.")
    yield from parts


def _read_log(path: Path) -> _Log:
    log = _Log()
    for number, text in read_lines(path):
        fields = text.split()
        message = fields[0]
        try:
            if message in ("ODOM", "TRUEPOS"):
                log.poses[message].append(messages.parse_pose(fields))
            elif message in _SCAN_MESSAGES:
                short = message in ("FLASER", "RLASER")
                scan = messages.parse_short_scan(fields) if short else messages.parse_long_scan(fields)
                if len(scan.ranges_m):
                    log.scans[message].append(scan)
                else:
                    log.ignored[f"{message} without ranges"] += 1
            elif message == "PARAM":
                with suppress(ValueError, IndexError):  # Many are words, which are of no use here.
                    log.parameters[fields[1]] = float(fields[2])
            else:
                log.ignored[message if re.fullmatch(r"[A-Z][\w-]{2,20}", message) else "others"] += 1
        except (ValueError, IndexError):
            log.bad_lines[message].append(number)
    return log


def _nothing_readable(path: Path, log: _Log) -> InputError:
    if log.bad_lines and "FLASER without ranges" not in log.ignored:
        message, lines = next(iter(log.bad_lines.items()))
        fix = "Each must end with `ipc_time host logger_time`."
        return InputError(path, f"none of its {message} lines can be read", fix, lines[0])
    fix = (
        "Give a CARMEN log, a ROS bag, or RAWSEEDS files under their own names. A trajectory goes to `score`."
    )
    return InputError(path, "holds no laser scans or odometry", fix)


def _poses(stream: Stream, rows: list[tuple[int, Pose]]) -> Parts:
    times, poses = zip(*rows, strict=True)
    yield stream, batch_of({"time_ns": np.array(times, np.int64), **pose_columns(np.array(poses))})


def _laser(log: _Log, name: str, message: str) -> Parts:
    stream, scans = log.stream(name, "laser", message), log.scans[message]
    side = "rear" if name == "laser_rear" else "front"
    stream.max_range_m = _max_range_m(scans, log.parameters.get(f"robot_{side}_laser_max"), stream)
    if scans[0].poses:
        stream.mount = _mount(scans, stream)
    resolution_deg = log.parameters.get(f"laser_{side}_laser_resolution", 0.0)
    for first in range(0, len(scans), _BATCH_ROWS):
        some = scans[first : first + _BATCH_ROWS]
        angles = np.array([scan.angles_rad or _angles(len(scan.ranges_m), resolution_deg) for scan in some])
        columns: dict[str, Column] = {
            "time_ns": np.array([scan.time_ns for scan in some], np.int64),
            "angle_min_rad": angles[:, 0],
            "angle_step_rad": angles[:, 1],
            "ranges_m": Ragged.from_rows([scan.ranges_m for scan in some]),
        }
        if scans[0].poses:
            columns |= pose_columns(np.array([scan.poses[3:] for scan in some]), "odometry_")
        yield stream, batch_of(columns)


def _angles(beams: int, resolution_deg: float) -> tuple[float, float]:
    """The usual beam counts span 180°. For others, the log's parameters may give the step."""
    if beams not in (180, 181, 360, 361) and 0 < resolution_deg * (beams - 1) <= 360:
        return -math.radians(resolution_deg) * (beams - 1) / 2, math.radians(resolution_deg)
    return -math.pi / 2, messages.conventional_step_rad(beams)


def _mount(scans: list[Scan], stream: Stream) -> Mount:
    poses = np.array([scan.poses for scan in scans])
    offsets = between(poses[:, 3:], poses[:, :3])
    typical = offsets[np.argsort(offsets[:, 0])[len(offsets) // 2]]
    spread = between(typical, offsets)
    if np.quantile(np.hypot(spread[:, 0], spread[:, 1]), 0.9) > 0.25:
        stream.note(
            "The laser's and the robot's poses drift apart, as in a log corrected by SLAM. "
            "The second pose is taken as the odometry, and the laser is put at the robot's origin."
        )
        return Mount()
    x_m, y_m, yaw_rad = (compose(typical, np.median(spread, axis=0)).round(4) + 0.0).tolist()
    if stream.name == "laser_rear" and x_m <= 0 and abs(yaw_rad) < 0.01:
        stream.note("Its poses face forward. As it is the rear laser, it is taken to face back.")
        yaw_rad = math.pi
    return Mount(x_m, y_m, yaw_rad=yaw_rad)


def _max_range_m(scans: list[Scan], declared_m: float | None, stream: Stream) -> float:
    """What the log declares, or less where the readings pile up at their largest value."""
    sample = np.concatenate([scan.ranges_m for scan in scans[:: 1 + len(scans) // 20_000]])
    if declared_m and np.unique(sample[(sample > declared_m) & (sample < SICK_LIMIT_M)]).size > 100:
        declared_m = None  # The parameter is some module's working range, not the laser's reach.
    stated = scans[0].max_range_m or declared_m
    limit = stated if stated and 0 < stated < math.inf else SICK_LIMIT_M
    if SICK_LIMIT_M < limit < 82:
        limit = SICK_LIMIT_M
    if (plateau := _plateau_m(sample[np.isfinite(sample)])) and plateau < limit:
        stream.note(f"Readings pile up at {plateau:g} m, their largest value, which is taken as no return.")
        return plateau
    return limit


def _plateau_m(ranges: Floats32) -> float | None:
    largest = ranges.max(initial=0)
    at_top, near_top = np.count_nonzero(ranges == largest), np.count_nonzero(ranges > 0.98 * largest)
    piled = largest >= 4 and 100 <= at_top < len(ranges) and at_top > 0.8 * near_top
    return float(str(largest)) if piled else None
