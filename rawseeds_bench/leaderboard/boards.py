"""A board is one dataset's entries, ranked on one reference, with the figures that papers report beside them."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache, cached_property

from rawseeds_bench.core import bundled
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.leaderboard.entries import Entry
from rawseeds_bench.leaderboard.ranking import Standing, rank_entries, ranking_references
from rawseeds_bench.scoring.error_track import RELATIONS


@dataclass(frozen=True)
class Reported:
    """A paper's relation errors. Its trajectory is not public, so they cannot be rescored."""

    dataset: str
    method: str
    translation_mean_m: float
    translation_std_m: float
    rotation_mean_deg: float
    rotation_std_deg: float
    source: str


@dataclass(frozen=True, eq=False)
class Board:
    spec: DatasetSpec
    reference: str
    entries: dict[str, Entry]
    standings: dict[str, Standing]
    """By the entries' keys, best first."""
    reported: list[Reported]

    @property
    def id(self) -> str:
        return f"{self.spec.id}/{self.reference}"

    @property
    def is_default(self) -> bool:
        return self.reference == ranking_references(self.spec)[0]

    @property
    def is_independent(self) -> bool:
        return self.reference == self.spec.independent_reference

    @property
    def measure(self) -> str:
        return "mean relation error" if self.reference == RELATIONS else f"mean ATE on {self.reference}"

    @cached_property
    def ranked(self) -> list[tuple[Entry, Standing]]:
        return [(self.entries[key], standing) for key, standing in self.standings.items() if standing.rank]

    @property
    def leaders(self) -> list[Entry]:
        return [entry for entry, standing in self.ranked if standing.rank == 1]

    @property
    def is_thin(self) -> bool:
        """Whether the verdict on the leader rests on too few blocks to be relied on."""
        lead = self.ranked[0][1].lead if self.ranked else None
        return lead is not None and lead.is_thin

    @property
    def better_reported(self) -> Reported | None:
        """The best figure in a paper, if it is below the leader's."""
        leader = self.ranked[0][1].result if self.ranked else None
        return next((r for r in self.reported if leader and r.translation_mean_m < leader.mean_m), None)


def boards_of(spec: DatasetSpec, entries: Iterable[Entry]) -> list[Board]:
    """One for each of the dataset's references, the default first."""
    own = {entry.key: entry for entry in entries if entry.submission.spec.id == spec.id}
    scores = {key: entry.scores for key, entry in own.items()}
    reported = [figures for figures in _reported() if figures.dataset == spec.id]
    return [
        Board(spec, reference, own, rank_entries(scores, reference), reported)
        for reference in ranking_references(spec)
    ]


@cache
def _reported() -> list[Reported]:
    methods = tomllib.loads((bundled("datasets") / "published" / "reported.toml").read_text(encoding="utf-8"))
    rows = []
    for method, paper in methods.items():
        for dataset, errors in paper["datasets"].items():
            (mean_m, std_m), (mean_deg, std_deg) = errors["translation_m"], errors["rotation_deg"]
            rows.append(Reported(dataset, method, mean_m, std_m, mean_deg, std_deg, paper["source"]))
    return sorted(rows, key=lambda row: row.translation_mean_m)
