"""A few scans to match others against, and what such a match is worth as an edge."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.slam.matching.matcher import match
from rawseeds_bench.slam.matching.surface_maps import SurfaceMaps

NORMAL_NOISE = 0.01
"""The variance of a normal's direction. Through it, even a bare wall seems to say where along it the robot is."""


class Match(NamedTuple):
    pose: Floats
    score: float
    """How many points lie on a surface, counted softly."""
    paired: int
    """How many lie near one."""
    information: Floats


class LocalMap:
    """Its memory is used again for each set of scans. Threads may share it for matching."""

    def __init__(self, resolution_m: float) -> None:
        self._maps = SurfaceMaps(1, resolution_m)

    def draw(self, poses: Floats, scans: Sequence[Floats]) -> None:
        self._maps.clear(0)
        for row, scan in enumerate(scans):
            self._maps.add(poses[row : row + 1], scan)

    def match(self, points: Floats, guess: Floats, noise_m: float) -> Match:
        pose, information = guess.copy(), np.empty((3, 3))
        score, paired = match(self._maps.tiles, 0, points, pose, 0.3, 0.1, noise_m, information)
        return Match(pose, score, paired, information)


def firm_information(information: Floats, scores: Floats, noise_m: float) -> Floats:
    """Matches' information without the part that noisy normals alone would give."""
    turn = information[..., 2:, 2:]
    coupled = information[..., :, 2:] @ information[..., 2:, :] / turn
    strengths, axes = np.linalg.eigh((information - coupled)[..., :2, :2])
    strengths = np.maximum(strengths - NORMAL_NOISE * scores[..., None] / noise_m**2, 1.0)
    coupled[..., :2, :2] += (axes * strengths[..., None, :]) @ np.swapaxes(axes, -1, -2)
    return np.asarray(coupled)
