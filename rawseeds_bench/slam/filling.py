"""A pose at every scan, from the poses at some of them and a rougher path, such as the odometry's."""

import numpy as np

from rawseeds_bench.core import Floats, Ints, between, compose


def fill_forwards(rough: Floats, rows: Ints, poses: Floats) -> Floats:
    """Follow `rough` from the latest of `poses`, which belong to its `rows`. It needs no hindsight."""
    return _follow(rough, rows, poses, _neighbours(rough, rows)[0])


def fill_between(rough: Floats, rows: Ints, poses: Floats) -> Floats:
    """As `fill_forwards`, with each correction spread over the motion that led to it."""
    before, after = _neighbours(rough, rows)
    forwards, backwards = (_follow(rough, rows, poses, anchors) for anchors in (before, after))
    motion = np.cumsum(np.linalg.norm(between(np.roll(rough, 1, axis=0), rough), axis=1))
    done, whole = motion - motion[rows[before]], motion[rows[after]] - motion[rows[before]]
    share = np.divide(done, whole, out=np.zeros_like(done), where=whole > 0)
    return compose(forwards, share[:, None] * between(forwards, backwards))


def _neighbours(rough: Floats, rows: Ints) -> tuple[Ints, Ints]:
    passed = np.searchsorted(rows, np.arange(len(rough)), side="right")
    return np.maximum(passed - 1, 0), np.minimum(passed, len(rows) - 1)


def _follow(rough: Floats, rows: Ints, poses: Floats, anchors: Ints) -> Floats:
    return compose(poses[anchors], between(rough[rows[anchors]], rough))
