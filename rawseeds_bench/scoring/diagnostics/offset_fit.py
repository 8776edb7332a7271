"""Fitting a sensor's place on the robot and the lead of its clock.

Three kinds of residual are fitted together, each weighed by its own size: the positions, and the translation
and turn of short motions. Drift leaves short motions alone and noise leaves the positions, so neither misleads.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rawseeds_bench.core import Floats, between, complex_from_xy, wrap_angle
from rawseeds_bench.measures.statistics import median
from rawseeds_bench.scoring.evaluation import Evaluation

X, Y, HEADING, TIME = range(4)
"""The parts of an offset: the sensor's pose on the robot, and the seconds to add to the stamps."""
_SAMPLES = 300
_STEP_S = 2.0
_EXACT = 1e-4
"""Residuals under this many metres or radians are all alike."""
_Residuals = list[NDArray[Any]]


class OffsetFit:
    def __init__(self, evaluation: Evaluation) -> None:
        own = evaluation.trajectory.in_time_order()
        self._time_s, self._place = own.time_s, (evaluation.scale or 1) * complex_from_xy(own.xy_m)
        self._heading_rad = np.unwrap(own.poses[:, 2])
        # Slopes over several poses, so that their noise is not that of the residuals.
        self._nudges = (1e-4, 1e-4, 1e-4, max(0.2, 2 * median(np.diff(own.time_s))))
        self._true = self._motion = None
        if error := next(iter(evaluation.ate.values()), None):
            truth = error.pairing.truth.in_time_order()
            truth = truth.select(slice(None, None, max(1, len(truth) // _SAMPLES)))
            self._at_s, self._start = truth.time_s, np.arange(len(truth))
            self._end = np.searchsorted(truth.time_s, truth.time_s + _STEP_S).clip(max=len(truth) - 1)
            self._true = complex_from_xy(truth.xy_m)
            if truth.heading_rad is not None:
                self._motion = between(truth.poses, truth.poses[self._end])
        else:
            pairs = evaluation.relations
            assert pairs is not None
            rows = slice(None, None, max(1, len(pairs.true) // _SAMPLES))
            self._at_s, self._motion = np.append(pairs.start_s[rows], pairs.end_s[rows]), pairs.true[rows]
            self._start, self._end = np.arange(len(self._at_s)).reshape(2, -1)
        self.pairs = len(self._start)
        self.has_headings = self._motion is not None

    def misfit(self, offset: Floats) -> float:
        """The product of the mean residuals."""
        return float(np.prod([_size(each) for each in self._residuals(offset, offset[TIME])]))

    def improved(self, offset: Floats, free: Sequence[int], rounds: int) -> Floats:
        """By Gauss-Newton steps on the `free` parts, with weights that make it fit the mean distance."""
        offset = offset.copy()
        for _ in range(rounds):
            residuals, columns = self._residuals(offset, offset[TIME]), []
            weights = np.concatenate(
                [(_size(r) * np.maximum(np.abs(r), _size(r))) ** -0.5 for r in residuals]
            )
            for part in free:
                nudge = self._nudges[part] * np.eye(4)[part]
                ahead = self._residuals(offset + nudge, offset[TIME])
                behind = self._residuals(offset - nudge, offset[TIME]) if part == TIME else residuals
                run = nudge[part] * (2 if part == TIME else 1)
                columns.append(weights * (np.concatenate(ahead) - np.concatenate(behind)) / run)
            slopes = np.array(columns)
            normal = (slopes.conj() @ slopes.T).real + np.eye(len(free))  # Holds what the path does not show.
            step = np.linalg.solve(normal, (slopes.conj() @ (weights * np.concatenate(residuals))).real)
            offset[list(free)] -= step
            if np.abs(step).max() < 2e-5:
                break
        return offset

    def _residuals(self, offset: Floats, shift_s: float) -> _Residuals:
        """Of the samples that the trajectory still covers when shifted by `shift_s`."""
        known = (
            np.abs(self._at_s - shift_s - (self._time_s[0] + self._time_s[-1]) / 2)
            <= (self._time_s[-1] - self._time_s[0]) / 2
        )
        known |= np.count_nonzero(known) < len(known) / 2
        pairs = known[self._start] & known[self._end]
        start, end, time_s = self._start[pairs], self._end[pairs], self._at_s - offset[TIME]
        heading_rad = np.interp(time_s, self._time_s, self._heading_rad) - offset[HEADING]
        ahead = np.exp(1j * heading_rad)
        place = np.interp(time_s, self._time_s, self._place) - ahead * complex(offset[X], offset[Y])
        residuals = []
        if self._true is not None:
            own, true = place - place[known].mean(), self._true - self._true[known].mean()
            error = own * np.exp(1j * np.angle(np.vdot(own[known], true[known]))) - true
            if self._motion is None:
                return [error[known], error[end] - error[start]]
            residuals.append(error[known])
        assert self._motion is not None
        moved = (place[end] - place[start]) * ahead[start].conj() - complex_from_xy(self._motion[pairs])
        return [
            *residuals,
            moved,
            wrap_angle(heading_rad[end] - heading_rad[start] - self._motion[pairs, 2]) + 0j,
        ]


def _size(residuals: NDArray[Any]) -> float:
    return max(float(np.abs(residuals).sum()) / max(1, len(residuals)), _EXACT)
