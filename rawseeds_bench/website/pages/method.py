"""A page for each method: where it stands, and all its entries."""

from collections.abc import Sequence

from rawseeds_bench.leaderboard.boards import Board
from rawseeds_bench.leaderboard.entries import Entry
from rawseeds_bench.leaderboard.overall import Order
from rawseeds_bench.leaderboard.rows import Row, entry_row
from rawseeds_bench.submissions.readme import section_text
from rawseeds_bench.website.page import Page, method_address, render_page
from rawseeds_bench.website.theme import Menu


def method_menu(boards: Sequence[Board], orders: Sequence[Order]) -> Menu:
    methods: dict[str, list[tuple[Entry, Row]]] = {}
    for board in (board for board in boards if board.is_default):
        for entry in board.entries.values():
            methods.setdefault(entry.submission.manifest.algorithm_name, []).append(
                (entry, entry_row(board, entry))
            )
    methods = {name: methods[name] for name in sorted(methods, key=str.casefold)}
    places = {
        name: [(order, own) for order in orders for own in order.contenders if own.algorithm == name]
        for name in methods
    }
    overview = render_page(
        "methods.html", "methods.html", "Methods", sidebar=True, methods=methods, places=places
    )
    pages = {name: _method_page(name, own, places[name]) for name, own in methods.items()}
    return {"All methods": overview, **({"By name": pages} if pages else {})}


def _method_page(name: str, own: list[tuple[Entry, Row]], places: object) -> Page:
    first = own[0][0].submission
    return render_page(
        "method.html",
        method_address(name),
        name,
        summary=f"The entries of {name}, and where it stands.",
        sidebar=True,
        own=own,
        places=places,
        first=own[0][0],
        description=section_text(first.readme, "algorithm"),
        authors=list(dict.fromkeys(name for entry, _ in own for name in entry.submission.manifest.authors)),
    )
