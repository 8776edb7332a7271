"""How long a laser's sweep takes, from how scans that were taken in different motion disagree."""

import numpy as np
from scipy.spatial import KDTree

from rawseeds_bench.core import Floats, Scans, Trajectory, between, compose
from rawseeds_bench.datasets.clocks.deskewing import beam_points, sweep_motions
from rawseeds_bench.datasets.clocks.offsets import LARGEST_ERROR_S, Measured

_PAIRS, _ROUNDS = 60, 6
_APART_S = (0.5, 1.0, 2.0, 4.0)
_PROBE_S = 0.1
_MAX_RANGE_M, _NEAR_M, _NOISE_M = 30.0, 0.3, 0.03
_MIN_POINTS = 30


def estimate_sweep(scans: Scans, odometry: Trajectory, matched: Trajectory) -> Measured | None:
    """From the first beam to the last. The scans are on the odometry's clock, at the poses `matched`."""
    velocity = np.diff(sweep_motions(scans, odometry, _PROBE_S), axis=1)[:, 0] / _PROBE_S
    lasers, sweep_s = compose(matched.poses, np.array(scans.mount)), 0.0
    pairs = _pairs(scans.time_s, velocity)
    poses = [between(lasers[first], lasers[second]) for first, second in pairs]
    for _ in range(_ROUNDS):
        terms = np.array([_refit(scans, *each, velocity, sweep_s) for each in zip(pairs, poses, strict=True)])
        if len(terms) < 10 or (weight := terms[:, 1].sum()) < 1e-6:
            return None
        step_s = float(terms[:, 0].sum() / weight)
        sweep_s += step_s
    # The pairs' own disagreement tells the error, whatever its cause.
    error_s = max(float(np.linalg.norm(terms[:, 0] - step_s * terms[:, 1]) / weight), abs(step_s), 0.001)
    return Measured(round(sweep_s, 3), error_s) if error_s <= LARGEST_ERROR_S else None


def _pairs(time_s: Floats, velocity: Floats) -> list[tuple[int, int]]:
    """Scans that are bent most unlike each other, spread over the run. Two that are bent alike tell little."""
    first = np.tile(np.arange(len(time_s)), len(_APART_S))
    later_s = time_s[first] + np.repeat(_APART_S, len(time_s))
    second = np.minimum(np.searchsorted(np.maximum.accumulate(time_s), later_s), len(time_s) - 1)
    change = np.abs(velocity[first] - velocity[second]) @ (1, 1, 4)
    order = np.argsort(-change, kind="stable")
    order = order[np.sort(np.unique(time_s[first[order]] // 0.5, return_index=True)[1])][:_PAIRS]
    return [(int(first[row]), int(second[row])) for row in order if first[row] != second[row]]


def _refit(
    scans: Scans, pair: tuple[int, int], pose: Floats, velocity: Floats, sweep_s: float
) -> tuple[float, float]:
    """A Gauss-Newton step, point to line, that improves `pose` in place.

    Gives the pair's vote for a change of the sweep times its weight, and that weight.
    """
    (own, own_slope), (other, other_slope) = (_points(scans, row, velocity[row], sweep_s) for row in pair)
    if min(len(own), len(other)) < _MIN_POINTS:
        return 0.0, 0.0
    turn = np.exp(1j * pose[2])
    moved, tree = turn * other + complex(*pose[:2]), KDTree(np.column_stack([own.real, own.imag]))
    distance_m, near = tree.query(np.column_stack([moved.real, moved.imag]), k=8)
    centre = own[near].mean(axis=1)
    spread = own[near] - centre[:, None]
    line = np.sum(
        spread**2, axis=1
    )  # Its angle is twice the line's, and its size tells how straight that is.
    is_used = (distance_m[:, 0] < _NEAR_M) & (np.abs(line) > 0.7 * np.sum(np.abs(spread) ** 2, axis=1))
    slope = turn * other_slope - own_slope[near].mean(axis=1)
    vectors = np.column_stack(
        [moved - centre, np.ones_like(moved), np.full_like(moved, 1j), 1j * turn * other, slope]
    )
    across = (vectors * np.exp(-0.5j * np.angle(line))[:, None]).imag[is_used]
    if len(across) < _MIN_POINTS:
        return 0.0, 0.0
    across /= np.hypot(1, across[:, :1] / _NOISE_M)
    taken_up = np.linalg.lstsq(across[:, 1:4], across[:, [0, 4]], rcond=1e-2)[0]
    misfit, effect = (across[:, [0, 4]] - across[:, 1:4] @ taken_up).T
    pose -= taken_up[:, 0]
    return float(-misfit @ effect), float(effect @ effect)


def _points(scans: Scans, index: int, velocity: Floats, sweep_s: float) -> tuple[np.ndarray, np.ndarray]:
    """A scan's deskewed points, and how fast each moves with the sweep's length."""
    usable = (scans.ranges_m[index] > 0.1) & (scans.ranges_m[index] < _MAX_RANGE_M)
    ranges_m = np.where(usable, scans.ranges_m[index], 0).astype(np.float64)
    ends = np.outer((-0.5, 0.5), velocity)
    points, longer = (
        beam_points(scans, index, ranges_m, s * ends)[usable] for s in (sweep_s, sweep_s + 1e-3)
    )
    return points, (longer - points) / 1e-3
