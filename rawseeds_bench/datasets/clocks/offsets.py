"""The shift in time at which two tracks of one robot turn and travel alike. Their frames do not matter."""

from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import Floats, Trajectory, complex_from_xy

LONGEST_OFFSET_S = 5.0
LARGEST_ERROR_S = 0.02
"""An estimate that is less sure than this is not given."""
_WINDOW_S, _BLOCK_S = 0.5, 2.0
_COARSE_STEP_S, _FINE_STEP_S, _FINE_REACH_S = 0.025, 0.001, 0.1
_MAX_WINDOWS, _MIN_BLOCKS = 3000, 4
_MIN_EXPLAINED = 0.7
_NOISE_FLOOR = 1e-4
"""In metres or radians, so that exact data do not weigh infinitely."""


@dataclass(frozen=True)
class Measured:
    value_s: float
    error_s: float
    """One standard deviation."""

    @property
    def is_clear(self) -> bool:
        """Whether it is surely not zero. A wheel's slip alone can look like a few milliseconds."""
        return abs(self.value_s) > max(3 * self.error_s, 0.01)


def estimate_offset(track: Trajectory, odometry: Trajectory) -> Measured | None:
    """What to add to the stamps of `track` to put them on the odometry's clock.

    None if the motion cannot show it, as at rest or at a steady speed. A gyro's track has only headings.
    """
    track, odometry = track.in_time_order(), odometry.in_time_order()
    overlap_s = min(track.span_s[1], odometry.span_s[1]) - max(track.span_s[0], odometry.span_s[0])
    steps = int(np.clip(overlap_s / 8, 0, LONGEST_OFFSET_S) / _COARSE_STEP_S)
    coarse = _best_shifts(track, odometry, _COARSE_STEP_S * np.arange(-steps, steps + 1.0, dtype=np.float64))
    if coarse is None or np.mean(np.abs(coarse - coarse[0]) < _FINE_REACH_S) < 0.9:
        return None
    fine = _best_shifts(track, odometry, coarse[0] + np.arange(-_FINE_REACH_S, _FINE_REACH_S, _FINE_STEP_S))
    if fine is None or (error_s := max(float(fine.std()), _FINE_STEP_S)) > LARGEST_ERROR_S:
        return None
    return Measured(round(float(fine[0]), 3), error_s)


def _best_shifts(track: Trajectory, odometry: Trajectory, shifts_s: Floats) -> Floats | None:
    """The best shift for the whole run, and then for each of many resamplings of its stretches."""
    start_s, end_s = _windows(track, odometry.span_s[0] - shifts_s[0], odometry.span_s[1] - shifts_s[-1])
    _, block = np.unique(start_s // _BLOCK_S, return_inverse=True)
    if (blocks := block.max(initial=-1) + 1) < _MIN_BLOCKS:
        return None
    told = _motions(odometry, start_s + shifts_s[:, None], end_s + shifts_s[:, None])
    costs, explained = np.zeros((len(shifts_s), len(start_s))), []
    for name, seen in _motions(track, start_s, end_s).items():
        if name not in told or seen.std() < 10 * _NOISE_FLOOR:
            continue
        # The factor takes up a wrong wheel size.
        factor = (told[name] @ seen) / np.maximum(np.sum(told[name] ** 2, axis=1), 1e-12)
        misfit = np.abs(seen - np.clip(factor, 0.5, 2)[:, None] * told[name])
        usual = np.quantile(misfit, 0.8, axis=1)
        costs += np.log1p((misfit / (2 * max(usual.min(), _NOISE_FLOOR))) ** 2)
        explained.append(1 - np.mean(np.minimum(misfit, np.ptp(seen) / 2) ** 2, axis=1) / seen.var())
    best = int(costs.sum(axis=1).argmin())
    if best in (0, len(shifts_s) - 1) or max(share[best] for share in explained) < _MIN_EXPLAINED:
        return None
    counts = np.random.default_rng(0).multinomial(blocks, np.full(blocks, 1 / blocks), 200)
    return np.asarray(shifts_s[[best, *(costs @ counts[:, block].T).argmin(axis=0)]])


def _windows(track: Trajectory, first_s: float, last_s: float) -> tuple[Floats, Floats]:
    """They start and end at the track's own stamps: interpolating a noisy track would favour some shifts."""
    time_s = track.time_s[(track.time_s >= first_s) & (track.time_s <= last_s)]
    starts = np.arange(0, len(time_s), len(time_s) // _MAX_WINDOWS + 1)
    ends = np.searchsorted(time_s, time_s[starts] + _WINDOW_S)
    start_s, end_s = time_s[starts[ends < len(time_s)]], time_s[ends[ends < len(time_s)]]
    without_gap = end_s - start_s < 5 * _WINDOW_S
    return start_s[without_gap], end_s[without_gap]


def _motions(track: Trajectory, start_s: Floats, end_s: Floats) -> dict[str, Floats]:
    def change(values: np.ndarray) -> np.ndarray:
        return np.asarray(np.interp(end_s, track.time_s, values) - np.interp(start_s, track.time_s, values))

    turn = {} if track.heading_rad is None else {"turn": change(np.unwrap(track.heading_rad))}
    return {"travel": np.abs(change(complex_from_xy(track.xy_m))), **turn}
