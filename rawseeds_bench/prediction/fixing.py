"""How well one scan fixes the robot's pose, at each place of a bare plan.

It is the covariance that point-to-line matching would claim. In a corridor longer than the laser's range,
nothing holds the robot along it; in a hall wider than the range, nothing holds it at all.
"""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats, FloorPlan
from rawseeds_bench.simulation.robot.settings import Setting, no_room
from rawseeds_bench.simulation.world import World
from rawseeds_bench.slam.matching.points import SPACING_M

WORST_M, WORST_RAD = 0.3, 0.1
"""What is left when the laser sees nothing."""
BLIND_M = 0.03
WALL_BLUR_M = 0.15
"""Steps in a wall's pixels are not features."""
_RAYS, _HEADINGS, _BATCH = 360, 8, 1000


@dataclass(frozen=True, eq=False)
class FixMap:
    """On a square grid of places where the robot has room. Each figure is a geometric mean over headings."""

    places_m: Floats
    spacing_m: float
    position_m: Floats
    """The deviation in the direction that is held worst."""
    heading_rad: Floats


def fix_map(plan: FloorPlan, setting: Setting, places: int = 2000) -> FixMap:
    """At about so many places."""
    world = World.from_plan(plan)
    step = max(1, round(math.sqrt(plan.area_m2 / places) / world.cell_m))
    roomy = world.clearance[step // 2 :: step, step // 2 :: step] * world.cell_m >= setting.radius_m
    places_m = (np.argwhere(roomy)[:, ::-1] * step + step // 2 + 0.5) * world.cell_m + world.origin_m
    if not len(places_m):
        raise no_room(plan.name, setting)
    slopes = _slopes(world.clearance >= 0, WALL_BLUR_M / world.cell_m)
    batches = np.array_split(places_m, math.ceil(len(places_m) / _BATCH))
    position_m, heading_rad = np.hstack([_deviations(world, slopes, batch, setting) for batch in batches])
    return FixMap(places_m, step * world.cell_m, position_m, heading_rad)


def _slopes(free: Bools, blur_cells: float) -> Floats:
    """Rows × columns × (x, y): at a wall, along its normal. Blurring the distance keeps thin walls two-sided."""
    distance = cv2.distanceTransform(free.astype(np.uint8), cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    smooth = cv2.GaussianBlur(distance, (0, 0), blur_cells)
    return np.stack(np.gradient(smooth)[::-1], axis=-1)


def _deviations(world: World, slopes: Floats, places_m: Floats, setting: Setting) -> Floats:
    angles_rad = np.linspace(-np.pi, np.pi, _RAYS, endpoint=False) + 1e-3
    beams = np.column_stack([np.cos(angles_rad), np.sin(angles_rad)])
    poses = np.column_stack([places_m, np.zeros(len(places_m))])
    range_m = world.cast(poses, angles_rad, setting.laser_range_m)
    is_hit = np.isfinite(range_m)
    range_m = np.where(is_hit, range_m, 0.0)
    ends_m = range_m[..., None] * beams
    before_m = places_m[:, None] + np.maximum(range_m - world.cell_m, 0)[..., None] * beams
    columns, rows = np.moveaxis(((before_m - world.origin_m) / world.cell_m).astype(int), -1, 0)
    normals = slopes[rows, columns] / (np.linalg.norm(slopes[rows, columns], axis=-1, keepdims=True) + 1e-9)
    levers_m = ends_m[..., 0] * normals[..., 1] - ends_m[..., 1] * normals[..., 0]
    rates = np.concatenate([normals, levers_m[..., None]], axis=-1)
    # A ray stands for so many points: the laser's beams, or fewer where they crowd on a near wall.
    points = 2 * np.pi / _RAYS * np.minimum(1 / math.radians(setting.laser_step_deg), range_m / SPACING_M)
    weights = points / (setting.laser_noise_m**2 + (setting.laser_noise_share * range_m) ** 2 + 0.005**2)
    found = []
    for heading_rad in np.linspace(
        0, 2 * np.pi, 1 if setting.laser_fov_deg == 360 else _HEADINGS, endpoint=False
    ):
        in_view = np.cos(angles_rad - heading_rad) >= math.cos(math.radians(setting.laser_fov_deg / 2))
        information = (rates * (weights * in_view)[..., None]).transpose(0, 2, 1) @ rates
        covariance = np.linalg.inv(information + np.diag([WORST_M, WORST_M, WORST_RAD] ** np.array(-2.0)))
        found.append([np.linalg.eigvalsh(covariance[:, :2, :2])[:, 1], covariance[:, 2, 2]])
    return np.asarray(np.exp(np.log(found).mean(axis=0) / 2))
