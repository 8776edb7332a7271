"""An entry as the board knows it, and where entries lie."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from rawseeds_bench.core import InputError, slug
from rawseeds_bench.datasets.problems import PROBLEMS, Problem
from rawseeds_bench.scoring.scores import Scores
from rawseeds_bench.submissions.folder import SCORES_NAME, Submission, read_submission
from rawseeds_bench.submissions.integrity import Review, review_entry
from rawseeds_bench.submissions.marks import mark_key, read_marks
from rawseeds_bench.submissions.scores_file import parse_scores
from rawseeds_bench.submissions.twins import saved_entries, twin_doubts
from rawseeds_bench.submissions.validation import score_submission


@dataclass(frozen=True, eq=False)
class Entry:
    key: str
    """`<dataset>/<name>`, safe in an address."""
    submission: Submission
    scores: Scores
    rescored: bool
    """False where the scores are the committed ones."""
    review: Review = field(default_factory=Review)
    reproduced: str | None = None
    """What running its command again gave."""

    @property
    def title(self) -> str:
        return self.submission.manifest.title

    @property
    def address(self) -> str:
        return f"entries/{self.key}.html"

    @property
    def problem(self) -> Problem:
        return PROBLEMS[self.submission.manifest.problem]

    @property
    def notes(self) -> list[str]:
        return [*self.review.refusals, *self.review.doubts, *self.scores.warnings]

    @property
    def badges(self) -> list[str]:
        manifest = self.submission.manifest
        is_system = manifest.kind == "baseline" and manifest.code is not None
        applies = {
            "archived": manifest.kind == "archived",
            "baseline": manifest.kind == "baseline" and not is_system,
            "run by us": is_system,
            "reproduced": self.reproduced is not None,
            "in doubt": bool(self.review.refusals or self.review.doubts),
            "offline": manifest.mode == "offline",
            "scale fitted": not manifest.scale_known,
            "not rescored": not self.rescored,
        }
        return [badge for badge, is_so in applies.items() if is_so]


def entry_key(submission: Submission) -> str:
    return f"{submission.spec.id}/{slug(submission.folder.resolve().name)}"


def rescored_entry(folder: Path) -> Entry:
    evaluation, submission = score_submission(folder), read_submission(folder)
    scores = parse_scores(evaluation.scores, folder / SCORES_NAME)
    return Entry(entry_key(submission), submission, scores, True, review_entry(submission, evaluation))


def committed_entries(folders: Iterable[Path], dataset: str | None = None) -> list[Entry]:
    """With the scores that they hold, which a pull request's check has vouched for."""
    return [
        Entry(entry_key(found), found, scores, False) for found, scores in saved_entries(folders, dataset)
    ]


def compared(entries: Iterable[Entry]) -> list[Entry]:
    """With what only others can tell of each: whether it has a twin, and whether it was reproduced."""
    entries, marks, twins = list(entries), read_marks(), dict[Path, list[str]]()
    for dataset in {entry.submission.spec.id for entry in entries}:
        twins |= twin_doubts([(e.submission, e.scores) for e in entries if e.submission.spec.id == dataset])
    return [
        replace(
            entry,
            review=Review(
                entry.review.refusals, entry.review.doubts + twins.get(entry.submission.folder, [])
            ),
            reproduced=marks.get(mark_key(entry.submission)),
        )
        for entry in entries
    ]


def entry_folders(folder: Path, depth: int = 0) -> Iterator[Path]:
    """Entries lie at `<dataset>/<name>`, but one that lies higher is found too."""
    if not folder.is_dir():
        raise InputError(folder, "is not a folder", "Give the folder that holds <dataset>/<name>/ entries.")
    children = sorted(path for path in folder.iterdir() if not path.name.startswith("."))
    is_entry = any(path.name.lower().startswith(("submission.y", "trajectory.csv")) for path in children)
    if is_entry or (depth == 2 and children) or (depth and folder.is_symlink()):
        yield folder
    else:
        for child in filter(Path.is_dir, children):
            yield from entry_folders(child, depth + 1)
