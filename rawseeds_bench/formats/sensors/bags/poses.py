"""Poses out of a bag: from a topic, or from tf for a source written `parent:child`."""

from collections import deque
from pathlib import Path
from typing import Any

from rawseeds_bench.core import Floats, InputError, Ints
from rawseeds_bench.formats.sensors.bags.opening import Bag, open_bag, stamp_ns
from rawseeds_bench.formats.sensors.bags.transforms import Frames, SpatialPoses, frame_name, pose_row

POSE_TYPES = ("Odometry", "PoseStamped", "PoseWithCovarianceStamped", "TransformStamped", "Path")
UNSTAMPED_NOTE = "Some messages on {} have no stamp, so the time at which they were recorded is used."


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
        notes += map(UNSTAMPED_NOTE.format, bag.unstamped)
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
    stamped = bag.stamped(topic)
    if topic in bag.topics("Path"):
        # Each message holds the whole path, so the last one is the final estimate.
        ((_, last),) = deque(stamped, maxlen=1)
        if not last.poses:
            raise InputError(bag.path, f"the last path on {topic} is empty", "Choose another topic.")
        stamped = ((stamp_ns(message), message) for message in last.poses)
    return SpatialPoses.from_rows([(time_ns, _pose_of(message)) for time_ns, message in stamped])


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
