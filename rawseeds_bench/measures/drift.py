"""The figures that users of other tools expect: RPE over a distance and over a time, and the heading's error."""

import numpy as np

from rawseeds_bench.core import Floats, Ints, complex_from_xy, record, wrap_angle
from rawseeds_bench.measures.ate import AbsoluteError
from rawseeds_bench.measures.pairing import Pairing
from rawseeds_bench.measures.rpe import RelativeError, relative_statistics
from rawseeds_bench.measures.statistics import root_mean_square

_TOLERANCE = 0.1
"""The share of a step by which a pair may be longer or shorter."""


@record
class HeadingError:
    mean_rad: float
    rmse_rad: float
    max_rad: float


@record
class Drift:
    step_m: float
    step_s: float
    percent: float | None = None
    """The mean translational error over `step_m`, as a share of it."""
    by_distance: RelativeError | None = None
    by_time: RelativeError | None = None


def heading_error(error: AbsoluteError) -> HeadingError | None:
    """After the ATE's alignment. None where either has no headings."""
    own, true = error.pairing.estimate.heading_rad, error.pairing.truth.heading_rad
    if own is None or true is None:
        return None
    angle_rad = np.abs(wrap_angle(own + error.alignment.heading_rad - true))
    return HeadingError(float(angle_rad.mean()), root_mean_square(angle_rad), float(angle_rad.max()))


class RelativeErrors:
    """RPE between any of a pairing's samples. See `all_pairs` for the formula."""

    def __init__(self, pairing: Pairing) -> None:
        self._own, self._true = (complex_from_xy(each.xy_m) for each in (pairing.estimate, pairing.truth))
        self._heading_rad = pairing.estimate.poses[:, 2] - pairing.truth.poses[:, 2]
        self._turn, self._time_s = np.exp(1j * self._heading_rad), pairing.truth.time_s

    def between(self, start: Ints | slice, end: Ints | slice, coverage: float) -> RelativeError:
        true = self._turn[start] * (self._true[end] - self._true[start])
        rotation_rad = np.abs(wrap_angle(self._heading_rad[end] - self._heading_rad[start]))
        return relative_statistics(np.abs(self._own[end] - self._own[start] - true), rotation_rad, coverage)

    def drift(self, step_m: float, step_s: float) -> Drift:
        """From every sample to the one that is nearest to a step later, along the reference's path or in time."""
        along_m = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(self._true)))])
        by_distance, by_time = (
            self._over(along_m, step_m, _TOLERANCE * step_m),
            self._over(self._time_s, step_s, step_s / 1000),
        )
        percent = 100 * by_distance.translation_mean_m / step_m if by_distance else None
        return Drift(step_m, step_s, percent, by_distance, by_time)

    def _over(self, progress: Floats, step: float, beyond: float) -> RelativeError | None:
        """A step may reach `beyond` the last sample."""
        goal = progress + step
        # Faster than a search, as the goals are in order.
        end = np.rint(np.interp(goal, progress, np.arange(len(progress)))).astype(np.int64)
        possible = int(np.count_nonzero(goal <= progress[-1] + beyond))
        start = np.flatnonzero(np.abs(progress[end] - goal)[:possible] <= _TOLERANCE * step)
        return self.between(start, end[start], len(start) / possible) if len(start) else None
