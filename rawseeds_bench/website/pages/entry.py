"""An entry's page, and its scores as a file."""

import shlex
from collections.abc import Sequence
from urllib.parse import quote

from rawseeds_bench.datasets.problems import PROBLEMS
from rawseeds_bench.leaderboard.boards import Board
from rawseeds_bench.leaderboard.entries import Entry
from rawseeds_bench.leaderboard.rows import entry_row
from rawseeds_bench.website.entries import EntryFigures
from rawseeds_bench.website.page import Page, render_page


def scores_address(entry: Entry) -> str:
    return f"entries/{entry.key}.json"


def entry_page(entry: Entry, drawing: EntryFigures, boards: Sequence[Board], repository: str | None) -> Page:
    """`boards` are those of its dataset, the default first."""
    submission, boards = entry.submission, [board for board in boards if entry.key in board.entries]
    # Where a pull request puts it. The folder's real path belongs to the machine that builds.
    folder = f"submissions/{submission.spec.id}/{submission.folder.resolve().name}"
    return render_page(
        "entry.html",
        entry.address,
        f"{entry.title} on {submission.spec.id}",
        entry=entry,
        manifest=submission.manifest,
        spec=submission.spec,
        scores=entry.scores,
        problem=PROBLEMS[submission.manifest.problem],
        boards=boards,
        record=entry_row(boards[0], entry).record,
        figures=drawing.figures,
        has_corners=any(
            name.endswith("/corners") for name in (entry.scores.inputs or {}).get("datasets", ())
        ),
        command_line=f"rawseeds-bench score {shlex.quote(folder)}",
        scores_address=scores_address(entry),
        source=repository and f"{repository}/tree/HEAD/{quote(folder, errors='replace')}",
    )
