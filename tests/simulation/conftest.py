import numpy as np
import pytest

from rawseeds_bench.core.grids import FloorPlan


@pytest.fixture(scope="session")
def two_rooms():
    """Makes a 10 × 6 m floor, split at x = 6 by a wall one cell thick with a door in its middle."""

    def make(door_m=1.0, resolution_m=0.05, start_m=(2.0, 2.0), origin_m=(0.0, 0.0)):
        free = np.ones((round(6 / resolution_m), round(10 / resolution_m)), bool)
        y_m = (np.arange(len(free)) + 0.5) * resolution_m
        free[:, round(6 / resolution_m)] = abs(y_m - 3) < door_m / 2
        return FloorPlan(free, ~free, resolution_m, start_m, origin_m, "two-rooms")

    return make
