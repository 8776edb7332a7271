"""Signs that an entry was made from the public ground truth and not from the sensors."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from rawseeds_bench.core import Floats, Trajectory
from rawseeds_bench.measures.ate import absolute_trajectory_error
from rawseeds_bench.measures.pairing import NothingToScoreError
from rawseeds_bench.measures.statistics import median
from rawseeds_bench.scoring.evaluation import Evaluation

_COPY_M = 0.001
_ENOUGH_SAMPLES = 200
_WHITE_CORRELATION = 0.1


def copies(evaluation: Evaluation) -> Iterator[str]:
    """What matches the ground truth more closely than any sensor allows."""
    for name, reference in evaluation.truth.references.items():
        if _is_copy(evaluation.trajectory, reference):
            yield f"the trajectory is a copy of the ground truth '{name}'"
    if evaluation.relations is not None and median(evaluation.relations.translation_m) < _COPY_M:
        yield "the trajectory is a copy of the ground truth's relations"
    for run in evaluation.kidnapped:
        if (
            run.error is not None
            and _median_in_motion(run.error.distance_m, run.error.pairing.truth) < _COPY_M
        ):
            yield f"kidnapped run {run.number} on {run.dataset} is a copy of the ground truth"


def _is_copy(trajectory: Trajectory, reference: Trajectory) -> bool:
    # A thinned copy matches only at its own stamps, and an interpolated one only at the reference's.
    distances_m = []
    with suppress(NothingToScoreError):
        error = absolute_trajectory_error(trajectory, reference, fit_scale=True)
        distances_m.append(_median_in_motion(error.distance_m, error.pairing.truth))
        scale = error.alignment.scale
        back = absolute_trajectory_error(reference, trajectory, fit_scale=True)
        distances_m.append(
            scale * _median_in_motion(back.distance_m, back.pairing.estimate) if scale else np.inf
        )
    return min(distances_m, default=np.inf) < _COPY_M


def _median_in_motion(distance_m: Floats, truth: Trajectory) -> float:
    """Any method is right while the robot stands still."""
    moving = np.diff(truth.xy_m, axis=0).any(axis=1)
    return median(distance_m[1:][moving]) if moving.any() else np.inf


def has_white_errors(evaluation: Evaluation) -> bool:
    """SLAM errors drift, so each is close to the one before. Noise added to the truth is not."""
    error = evaluation.ate.get(evaluation.truth.ranking or "")
    if error is None or len(error.distance_m) < _ENOUGH_SAMPLES:
        return False
    residual = error.alignment.apply(error.pairing.estimate.xy_m) - error.pairing.truth.xy_m
    return bool(np.sum(residual[1:] * residual[:-1]) < _WHITE_CORRELATION * np.sum(residual**2))
