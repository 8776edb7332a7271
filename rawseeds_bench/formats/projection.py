"""Poses in space to poses in the plane."""

from pathlib import Path

import numpy as np

from rawseeds_bench.core import Floats, InputError

_ROBOT_WORLD = np.eye(3)
_CAMERA_WORLD = np.array([[0.0, 0, 1], [-1, 0, 0], [0, -1, 0]])
"""Forward, left and up in a frame with x right, y down and z forward."""
_MAX_TILT_RAD = np.radians(10)


def rotations_from_quaternions(path: Path, xyzw: Floats, lines: list[int] | None = None) -> Floats:
    """n × 3 × 3. Rounded quaternions are normalised; others mean that the columns are something else."""
    norm = np.sqrt(np.einsum("ij,ij->i", xyzw, xyzw))
    if (bad := np.flatnonzero(~(np.abs(norm - 1) < 0.1))).size:
        row = int(bad[norm[bad].argmin()])
        if norm[row] < 1e-6:
            cause, fix = "has a zero quaternion", "Remove the poses without an orientation; none is 0 0 0 1."
        else:
            cause = f"has a quaternion of length {norm[row]:.3g}, not 1"
            fix = "Check the order of the columns, and name them in a header."
        raise InputError(path, f"{cause} ({bad.size} in all)", fix, lines[row] if lines else None)
    x, y, z, w = np.ascontiguousarray(xyzw.T) * (np.sqrt(2) / norm)
    rows = [
        [1 - y * y - z * z, x * y - z * w, x * z + y * w],
        [x * y + z * w, 1 - x * x - z * z, y * z - x * w],
        [x * z - y * w, y * z + x * w, 1 - x * x - y * y],
    ]
    return np.array(rows).transpose(2, 0, 1)


def planar_poses(xyz_m: Floats, rotations: Floats, *, camera_world: bool = False) -> tuple[Floats, list[str]]:
    """Rows of (x, y, heading), and warnings. `camera_world` says that y points down, as in KITTI."""
    world, is_camera_world, warnings = _floor_frame(xyz_m, rotations, camera_world=camera_world)
    x, y, z = world @ xyz_m.T
    vertical = np.einsum("j,ijk->ik", world[2], rotations)
    usual_vertical = vertical.mean(axis=0)
    is_camera = np.abs(usual_vertical).argmax() != 2
    if is_camera and not is_camera_world:
        warnings.append(
            "the poses' z axis is level, as a camera's is, so its direction was taken as the heading."
        )
    forward, left = world[:2] @ rotations[:, :, 2 if is_camera else 0].T

    cosines = np.einsum("ij,j->i", vertical, usual_vertical)
    tilt_rad = np.arccos((cosines.min() / max(float(np.linalg.norm(usual_vertical)), 1e-9)).clip(-1, 1))
    if np.ptp(z) > max(0.1, _flat_height(x, y)) or tilt_rad > _MAX_TILT_RAD:
        warnings.append(
            f"the motion is not planar (the height varies by {np.ptp(z):.2f} m and the tilt by "
            f"{np.degrees(tilt_rad):.0f}°). Only its projection on the floor is scored."
        )
    return np.column_stack([x, y, np.arctan2(left, forward)]), warnings


def _flat_height(x: Floats, y: Floats) -> float:
    """How much the height of a flat path may vary. It is relative, as monocular poses have no unit."""
    return 0.02 * float(np.hypot(np.ptp(x), np.ptp(y)))


def _floor_frame(xyz_m: Floats, rotations: Floats, *, camera_world: bool) -> tuple[Floats, bool, list[str]]:
    """Forward, left and up as rows; whether the file's frame is a camera's; and warnings."""
    warnings = []
    extent, axis = np.ptp(xyz_m, axis=0), _turning_axis(rotations)
    tilt_is_about_y = np.abs(rotations[:, 1, 1]).mean() > 0.9
    thickness_m = np.inf if axis is None else float(np.ptp(xyz_m @ axis))
    is_flat_in_y = extent[2] > 5 * extent[1] and tilt_is_about_y
    leans_from_y = axis is not None and abs(axis[1]) > 0.7 and extent[2] > 5 * thickness_m
    if (is_flat_in_y or leans_from_y) and extent[2] > 0.1 * extent[0]:  # Less is a robot on a ramp.
        if not camera_world:
            warnings.append(
                "the motion is in the x-z plane, not the x-y plane, so the frame was read as a camera's "
                "(x right, y down, z forward) and projected along y."
            )
        camera_world = True
    elif extent[1] > 5 * extent[2]:
        camera_world = False
    world = _CAMERA_WORLD if camera_world else _ROBOT_WORLD
    # Visual and lidar SLAM take the sensor's first pose as their frame, which leans as the sensor does.
    x, y, z = world @ xyz_m.T
    if axis is not None and np.ptp(z) > max(_flat_height(x, y), 5 * thickness_m):
        cosine = float(axis @ world[2])
        if abs(cosine) > 0.5:
            up = np.sign(cosine) * axis
            left = np.cross(up, world[0])
            left /= np.linalg.norm(left)
            world = np.array([np.cross(left, up), left, up])
            warnings.append(
                f"the motion is not planar in this frame, but in a plane that leans by "
                f"{np.degrees(np.arccos(min(abs(cosine), 1))):.0f}°. That plane was taken as the floor."
            )
    return world, camera_world, warnings


def _turning_axis(rotations: Floats) -> Floats | None:
    """The direction about which the robot turns, if it has one: averaging rotations shrinks all others."""
    directions, lengths, _ = np.linalg.svd(rotations.mean(axis=0))
    return directions[:, 0] if lengths[0] > 0.98 and 1 - lengths[1] > 1e-3 + 10 * (1 - lengths[0]) else None


def is_misordered(xyzw: Floats, other_xyzw: Floats) -> bool:
    """Whether these quaternions roll the robot over, while in the other order they keep it level."""
    upright, other = (1 - 2 * (q[:, 0] ** 2 + q[:, 1] ** 2) for q in (xyzw, other_xyzw))
    return bool(np.ptp(upright) > 0.2 and other.min() > 0.95)
