"""Which plane is the floor under poses in space, which side of it is up, and which way the poses face."""

from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.formats.earth import east_north_up, is_earth_centred

_X, _Y, _Z = np.eye(3)
UP_AXES = {
    "x": np.array([_Y, _Z, _X]),
    "y": np.array([_Z, _X, _Y]),
    "z": np.array([_X, _Y, _Z]),
    "-x": np.array([_Z, _Y, -_X]),
    "-y": np.array([_Z, -_X, -_Y]),
    "-z": np.array([_X, -_Y, -_Z]),
}
"""For each axis that may point up, the floor's x, its y and that axis, as rows."""
_SAMPLES = 4000
_UPRIGHT = 0.985
"""The cosine of 10°."""
_LEVEL = 0.15
"""A direction whose share of the vertical is under this lies in the floor."""


class FloorPlane(NamedTuple):
    axes: Floats
    """Its x, its y and up, as rows in the file's frame."""
    origin_m: Floats
    forward: Floats
    """The direction in a pose's own frame that gives its heading."""
    up: str | None
    """The name of the axis that was taken to point up. None where the file shows which way that is."""
    notes: tuple[str, ...]


def find_floor(
    xyz_m: Floats, rotations: Floats | None, up: str | None = None, *, camera_world: bool = False
) -> FloorPlane:
    """`up` names the axis that points roughly up. `camera_world` makes -y the default, as in KITTI."""
    step = max(1, len(xyz_m) // _SAMPLES)
    xyz_m, rotations = xyz_m[::step], None if rotations is None else rotations[::step]
    travel = _travel(xyz_m, rotations)
    origin_m, notes = np.zeros(3), []
    if up is None and is_earth_centred(xyz_m):
        axes, origin_m = east_north_up(xyz_m[0]), xyz_m[0]
        notes.append("the positions are Earth-centred (ECEF), and became metres east and north of the first.")
    else:
        normal = _plane_of_motion(xyz_m, rotations, travel)
        if up is None:
            up = _usual_up(xyz_m, rotations, normal, travel, camera_world=camera_world)
            notes += [] if up == "z" or (up == "-y" and camera_world) else [_frame_note(up)]
        axes = UP_AXES[up]
        if normal is None and np.abs(travel[1:]).max() > 0.5:  # A camera that goes straight, perhaps pitched.
            line = _unit(xyz_m[-1] - xyz_m[0])
            normal = _unit(axes[2] - (axes[2] @ line) * line)
        if normal is not None and _leans(xyz_m, axes, normal):
            axes, lean_deg = _levelled(axes, normal)
            notes.append(
                f"the motion is not planar in this frame, but in a plane that leans by {lean_deg:.0f}°. "
                "That plane was taken as the floor."
            )
    forward, name = forward_axis(xyz_m, rotations, axes[2])
    if name != "x" and not (name == "z" and up == "-y"):
        notes.append(
            f"the poses' {name} axis is level, as a camera's is, so its direction was taken as the heading."
        )
    return FloorPlane(axes, origin_m, forward, up, tuple(notes))


def opposite_axis(up: str) -> str:
    return up[1:] if up.startswith("-") else f"-{up}"


def flat_height(xy_m: Floats) -> float:
    """How much the height of a flat path may vary. It is relative, as monocular poses have no unit."""
    return 0.02 * float(np.hypot(np.ptp(xy_m[:, 0]), np.ptp(xy_m[:, 1])))


def forward_axis(xyz_m: Floats, rotations: Floats | None, up: Floats) -> tuple[Floats, str]:
    """An upright robot faces along x and an upright camera along z. Otherwise the travel decides."""
    if rotations is None or (vertical := _unit(up @ rotations.mean(axis=0)))[2] > _UPRIGHT:
        return _X, "x"
    level = {name: axes[2] - (axes[2] @ vertical) * vertical for name, axes in UP_AXES.items()}
    name = "x" if np.abs(vertical).argmax() == 2 else "z"
    if vertical[1] > -0.5:
        travel = _travel(xyz_m, rotations)
        usable = (each for each in ("x", "z", "-z", "-y", "y") if np.linalg.norm(level[each]) > _LEVEL)
        name = next((each for each in usable if _unit(level[each]) @ travel > 0.7), name)
    else:
        name = "z"
    return _unit(level[name]), name


def _frame_note(up: str) -> str:
    frame = "a camera's (x right, y down, z forward)" if up == "-y" else f"one in which {up} points up"
    return (
        f"the motion is not in the x-y plane, so the frame was read as {frame}. The file cannot show which way "
        f"is up: pass --up {up} to confirm it, or --up {opposite_axis(up)}."
    )


def _unit(vector: Floats) -> Floats:
    return vector / max(float(np.linalg.norm(vector)), 1e-300)


def _travel(xyz_m: Floats, rotations: Floats | None) -> Floats:
    """The mean direction of travel in the poses' own frame. It is short where they go every way."""
    if rotations is None:
        return np.zeros(3)
    step = max(1, len(xyz_m) // 300)  # Long steps rise above jitter.
    steps_m = np.diff(xyz_m[::step], axis=0)
    total_m = np.einsum("ij,ijk->k", steps_m, rotations[::step][:-1] + rotations[::step][1:]) / 2
    return np.asarray(total_m / max(float(np.linalg.norm(steps_m, axis=1).sum()), 1e-300))


def _plane_of_motion(xyz_m: Floats, rotations: Floats | None, travel: Floats) -> Floats | None:
    """Its normal: the axis about which the poses turn or, if they shake too, that along which they never move."""
    centred_m = xyz_m - xyz_m.mean(axis=0)
    variances, directions = np.linalg.eigh(centred_m.T @ centred_m)
    is_flat = variances[1] > max(100 * variances[0], 1e-4 * variances[2])
    if rotations is None:  # Heights from GPS are too poor to level a path by.
        return directions[:, 0] if is_flat and abs(directions[2, 0]) < 0.7 else None
    # Averaging rotations shrinks every direction but the one that they turn about.
    axes, lengths, _ = np.linalg.svd(rotations.mean(axis=0))
    if lengths[0] > 0.98 and 1 - lengths[1] > 1e-3 + 10 * (1 - lengths[0]):
        normal = axes[:, 0]
    elif is_flat:
        normal = directions[:, 0]
    elif lengths[0] > max(0.9, lengths[1] + 0.1) and 4 * np.sum((centred_m @ axes[:, 0]) ** 2) < variances[1]:
        normal = axes[:, 0]
    else:
        return None
    # A robot that goes straight over a hump turns and moves in an upright plane.
    is_low = np.ptp(xyz_m[:, 2]) < 0.1 * np.ptp(xyz_m[:, :2], axis=0).max()
    is_hump = abs(normal[2]) < 0.3 and rotations[:, 2, 2].min() > 0.8 and (is_low or abs(travel[0]) > 0.7)
    return None if is_hump else np.asarray(normal)


def _usual_up(
    xyz_m: Floats, rotations: Floats | None, normal: Floats | None, travel: Floats, *, camera_world: bool
) -> str:
    """By convention: a robot's z is up and a camera's y down, unless it looks along -z, as in OpenGL."""
    camera = "y" if travel[2] < -_LEVEL and np.linalg.norm(travel) > 0.5 else "-y"
    if normal is None:
        extent = np.ptp(xyz_m, axis=0)
        keeps_y = rotations is not None and np.abs(rotations[:, 1, 1]).mean() > 0.9
        is_camera = extent[2] > 5 * extent[1] or np.abs(travel[1:]).max() > 0.5
        if keeps_y and is_camera and abs(travel[0]) < 0.7 and extent[2] > 0.1 * extent.max():
            return camera
        return "-y" if camera_world and extent[1] <= 5 * extent[2] else "z"
    nearest = int(np.abs(normal).argmax())
    if rotations is None or abs(normal[2]) > _UPRIGHT:
        return ("x", "-y", "z")[nearest]
    vertical = normal @ rotations.mean(axis=0)
    if np.linalg.norm(travel) > 0.3:
        is_robot = np.abs(travel).argmax() == 0 and abs(vertical[2]) > 0.5
    else:
        is_robot = abs(vertical[2]) > abs(vertical[1])
    if is_robot:
        sign = normal[2] if nearest == 2 else vertical[2]
    elif abs(vertical[1]) > _LEVEL:
        sign = vertical[1] if camera == "y" else -vertical[1]
        nearest = 1 if vertical @ normal > 0.95 else nearest  # The frame is that of the first pose.
    else:
        sign = vertical[2] if abs(vertical[2]) > _LEVEL else normal[nearest]
    return ("-" if sign * normal[nearest] < 0 else "") + "xyz"[nearest]


def _leans(xyz_m: Floats, axes: Floats, normal: Floats) -> bool:
    """Visual and lidar SLAM take the sensor's first pose as their frame, which leans as the sensor does."""
    placed_m = xyz_m @ axes.T
    flat_m = max(flat_height(placed_m), 5 * float(np.ptp(xyz_m @ normal)))
    return bool(np.ptp(placed_m[:, 2]) > flat_m and abs(normal @ axes[2]) > _LEVEL)


def _levelled(axes: Floats, normal: Floats) -> tuple[Floats, float]:
    cosine = float(normal @ axes[2])
    up = np.sign(cosine) * normal
    left = _unit(np.cross(up, axes[0]))
    return np.array([np.cross(left, up), left, up]), float(np.degrees(np.arccos(min(abs(cosine), 1))))
