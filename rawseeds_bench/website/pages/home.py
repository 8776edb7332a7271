"""The home page."""

from collections.abc import Mapping, Sequence

from rawseeds_bench.leaderboard.boards import Board
from rawseeds_bench.website.entries import Drawing
from rawseeds_bench.website.page import Page, render_page


def home_page(boards: Sequence[Board], drawings: Mapping[str, Drawing], repository: str | None) -> Page:
    defaults = [board for board in boards if board.is_default]
    drawn = (
        (board, entry, drawings[entry.key].figures[name])
        for board in defaults
        for entry in board.leaders
        if (name := f"path/{board.reference}") in drawings[entry.key].figures
    )
    return render_page(
        "home.html",
        "index.html",
        "A benchmark for 2D SLAM",
        summary="Pull a dataset, score a trajectory, submit it, or predict the error from a floor plan.",
        boards=defaults,
        showcase=next(drawn, None),
        repository=repository,
    )
