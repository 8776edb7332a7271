"""Routes through the known floor that keep clear of walls."""

import heapq
import math

import numpy as np

from rawseeds_bench.core import Floats, Ints
from rawseeds_bench.core.jit import jit
from rawseeds_bench.simulation.exploration.explored_map import FREE, ExploredMap

# Section 6.1.4: an obstacle's cost is 252 exp(-7.5 (d - r)), against the 50 that a free cell costs in ROS.
WALL_COST = 252 / 50
WALL_COST_DECAY_PER_M = 7.5


class Planner:
    def __init__(self, knowledge: ExploredMap, radius_m: float) -> None:
        self._state = knowledge.state
        decay = np.exp(-WALL_COST_DECAY_PER_M * np.maximum(knowledge.clearance_m - radius_m, 0))
        self._cost = np.where(knowledge.roomy, 1 + WALL_COST * decay, np.inf).ravel()

    def route(self, start: int, goal: int) -> Ints:
        """The cheapest chain of cells from `start` to `goal`, which the known floor must join."""
        came_from = _search(self._state.ravel(), self._cost, self._state.shape[1], start, goal)
        cells = [goal]
        while cells[-1] != start:
            cells.append(int(came_from[cells[-1]]))
        return np.array(cells[::-1])


@jit
def _search(state: Ints, cost: Floats, width: int, start: int, goal: int) -> Ints:
    """A*. Returns each reached cell's predecessor."""
    came_from, spent = np.full(len(state), start, np.int32), np.full(len(state), np.inf)
    spent[start] = 0.0
    heap = [(0.0, 0.0, start)]
    while heap:
        _, so_far, cell = heapq.heappop(heap)
        if cell == goal:
            break
        if so_far > spent[cell]:
            continue
        rows_left, columns_left = goal // width - cell // width, goal % width - cell % width
        for up in range(-1, 2):
            for right in range(-1, 2):
                other = cell + up * width + right
                total = so_far + cost[other] * math.sqrt(up * up + right * right)
                if state[other] == FREE and total < spent[other]:
                    spent[other], came_from[other] = total, cell
                    rows, columns = abs(rows_left - up), abs(columns_left - right)
                    at_least = max(rows, columns) + (math.sqrt(2) - 1) * min(rows, columns)
                    heapq.heappush(heap, (total + at_least, total, other))
    return came_from
