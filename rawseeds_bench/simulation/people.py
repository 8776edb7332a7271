"""People who walk about the building, and make way for the robot. The laser sees their legs."""

import math

import numpy as np

from rawseeds_bench.core import Floats, Floats32, Trajectory
from rawseeds_bench.core.jit import jit
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.simulation.world import World, cast_ray, clearance_at

LEG_RADIUS_M = 0.06
HIPS_M, STRIDE_M = 0.2, 0.7
BODY_M, WARY_M = 0.25, 0.9
"""People keep this far from walls, and from the robot."""
_TURNS, _CHOICES = 500, 4


def walk(world: World, truth: Trajectory, setting: Setting, rng: np.random.Generator) -> Floats32:
    """Poses × legs × (x, y), in the world's cells."""
    count = round(setting.people_per_100_m2 * world.floor_m2 / 100)
    places = np.flatnonzero(world.clearance * world.cell_m >= BODY_M) if count else np.empty(0, int)
    legs = np.empty((len(truth), 2 * count if len(places) else 0, 2), np.float32)
    robot = world.in_cells(truth.poses)
    for person in range(legs.shape[1] // 2):
        row, column = divmod(int(rng.choice(places)), world.clearance.shape[1])
        step = setting.people_speed_m_s * rng.uniform(0.7, 1.3) / setting.rate_hz / world.cell_m
        headings = rng.uniform(-np.pi, np.pi, (_TURNS, _CHOICES))
        own = legs[:, 2 * person : 2 * person + 2]
        _walk(world.clearance, world.cell_m, robot, column + 0.5, row + 0.5, step, headings, own)
    return legs


@jit
def _walk(
    clearance: Floats32, cell_m: float, robot: Floats, x: float, y: float, step: float,
    headings: Floats, legs: Floats32,
) -> None:  # fmt: skip
    """Straight on until something is in the way, then along the most open of the next row of `headings`."""
    dx, dy, walked_m, drawn = math.cos(headings[0, 0]), math.sin(headings[0, 0]), 0.0, 0
    for index in range(len(robot)):
        away_x, away_y = x - robot[index, 0], y - robot[index, 1]
        nears_robot = math.hypot(away_x, away_y) * cell_m < WARY_M and dx * away_x + dy * away_y < 0
        is_open = clearance_at(clearance, x + step * dx, y + step * dy) * cell_m >= BODY_M
        if is_open and not nears_robot and cast_ray(clearance, x, y, dx, dy, step) > step:
            x, y, walked_m = x + step * dx, y + step * dy, walked_m + step * cell_m
        else:
            drawn = (drawn + 1) % len(headings)
            dx, dy = _most_open(clearance, x, y, headings[drawn])
        ahead, aside = STRIDE_M / 4 * math.sin(math.pi * walked_m / STRIDE_M) / cell_m, HIPS_M / 2 / cell_m
        for leg, side in enumerate((-1, 1)):
            legs[index, leg, 0] = x + side * (ahead * dx - aside * dy)
            legs[index, leg, 1] = y + side * (ahead * dy + aside * dx)


@jit
def _most_open(clearance: Floats32, x: float, y: float, headings: Floats) -> tuple[float, float]:
    runs = np.empty(len(headings))
    for row in range(len(headings)):
        runs[row] = cast_ray(clearance, x, y, math.cos(headings[row]), math.sin(headings[row]), math.inf)
    return math.cos(headings[runs.argmax()]), math.sin(headings[runs.argmax()])
