"""The score table's rows."""

import math
from dataclasses import dataclass, field, make_dataclass
from typing import Any

from rawseeds_bench.leaderboard.boards import Board, Reported
from rawseeds_bench.leaderboard.entries import Entry
from rawseeds_bench.scoring.error_track import RELATIONS
from rawseeds_bench.scoring.scores import MEASURES, json_value


@dataclass(frozen=True, kw_only=True)
class _Identity:
    dataset: str
    reference: str
    rank: int | None = None
    tied: bool = False
    title: str
    algorithm: str
    kind: str
    problem: str
    sensors: str
    mode: str | None = None
    scale_fitted: bool = False
    rescored: bool = False
    coverage: float | None = None


_FIGURES = [(name, attribute) for name, measure in MEASURES.items() for attribute in measure.exported]
_Figures = make_dataclass(
    "_Figures", [(f"{n}_{a}", Any, field(default=None)) for n, a in _FIGURES], frozen=True, kw_only=True
)


@dataclass(frozen=True, kw_only=True)
class Record(_Figures, _Identity):  # type: ignore[misc, valid-type]
    """A row as it is downloaded: its fields are the CSV's columns and the JSON's keys."""

    pose_rate_hz: float | None = None
    credit: str
    page: str | None = None
    machine: str | None = None
    reproduced: bool = False
    in_doubt: bool = False
    unranked: str | None = None
    """Why an entry has no rank."""

    @property
    def ranking_mean_m(self) -> float | None:
        """The figure that the row's dataset is ranked by."""
        mean_m: float | None = self.rpe_translation_mean_m if self.reference == RELATIONS else self.ate_mean_m
        return mean_m


@dataclass(frozen=True, eq=False)
class Row:
    id: str
    board: Board
    record: Record
    badges: list[str]


def rows_of(board: Board) -> list[Row]:
    """Ranked entries, those that are not, then reported figures."""
    rows = [entry_row(board, board.entries[key]) for key in board.standings]
    return rows + [_reported_row(board, reported) for reported in board.reported]


def entry_row(board: Board, entry: Entry) -> Row:
    manifest, scores, standing = entry.submission.manifest, entry.scores, board.standings[entry.key]
    has_relations = board.spec.relations_rule is not None
    shown = {
        name: m.on_board(getattr(scores, name), board.reference, has_relations)
        for name, m in MEASURES.items()
    }
    figures = {
        f"{name}_{key}": json_value(shown[name] and getattr(shown[name], key)) for name, key in _FIGURES
    }
    for name, least in board.least_coverage.items():
        if shown[name] and (coverage := figures[f"{name}_coverage"]) < least:
            figures |= {f"{name}_{key}": None for key in MEASURES[name].exported} | {
                f"{name}_coverage": coverage
            }
    record = Record(
        dataset=board.spec.id,
        reference=board.reference,
        rank=standing.rank,
        tied=standing.tied,
        title=manifest.title,
        algorithm=manifest.algorithm_name,
        kind=manifest.kind,
        problem=manifest.problem,
        sensors=" ".join(sorted(set(manifest.sensors))),
        mode=manifest.mode,
        scale_fitted=not manifest.scale_known,
        rescored=entry.rescored,
        coverage=standing.result.coverage if standing.result else 0.0,
        pose_rate_hz=scores.trajectory.rate_hz,
        credit="; ".join(manifest.authors),
        page=entry.address,
        machine=manifest.machine,
        reproduced=entry.reproduced is not None,
        in_doubt="in doubt" in entry.badges,
        unranked=standing.unranked,
        **figures,
    )
    return Row(f"{entry.key}/{board.reference}", board, record, entry.badges)


def _reported_row(board: Board, reported: Reported) -> Row:
    record = Record(
        dataset=board.spec.id,
        reference=board.reference,
        title=reported.method,
        algorithm=reported.method,
        kind="reported",
        problem="laser",
        sensors="laser odometry",
        rpe_pairs="relations",
        rpe_translation_mean_m=reported.translation_mean_m,
        rpe_translation_std_m=reported.translation_std_m,
        rpe_rotation_mean_rad=math.radians(reported.rotation_mean_deg),
        rpe_rotation_std_rad=math.radians(reported.rotation_std_deg),
        credit=reported.source,
    )
    return Row(f"{board.id}:{reported.method}", board, record, ["reported", "not rescored"])
