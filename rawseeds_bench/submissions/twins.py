"""Entries that hold one trajectory under two names, however it was moved, rounded or thinned."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cache
from itertools import combinations
from pathlib import Path

from rawseeds_bench.core import BenchError, Trajectory
from rawseeds_bench.datasets.download.fetching import fetch
from rawseeds_bench.formats.trajectory import read_trajectory
from rawseeds_bench.scoring.scores import Scores
from rawseeds_bench.submissions.folder import SCORES_NAME, TRAJECTORY, Submission, read_submission
from rawseeds_bench.submissions.integrity import COPY_M, distance_apart_m
from rawseeds_bench.submissions.scores_file import parse_scores, read_scores

Scored = tuple[Submission, Scores]
_LIKE_SCORES, _SHARE_OF_ERROR = 0.1, 0.01


def trajectory_file(submission: Submission) -> Path | None:
    """An archived entry's is downloaded."""
    published = submission.spec.solutions.get(submission.manifest.published_solution or "")
    return fetch(published) if published else submission.files.get(TRAJECTORY)


def saved_entries(folders: Iterable[Path], dataset: str | None = None) -> Iterator[Scored]:
    """Those of `folders` that are entries, on the dataset if one is given, with the scores that they hold."""
    for folder in folders:
        with suppress(BenchError, OSError):  # A broken one is reported where it is itself checked.
            if (folder / SCORES_NAME).is_file() and dataset in (
                None,
                (submission := read_submission(folder)).spec.id,
            ):
                yield submission, parse_scores(read_scores(submission), folder / SCORES_NAME)


def twin_doubts(entries: Sequence[Scored], only: Submission | None = None) -> dict[Path, list[str]]:
    """By folder, for the entries of one dataset. Files cannot tell which came first, so both get the note."""

    @cache
    def trajectory(index: int) -> Trajectory:
        path = trajectory_file(entries[index][0])
        assert path is not None
        return read_trajectory(path, expected_span_s=_span_s(entries[index][1])).trajectory

    doubts: dict[Path, list[str]] = {}
    for first, second in combinations(range(len(entries)), 2):
        pair, errors_m = zip(
            *((entries[i][0], _error_m(entries[i][1])) for i in (first, second)), strict=True
        )
        if (only and only not in pair) or not math.isclose(*errors_m, rel_tol=_LIKE_SCORES):
            continue
        with suppress(BenchError):
            if distance_apart_m(trajectory(first), trajectory(second)) < max(
                COPY_M, _SHARE_OF_ERROR * min(errors_m)
            ):
                for own, other in (pair, pair[::-1]):
                    if own.manifest.kind == "submitted" or other.manifest.kind != "submitted":
                        doubt = (
                            f"its trajectory is the same as that of the entry {other.folder.resolve().name}"
                        )
                        doubts.setdefault(own.folder, []).append(doubt)
    return doubts


def _span_s(scores: Scores) -> tuple[float, float]:
    return scores.trajectory.start_s, scores.trajectory.end_s


def _error_m(scores: Scores) -> float:
    relations = scores.rpe.relations
    return next(
        (ate.mean_m for ate in scores.ate.values()), relations.translation_mean_m if relations else 0.0
    )
