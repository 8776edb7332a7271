"""Which of a bag's topics and frames to use, where the user has not said."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from rawseeds_bench.formats.sensors.bags.opening import Bag

if TYPE_CHECKING:
    from rawseeds_bench.formats.sensors.bags.transforms import Frames

SCAN_TYPES = ("LaserScan", "MultiEchoLaserScan")
_TRUTH = re.compile(r"ground_?truth|(?<![a-z])(gt|truth|true|mocap|vicon|optitrack)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True, kw_only=True)
class BagOptions:
    """Each names a topic; odometry and ground truth may be tf frames, as `parent:child`. `none` leaves it out."""

    scan_topic: str | None = None
    odometry_topic: str | None = None
    imu_topic: str | None = None
    groundtruth_topic: str | None = None


def first_message(bag: Bag, topic: str) -> Any:
    return next(bag.stamped(topic))[1]


def scan_topics(bag: Bag, given: str | None) -> list[str]:
    """Every laser, the main one first: the one on ROS's usual topic, or else the one that sees most."""

    def merit(topic: str) -> tuple[bool, bool, float, bool, int]:
        scan = first_message(bag, topic)
        return (
            topic == chosen,
            topic.strip("/") in ("scan", "base_scan"),
            round(abs(scan.angle_increment) * len(scan.ranges), 1),
            not re.search("rear|back|vertical", topic),
            counts[topic],
        )

    counts, chosen = bag.topics(*SCAN_TYPES), given and bag.find(given, *SCAN_TYPES)
    return sorted(counts, key=merit, reverse=True)


def odometry_sources(bag: Bag, frames: "Frames", laser_frame: str | None) -> list[str]:
    """Best first: a topic called odom, then tf's odom frame, then other odometry topics."""
    topics = [topic for topic in _by_count(bag, "Odometry") if not _TRUTH.search(topic)]
    plain = [topic for topic in topics if topic.rpartition("/")[2] == "odom"]
    starts = filter(None, (laser_frame, "base_link", "base_footprint"))
    edges = [(parent, child) for start in starts for child, parent in pairwise(frames.ancestry(start))]
    # Motion in a frame called map or world is a SLAM system's output, or ground truth.
    named = [edge for edge in edges if "odom" in edge[0] and len(frames.edges[edge]) > 1]
    return list(dict.fromkeys([*plain, *map(":".join, named[:1]), *topics]))


def groundtruth_topics(bag: Bag, types: Iterable[str]) -> list[str]:
    """Only topics whose name says so: a pose that is merely there may be an estimate."""
    return [topic for topic in _by_count(bag, *types) if _TRUTH.search(topic)]


def imu_topics(bag: Bag) -> list[str]:
    return _by_count(bag, "Imu")


def _by_count(bag: Bag, *types: str) -> list[str]:
    counts = bag.topics(*types)
    return sorted(counts, key=counts.__getitem__, reverse=True)
