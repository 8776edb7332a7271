"""Self-localization error (D4.1, "SLE")."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import Alignment, Trajectory, brief_repr
from rawseeds_bench.measures.ate import AbsoluteError, absolute_trajectory_error
from rawseeds_bench.measures.pairing import NothingToScoreError, within
from rawseeds_bench.measures.statistics import DistanceStatistics, distance_statistics


@dataclass(frozen=True, eq=False)
class KidnappedRun:
    """A localizer's poses in the map's frame from `start_s` on, and that recording's independent reference."""

    trajectory: Trajectory
    reference: Trajectory
    start_s: float


@dataclass(frozen=True, eq=False)
class LocalizationError:
    statistics: DistanceStatistics
    """Pooled over all samples. The coverage is the mean of the starts', a missing start counting as zero."""
    runs: list[AbsoluteError | None]
    """None for a run that meets no reference samples after its start."""
    __repr__ = brief_repr


def self_localization_error(
    runs: Sequence[KidnappedRun], rt_1stpose: Alignment, expected_starts: int
) -> LocalizationError:
    """The distances from the reference after each start, with nothing fitted."""
    errors = [_run_error(run, rt_1stpose) for run in runs]
    scored = [error for error in errors if error is not None]
    if not scored:
        raise NothingToScoreError("No kidnapped run overlaps its reference after its start.")
    coverage = sum(error.statistics.coverage for error in scored) / max(expected_starts, len(runs))
    distance_m = np.concatenate([error.distance_m for error in scored])
    return LocalizationError(distance_statistics(distance_m, coverage), errors)


def _run_error(run: KidnappedRun, rt_1stpose: Alignment) -> AbsoluteError | None:
    after_start = within(run.reference.time_s, (run.start_s, np.inf))
    if not after_start.any():
        return None
    try:
        return absolute_trajectory_error(
            run.trajectory, run.reference.select(after_start), alignment=rt_1stpose
        )
    except NothingToScoreError:
        return None
