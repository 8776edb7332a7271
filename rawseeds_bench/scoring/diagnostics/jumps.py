"""A system that lost its way and started again, in a new frame."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from rawseeds_bench.core import Bools, Floats, between, complex_from_xy, wrap_angle
from rawseeds_bench.measures.pairing import within
from rawseeds_bench.measures.statistics import median
from rawseeds_bench.scoring.diagnostics.trial import SMALL_M, error_m, error_name
from rawseeds_bench.scoring.evaluation import Evaluation

_SHORTEST_JUMP_M = 0.5
_SMALLEST_TURN_RAD = 0.5
_FEWEST_POSES = 10


def diagnose_jumps(evaluation: Evaluation) -> Iterator[str]:
    """Closing a loop makes a jump too, but not one to the very origin, nor between two parts that each fit well."""
    own, truth = evaluation.trajectory.in_time_order(), evaluation.truth
    if len(own) < 2 * _FEWEST_POSES or own.heading_rad is None or error_m(evaluation) < SMALL_M:
        return
    scale = evaluation.scale or 1.0
    steps_m = scale * np.abs(np.diff(complex_from_xy(own.xy_m)))
    turns_rad = np.abs(wrap_angle(np.diff(own.heading_rad)))
    if not steps_m.any() or (steps_m.max() < _SHORTEST_JUMP_M and turns_rad.max() < _SMALLEST_TURN_RAD):
        return
    usual_m = median(steps_m[steps_m > 0])
    is_jump = steps_m > max(_SHORTEST_JUMP_M, 10 * usual_m)
    is_jump |= turns_rad > max(_SMALLEST_TURN_RAD, 3 * np.sort(turns_rad)[-4])  # A restart near the origin.
    is_jump &= within(own.time_s[1:], truth.span_s)
    jumps = _FEWEST_POSES + np.flatnonzero(is_jump[_FEWEST_POSES:])
    if not len(jumps):
        return
    landings = own.poses[jumps + 1]
    origins = (np.zeros(3), own.poses[0])
    resets = jumps[
        np.any([_is_near(origin, landings, (0.05 + 2 * usual_m) / scale) for origin in origins], axis=0)
    ]
    steps_s = np.diff(own.time_s)
    if not len(resets) and not len(jumps := jumps[steps_s[jumps] < 10 * median(steps_s)]):
        return  # The robot may have driven that far.
    row = int(resets[0] if len(resets) else jumps[steps_m[jumps].argmax()])
    parts = replace(
        evaluation, truth=replace(truth, odometry=None)
    )  # The Freiburg rule would score every pair.
    before_m, after_m = (error_m(parts, own.select(rows)) for rows in (slice(row + 1), slice(row + 1, None)))
    if (3 * before_m if len(resets) else 5 * max(before_m, after_m)) > error_m(evaluation):
        return
    place = "back to its origin" if len(resets) else "into another frame"
    text = (
        f"the trajectory jumps by {steps_m[row]:.2f} m and {np.degrees(turns_rad[row]):.0f}° {place} at "
        f"{own.time_s[row + 1] - own.time_s[0]:.0f} s after its start, as when a system restarts. "
        f"Until then its {error_name(evaluation)} is {before_m:.4f} m."
    )
    yield text + f" To score that part, pass --to {own.time_s[row]:.6f}." * bool(evaluation.score_options)


def _is_near(pose: Floats, others: Floats, reach: float) -> Bools:
    x, y, turn_rad = between(pose, others).T
    return np.asarray((np.hypot(x, y) < reach) & (np.abs(turn_rad) < 0.2))
