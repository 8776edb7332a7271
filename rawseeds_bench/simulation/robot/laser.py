"""Where a moving laser's beams end, among walls, glass, dark surfaces and legs. Noise is added elsewhere."""

import math

import numpy as np

from rawseeds_bench.core import Floats, Floats32, Ints, Trajectory, compose
from rawseeds_bench.core.jit import jit
from rawseeds_bench.simulation.people import LEG_RADIUS_M
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.simulation.world import DARK, GLASS, World, cast_ray, clearance_at

GLINT_RAD = math.radians(3)
"""Glass returns only a beam this near its normal."""
PANE_M = 0.8
"""A beam that finds no floor so far behind glass has left the building."""
_NORMAL_CELLS = 4


def beam_angles_rad(setting: Setting) -> Floats:
    """Symmetrical about straight ahead."""
    steps = int(setting.laser_fov_deg / setting.laser_step_deg + 1e-9)
    return np.asarray(np.radians((np.arange(steps + 1) - steps / 2) * setting.laser_step_deg))


def laser_poses(poses: Floats, setting: Setting) -> Floats:
    return compose(poses, np.array(setting.laser_mount))


def true_ranges_m(world: World, truth: Trajectory, setting: Setting, legs: Floats32) -> Floats32:
    """Poses × beams, with infinity for no return. `legs` is what `walk` gives."""
    angles_rad, range_m = beam_angles_rad(setting), setting.laser_range_m
    if not (setting.laser_sweep_s or setting.laser_latency_s or legs.size or world.materials.any()):
        return world.cast(laser_poses(truth.poses, setting), angles_rad, range_m)
    middle_s = truth.time_s - setting.laser_latency_s
    moments = (truth.interpolate(middle_s + share * setting.laser_sweep_s) for share in (-0.5, 0.0, 0.5))
    sweeps = np.stack([world.in_cells(laser_poses(moment.poses, setting)) for moment in moments], axis=1)
    sweeps[:, :, 2] = np.unwrap(sweeps[:, :, 2])
    ranges = np.empty((len(truth), len(angles_rad)), np.float32)
    limit, dark_limit = range_m / world.cell_m, setting.laser_dark_range * range_m / world.cell_m
    _sweep_all(
        world.clearance, world.materials, world.cell_m, sweeps, angles_rad, limit, dark_limit, legs, ranges
    )
    ranges *= world.cell_m
    return ranges


@jit
def _sweep_all(
    clearance: Floats32, materials: Ints, cell_m: float, sweeps: Floats, angles_rad: Floats,
    limit: float, dark_limit: float, legs: Floats32, ranges: Floats32,
) -> None:  # fmt: skip
    """`sweeps` has the laser's pose at each scan's first, middle and last beam. Lengths are in cells."""
    radius, near = LEG_RADIUS_M / cell_m, np.empty((legs.shape[1], 2))
    for scan, sweep in enumerate(sweeps):
        count = 0
        for centre in legs[scan]:
            if math.hypot(centre[0] - sweep[1, 0], centre[1] - sweep[1, 1]) < limit:
                near[count] = centre
                count += 1
        for beam, angle_rad in enumerate(angles_rad):
            place = 2 * beam / (len(angles_rad) - 1) - 1
            end, share = sweep[2 if place > 0 else 0], abs(place)
            x, y = sweep[1, 0] + share * (end[0] - sweep[1, 0]), sweep[1, 1] + share * (end[1] - sweep[1, 1])
            heading = sweep[1, 2] + share * (end[2] - sweep[1, 2]) + angle_rad
            dx, dy = math.cos(heading), math.sin(heading)
            length, is_seen = _follow(clearance, materials, PANE_M / cell_m, x, y, dx, dy, limit, dark_limit)
            to_leg = _nearest_leg(near[:count], radius, x, y, dx, dy)
            if to_leg < min(length, limit):
                length, is_seen = to_leg, True
            ranges[scan, beam] = length if is_seen else math.inf


@jit
def _nearest_leg(centres: Floats, radius: float, x: float, y: float, dx: float, dy: float) -> float:
    nearest = math.inf
    for row in range(len(centres)):
        to_x, to_y = centres[row, 0] - x, centres[row, 1] - y
        aside = to_x * dy - to_y * dx
        if abs(aside) < radius:
            length = to_x * dx + to_y * dy - math.sqrt(radius**2 - aside**2)
            if length > 0:
                nearest = min(nearest, length)
    return nearest


@jit
def _follow(
    clearance: Floats32, materials: Ints, pane: float, x: float, y: float, dx: float, dy: float,
    limit: float, dark_limit: float,
) -> tuple[float, bool]:  # fmt: skip
    """How far a beam gets, and whether it comes back."""
    length = 0.0
    while True:
        length += cast_ray(clearance, x + length * dx, y + length * dy, dx, dy, limit - length)
        if length > limit:
            return length, False
        column, row = int(x + length * dx), int(y + length * dy)
        if materials[row, column] != GLASS:
            return length, materials[row, column] != DARK or length <= dark_limit
        if _faces(clearance, column, row, dx, dy):
            return length, True
        entered = length
        while clearance_at(clearance, x + length * dx, y + length * dy) < 0:
            length += 0.5
            if length > entered + pane:
                return entered, False


@jit
def _faces(clearance: Floats32, column: int, row: int, dx: float, dy: float) -> bool:
    """Whether the wall at this cell is square to the beam. Its normal points to the floor on the beam's side."""
    normal_x = normal_y = 0.0
    for up in range(-_NORMAL_CELLS, _NORMAL_CELLS + 1):
        for right in range(-_NORMAL_CELLS, _NORMAL_CELLS + 1):
            is_near = right**2 + up**2 <= _NORMAL_CELLS**2 and right * dx + up * dy < 0
            if is_near and clearance_at(clearance, column + right + 0.5, row + up + 0.5) >= 0:
                normal_x, normal_y = normal_x + right, normal_y + up
    return -(normal_x * dx + normal_y * dy) > math.cos(GLINT_RAD) * math.hypot(normal_x, normal_y)
