"""An error that a sensor's place on the robot, or a shift in time, mostly explains."""

import math
from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

import numpy as np

from rawseeds_bench.core import Floats, Trajectory, compose
from rawseeds_bench.formats.trajectory import ReadOptions
from rawseeds_bench.measures.all_pairs import all_pairs_error_on
from rawseeds_bench.measures.pairing import NothingToScoreError
from rawseeds_bench.scoring.diagnostics.offset_fit import HEADING, TIME, OffsetFit, X, Y
from rawseeds_bench.scoring.diagnostics.trial import SMALL_M, error_m, error_name, rescored, with_flags
from rawseeds_bench.scoring.evaluation import Evaluation

_LEFT_OVER = 0.55
"""The largest share of the error that a fix may leave."""
_FEWEST_PAIRS = 30
_SMALLEST_TURN_RAD = math.radians(2)
_SMALLEST_SHIFT_S = 0.05


def diagnose_offset(evaluation: Evaluation) -> Iterator[str]:
    if not (found := find_offset(evaluation)):
        return
    offset, effect = found
    causes = []
    if offset[X] or offset[Y]:
        causes.append(
            f"an offset of x = {offset[X]:z.2f} m, y = {offset[Y]:z.2f} m on the robot (give the poses of the "
            "point that the truth follows, not a sensor's)"
        )
    if offset[HEADING]:
        causes.append(f"a heading that is turned by {math.degrees(offset[HEADING]):.1f}° from the robot's")
    if offset[TIME]:
        causes.append(f"stamps that are {abs(offset[TIME]):.3f} s {'early' if offset[TIME] > 0 else 'late'}")
    text = f"much of the error looks like {' and '.join(causes)}. Without that, the {effect}."
    yield with_flags(evaluation, text, offset_flags(evaluation, offset))


def find_offset(evaluation: Evaluation, heading_rad: float = 0.0) -> tuple[Floats, str] | None:
    """The simplest offset that explains the error, searched from a heading's, and the score that it gives."""
    relative_m = evaluation.all_pairs.translation_mean_m if evaluation.all_pairs else 0.0
    if (
        evaluation.trajectory.heading_rad is None
        or len(evaluation.trajectory.in_time_order()) < _FEWEST_PAIRS
    ):
        return None
    if (
        max(error_m(evaluation), relative_m) < SMALL_M / (2 if evaluation.ate else 4)
        or (fit := OffsetFit(evaluation)).pairs < _FEWEST_PAIRS
    ):
        return None
    causes = [(TIME,), *([(HEADING,)] if fit.has_headings else []), (X, Y)]
    start, misfit = np.array([0, 0, heading_rad, 0.0]), fit.misfit(np.zeros(4))
    best = fit.improved(start, sum(causes, ()), 1)
    if fit.misfit(best) > 0.9 * misfit:
        return None
    least = fit.misfit(best := fit.improved(best, sum(causes, ()), 25))
    if least > _LEFT_OVER * misfit:
        return None
    for free in (sum(some, ()) for count in (1, 2, 3) for some in combinations(causes, count)):
        offset = fit.improved(np.where(np.isin(range(4), free), best, 0), free, 10)
        if fit.misfit(offset) < 1.25 * least:
            break
    offset = offset.round(3) + 0.0
    offset[HEADING] = math.radians(round(math.remainder(math.degrees(offset[HEADING]), 360), 1))
    return (offset, effect) if (effect := _effect(evaluation, offset)) else None


def _effect(evaluation: Evaluation, offset: Floats) -> str | None:
    """The score with the offset taken out, if that is much better."""
    scale, own = evaluation.scale or 1.0, evaluation.trajectory
    own = ReadOptions(sensor_offset=(offset[X] / scale, offset[Y] / scale, offset[HEADING])).on_the_robot(own)
    own = Trajectory(own.time_s + offset[TIME], own.xy_m, own.heading_rad)
    before_m, after_m = error_m(evaluation), error_m(evaluation, own)
    is_large = before_m > SMALL_M / (1 if evaluation.ate else 2)
    if is_large and after_m < min(_LEFT_OVER * before_m, _without_drift_m(evaluation)):
        return f"{error_name(evaluation)} is {after_m:.4f} m"
    is_shifted = abs(offset[TIME]) > _SMALLEST_SHIFT_S
    if is_shifted and not evaluation.ate and after_m < before_m:
        before_rad, after_rad = (_turn_error_rad(each) for each in (evaluation, rescored(evaluation, own)))
        if after_rad < _LEFT_OVER**2 * before_rad:
            return f"relations' mean rotational error is {math.degrees(after_rad):.3f}°"
    if evaluation.all_pairs and (is_shifted or abs(offset[HEADING]) > _SMALLEST_TURN_RAD):
        reference = next(iter(evaluation.ate.values())).pairing.truth
        with suppress(NothingToScoreError):
            scaled = Trajectory(own.time_s, scale * own.xy_m, own.heading_rad)
            after_m = all_pairs_error_on(scaled, reference).translation_mean_m
            if after_m < _LEFT_OVER * evaluation.all_pairs.translation_mean_m:
                return f"RPE over all pairs is {after_m:.4f} m"
    return None


def _turn_error_rad(evaluation: Evaluation) -> float:
    assert evaluation.relations is not None
    return float(evaluation.relations.rotation_rad.mean())


def _without_drift_m(evaluation: Evaluation) -> float:
    """Over a short run, drift can mimic an offset. This is the ATE less a cubic in time, or the RPE less a scale."""
    if (error := next(iter(evaluation.ate.values()), None)) is None:
        assert evaluation.relations is not None
        own, true = evaluation.relations.estimated[:, :2], evaluation.relations.true[:, :2]
        scale = max(np.sum(own * true), 0) / max(np.sum(own**2), 1e-12)  # A negative one is a half turn.
        return float(np.hypot(*(scale * own - true).T).mean())
    truth = error.pairing.truth
    errors_m = error.alignment.apply(error.pairing.estimate.xy_m) - truth.xy_m
    powers = np.vander((truth.time_s - truth.time_s[0]) / np.ptp(truth.time_s), 4)
    return float(np.hypot(*(errors_m - powers @ np.linalg.lstsq(powers, errors_m)[0]).T).mean())


def offset_flags(evaluation: Evaluation, offset: Floats) -> str:
    """With what was already asked for added in. A path of unknown scale has its offset in its own unit."""
    options, scale, flags = evaluation.read_options or ReadOptions(), evaluation.scale or 1.0, []
    if offset[:TIME].any():
        x, y, turn_rad = compose(
            offset[:TIME] / (scale, scale, 1), np.array(options.sensor_offset or (0.0, 0, 0))
        )
        flags.append(f"--sensor-offset {x:z.4g},{y:z.4g},{math.degrees(turn_rad):z.4g}")
    if offset[TIME]:
        flags.append(f"--time-offset {round(options.time_offset_s + offset[TIME], 6)}")
    return " ".join(flags)
