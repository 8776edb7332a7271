"""SLE, pooled over an entry's kidnapped runs and for each of them."""

from typing import Literal

from rawseeds_bench.core import record
from rawseeds_bench.measures.statistics import DistanceStatistics, Share
from rawseeds_bench.scoring.evaluation import Evaluation
from rawseeds_bench.scoring.measures.measure import Measure, ScoreColumn, coverage_note


@record
class Start:
    dataset: str
    number: int
    start_s: float


@record
class ScoredStart(DistanceStatistics, Start):
    pass


@record
class MissedStart(Start):
    count: Literal[0] = 0
    coverage: Share = 0.0


@record
class SleScore(DistanceStatistics):
    starts: list[ScoredStart | MissedStart]


def _score(evaluation: Evaluation) -> SleScore | None:
    starts = [
        ScoredStart(run.dataset, run.number, run.start_s, **vars(run.error.statistics))
        if run.error
        else MissedStart(run.dataset, run.number, run.start_s)
        for run in evaluation.kidnapped
    ]
    return SleScore(**vars(evaluation.sle), starts=starts) if evaluation.sle else None


SLE = Measure(
    "Self-localization error",
    "The error of localizing in the entry’s own map on the location’s other recordings, from kidnapped starts.",
    _score,
    exported=("mean_m", "coverage"),
    columns=(ScoreColumn("sle", "sle_mean_m", "mean", "m", lambda row: coverage_note(row.sle_coverage)),),
)
