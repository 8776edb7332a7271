"""Standings as people read them."""

from collections.abc import Mapping
from typing import Any

from rawseeds_bench.cli.output import print_table
from rawseeds_bench.formats.figures import percent, plain_number


def print_standings(first: str, standings: Mapping[str, Mapping[str, Any]], last: str) -> None:
    """`first` heads the names. `last` is the key of a last column of words."""
    rows = [
        [
            name,
            f"{'=' * own['tied']}{own['rank']} of {own['ranked_entries']}" if own["rank"] else "not ranked",
            plain_number(own["mean_m"], 4),
            percent(own["coverage"]),
            own[last] if isinstance(own[last], str) else ", ".join(own[last]),
        ]
        for name, own in standings.items()
    ]
    print_table([first, "rank", "mean (m)", "coverage", last], rows)
