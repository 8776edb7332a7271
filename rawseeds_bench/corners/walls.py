"""Fit straight walls to samples, by growing each from its most trustworthy sample."""

import numpy as np
from scipy.spatial import KDTree

from rawseeds_bench.core import Bools, Floats, Ints
from rawseeds_bench.corners.samples import WallSamples

_MIN_AGREEMENT = np.cos(np.radians(35))
_MIN_SAMPLES = 5
_MAX_STEPS = 25


def max_gap_m(samples: WallSamples) -> float:
    """The longest stretch of a wall that may have no sample. It is less than a door where the map allows."""
    return max(0.35, 4 * samples.spacing_m)


def fit_walls(samples: WallSamples, min_wall_m: float) -> Floats:
    """The walls' ends, with shape (n, 2, 2). Where samples are sided, free space is on a wall's left."""
    tree = KDTree(samples.xy_m)
    unclaimed = np.ones(len(samples.xy_m), dtype=bool)
    untried = unclaimed.copy()
    walls = []
    for seed in np.argsort(-samples.quality, kind="stable"):
        if not untried[seed]:
            continue
        members, ends = _grow(samples, tree, unclaimed, seed)
        untried[members] = False
        if len(members) >= _MIN_SAMPLES and np.hypot(*(ends[1] - ends[0])) >= min_wall_m:
            unclaimed[members] = False
            walls.append(ends)
    return np.array(walls).reshape(-1, 2, 2)


def _grow(samples: WallSamples, tree: KDTree, unclaimed: Bools, seed: int) -> tuple[Ints, Floats]:
    """Alternately take the unbroken run of samples on the line, and fit the line to them."""
    gap_m = max_gap_m(samples)
    members: Ints = np.array([seed])
    centre, normal = samples.xy_m[seed], samples.normals[seed]
    ends = np.array([centre, centre])
    for _ in range(_MAX_STEPS):
        radius_m = 0.8 * np.hypot(*(ends[1] - ends[0])) + gap_m
        near = np.array(tree.query_ball_point(ends.mean(axis=0), radius_m), dtype=np.int64)
        agreement = samples.normals[near] @ normal
        near = near[
            unclaimed[near]
            & ((agreement if samples.sided else np.abs(agreement)) > _MIN_AGREEMENT)
            & (np.abs((samples.xy_m[near] - centre) @ normal) <= samples.tolerance_m)
        ]
        if len(near) < 2:
            break
        run = near[_run_through_zero((samples.xy_m[near] - centre) @ (normal[1], -normal[0]), gap_m)]
        if len(run) <= len(members):
            break
        members = run
        centre, normal, ends = _fit_line(samples.xy_m[members], normal)
    return members, ends


def _run_through_zero(along_m: Floats, gap_m: float) -> Ints:
    order = np.argsort(along_m)
    run = np.cumsum(np.diff(along_m[order], prepend=-np.inf) > gap_m)
    return np.asarray(order[run == run[np.argmin(np.abs(along_m[order]))]])


def _fit_line(xy_m: Floats, facing: Floats) -> tuple[Floats, Floats, Floats]:
    """Centre, normal (on the side of `facing`) and ends of the total least squares line."""
    centre = xy_m.mean(axis=0)
    offsets = xy_m - centre
    normal = np.linalg.eigh(offsets.T @ offsets)[1][:, 0]
    normal = normal if normal @ facing >= 0 else -normal
    direction = np.array([normal[1], -normal[0]])
    along_m = offsets @ direction
    return centre, normal, centre + np.outer([along_m.min(), along_m.max()], direction)
