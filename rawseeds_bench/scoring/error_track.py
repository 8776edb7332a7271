"""An evaluation's errors along its path, from which its tables, its plots and its blocks are all made."""

from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import Floats, InputError, Trajectory
from rawseeds_bench.measures.statistics import Blocks, block_means
from rawseeds_bench.scoring.evaluation import Evaluation

RELATIONS = "relations"
"""Stands for the reference where errors are those of the relations."""


@dataclass(frozen=True, eq=False)
class ErrorTrack:
    """One error for each sample."""

    name: str
    time_s: Floats
    """Since the reference's start."""
    error_m: Floats
    xy_m: Floats
    """Where the estimate was at each error."""
    backdrop: Trajectory
    """What those places are drawn on: the reference, or for relations the trajectory itself."""

    @property
    def blocks(self) -> Blocks:
        return block_means(self.time_s, self.error_m)


def error_track(evaluation: Evaluation, name: str | None = None) -> ErrorTrack:
    """On the named reference or the `relations`; by default on what ranks."""
    names = [*evaluation.ate, *([RELATIONS] if evaluation.relations else [])]
    if (name := name or names[0]) not in names:
        raise InputError(name, "is not a reference of this score", f"Choose from: {', '.join(names)}.")
    if name in evaluation.ate:
        error, reference = evaluation.ate[name], evaluation.truth.references[name]
        time_s, xy_m = error.pairing.truth.time_s, error.alignment.apply(error.pairing.estimate.xy_m)
        return ErrorTrack(name, time_s - reference.span_s[0], error.distance_m, xy_m, reference)
    pairs, relations, trajectory = evaluation.relations, evaluation.truth.relations, evaluation.trajectory
    assert pairs and relations
    time_s = np.maximum(pairs.start_s, pairs.end_s)  # A loop closure belongs to when the robot comes back.
    xy_m = trajectory.interpolate(time_s).xy_m
    return ErrorTrack(name, time_s - relations.span_s[0], pairs.translation_m, xy_m, trajectory)
