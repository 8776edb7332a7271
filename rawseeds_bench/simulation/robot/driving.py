"""A differential-drive robot that follows a route within its limits, and never touches a wall."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats, Floats32
from rawseeds_bench.core.jit import jit
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.simulation.world import World, clearance_at

LOOKAHEAD_M = 0.8
ARRIVAL_M = 0.15
YAW_TOLERANCE_RAD = 0.2
TURN_ON_SPOT_RAD = 0.7
STEERING_GAIN_PER_S = 2.0
PATIENCE_S = 15.0


class _Limits(NamedTuple):
    """In cells, radians and steps."""

    radius: float
    speed: float
    acceleration: float
    turn_rate: float
    turn_acceleration: float
    gain: float
    lookahead: float
    arrival: float
    patience: float


@dataclass(frozen=True, eq=False)
class Leg:
    poses: Floats
    """One for each step after the start. The robot ends at rest."""
    reached: int
    """The index of the last point of the route that the robot got to."""


def drive(world: World, setting: Setting, pose: Floats, route_m: Floats, facing_rad: float) -> Leg:
    """From rest, follow the route and then turn to a heading. Gives up when it makes no headway."""
    step_s, cell_m = 1 / setting.rate_hz, world.cell_m
    limits = _Limits(
        radius=setting.radius_m / cell_m,
        speed=setting.speed_m_s * step_s / cell_m,
        acceleration=setting.acceleration_m_s2 * step_s**2 / cell_m,
        turn_rate=setting.turn_rate_rad_s * step_s,
        turn_acceleration=setting.turn_acceleration_rad_s2 * step_s**2,
        gain=min(STEERING_GAIN_PER_S * step_s, 0.5),
        lookahead=LOOKAHEAD_M / cell_m,
        arrival=ARRIVAL_M / cell_m,
        patience=(PATIENCE_S + math.pi / setting.turn_rate_rad_s) / step_s,
    )
    x, y, heading = world.in_cells(pose[None])[0]
    route = (route_m - world.origin_m) / cell_m
    steps, reached = _follow(world.clearance, limits, route, x, y, heading, facing_rad)
    poses = np.array(steps)
    poses[:, :2] = poses[:, :2] * cell_m + world.origin_m
    return Leg(poses, reached)


@jit
def _free_run(clearance: Floats32, radius: float, x: float, y: float, heading: float, limit: float) -> float:
    """How far, up to `limit`, the body can move straight on."""
    dx, dy, run = math.cos(heading), math.sin(heading), 0.0
    while run < limit:
        further = min(run + 0.25, limit)
        if clearance_at(clearance, x + further * dx, y + further * dy) < radius:
            break
        run = further
    return run


@jit
def _aim(clearance: Floats32, limits: _Limits, route: Floats, passed: int, x: float, y: float) -> int:
    """The farthest point of the route within the lookahead that the body can go straight to."""
    aim = min(passed + 1, len(route) - 1)
    for index in range(aim + 1, len(route)):
        dx, dy = route[index, 0] - x, route[index, 1] - y
        distance = math.hypot(dx, dy)
        if distance > limits.lookahead:
            break
        if _free_run(clearance, limits.radius, x, y, math.atan2(dy, dx), distance) < distance:
            break
        aim = index
    return aim


@jit
def _towards(rate: float, wanted: float, remaining: float, acceleration: float) -> float:
    """The next rate: as near to the wanted one as allowed, and low enough to stop in what remains."""
    stoppable = math.sqrt(acceleration * remaining + acceleration**2 / 4) - acceleration / 2
    wanted = max(-stoppable, min(wanted, stoppable))
    return max(rate - acceleration, min(wanted, rate + acceleration))


@jit
def _follow(
    clearance: Floats32, limits: _Limits, route: Floats, x: float, y: float, heading: float, facing: float
) -> tuple[list[tuple[float, float, float]], int]:
    """Pure pursuit, turning on the spot where the route bends sharply."""
    poses = []
    speed, turn_rate, passed, waited, arrived = 0.0, 0.0, 0, 0, False
    while True:
        aim = _aim(clearance, limits, route, passed, x, y)
        for index in range(passed + 1, aim + 1):
            to_index = math.hypot(route[index, 0] - x, route[index, 1] - y)
            if to_index <= math.hypot(route[passed, 0] - x, route[passed, 1] - y):
                passed, waited = index, 0
        dx, dy = route[aim, 0] - x, route[aim, 1] - y
        to_end = math.hypot(dx, dy) if aim == len(route) - 1 else math.inf
        waited += 1
        arrived = arrived or to_end < limits.arrival or waited > limits.patience
        error = ((facing if arrived else math.atan2(dy, dx)) - heading + math.pi) % (2 * math.pi) - math.pi
        done = arrived and abs(error) < YAW_TOLERANCE_RAD
        wanted = 0.0 if done else max(-limits.turn_rate, min(limits.gain * error, limits.turn_rate))
        turn_rate = _towards(turn_rate, wanted, abs(error), limits.turn_acceleration)

        course = heading + turn_rate / 2
        horizon = limits.speed**2 / limits.acceleration + limits.speed
        run = _free_run(clearance, limits.radius, x, y, course, horizon)
        wanted = 0.0 if arrived else limits.speed * max(0.0, 1 - abs(error) / TURN_ON_SPOT_RAD)
        speed = _towards(speed, wanted, min(run, to_end), limits.acceleration)
        # The bumper: whatever the controller wants, the body stops short of a wall.
        speed = _free_run(clearance, limits.radius, x, y, course, speed)

        x, y, heading = x + speed * math.cos(course), y + speed * math.sin(course), heading + turn_rate
        poses.append((x, y, heading))
        if done and speed == 0 and turn_rate == 0:
            return poses, passed
