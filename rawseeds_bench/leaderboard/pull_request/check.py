"""The check of a pull request: validate and rescore the entries that it changes, and rank them."""

import os
import re
import subprocess
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

from rawseeds_bench.core import BenchError, InputError
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.leaderboard.ranking import Standing, rank_entries, ranking_references
from rawseeds_bench.scoring.scores import Scores
from rawseeds_bench.submissions.folder import SCORES_NAME, Submission, read_submission
from rawseeds_bench.submissions.integrity import copies, has_white_errors
from rawseeds_bench.submissions.scores_file import REWRITE, differences, is_stale, parse_scores, read_scores
from rawseeds_bench.submissions.validation import score_submission

ENTRIES = "submissions"
_NAME = re.compile(r"[A-Za-z0-9][A-Za-z0-9._-]{0,79}")


@dataclass
class CheckedEntry:
    path: str
    """From the repository's root."""
    title: str = ""
    errors: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    spec: DatasetSpec | None = None
    scores: Scores | None = None
    standing: Standing | None = None
    ranked_entries: int = 0


@dataclass(frozen=True)
class PullRequest:
    entries: list[CheckedEntry]
    removed: list[str]
    other_files: list[str]

    @property
    def passes(self) -> bool:
        return not any(entry.errors for entry in self.entries)


def check_pull_request(repository: Path, base: str) -> PullRequest:
    """Compare the work tree, committed or not, with the commit at which it branched from `base`."""
    root = Path(_git(repository, "rev-parse", "--show-toplevel").rstrip("\n"))
    fork = _git(root, "merge-base", "--end-of-options", base, "HEAD").strip()
    listed = _git(root, "diff", "--name-only", "--no-renames", "--no-ext-diff", "-z", fork, "--")
    listed += _git(root, "ls-files", "--others", "--exclude-standard", "-z")
    changed = sorted(set(listed.split("\0")) - {""})
    inside = [name for name in changed if name.split("/")[0] == ENTRIES and name != f"{ENTRIES}/README.md"]
    entries, removed = [], []
    for path in dict.fromkeys("/".join(name.split("/")[:3]) for name in inside):
        if not os.path.lexists(root / path):
            removed.append(path)
            continue
        entry = CheckedEntry(path)
        if _git(root, "ls-tree", "--name-only", fork, "--", path):
            entry.notes.append("this changes an entry that is already on the board")
        try:
            _check_entry(root, entry)
        except BenchError as error:
            entry.errors += str(error).replace(f"{root}{os.sep}", "").split("\n  ")
        entries.append(entry)
    for entry in entries:
        _rank(root, entry, entries)
    return PullRequest(entries, removed, [name for name in changed if name not in inside])


def _git(repository: Path, *arguments: str) -> str:
    command = ["git", "--literal-pathspecs", "-C", str(repository), *arguments]
    done = subprocess.run(command, capture_output=True, check=False)
    if done.returncode:
        cause = f"git {arguments[0]} failed ({done.stderr.decode(errors='replace').strip() or 'no common commit'})"
        raise InputError(
            repository, cause, "Run this in a full clone, and give a commit that it has, such as main."
        )
    return os.fsdecode(done.stdout)


def _check_entry(root: Path, entry: CheckedEntry) -> None:
    folder, parts = root / entry.path, entry.path.split("/")
    if len(parts) < 3 or not folder.is_dir() or folder.resolve() != root.resolve() / entry.path:
        raise InputError(
            folder, "is not an entry's own folder", f"Entries go in {ENTRIES}/<dataset>/<name>/."
        )
    evaluation = score_submission(folder)
    submission = read_submission(folder)
    spec, manifest = submission.spec, submission.manifest
    if not family_of(spec).is_public:
        raise InputError(
            folder, f"is on {spec.id}, which only you have", "The board takes public datasets only."
        )
    if parts[1] != spec.id or not _NAME.fullmatch(parts[2]):
        fix = f"Move it to {ENTRIES}/{spec.id}/<name>, with letters, digits, dots and dashes in the name."
        raise InputError(folder, "is in the wrong place", fix)
    entry.title, entry.spec = manifest.title, spec
    entry.errors += copies(evaluation)
    entry.notes += evaluation.warnings
    if manifest.kind != "submitted":
        entry.notes.append(f"it is marked '{manifest.kind}', which is for the project's own entries")
    if has_white_errors(evaluation):
        entry.notes.append(
            "its errors are independent from pose to pose, like noise added to the ground truth"
        )
    if not entry.errors:
        entry.scores = parse_scores(evaluation.scores, folder / SCORES_NAME)
    _check_saved_scores(submission, evaluation.scores)


def _check_saved_scores(submission: Submission, fresh: dict[str, object]) -> None:
    saved, path = read_scores(submission), submission.folder / SCORES_NAME
    keys = list(differences(saved, fresh))
    if is_stale(saved, submission) or any(key.startswith("inputs.") for key in keys):
        raise InputError(path, "is stale: what it was computed from has changed", REWRITE)
    if keys:
        raise InputError(path, f"was edited: it differs from the scorer's at {', '.join(keys[:3])}", REWRITE)


def _rank(root: Path, entry: CheckedEntry, changed: list[CheckedEntry]) -> None:
    """Among the changed entries' fresh scores and the others' committed ones."""
    if entry.spec is None or entry.scores is None:
        return
    board = {other.path: other.scores for other in changed if other.scores and other.spec == entry.spec}
    for folder in sorted((root / entry.path).parent.iterdir()):
        path = folder.relative_to(root).as_posix()
        if all(path != other.path for other in changed):
            with suppress(BenchError):  # Not this pull request's fault; the site's strict build reports it.
                board[path] = parse_scores(read_scores(read_submission(folder)), folder / SCORES_NAME)
    standings = rank_entries(board, ranking_references(entry.spec)[0])
    entry.standing = standings[entry.path]
    entry.ranked_entries = sum(standing.rank is not None for standing in standings.values())
