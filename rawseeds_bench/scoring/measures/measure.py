"""What a measure provides, so that it reaches `scores.json`, the terminal, the site and the downloads."""

import math
from collections.abc import Callable
from typing import Any

from rawseeds_bench.core import record
from rawseeds_bench.formats.figures import percent
from rawseeds_bench.scoring.evaluation import Evaluation

_FACTORS = {"°": math.degrees(1), "%": 100.0}


@record
class ScoreColumn:
    """A column of the score table."""

    key: str
    """Names it in the table's address, as in `?sort=ate`."""
    figure: str
    """The attribute of a row that it shows and sorts by."""
    statistic: str
    unit: str = ""
    note: Callable[[Any], str | None] = lambda row: None
    """The small print under a row's figure."""

    def value(self, row: object) -> float | None:
        """In the column's unit."""
        found: float | None = getattr(row, self.figure)
        return found and found * _FACTORS.get(self.unit, 1.0)


@record
class Measure:
    title: str
    description: str
    score: Callable[[Evaluation], object]
    """Its typed score, or None where it does not apply."""
    exported: tuple[str, ...] = ()
    """The attributes of the score that a row has, each after the measure's name: `ate_mean_m`."""
    columns: tuple[ScoreColumn, ...] = ()
    on_board: Callable[[Any, str, bool], object] = lambda score, reference, has_relations: score
    """For a score with several parts, the one that is shown on a board with this reference."""
    line: Callable[[Any], str] | None = None
    """The score in one line, for the terminal."""


def coverage_note(share: float | None) -> str | None:
    return f"covers {percent(share, 0)}" if share is not None and share < 1 else None
