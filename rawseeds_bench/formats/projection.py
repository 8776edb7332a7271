"""Poses in space to poses in the plane."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats, InputError, Trajectory
from rawseeds_bench.formats.floor import FloorPlane, find_floor, flat_height

_MAX_TILT_RAD = np.radians(10)


def rotations_from_quaternions(path: Path, xyzw: Floats, lines: Sequence[int] | None = None) -> Floats:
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
    *axis, w = np.ascontiguousarray(xyzw.T) * (np.sqrt(2) / norm)
    rotations = np.empty((3, 3, len(w)))
    for i, j, k in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
        even, odd = axis[i] * axis[j], axis[k] * w
        rotations[k, k], rotations[i, j], rotations[j, i] = (
            1 - axis[i] ** 2 - axis[j] ** 2,
            even - odd,
            even + odd,
        )
    return rotations.transpose(2, 0, 1)


def rotations_from_headings(heading_rad: Floats) -> Floats:
    cos, sin, zero = np.cos(heading_rad), np.sin(heading_rad), np.zeros(len(heading_rad))
    return np.array([[cos, -sin, zero], [sin, cos, zero], [zero, zero, zero + 1]]).transpose(2, 0, 1)


def inverted_poses(xyz_m: Floats, rotations: Floats) -> tuple[Floats, Floats]:
    return -np.einsum("ij,ijk->ik", xyz_m, rotations), rotations.transpose(0, 2, 1)


class SpatialPath(NamedTuple):
    """Timed poses in space, and the floor that they are projected on. Positions alone have no rotations."""

    time_s: Floats
    xyz_m: Floats
    rotations: Floats | None
    floor: FloorPlane

    def projected(self) -> Trajectory:
        axes, origin_m, forward = self.floor[:3]
        xy_m = (axes[:2] @ (self.xyz_m - origin_m).T).T
        if self.rotations is None:
            return Trajectory(self.time_s, xy_m)
        x, y = axes[:2] @ np.einsum("ijk,k->ji", self.rotations, forward)
        return Trajectory(self.time_s, xy_m, np.arctan2(y, x))

    def thinned(self, poses: int) -> "SpatialPath":
        """To about that many, in order of time."""
        rows = np.argsort(self.time_s, kind="stable")[:: max(1, len(self.time_s) // poses)]
        rotations = None if self.rotations is None else self.rotations[rows]
        return SpatialPath(self.time_s[rows], self.xyz_m[rows], rotations, self.floor)

    def notes(self) -> list[str]:
        """How the floor was chosen, and whether the poses keep to it."""
        placed_m, tilt_rad = (self.floor.axes @ self.xyz_m.T).T, 0.0
        if self.rotations is not None:
            vertical = np.einsum("j,ijk->ki", self.floor.axes[2], self.rotations)
            usual = vertical.mean(axis=1)
            tilt_rad = np.arccos(np.clip((usual @ vertical).min() / max(np.sqrt(usual @ usual), 1e-9), -1, 1))
        if (height_m := np.ptp(placed_m[:, 2])) <= max(
            0.1, flat_height(placed_m)
        ) and tilt_rad <= _MAX_TILT_RAD:
            return list(self.floor.notes)
        return [
            *self.floor.notes,
            f"the motion is not planar (the height varies by {height_m:.2f} m and the tilt by "
            f"{np.degrees(tilt_rad):.0f}°). Only its projection on the floor is scored.",
        ]


def planar_poses(xyz_m: Floats, rotations: Floats) -> tuple[Floats, list[str]]:
    """Rows of (x, y, heading), and warnings."""
    path = SpatialPath(np.zeros(len(xyz_m)), xyz_m, rotations, find_floor(xyz_m, rotations))
    return path.projected().poses, path.notes()


def is_misordered(xyz_m: Floats, xyzw: Floats, other_xyzw: Floats) -> bool:
    """Whether these quaternions roll the robot over, while in the other order they keep it level."""
    x_m, y_m, z_m = np.ptp(xyz_m, axis=0)
    if z_m > max(2 * x_m, y_m / 10):  # It moves in the y-z plane, so it does turn about x.
        return False
    upright, other = (1 - 2 * (q[:, 0] ** 2 + q[:, 1] ** 2) for q in (xyzw, other_xyzw))
    return bool(np.ptp(upright) > 0.2 and other.min() > 0.95)
