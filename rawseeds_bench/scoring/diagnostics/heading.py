"""Warnings about headings, from short motions as the robot sees them, which drift does not affect."""

import cmath
import math
from collections.abc import Iterator

import numpy as np

from rawseeds_bench.core import Bools, Floats, Ints, Trajectory, between, complex_from_xy, wrap_angle
from rawseeds_bench.formats.trajectory import ReadOptions
from rawseeds_bench.measures.rpe import NEAR_S
from rawseeds_bench.scoring.diagnostics.offset import find_offset, offset_flags
from rawseeds_bench.scoring.diagnostics.trial import rescored, with_flags
from rawseeds_bench.scoring.evaluation import Evaluation

_STEP_S = 2.0
"""Long enough for a motion to rise above the poses' jitter."""
_LONGEST_STEP_S = 10.0
_SHORTEST_STEP_M = 0.1
_MAX_STEPS = 2000
_CHECK = "Check that it is in radians, not degrees, grows anticlockwise, and is in the right column."


def diagnose_heading(evaluation: Evaluation) -> Iterator[str]:
    """A robot may reverse, slide or turn on the spot, so the truth says what to expect wherever it can."""
    if evaluation.trajectory.heading_rad is None:
        return
    own, true = _compared_steps(evaluation)
    travel = _agreement(own, true)
    if abs(travel) < 0.5:
        own_fit, true_fit = (abs(_agreement(steps, _forward(steps))) for steps in (own, true))
        if own_fit > 0.8 and true_fit < 0.5 and evaluation.ate:
            yield (
                "the reference's heading disagrees with its direction of travel, which spoils the RPE. If it "
                "has only positions, give it as `timestamp, x, y`."
            )
        else:
            text = f"the heading disagrees with the direction of travel, which spoils the RPE. {_CHECK}"
            yield with_flags(evaluation, text, _mending_flags(evaluation, own, true))
    elif (offset_deg := abs(math.degrees(cmath.phase(travel)))) > 20:
        text = (
            f"the heading is about {5 * round(offset_deg / 5)}° off the direction of travel, which inflates the "
            "RPE but not the ATE. It may be a sensor's heading: give the robot's, in radians, with x forward."
        )
        yield with_flags(evaluation, text, _mending_flags(evaluation, own, true))
    elif len(own) and _mean_size(own[:, 2] - true[:, 2]) > max(0.2, 0.75 * _mean_size(true[:, 2])):
        text = (
            f"the heading does not turn as the truth does, which spoils the RPE. {_CHECK} If it is, check "
            "that the stamps are not shifted."
        )
        yield with_flags(evaluation, text, _mending_flags(evaluation, own, true))


def _mending_flags(evaluation: Evaluation, own: Floats, true: Floats) -> str:
    """Those that make the headings agree, if any do."""
    if (options := evaluation.read_options) is None:
        return ""
    flags = []
    is_reversed = _mean_size(own[:, 2] + true[:, 2]) < _mean_size(own[:, 2] - true[:, 2]) / 2
    if is_reversed and not (options.clockwise or options.sensor_offset):
        flags.append("--clockwise")
        mended = ReadOptions(clockwise=True).on_the_robot(evaluation.trajectory)
        evaluation = rescored(evaluation, mended)
        own, true = _compared_steps(evaluation)
    if fix := find_offset(evaluation, -cmath.phase(_agreement(own, true))):
        flags.append(offset_flags(evaluation, fix[0]))
    return " ".join(flags)


def _mean_size(angle_rad: Floats) -> float:
    return float(np.abs(wrap_angle(angle_rad)).mean())


def _agreement(own: Floats, true: Floats) -> complex:
    """The mean direction of the own steps as seen along the true ones: 1 if alike, or if there are none."""
    moved = np.hypot(*true[:, :2].T) > _SHORTEST_STEP_M
    products = complex_from_xy(own[moved]) * complex_from_xy(true[moved]).conj()
    total = float(np.abs(products).sum())
    return complex(products.sum() / total) if total else 1


def _forward(steps: Floats) -> Floats:
    """The same steps, driven forward along an arc."""
    length_m, turn_rad = np.hypot(*steps[:, :2].T), steps[:, 2]
    return np.column_stack([length_m * np.cos(turn_rad / 2), length_m * np.sin(turn_rad / 2), turn_rad])


def _compared_steps(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """Own and true motions, as rows of (x, y, turn), between times at which the author gave poses."""
    trajectory = evaluation.trajectory.in_time_order()

    def has_pose(time_s: Floats, within_s: float) -> Bools:
        first, last = (np.searchsorted(trajectory.time_s, time_s + side) for side in (-within_s, within_s))
        return np.asarray(last > first)

    for pairing in (error.pairing for error in evaluation.ate.values()):
        if pairing.truth.heading_rad is not None:
            rows = np.arange(0, len(pairing.truth), max(1, len(pairing.truth) // _MAX_STEPS))
            rows = rows[has_pose(pairing.truth.time_s[rows], _STEP_S / 4)]
            return _steps(pairing.estimate, rows), _steps(pairing.truth, rows)
    if (pairs := evaluation.relations) is not None:
        short = np.abs(pairs.end_s - pairs.start_s) <= _LONGEST_STEP_S
        short &= has_pose(pairs.start_s, NEAR_S) & has_pose(pairs.end_s, NEAR_S)
        if np.count_nonzero(short) >= 10:
            return pairs.estimated[short], pairs.true[short]
    own = _steps(trajectory, np.arange(0, len(trajectory), max(1, len(trajectory) // _MAX_STEPS)))
    return own, _forward(own)


def _steps(trajectory: Trajectory, rows: Ints) -> Floats:
    """From each of these rows to the first of them that is a step later."""
    time_s, poses = trajectory.time_s[rows], trajectory.poses[rows]
    end = np.minimum(np.searchsorted(time_s, time_s[:-1] + _STEP_S), len(rows) - 1)
    steps_s = time_s[end] - time_s[:-1]
    is_cut_short = (steps_s < _STEP_S / 2) & (time_s[:-1] - time_s[:1] > _STEP_S)
    return between(poses[:-1], poses[end])[(steps_s <= _LONGEST_STEP_S) & ~is_cut_short]
