"""Poses out of a bag: from a topic, or from tf for a source written `parent:child`."""

from collections import deque
from pathlib import Path
from typing import Any

from rawseeds_bench.core import Floats, InputError, Ints
from rawseeds_bench.formats.sensors.bags.chains import (
    choose_source,
    poses_between,
    trusted_poses,
    two_publishers,
)
from rawseeds_bench.formats.sensors.bags.clock import missing_stamps
from rawseeds_bench.formats.sensors.bags.opening import Bag, open_bag, stamp_ns
from rawseeds_bench.formats.sensors.bags.transforms import (
    TF_TYPES,
    Edge,
    Frames,
    Rows,
    SpatialPoses,
    pose_row,
    read_frames,
)

POSE_TYPES = ("Odometry", "PoseStamped", "PoseWithCovarianceStamped", "TransformStamped", "Path")
UNSTAMPED_NOTE = "Some messages on {} have no stamp, so they are timed by when they were recorded."


def read_bag_trajectory(path: Path, topic: str | None = None) -> tuple[Ints, Floats, Floats, list[str]]:
    """Times, positions, quaternions and notes. A score hangs on the source, so none is guessed among several."""
    with open_bag(path) as bag:
        frames = read_frames(bag)
        source, notes = choose_source(
            path, frames, topic, list(bag.topics(*POSE_TYPES)), bag.topics(*TF_TYPES)
        )
        if ":" in source:
            poses, doubts = trusted_poses(path, frames, source)
        else:
            poses = read_poses(bag, frames, source)
            doubts = list(two_publishers(source, poses))
        notes += doubts
        notes += map(UNSTAMPED_NOTE.format, sorted(bag.unstamped))
        notes += (
            f"{count:,} poses on {name} have no stamp, and are left out."
            for name, count in bag.left_out.items()
        )
    return poses.time_ns, poses.xyz_m, poses.quaternion_xyzw, notes


def trajectory_in_tf(
    path: Path, links: dict[Edge, Rows], topic: str | None
) -> tuple[Ints, Floats, Floats, list[str]]:
    """The same, for transforms that were exported from a bag."""
    frames = Frames({edge: SpatialPoses.from_rows(rows) for edge, rows in links.items()})
    source, notes = choose_source(path, frames, topic, [], ["/tf"])
    poses, doubts = trusted_poses(path, frames, source)
    return poses.time_ns, poses.xyz_m, poses.quaternion_xyzw, notes + doubts


def read_poses(bag: Bag, frames: Frames, source: str) -> SpatialPoses:
    if ":" in source:
        return poses_between(bag.path, frames, source)
    bag.check_size([topic := bag.find(source, *POSE_TYPES)])
    if topic in bag.topics("Path"):
        return _last_path(bag, topic)
    return SpatialPoses.from_rows([(time_ns, _pose_of(message)) for time_ns, message in bag.stamped(topic)])


def _last_path(bag: Bag, topic: str) -> SpatialPoses:
    """Each message holds the whole path, so the last one is the final estimate."""
    ((_, _, last),) = deque(bag.messages([topic]), maxlen=1)
    poses = SpatialPoses.from_rows([(stamp_ns(message), _pose_of(message)) for message in last.poses])
    if not poses.time_ns.any():
        cause = f"the last path on {topic} {'has no stamps' if len(poses) else 'is empty'}"
        raise InputError(bag.path, cause, "Choose another topic.")
    missing = missing_stamps(poses.time_ns)
    if missing.any():
        bag.left_out[topic] = int(missing.sum())
    return poses.select(~missing)


def _pose_of(message: Any) -> tuple[float, ...]:
    if hasattr(message, "transform"):
        return pose_row(message.transform.translation, message.transform.rotation)
    pose = getattr(message.pose, "pose", message.pose)
    return pose_row(pose.position, pose.orientation)
