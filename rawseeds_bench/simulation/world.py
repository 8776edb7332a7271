"""A floor plan as the simulator's physics sees it: what blocks the body, and where rays end."""

import math
from dataclasses import dataclass

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats, Floats32, FloorPlan, Ints
from rawseeds_bench.core.jit import jit

MAX_CELL_M = 0.05
BLOCKED = -1.0
PLAIN, FURNITURE, GLASS, DARK = 0, 1, 2, 3
"""What a cell is made of, beyond what the plan shows."""


@dataclass(frozen=True, eq=False)
class World:
    """Indexed like `FloorPlan`, cropped to the floor, with a blocked border that no ray can leave."""

    clearance: Floats32
    """In cells, the least distance from any point of a cell to any point of an obstacle; or `BLOCKED`."""
    cell_m: float
    origin_m: Floats
    materials: Ints

    @classmethod
    def from_plan(cls, plan: FloorPlan) -> "World":
        left, bottom, width, height = cv2.boundingRect(plan.free.astype(np.uint8))
        free = plan.free[bottom : bottom + height, left : left + width]
        split = max(1, math.ceil(plan.resolution_m / MAX_CELL_M - 0.25))
        free = np.pad(free.repeat(split, axis=0).repeat(split, axis=1), 1)
        cell_m = plan.resolution_m / split
        origin_m = np.array(plan.origin_m) + np.array([left, bottom]) * plan.resolution_m - cell_m
        return cls(_clearance(free), cell_m, origin_m, np.zeros(free.shape, np.uint8))

    @property
    def floor_m2(self) -> float:
        """With what furniture stands on."""
        return np.count_nonzero((self.clearance >= 0) | (self.materials == FURNITURE)) * self.cell_m**2

    def with_materials(self, materials: Ints) -> "World":
        furniture = materials == FURNITURE
        clearance = _clearance((self.clearance >= 0) & ~furniture) if furniture.any() else self.clearance
        return World(clearance, self.cell_m, self.origin_m, materials)

    def in_cells(self, poses: Floats) -> Floats:
        """Poses with their positions counted in cells from the origin."""
        return np.column_stack([(poses[:, :2] - self.origin_m) / self.cell_m, poses[:, 2]])

    def cast(self, poses: Floats, angles_rad: Floats, max_range_m: float) -> Floats32:
        """Poses × angles: the exact distance to the first obstacle, or infinity beyond the range."""
        ranges = np.empty((len(poses), len(angles_rad)), np.float32)
        directions = np.column_stack([np.cos(angles_rad), np.sin(angles_rad)])
        _cast_all(self.clearance, self.in_cells(poses), directions, max_range_m / self.cell_m, ranges)
        ranges *= self.cell_m
        return ranges


def _clearance(free: Bools) -> Floats32:
    # The gap between two squares is the distance from one's centre to the other grown by a cell.
    inner = cv2.erode(free.astype(np.uint8), np.ones((3, 3), np.uint8))
    distance = cv2.distanceTransform(inner, cv2.DIST_L2, cv2.DIST_MASK_PRECISE)
    return np.where(free, distance, BLOCKED).astype(np.float32)


@jit
def clearance_at(clearance: Floats32, x: float, y: float) -> float:
    if 0 <= x < clearance.shape[1] and 0 <= y < clearance.shape[0]:
        return float(clearance[int(y), int(x)])
    return BLOCKED


@jit
def cast_ray(clearance: Floats32, x: float, y: float, dx: float, dy: float, limit: float) -> float:
    """Go to the edge of each cell met, and leap on from there by that cell's clearance."""
    per_x, per_y = 1 / max(abs(dx), 1e-12), 1 / max(abs(dy), 1e-12)
    travelled = 0.0
    while travelled <= limit:
        at_x, at_y = x + travelled * dx, y + travelled * dy
        room = clearance_at(clearance, at_x, at_y)
        if room < 0:
            return travelled
        part_x, part_y = at_x - int(at_x), at_y - int(at_y)
        to_x, to_y = 1 - part_x if dx >= 0 else part_x, 1 - part_y if dy >= 0 else part_y
        # The leap falls short by more than float32 rounds, so that it cannot end inside an obstacle.
        travelled += min(to_x * per_x, to_y * per_y) + 1e-7 + 0.9999 * room
    return math.inf


@jit
def _cast_all(clearance: Floats32, poses: Floats, directions: Floats, limit: float, ranges: Floats32) -> None:
    for scan in range(len(poses)):
        x, y, cos, sin = poses[scan, 0], poses[scan, 1], math.cos(poses[scan, 2]), math.sin(poses[scan, 2])
        for beam in range(len(directions)):
            ahead, left = directions[beam, 0], directions[beam, 1]
            dx, dy = cos * ahead - sin * left, sin * ahead + cos * left
            ranges[scan, beam] = cast_ray(clearance, x, y, dx, dy, limit)
