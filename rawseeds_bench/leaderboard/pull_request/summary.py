"""The check's result as Markdown, for the pull request's page."""

import re
from collections.abc import Iterator

from rawseeds_bench.formats.figures import percent
from rawseeds_bench.leaderboard.pull_request.check import CheckedEntry, PullRequest
from rawseeds_bench.leaderboard.standings import standing_on

_MAX_LISTED = 20


def _text(text: str) -> str:
    """A code span on one line: in it, a submitter's words cannot become links, HTML, mentions or cells."""
    return "`" + re.sub(r"\s+", " ", text).replace("`", "'").replace("|", "¦") + "`"


def _rows(checked: CheckedEntry) -> Iterator[list[str]]:
    """One for each board that the entry is on."""
    entry, outcome = checked.entry, "**fails**" if checked.errors else "passes"
    cells = [_text(checked.path), _text(entry.title) if entry else "", outcome]
    if entry is None:
        yield [*cells, "–", "–", "–"]
        return
    for board in checked.boards:
        standing, result = board.standings[entry.key], board.standings[entry.key].result
        rank = f"{standing.rank} of {len(board.ranked)}" if standing.rank else "not ranked"
        error = f"{result.mean_m:.4f} m" if result else "–"
        yield [
            *cells,
            f"{error} ({board.title})",
            percent(result.coverage if result else None),
            rank + " (tied)" * standing.tied,
        ]


def summary_lines(request: PullRequest) -> Iterator[str]:
    yield f"## Submissions: {'passed' if request.passes else 'failed'}\n"
    if request.entries:
        yield "| Entry | Title | Check | Mean error | Coverage | Rank |\n|---|---|---|---|---|---|"
        yield from (f"| {' | '.join(row)} |" for entry in request.entries for row in _rows(entry))
    else:
        yield "No entry is added or changed."
    if request.guarded:
        yield f"\n### {'A maintainer has approved' if request.is_approved else 'Refused without a maintainer'}\n"
        yield from (f"- {_text(cause)}" for cause in request.guarded)
        if not request.is_approved:
            yield "\nA maintainer consents with the label `maintainer-approved`, or with `--maintainer`."
    for entry in request.entries:
        if entry.errors or entry.notes:
            yield f"\n### {_text(entry.path)}\n"
            yield from (f"- Error: {_text(error)}" for error in entry.errors)
            yield from (f"- Note: {_text(note)}" for note in entry.notes)
    for title, paths in (("Removed entries", request.removed), ("Other changed files", request.other_files)):
        if paths:
            yield f"\n### {title} ({len(paths)})\n"
            yield from (f"- {_text(path)}" for path in paths[:_MAX_LISTED])


def summary_json(request: PullRequest) -> dict[str, object]:
    entries = {
        own.path: {
            "errors": own.errors,
            "notes": own.notes,
            "boards": {board.name: standing_on(board, own.entry.key) for board in own.boards if own.entry},
        }
        for own in request.entries
    }
    return {"passes": request.passes} | vars(request) | {"entries": entries}
