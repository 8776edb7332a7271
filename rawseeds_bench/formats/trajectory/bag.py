"""Trajectories in ROS bags."""

import numpy as np

from rawseeds_bench.formats.projection import planar_poses, rotations_from_quaternions
from rawseeds_bench.formats.sensors import is_bag
from rawseeds_bench.formats.trajectory.raw import PoseFile, RawPoses, finite_rows


def poses_from_bag(file: PoseFile) -> RawPoses | None:
    if not is_bag(path := file.path):
        return None
    from rawseeds_bench.formats.sensors import read_bag_trajectory

    time_ns, xyz_m, xyzw, notes = read_bag_trajectory(path, file.options.topic)
    messages = range(1, len(time_ns) + 1)
    values, lines, warnings = finite_rows(path, np.column_stack([time_ns, xyz_m, xyzw]), messages)
    poses, more = planar_poses(values[:, 1:4], rotations_from_quaternions(path, values[:, 4:], lines))
    warnings += [f"{path.name}: {note}" for note in (*notes, *more)]
    return RawPoses("ROS bag", values[:, 0] / 1e9, poses[:, :2], poses[:, 2], "s", "rad", warnings)
