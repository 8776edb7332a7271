"""Giving each submission its scores and its drawings, from the cache where nothing has changed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from markupsafe import Markup

from rawseeds_bench.core import BenchError, InputError, reporter, sha256_of
from rawseeds_bench.leaderboard.entries import Entry, entry_folders
from rawseeds_bench.submissions.folder import LOCALIZATION, SCORES_NAME, Submission, read_submission
from rawseeds_bench.submissions.localization import localization_datasets
from rawseeds_bench.submissions.scores_file import REWRITE, differences, is_stale, parse_scores, read_scores
from rawseeds_bench.submissions.validation import score_submission
from rawseeds_bench.website.available import AvailableData
from rawseeds_bench.website.cache import cached
from rawseeds_bench.website.charts.entry import draw_scored, draw_unscored, map_files
from rawseeds_bench.website.text import slug


@dataclass(frozen=True, eq=False)
class Drawing:
    raw_scores: dict[str, Any]
    figures: dict[str, Markup]
    path: list[list[float]]
    """A few rows of (time_s, x_m, y_m), fitted to the ranking reference if there is one."""


@dataclass
class SiteEntries:
    entries: dict[str, Entry] = field(default_factory=dict)
    drawings: dict[str, Drawing] = field(default_factory=dict)
    broken: list[str] = field(default_factory=list)
    """For each submission that is left out, its folder and why."""
    warnings: list[str] = field(default_factory=list)
    redrawn: int = 0


def collect_entries(roots: Sequence[Path], available: AvailableData) -> SiteEntries:
    folders = list({folder.absolute(): folder for root in roots for folder in entry_folders(root)}.values())
    collection, taken = SiteEntries(), dict[str, Path]()
    for done, folder in enumerate(folders):
        reporter().progress("Scoring the entries", done, len(folders))
        try:
            if folder.is_symlink() and folder not in roots:
                raise InputError(
                    folder, "is a link, which could lead anywhere", "Put the folder itself there."
                )
            submission = read_submission(folder)
            key = f"{submission.spec.id}/{slug(folder.resolve().name)}"
            if (other := taken.setdefault(key.lower(), folder)) != folder:
                raise InputError(folder, f"has the same dataset and name as {other}", "Rename one of them.")
            collection.entries[key] = _entry(key, submission, available, collection)
        except (BenchError, OSError) as error:
            collection.broken.append(str(error) if str(folder) in str(error) else f"{folder}: {error}")
    reporter().progress("Scoring the entries", len(folders), len(folders))
    return collection


def _entry(key: str, submission: Submission, available: AvailableData, collection: SiteEntries) -> Entry:
    sources = _source_hashes(submission, available)
    inputs = [submission.input_hashes(), sources, [sha256_of(path) for path in map_files(submission)]]
    if sources is None:
        scores = _committed_scores(submission)
        drawn, is_new = cached(inputs, lambda: draw_unscored(submission))
    else:
        drawn, is_new = cached(inputs, lambda: _score_and_draw(submission))
        scores = drawn["scores"]
        collection.warnings += _disagreement(submission, scores)
    collection.redrawn += is_new
    figures = {name: Markup(svg) for name, svg in drawn["figures"].items()}
    collection.drawings[key] = Drawing(scores, figures, drawn["path"])
    return Entry(key, submission, parse_scores(scores, submission.folder / SCORES_NAME), sources is not None)


def _source_hashes(submission: Submission, available: AvailableData) -> list[object] | None:
    """Of all the data that scoring the entry reads, or None if some of it cannot be had."""
    spec = submission.spec
    localized_on = {name.split("/")[1].lower() for name in submission.files if name.startswith(LOCALIZATION)}
    others = [s for s in localization_datasets(spec) if s.id.lower() in localized_on] if localized_on else []
    hashes: list[object] = [available.source_hashes(needed) for needed in (spec, *others)]
    if None in hashes:
        return None
    if published := spec.solutions.get(submission.manifest.published_solution or ""):
        return [*hashes, published.sha256] if available.has_file(published, spec.id) else None
    return hashes


def _score_and_draw(submission: Submission) -> dict[str, Any]:
    evaluation = score_submission(submission.folder)
    return {"scores": evaluation.scores, **draw_scored(submission, evaluation)}


def _committed_scores(submission: Submission) -> dict[str, Any]:
    scores = read_scores(submission)
    if is_stale(scores, submission):
        cause = f"is out of date, and {submission.spec.id} is not at hand to score the entry again"
        raise InputError(submission.files[SCORES_NAME], cause, REWRITE)
    return scores


def _disagreement(submission: Submission, fresh: dict[str, Any]) -> list[str]:
    if SCORES_NAME not in submission.files:
        return []
    try:
        key = next(differences(read_scores(submission), fresh), None)
    except InputError as error:
        return [f"{error} The site shows fresh scores."]
    cause = f"differs from the fresh scores at {key}, and the site shows the fresh ones"
    return [str(InputError(submission.files[SCORES_NAME], cause, REWRITE))] if key else []
