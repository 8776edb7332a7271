"""Score a trajectory, and a map's corners, against a truth."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Trajectory, naming_file
from rawseeds_bench.formats.trajectory import ReadOptions, read_trajectory
from rawseeds_bench.measures.all_pairs import all_pairs_error_on
from rawseeds_bench.measures.ate import absolute_trajectory_error
from rawseeds_bench.measures.pairing import NothingToScoreError
from rawseeds_bench.measures.rpe import consecutive_error, relations_error
from rawseeds_bench.scoring.diagnostics import diagnose
from rawseeds_bench.scoring.evaluation import Evaluation
from rawseeds_bench.scoring.truth import Truth


def score_trajectory_file(
    path: Path, truth: Truth, options: ReadOptions | None = None, *, fit_scale: bool = False
) -> Evaluation:
    file = read_trajectory(path, options, expected_span_s=truth.span_s)
    (start_s, end_s), (first_s, last_s) = file.trajectory.span_s, truth.span_s
    spans = f"It runs from {start_s:.3f} to {end_s:.3f} s, and the reference from {first_s:.3f} to {last_s:.3f} s."
    with naming_file(path, f"{spans} Check that both are complete and use the same clock."):
        evaluation = score_trajectory(file.trajectory, truth, fit_scale=fit_scale)
    return replace(evaluation, warnings=(*file.warnings, *evaluation.warnings))


def score_trajectory(trajectory: Trajectory, truth: Truth, *, fit_scale: bool = False) -> Evaluation:
    """ATE against each reference and RPE over each set of pairs, with warnings about likely mistakes."""
    ate, warnings = {}, list(truth.warnings)
    for name, reference in truth.references.items():
        try:
            ate[name] = absolute_trajectory_error(trajectory, reference, fit_scale=fit_scale)
        except NothingToScoreError:
            if name == truth.ranking:
                raise
            warnings.append(
                f"the trajectory does not overlap the reference '{name}', so it has no ATE on it."
            )
    evaluation = Evaluation(trajectory=trajectory, truth=truth, ate=ate)
    if fit_scale:
        scale = (
            ate[truth.ranking].alignment.scale if truth.ranking else _scale_from_relations(trajectory, truth)
        )
        evaluation = replace(evaluation, scale=scale)
        trajectory = Trajectory(trajectory.time_s, scale * trajectory.xy_m, trajectory.heading_rad)
    if truth.relations is not None:
        evaluation = replace(
            evaluation, relations=relations_error(trajectory, truth.relations, truth.odometry)
        )
    if truth.ranking and (reference := truth.references[truth.ranking]).heading_rad is not None:
        evaluation = replace(evaluation, consecutive=consecutive_error(trajectory, reference).statistics)
        with suppress(NothingToScoreError):
            evaluation = replace(evaluation, all_pairs=all_pairs_error_on(trajectory, reference))
        if evaluation.all_pairs is None:
            warnings.append("the reference never moves, so there is no RPE over all pairs.")
    return replace(evaluation, warnings=(*warnings, *diagnose(evaluation)))


def _scale_from_relations(trajectory: Trajectory, truth: Truth) -> float:
    assert truth.relations is not None
    pairs = relations_error(trajectory, truth.relations)
    own, true = np.hypot(*pairs.estimated[:, :2].T), np.hypot(*pairs.true[:, :2].T)
    return float(np.sum(own * true) / np.sum(own**2)) if own.any() else 1.0
