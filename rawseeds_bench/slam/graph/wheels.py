"""The wheel odometry as edges, calibrated and weighed by how well it agrees with the scans."""

import numpy as np

from rawseeds_bench.core import Floats, between, wrap_angle
from rawseeds_bench.slam.graph.optimizer import OUTLIER, Edges

LEAST_SPREAD = np.array([0.002, 0.002, 0.0005])
ROUNDS = 5


def wheel_edges(poses: Floats, odometry: Floats) -> Edges:
    """A robust linear fit takes out wrong scales and veering. What remains is the odometry's noise."""
    told = between(odometry[:-1], odometry[1:])
    misses = between(poses[:-1], poses[1:]) - told
    misses[:, 2] = wrap_angle(misses[:, 2])
    weights, explained = np.ones_like(told), np.empty_like(told)
    for _ in range(ROUNDS):
        for axis in range(3):
            weighted = told.T * weights[:, axis]
            explained[:, axis] = told @ np.linalg.solve(
                weighted @ told + 0.1 * np.eye(3), weighted @ misses[:, axis]
            )
        spread = 1.5 * np.median(np.abs(misses - explained), axis=0) + LEAST_SPREAD
        weights = 1 / (1 + ((misses - explained) / (OUTLIER * spread)) ** 2)
    return Edges.chain(told + explained, spread)
