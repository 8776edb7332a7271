"""A trajectory that ends early, is sparse, or has gaps."""

import math
from collections.abc import Iterator

import numpy as np

from rawseeds_bench.core import Floats, fit_alignment
from rawseeds_bench.measures.ate import AbsoluteError, absolute_trajectory_error
from rawseeds_bench.measures.pairing import largest_gap_bridged, nearest_rows, stamps_within
from rawseeds_bench.measures.statistics import MIN_RANKED_COVERAGE, median
from rawseeds_bench.scoring.diagnostics.trial import SMALL_M, error_m
from rawseeds_bench.scoring.evaluation import Evaluation
from rawseeds_bench.scoring.truth import OTHER_RULE

_LONG_GAP_S = 60.0
_SPARSE_S = 10.0
_FEWEST_KEYFRAMES = 12
"""A fit to fewer hides too much of their error."""
_KEYFRAMES = " To score only the poses given, pass --keyframes."


def diagnose_coverage(evaluation: Evaluation) -> Iterator[str]:
    ranking, relations = evaluation.truth.ranking, evaluation.relations
    time_s = evaluation.trajectory.in_time_order().time_s
    usual_s = median(np.diff(time_s)) if len(time_s) > 1 else 0.0
    if ranking in evaluation.ate:
        what, pairing = f"the reference '{ranking}'", evaluation.ate[ranking].pairing
        coverage, gap_s = pairing.coverage, pairing.largest_gap_s
        gap_matters = _is_worse_in_gaps(evaluation.ate[ranking], time_s, max(2.0, 10 * usual_s))
    elif ranking is None and relations is not None:
        what, coverage = "the relations", relations.coverage
        gap_s, gap_matters = largest_gap_bridged(time_s, relations.end_s), False
    else:
        return
    if coverage < MIN_RANKED_COVERAGE:
        yield (
            f"the trajectory covers only {math.floor(1000 * coverage) / 10}% of {what}, and an entry needs "
            f"{MIN_RANKED_COVERAGE:.0%} to be ranked. Check that the run was not cut short or shifted in time."
        )
    if (own_m := _error_at_keyframes(evaluation, usual_s)) is not None:
        text = (
            f"the poses are {usual_s:.3g} s apart and themselves only {own_m:.4f} m off: the rest of the ATE is "
            "interpolation between them. Give a pose for every scan or frame."
        )
        yield text + _KEYFRAMES * bool(evaluation.score_options)
    elif usual_s >= _SPARSE_S and len(time_s) > 20:
        yield (
            f"the poses are typically {usual_s:,.0f} s apart. Give more of them or, if the stamps are not in "
            "seconds, pass --time-unit (and --reference-time-unit)."
        )
    elif _is_too_sparse(evaluation, usual_s):
        text = (
            f"the poses are {usual_s:.3g} s apart, and much of the error is interpolation between them. "
            "Give a pose for every scan or frame."
        )
        yield text + _KEYFRAMES * bool(evaluation.score_options and evaluation.ate)
    elif gap_s > _LONG_GAP_S or gap_matters:
        text = f"a gap of {gap_s:.0f} s between two poses was bridged. Give poses there if the robot moved."
        yield text + " To leave it out, pass --keyframes." * bool(gap_matters and evaluation.score_options)


def _error_at_keyframes(evaluation: Evaluation, usual_s: float) -> float | None:
    """The ATE at the trajectory's own stamps, if interpolating between them adds half as much again."""
    if (error := next(iter(evaluation.ate.values()), None)) is None or error.statistics.mean_m < SMALL_M:
        return None
    truth, trajectory = error.pairing.truth.in_time_order(), evaluation.trajectory
    if len(truth) < 2 or usual_s < 2 * median(np.diff(truth.time_s)):
        return None
    if len(time_s := stamps_within(trajectory, truth)) < _FEWEST_KEYFRAMES:
        return None
    fit_scale = evaluation.scale is not None
    own_m = absolute_trajectory_error(
        trajectory, truth.interpolate(time_s), fit_scale=fit_scale
    ).statistics.mean_m
    return own_m if error.statistics.mean_m > 1.5 * own_m else None


def _is_too_sparse(evaluation: Evaluation, usual_s: float) -> bool:
    """Where the poses' own error cannot be taken: they are too few, or there are only relations."""
    own = evaluation.trajectory.in_time_order()
    if len(own) < 3 or error_m(evaluation) < SMALL_M / 2:
        return False
    if error := next(iter(evaluation.ate.values()), None):
        truth = error.pairing.truth.in_time_order()
        if len(own) >= 2 * _FEWEST_KEYFRAMES or usual_s < _SPARSE_S / 2 or len(truth) < 2 * len(own):
            return False
        time_s = np.unique(own.time_s.clip(*truth.span_s))  # The truth's own error, were it as sparse.
        return len(time_s) > 2 and error_m(evaluation, truth.interpolate(time_s)) > error_m(evaluation) / 2
    pairs = evaluation.relations
    if pairs is None or evaluation.truth.odometry is not None or usual_s < 0.5:
        return False
    if any(OTHER_RULE in warning for warning in evaluation.truth.warnings):  # Which names the better fix.
        return False
    ends_s = np.append(pairs.start_s, pairs.end_s)
    if median(np.abs(own.time_s[nearest_rows(own.time_s, ends_s)] - ends_s)) < usual_s / 10:
        return False
    if usual_s > 2 * median(np.abs(pairs.end_s - pairs.start_s)):
        return True
    return error_m(evaluation, own.select(slice(None, None, 2))) > 2 * error_m(evaluation)


def _is_worse_in_gaps(error: AbsoluteError, time_s: Floats, shortest_s: float) -> bool:
    """Whether the straight lines across the trajectory's gaps add a quarter to its ATE."""
    if error.pairing.largest_gap_s <= shortest_s:
        return False
    after = np.searchsorted(time_s, error.pairing.truth.time_s).clip(1, len(time_s) - 1)
    known = time_s[after] - time_s[after - 1] <= shortest_s
    if np.count_nonzero(known) < 2:
        return True
    own, true = error.pairing.estimate.xy_m[known], error.pairing.truth.xy_m[known]
    own = error.alignment.scale * own
    known_m = float(np.hypot(*(fit_alignment(own, true).apply(own) - true).T).mean())
    return error.statistics.mean_m > max(SMALL_M, 1.25 * known_m)
