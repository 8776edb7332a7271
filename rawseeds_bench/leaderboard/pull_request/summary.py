"""The check's result as Markdown, for the pull request's page."""

import re
from collections.abc import Iterator

from rawseeds_bench.formats.figures import percent
from rawseeds_bench.leaderboard.pull_request.check import CheckedEntry, PullRequest
from rawseeds_bench.leaderboard.ranking import ranking_references
from rawseeds_bench.scoring.error_track import RELATIONS

_MAX_LISTED = 20


def _text(text: str) -> str:
    """A code span on one line: in it, a submitter's words cannot become links, HTML, mentions or cells."""
    return "`" + re.sub(r"\s+", " ", text).replace("`", "'").replace("|", "¦") + "`"


def _row(entry: CheckedEntry) -> str:
    cells = [
        _text(entry.path),
        _text(entry.title) if entry.title else "",
        "**fails**" if entry.errors else "passes",
    ]
    if entry.spec is None or entry.standing is None or (result := entry.standing.result) is None:
        return "| " + " | ".join([*cells, "–", "–", "–"]) + " |"
    reference = ranking_references(entry.spec)[0]
    measure = "relation error" if reference == RELATIONS else f"ATE on {reference}"
    rank = "not ranked" if entry.standing.rank is None else f"{entry.standing.rank} of {entry.ranked_entries}"
    cells += [
        f"{result.mean_m:.4f} m ({measure})",
        percent(result.coverage),
        rank + " (tied)" * entry.standing.tied,
    ]
    return "| " + " | ".join(cells) + " |"


def summary_lines(request: PullRequest) -> Iterator[str]:
    yield f"## Submissions: {'passed' if request.passes else 'failed'}\n"
    if request.entries:
        yield "| Entry | Title | Check | Mean error | Coverage | Rank |\n|---|---|---|---|---|---|"
        yield from map(_row, request.entries)
    else:
        yield "No entry is added or changed."
    for entry in request.entries:
        if entry.errors or entry.notes:
            yield f"\n### {_text(entry.path)}\n"
            yield from (f"- Error: {_text(error)}" for error in entry.errors)
            yield from (f"- Note: {_text(note)}" for note in entry.notes)
    for title, paths in (("Removed entries", request.removed), ("Other changed files", request.other_files)):
        if paths:
            yield f"\n### {title} ({len(paths)})\n"
            yield from (f"- {_text(path)}" for path in paths[:_MAX_LISTED])
