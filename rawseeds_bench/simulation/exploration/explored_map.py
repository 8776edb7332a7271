"""The map that the explorer builds from its laser and its true poses, and the frontiers in it."""

import math
from dataclasses import dataclass

import cv2
import numpy as np
from scipy import ndimage

from rawseeds_bench.core import Bools, Floats, Floats32, Ints
from rawseeds_bench.core.jit import jit
from rawseeds_bench.simulation.robot.laser import beam_angles_rad, laser_poses
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.simulation.world import World

UNKNOWN, FREE, OCCUPIED = 0, 1, 2
CELL_M = 0.1
WALL_MARGIN_M = 0.03
GOAL_TOLERANCE_M = 0.3
MIN_FRONTIER_M = 0.4
"""The footprint that the thesis plans with. A smaller gap in the map is not worth a visit."""


@dataclass(frozen=True)
class Frontier:
    """Cells are indices into the flattened map."""

    middle: int
    goal: int
    """The cell nearest to the middle on which the robot can stand."""
    cells: Ints


class ExploredMap:
    """A grid over the world, each of whose cells is a square block of the world's."""

    def __init__(self, world: World, setting: Setting) -> None:
        self._world, self._setting = world, setting
        self._block = max(1, round(CELL_M / world.cell_m))
        self.cell_m = self._block * world.cell_m
        # A further block all round spares the searches any bounds checks.
        margins = [(self._block, self._block + -size % self._block) for size in world.clearance.shape]
        padded = np.pad(world.clearance, margins, constant_values=-1)
        blocks = padded.reshape(len(padded) // self._block, self._block, -1, self._block)
        self._origin_m = world.origin_m - self.cell_m
        self._floor_cells = (blocks >= 0).sum(axis=(1, 3))
        self.clearance_m: Floats = blocks[:, self._block // 2, :, self._block // 2] * np.float64(world.cell_m)
        self.roomy: Bools = self.clearance_m >= setting.radius_m + WALL_MARGIN_M
        self.state: Ints = np.full(self.roomy.shape, UNKNOWN, np.uint8)
        self._abandoned = np.zeros(self.state.size, np.bool_)

    def coverage(self, robot_cell: int) -> tuple[float, float]:
        """The share seen of the floor that the robot can reach, and that floor's share of the whole.

        A cell counts as reachable when the robot can drive to the nearest cell with room for it. So a room
        behind a crack in the drawing does not count, while the corners of the other rooms do.
        """
        regions = ndimage.label(self.roomy)[0]
        nearest = ndimage.distance_transform_edt(~self.roomy, return_distances=False, return_indices=True)
        reachable = self._floor_cells * (regions[tuple(nearest)] == regions.flat[robot_cell])
        seen = reachable[self.state != UNKNOWN]
        return float(seen.sum() / reachable.sum()), float(reachable.sum() / self._floor_cells.sum())

    def points_m(self, cells: Ints | int) -> Floats:
        """Where each cell's clearance was taken."""
        rows, columns = np.divmod(cells, self.state.shape[1])
        inset_m = (self._block // 2 + 0.5) * self._world.cell_m
        return np.asarray(np.stack([columns, rows], axis=-1) * self.cell_m + inset_m + self._origin_m)

    def look(self, poses: Floats) -> None:
        """Add a scan from each of the robot's poses."""
        lasers, angles = laser_poses(poses, self._setting), beam_angles_rad(self._setting)
        ranges = self._world.cast(lasers, angles, self._setting.laser_range_m) / np.float32(self.cell_m)
        lasers[:, :2] = (lasers[:, :2] - self._origin_m) / self.cell_m
        _trace(self.state, lasers, angles, ranges, self._setting.laser_range_m / self.cell_m)

    def facing_rad(self, frontier: Frontier) -> float:
        """The heading from a frontier's goal to an unknown cell beside its middle."""
        width = self.state.shape[1]
        around = frontier.middle + np.array([1, width, -1, -width])
        unknown = around[self.state.flat[around] == UNKNOWN]
        dx, dy = self.points_m(int(unknown[0])) - self.points_m(frontier.goal)
        return math.atan2(dy, dx)

    def abandon(self, frontier: Frontier) -> None:
        """Never again aim for the part of a frontier around its middle."""
        distance_m = np.hypot(*(self.points_m(frontier.cells) - self.points_m(frontier.middle)).T)
        self._abandoned[frontier.cells[distance_m <= 2 * GOAL_TOLERANCE_M]] = True

    def frontiers(self, robot_cell: int) -> list[Frontier]:
        """Clusters of touching free cells that border on the unknown, and that the robot can get near."""
        reach = math.ceil((self._setting.radius_m + GOAL_TOLERANCE_M) / self.cell_m)
        cells, goals = _border(self.state.ravel(), self.roomy.ravel(), self.state.shape[1], robot_cell, reach)
        wanted = ~self._abandoned[cells]
        cells, goals = cells[wanted], goals[wanted]
        image = np.zeros_like(self.state)
        image.flat[cells] = 1
        labels = cv2.connectedComponents(image, connectivity=8)[1].ravel()[cells]
        order = np.argsort(labels, kind="stable")
        found = []
        for members in np.split(order, np.flatnonzero(np.diff(labels[order])) + 1):
            if len(members) >= round(MIN_FRONTIER_M / self.cell_m):
                points = self.points_m(cells[members])
                middle = members[np.argmin(np.hypot(*(points - points.mean(axis=0)).T))]
                found.append(Frontier(int(cells[middle]), int(goals[middle]), cells[members]))
        return found


@jit
def _trace(state: Ints, lasers: Floats, angles_rad: Floats, ranges: Floats32, limit: float) -> None:
    """Free the unknown cells along each beam, and occupy the one where it ends. Lengths are in cells."""
    for scan in range(len(lasers)):
        x, y = lasers[scan, 0], lasers[scan, 1]
        for beam in range(len(angles_rad)):
            direction = lasers[scan, 2] + angles_rad[beam]
            dx, dy, length = math.cos(direction), math.sin(direction), ranges[scan, beam]
            stride = 1 / max(abs(dx), abs(dy))
            for step in range(int(min(length, limit) / stride) + 1):
                row, column = int(y + step * stride * dy), int(x + step * stride * dx)
                if state[row, column] == UNKNOWN:
                    state[row, column] = FREE
            if length <= limit:
                state[int(y + (length + 0.01) * dy), int(x + (length + 0.01) * dx)] = OCCUPIED


@jit
def _border(state: Ints, roomy: Bools, width: int, start: int, reach: int) -> tuple[Ints, Ints]:
    """Free cells beside unknown ones, each with the nearest cell to which the robot can drive."""
    queue, nearest = np.empty(len(state), np.int32), np.empty(len(state), np.int32)
    queued = np.zeros(len(state), np.bool_)
    queue[0], nearest[0], queued[start] = start, start, True
    # Flood the free cells that have room for the robot.
    head, tail = 0, 1
    while head < tail:
        for offset in (1, -1, width, -width):
            cell = queue[head] + offset
            if not queued[cell] and state[cell] == FREE and roomy[cell]:
                queue[tail], nearest[tail], queued[cell] = cell, cell, True
                tail += 1
        head += 1
    # Then go `reach` cells on into those without room, such as lie along the walls.
    ring_start = 0
    for _ in range(reach):
        ring_end = tail
        for index in range(ring_start, ring_end):
            for offset in (1, -1, width, -width):
                cell = queue[index] + offset
                if not queued[cell] and state[cell] == FREE:
                    queue[tail], nearest[tail], queued[cell] = cell, nearest[index], True
                    tail += 1
        ring_start = ring_end
    found = 0
    for index in range(tail):
        cell = queue[index]
        if min(state[cell + 1], state[cell - 1], state[cell + width], state[cell - width]) == UNKNOWN:
            queue[found], nearest[found] = cell, nearest[index]
            found += 1
    return queue[:found], nearest[:found]
