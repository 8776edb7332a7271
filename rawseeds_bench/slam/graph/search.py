"""Where one submap may lie in another, however far off the guess is.

The turns at which their walls run alike come first. At each, every two points that face the same way vote for
the shift that would join them. The cost depends on the points, and not on the size of the window.
"""

import math

import numpy as np

from rawseeds_bench.core import Floats, Floats32, Ints, wrap_angle
from rawseeds_bench.core.jit import jit
from rawseeds_bench.slam.graph.submap import DIRECTIONS, RADIUS_M, Submap

GATE = 3.5
"""In deviations from the guess."""
MAX_TURNS, MAX_PEAKS = 24, 6
ALIKE = 0.7
"""Turns and shifts are kept if they do at least this well, beside the best."""
LEAST_PEAK = 0.3
NEARNESS = 0.03
"""A slight preference for turns near the guess, for each squared deviation."""
PLACES = 3
CELL_M = 0.3
SAME_WAY_RAD = 0.25
APART_CELLS = 3
MIN_VOTES = 8.0


def likely_poses(fixed: Submap, moved: Submap, guess: Floats, covariance: Floats) -> list[Floats]:
    """Of `moved` in the frame of `fixed`, best first. `covariance` is that of the guess."""
    reach_m = GATE * np.sqrt(covariance.diagonal()[:2])
    low_m, high_m = np.maximum(guess[:2] - reach_m, -RADIUS_M), np.minimum(guess[:2] + reach_m, RADIUS_M)
    if (high_m - low_m < 2 * CELL_M).any():
        return []
    turns_rad = _likely_turns(fixed, moved, guess[2], math.sqrt(covariance[2, 2]))
    votes = np.empty(((high_m - low_m) / CELL_M + 2).astype(int), np.float32)
    by_turn = np.empty((len(turns_rad), PLACES, 4))
    _find_peaks(_weighed(fixed), _weighed(moved), turns_rad, low_m, votes, by_turn)
    poses: list[Floats] = []
    peaks = by_turn.reshape(-1, 4)
    peaks = peaks[peaks[:, 3] > max(MIN_VOTES, ALIKE * peaks[:, 3].max(initial=0))]
    while len(peaks) and len(poses) < PLACES:
        poses.append(peaks[peaks[:, 3].argmax(), :3])
        apart_m, apart_rad = (
            np.hypot(*(peaks[:, :2] - poses[-1][:2]).T),
            wrap_angle(peaks[:, 2] - poses[-1][2]),
        )
        peaks = peaks[(apart_m > APART_CELLS * CELL_M) | (np.abs(apart_rad) > SAME_WAY_RAD)]
    return poses


def _likely_turns(fixed: Submap, moved: Submap, guess_rad: float, deviation_rad: float) -> Floats:
    """A few among straight walls, and many among bushes."""
    spectra = np.fft.rfft([fixed.directions, moved.directions])
    alike = np.fft.irfft(spectra[0] * spectra[1].conj())
    # Most surfaces face the robot, so two passes in opposite directions look most alike half a turn off.
    alike = np.maximum(alike, np.roll(alike, DIRECTIONS // 2))
    turns_rad = np.arange(DIRECTIONS) * math.tau / DIRECTIONS
    deviations = np.abs(wrap_angle(turns_rad - guess_rad)) / deviation_rad
    alike[deviations > GATE] = 0
    is_peak = (alike >= np.roll(alike, 1)) & (alike > np.roll(alike, -1))
    peaks = _best(np.flatnonzero(is_peak), alike, MAX_PEAKS, LEAST_PEAK)
    alike *= np.exp(-NEARNESS * deviations**2)
    rows = _best(np.arange(alike.argmax() % 2, DIRECTIONS, 2), alike, MAX_TURNS, ALIKE)
    return np.asarray(turns_rad[np.union1d(peaks, rows)])


def _best(rows: Ints, values: Floats, count: int, share: float) -> Ints:
    rows = rows[np.argsort(-values[rows])[:count]]
    return np.asarray(rows[values[rows] > share * values.max()])


def _weighed(submap: Submap) -> tuple[Floats, Floats, Floats]:
    """Points, directions and weights. A corridor's walls fit anywhere along it, so a rare direction counts more."""
    angles_rad = np.arctan2(submap.points[:, 3], submap.points[:, 2])
    around = np.concatenate([angles_rad - math.tau, angles_rad, angles_rad + math.tau])
    alike = np.searchsorted(around, angles_rad + SAME_WAY_RAD) - np.searchsorted(
        around, angles_rad - SAME_WAY_RAD
    )
    return submap.points, angles_rad, (20 / (alike + 10)) ** 0.25


@jit
def _find_peaks(
    fixed: tuple[Floats, Floats, Floats], moved: tuple[Floats, Floats, Floats], turns_rad: Floats, low_m: Floats,
    votes: Floats32, peaks: Floats,
) -> None:  # fmt: skip
    """For each turn, the best shifts as rows of (x, y, turn, votes)."""
    for row, turn_rad in enumerate(turns_rad):
        votes[:] = 0
        _vote(*fixed, *moved, turn_rad, low_m, votes)
        for peak in peaks[row]:
            most, i, j = -1.0, 0, 0
            for x in range(votes.shape[0]):
                for y in range(votes.shape[1]):
                    if votes[x, y] > most:
                        most, i, j = votes[x, y], x, y
            peak[0], peak[1], peak[2], peak[3] = low_m[0] + i * CELL_M, low_m[1] + j * CELL_M, turn_rad, most
            votes[
                max(i - APART_CELLS, 0) : i + APART_CELLS + 1, max(j - APART_CELLS, 0) : j + APART_CELLS + 1
            ] = 0


@jit
def _vote(
    fixed: Floats, fixed_rad: Floats, fixed_weights: Floats, moved: Floats, moved_rad: Floats, moved_weights: Floats,
    turn_rad: float, low_m: Floats, votes: Floats32,
) -> None:  # fmt: skip
    """Each vote goes to the four nearest shifts."""
    cos, sin = math.cos(turn_rad), math.sin(turn_rad)
    for row in range(len(moved)):
        x = cos * moved[row, 0] - sin * moved[row, 1] + low_m[0]
        y = sin * moved[row, 0] + cos * moved[row, 1] + low_m[1]
        first_rad = (moved_rad[row] + turn_rad - SAME_WAY_RAD + math.pi) % math.tau - math.pi
        first = np.searchsorted(fixed_rad, first_rad)
        for place in range(first, first + len(fixed)):
            other, lap_rad = (place, 0.0) if place < len(fixed) else (place - len(fixed), math.tau)
            if fixed_rad[other] + lap_rad > first_rad + 2 * SAME_WAY_RAD:
                break
            i, j = (fixed[other, 0] - x) / CELL_M, (fixed[other, 1] - y) / CELL_M
            if 0 <= i < votes.shape[0] - 1 and 0 <= j < votes.shape[1] - 1:
                weight, left, low = moved_weights[row] * fixed_weights[other], int(i), int(j)
                right_share, high_share = i - left, j - low
                votes[left, low] += weight * (1 - right_share) * (1 - high_share)
                votes[left, low + 1] += weight * (1 - right_share) * high_share
                votes[left + 1, low] += weight * right_share * (1 - high_share)
                votes[left + 1, low + 1] += weight * right_share * high_share
