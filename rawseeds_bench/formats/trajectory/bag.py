"""Trajectories in ROS bags."""

from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, Ints
from rawseeds_bench.formats.text import read_start
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, quaternion_poses

_TABLE_STARTS = (*(digit.encode() for digit in "0123456789"), b"t", b"# ")
"""The commonest, for which the code that knows bags need not be loaded."""


def poses_from_bag(file: PoseFile) -> RawPoses | None:
    if (path := file.path).is_file() and read_start(path, 2).startswith(_TABLE_STARTS):
        return None
    from rawseeds_bench.formats.sensors import is_bag

    if not is_bag(path):
        return None
    from rawseeds_bench.formats.sensors import read_bag_trajectory

    return poses_from_source(path, "ROS bag", read_bag_trajectory(path, file.options.topic))


def poses_from_source(path: Path, name: str, source: tuple[Ints, Floats, Floats, list[str]]) -> RawPoses:
    """From the times, positions, quaternions and notes of a topic or of a chain of frames."""
    time_ns, xyz_m, xyzw, notes = source
    values, messages = np.column_stack([time_ns / 1e9, xyz_m, xyzw]), range(1, len(time_ns) + 1)
    poses = quaternion_poses(path, name, values, messages, "s")
    return poses._replace(used=("topic",)).warned(*(f"{path.name}: {note}" for note in notes))
