"""Ranks within one dataset and reference, with ties and the coverage gate."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.measures.statistics import MIN_RANKED_COVERAGE, Blocks
from rawseeds_bench.scoring.error_track import RELATIONS
from rawseeds_bench.scoring.scores import Scores

_ENOUGH_BLOCKS = 10
_ENOUGH_IN_A_ROW = 6
"""The fewest for which winning them all passes a two-sided sign test at 95%."""
_RESAMPLES = 4000
_SEED = 41
_SAME_M = 1e-9
TIE_FACTOR = 1.25
"""One bad block is missing from a third of the resamples, so the bootstrap alone would let a lost run tie."""


@dataclass(frozen=True)
class RankedError:
    """What ranks an entry: its mean ATE, or else its mean translational relation error."""

    mean_m: float
    coverage: float
    blocks: Blocks


@dataclass(frozen=True)
class LeadTest:
    """How far an entry is ahead of the next, with the paired bootstrap's 95% interval."""

    over: str
    mean_m: float
    low_m: float | None
    """None where the two share under two blocks, which leaves nothing to resample."""
    high_m: float | None
    blocks: int
    blocks_won: int
    is_wide: bool = False
    """Whether the other's mean is over `TIE_FACTOR` times its own."""

    @property
    def is_thin(self) -> bool:
        """On few blocks the bootstrap's interval is too narrow, so the site adds a caution. Ranks ignore it."""
        return self.blocks < _ENOUGH_BLOCKS and not self.blocks_won == self.blocks >= _ENOUGH_IN_A_ROW

    @property
    def is_real(self) -> bool:
        return self.is_wide or (self.low_m is not None and self.low_m > _SAME_M)


@dataclass(frozen=True)
class Standing:
    result: RankedError | None
    rank: int | None = None
    """Tied entries share the best of their places: 1, 1, 3."""
    tied: bool = False
    lead: LeadTest | None = None
    unranked: str | None = None
    """Why it has no rank."""


def ranking_references(spec: DatasetSpec) -> list[str]:
    """What a dataset's entries can be ranked on, the default first."""
    return [reference.name for reference in spec.references] or [RELATIONS]


def result_on(scores: Scores, reference: str) -> RankedError | None:
    if ate := scores.ate.get(reference):
        return RankedError(ate.mean_m, ate.coverage, ate.blocks)
    if reference == RELATIONS and (relations := scores.rpe.relations):
        return RankedError(relations.translation_mean_m, relations.coverage, relations.blocks)
    return None


def coverage_bar(scores: Scores, reference: str) -> str | None:
    """Why the entry covers too little of the reference to be ranked, if it does."""
    result = result_on(scores, reference)
    if result and result.coverage >= MIN_RANKED_COVERAGE:
        return None
    return f"covers under {MIN_RANKED_COVERAGE:.0%} of the reference '{reference}'"


def rank_entries(
    scores: Mapping[str, Scores], reference: str, barred: Mapping[str, str | None] | None = None
) -> dict[str, Standing]:
    """The standings of one dataset's entries by name: best first, then those that are not ranked.

    An entry ties only with the leader of its group. `barred` has other reasons than coverage for no rank.
    """
    results = {name: result for name in scores if (result := result_on(scores[name], reference))}
    in_order = sorted(results, key=lambda name: (results[name].mean_m, name))
    reasons = {name: (barred or {}).get(name) or coverage_bar(scores[name], reference) for name in scores}
    ranked = [name for name in in_order if not reasons[name]]
    leads = {ahead: _lead(results[ahead], results[behind], behind) for ahead, behind in pairwise(ranked)}
    ranks: list[int] = []
    for place, name in enumerate(ranked, 1):
        is_tied = ranks and not _lead(results[ranked[ranks[-1] - 1]], results[name], name).is_real
        ranks.append(ranks[-1] if is_tied else place)
    standings = {
        name: Standing(results[name], rank, ranks.count(rank) > 1, leads.get(name))
        for name, rank in zip(ranked, ranks, strict=True)
    }
    for name in [*in_order, *sorted(scores)]:
        standings.setdefault(name, Standing(results.get(name), unranked=reasons[name]))
    return standings


def _lead(ahead: RankedError, behind: RankedError, name: str) -> LeadTest:
    """Resample the blocks that both have, the same for both, since a hard stretch is hard for everyone."""
    shared, *rows = np.intersect1d(ahead.blocks.index, behind.blocks.index, return_indices=True)
    pair = list(zip((ahead.blocks, behind.blocks), rows, strict=True))
    means_m = np.array([np.take(blocks.mean_m, own) for blocks, own in pair])
    counts = np.array([np.take(blocks.count, own) for blocks, own in pair], dtype=np.float64)
    gap_m, won = behind.mean_m - ahead.mean_m, int(np.count_nonzero(means_m[0] < means_m[1]))
    is_wide = behind.mean_m > TIE_FACTOR * ahead.mean_m + _SAME_M
    if len(shared) < 2:
        return LeadTest(name, gap_m, None, None, len(shared), won, is_wide)
    # Weighted by their samples, the blocks' means give back the headline mean.
    draws = _draws(len(shared))
    resampled_m = (draws @ (counts * means_m).T) / (draws @ counts.T)
    low_m, high_m = np.quantile(resampled_m[:, 1] - resampled_m[:, 0], [0.025, 0.975])
    return LeadTest(name, gap_m, float(low_m), float(high_m), len(shared), won, is_wide)


@lru_cache(maxsize=4)
def _draws(blocks: int) -> Floats:
    """For each resample, how often it holds each block."""
    # NumPy keeps a bit generator's raw stream the same in every release, but not that of its distributions.
    picks = np.random.PCG64(_SEED).random_raw((_RESAMPLES, blocks)) % blocks
    cells = picks.astype(np.int64) + blocks * np.arange(_RESAMPLES)[:, None]
    return np.bincount(cells.ravel(), minlength=cells.size).reshape(cells.shape).astype(np.float64)
