"""Trying a fix. A fault is named only if mending it takes away most of the error, which drift does not allow."""

import math
from dataclasses import replace

import numpy as np

from rawseeds_bench.core import Trajectory
from rawseeds_bench.measures.ate import absolute_trajectory_error
from rawseeds_bench.measures.pairing import NothingToScoreError
from rawseeds_bench.measures.rpe import relations_error
from rawseeds_bench.scoring.evaluation import Evaluation

SMALL_M = 0.02
"""An error under this needs no explanation."""


def rescored(evaluation: Evaluation, trajectory: Trajectory) -> Evaluation:
    """With only the measure that ranks, which is taken again for another trajectory."""
    truth = evaluation.truth
    if truth.ranking:
        reference, fit_scale = evaluation.ate[truth.ranking].pairing.truth, evaluation.scale is not None
        error = absolute_trajectory_error(trajectory, reference, fit_scale=fit_scale)
        return replace(evaluation, trajectory=trajectory, ate={truth.ranking: error}, relations=None)
    assert truth.relations is not None
    scaled = Trajectory(trajectory.time_s, (evaluation.scale or 1) * trajectory.xy_m, trajectory.heading_rad)
    return replace(
        evaluation, trajectory=trajectory, relations=relations_error(scaled, truth.relations, truth.odometry)
    )


def error_m(evaluation: Evaluation, trajectory: Trajectory | None = None) -> float:
    """The mean error that ranks: the evaluation's own, or another trajectory's in its place."""
    try:
        tried = evaluation if trajectory is None else rescored(evaluation, trajectory)
    except NothingToScoreError:
        return math.inf
    if error := next(iter(tried.ate.values()), None):
        return error.statistics.mean_m
    assert tried.relations is not None
    return float(tried.relations.translation_m.mean())


def error_name(evaluation: Evaluation) -> str:
    return "mean ATE" if evaluation.ate else "mean relation error"


def is_far_off(evaluation: Evaluation) -> bool:
    """Whether the error is large beside the true path, or beside the true motions."""
    if error := next(iter(evaluation.ate.values()), None):
        size_m = max(float(np.ptp(axis)) for axis in error.pairing.truth.xy_m.T) / 4
    else:
        assert evaluation.relations is not None
        size_m = float(np.hypot(*evaluation.relations.true[:, :2].T).mean())
    return error_m(evaluation) > max(SMALL_M, 0.05 * size_m)


def with_flags(evaluation: Evaluation, warning: str, flags: str) -> str:
    return f"{warning} To mend it here, pass {flags}." if flags and evaluation.read_options else warning
