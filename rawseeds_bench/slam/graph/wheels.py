"""The wheel odometry as edges, calibrated and weighed by how well it agrees with the scans."""

import numpy as np

from rawseeds_bench.core import Floats, between, wrap_angle
from rawseeds_bench.slam.graph.optimizer import OUTLIER, Edges

LEAST_SPREAD = np.array([0.002, 0.002, 0.0005])
ROUNDS = 5


def wheel_edges(poses: Floats, odometry: Floats) -> Edges:
    told = between(odometry[:-1], odometry[1:])
    correction, spread = calibrate(poses, odometry)
    return Edges.chain(told + told @ correction, spread)


def calibrate(poses: Floats, odometry: Floats) -> tuple[Floats, Floats]:
    """A robust linear fit of wrong scales and veering, as `step @ correction`, and the noise that remains."""
    told = between(odometry[:-1], odometry[1:])
    misses = between(poses[:-1], poses[1:]) - told
    misses[:, 2] = wrap_angle(misses[:, 2])
    correction = np.zeros((3, 3))  # From a plain fit, the wheels' slips would already have bent it.
    for _ in range(ROUNDS):
        left = misses - told @ correction
        spread = 1.5 * np.median(np.abs(left), axis=0) + LEAST_SPREAD
        for axis, weights in enumerate(1 / (1 + (left / (OUTLIER * spread)) ** 2).T):
            weighted = told.T * weights
            correction[:, axis] = np.linalg.solve(
                weighted @ told + 0.1 * np.eye(3), weighted @ misses[:, axis]
            )
    return correction, spread
