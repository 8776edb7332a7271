"""Made-up runs in any frame, and scoring them as the command does."""

import json
import re
import shlex

import numpy as np
from scipy.spatial.transform import Rotation

from rawseeds_bench.core.se2 import between
from tests.wander import START_S, text_of

OPTICAL = Rotation.from_matrix([[0, 0, 1], [-1, 0, 0], [0, -1, 0]])
OPENGL = Rotation.from_matrix([[0, 0, -1], [-1, 0, 0], [0, 1, 0]])
LOAM = Rotation.from_matrix([[0, 0, 1], [1, 0, 0], [0, 1, 0]])
Z_DOWN = Rotation.from_euler("x", 180, degrees=True)
"""Each takes a sensor's axes to the robot's."""


def drive(seed=0, drift=0.0, noise_m=0.0, poses=1000):
    """Rows of `t x y theta` at 10 Hz, at a changing speed. The path depends on the seed alone."""
    random, steps = np.random.default_rng(seed), np.arange(poses)
    phases = random.uniform(0, 6, 3)
    speed = 0.05 + 0.025 * np.sin(steps / 23 + phases[0])
    turns = 0.04 * np.sin(steps / 37 + phases[1]) * np.sin(steps / 90 + phases[2]) + 0.002
    heading = np.cumsum(turns + drift * (1 + random.normal(0, 10, poses)))
    xy = np.cumsum(speed * np.exp(1j * heading))
    rows = np.column_stack([START_S + steps / 10, xy.real, xy.imag, np.angle(np.exp(1j * heading))])
    return rows + random.normal(0, noise_m, rows.shape) * [0, 1, 1, 0.3]


def in_space(rows, mount=None, shake_rad=0.0):
    """Positions and rotations of a sensor so mounted."""
    shaking = shake_rad * np.sin(np.outer(np.arange(len(rows)), [0.9, 0.7]))
    rotations = Rotation.from_euler("ZYX", np.column_stack([rows[:, 3], shaking]))
    rotations = rotations if mount is None else rotations * mount
    return np.column_stack([rows[:, 1:3], np.zeros(len(rows))]), rotations


def from_first_pose(xyz, rotations):
    return rotations[0].inv().apply(xyz - xyz[0]), rotations[0].inv() * rotations


def tum(rows, xyz, rotations):
    return np.column_stack([rows[:, 0], xyz, rotations.as_quat()])


def relations_of(rows):
    start, end = rows[:-20:5], rows[20::5]
    return np.column_stack([start[:, 0], end[:, 0], between(start[:, 1:], end[:, 1:])])


class Scorer:
    def __init__(self, cli, folder):
        self.cli, self.folder = cli, folder

    def write(self, name, content):
        (self.folder / name).write_text(
            content if isinstance(content, str) else text_of(content, " ", "{:.9f}")
        )
        return self.folder / name

    def run(self, run, truth, *flags, kind="--reference"):
        return self.cli(
            "score", self.write("run.txt", run), kind, self.write("truth.txt", truth), "--json", *flags
        )

    def __call__(self, run, truth, *flags, kind="--reference"):
        return self.run(run, truth, *flags, kind=kind).json

    def as_advised(self, run, truth, *flags, kind="--reference"):
        """With the flags that the last warning gives."""
        warnings = self(run, truth, *flags, kind=kind)["warnings"]
        advice = re.search(r"pass (--.*?)(\.$| or, )", warnings[-1]) if warnings else None
        assert advice, json.dumps(warnings)
        return self(run, truth, *flags, *shlex.split(advice[1]), kind=kind)


def errors_of(scores):
    """The means that a fault can spoil."""
    means = [error["mean_m"] for error in scores.get("ate", {}).values()]
    pairs = (error for name, error in scores.get("rpe", {}).items() if name != "consecutive")
    return means + [error["translation_mean_m"] for error in pairs]
