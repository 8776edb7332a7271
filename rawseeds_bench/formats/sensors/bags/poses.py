"""Poses out of a bag: from a topic, or from tf for a source written `parent:child`."""

from collections import deque
from pathlib import Path
from typing import Any

from rawseeds_bench.core import Floats, InputError, Ints
from rawseeds_bench.formats.sensors.bags.clock import missing_stamps
from rawseeds_bench.formats.sensors.bags.opening import Bag, open_bag, stamp_ns
from rawseeds_bench.formats.sensors.bags.transforms import Frames, SpatialPoses, frame_name, pose_row

POSE_TYPES = ("Odometry", "PoseStamped", "PoseWithCovarianceStamped", "TransformStamped", "Path")
UNSTAMPED_NOTE = "Some messages on {} have no stamp, so they are timed by when they were recorded."


def read_bag_trajectory(path: Path, topic: str | None = None) -> tuple[Ints, Floats, Floats, list[str]]:
    """Times, positions, quaternions and notes. A score hangs on the source, so none is guessed among several."""
    with open_bag(path) as bag:
        frames, notes = Frames(bag), []
        if topic is None:
            choices = [*bag.topics(*POSE_TYPES), *_slam_frames(frames)]
            if len(choices) != 1:
                raise _no_single_source(bag, frames, choices)
            topic = choices[0]
            notes.append(f"the poses are those of {topic}.")
        poses = read_poses(bag, frames, topic)
        notes += map(UNSTAMPED_NOTE.format, sorted(bag.unstamped))
        notes += (
            f"{count:,} poses on {name} have no stamp, and are left out."
            for name, count in bag.left_out.items()
        )
    return poses.time_ns, poses.xyz_m, poses.quaternion_xyzw, notes


def read_poses(bag: Bag, frames: Frames, source: str) -> SpatialPoses:
    if ":" in source:
        parent, _, child = source.partition(":")
        poses = frames.between(frame_name(parent), frame_name(child))
        if poses is None or len(poses) < 2:
            raise InputError(
                bag.path, f"has no moving transform {source}", f"Those that move: {_moving(frames)}."
            )
        return poses
    topic = bag.find(source, *POSE_TYPES)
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


def _slam_frames(frames: Frames) -> list[str]:
    """A SLAM system usually publishes no pose, only the transform from map to odom."""
    bases = [base for base in ("base_link", "base_footprint") if "map" in frames.ancestry(base)]
    return [f"map:{base}" for base in bases[:1]]


def _moving(frames: Frames) -> str:
    return ", ".join(":".join(edge) for edge, poses in frames.edges.items() if poses.moves) or "none"


def _no_single_source(bag: Bag, frames: Frames, choices: list[str]) -> InputError:
    cause = f"has several sources of poses: {', '.join(choices)}" if choices else "has no topic of poses"
    fix = f"Choose with --topic: a topic, or tf frames as parent:child (those that move: {_moving(frames)})."
    return InputError(bag.path, cause, fix)
