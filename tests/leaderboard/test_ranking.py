from types import SimpleNamespace

import numpy as np
import pytest

from rawseeds_bench.datasets.registry import find_spec
from rawseeds_bench.leaderboard.ranking import rank_entries, ranking_references
from rawseeds_bench.measures.statistics import Blocks

COURSE = 1 + np.random.default_rng(0).random(40)
"""How hard each block is, for every entry alike."""


def scores(means_m, coverage=1.0, count=None, first=0):
    count = [300] * len(means_m) if count is None else count
    blocks = Blocks(index=list(range(first, first + len(count))), mean_m=list(means_m), count=count)
    ate = SimpleNamespace(mean_m=np.average(means_m, weights=count), coverage=coverage, blocks=blocks)
    return SimpleNamespace(ate={"truth": ate})


def ranks(**entries):
    return {name: (s.rank, s.tied) for name, s in rank_entries(entries, "truth").items()}


def noisy(seed):
    return COURSE + np.random.default_rng(seed).uniform(-0.5, 0.5, len(COURSE))


def test_tied_entries_share_the_better_place_and_the_next_is_skipped():
    found = ranks(last=scores(COURSE + 2), a=scores(noisy(1)), b=scores(noisy(2)), best=scores(COURSE / 4))
    assert found == {"best": (1, False), "a": (2, True), "b": (2, True), "last": (4, False)}
    assert [*found][::3] == ["best", "last"]


def test_the_test_is_paired_so_a_small_steady_lead_is_real():
    lead = rank_entries({"a": scores(COURSE), "b": scores(COURSE + 0.001)}, "truth")["a"].lead
    assert (lead.over, lead.blocks, lead.is_real) == ("b", 40, True)
    assert [lead.low_m, lead.mean_m, lead.high_m] == pytest.approx([0.001] * 3)


def test_one_bad_block_ties_only_within_a_quarter_of_the_leader():
    def unlucky(extra_m):
        return scores(COURSE + extra_m * (np.arange(40) == 7))

    assert ranks(a=scores(COURSE), b=unlucky(10)) == {"a": (1, True), "b": (1, True)}
    assert ranks(a=scores(COURSE), lost=unlucky(100)) == {"a": (1, False), "lost": (2, False)}


def test_ties_do_not_chain_through_neighbours():
    entries = {str(n): scores(COURSE + 10 * (np.arange(40) < n)) for n in range(3)}
    assert not any(standing.lead.is_real for standing in [*rank_entries(entries, "truth").values()][:2])
    assert ranks(**entries) == {"0": (1, True), "1": (1, True), "2": (3, False)}


def test_identical_entries_tie():
    assert ranks(a=scores(COURSE), b=scores(COURSE)) == {"a": (1, True), "b": (1, True)}


def test_on_one_block_only_a_wide_gap_separates():
    standings = rank_entries({"a": scores([0.1]), "b": scores([0.12]), "c": scores([9.0])}, "truth")
    assert [standing.rank for standing in standings.values()] == [1, 1, 3]
    assert standings["a"].lead.low_m is None


def test_a_lead_on_few_blocks_gets_a_caution_unless_it_wins_six_or_more_and_loses_none():
    def is_thin(gaps_m):
        course = COURSE[: len(gaps_m)]
        return rank_entries({"a": scores(course), "b": scores(course + gaps_m)}, "truth")["a"].lead.is_thin

    assert [is_thin([1] * 5), is_thin([1] * 8 + [-0.1])] == [True, True]
    assert [is_thin([1] * 6), is_thin([1] * 9 + [-0.1])] == [False, False]


def test_blocks_are_paired_by_their_index():
    lead = rank_entries({"a": scores(COURSE), "b": scores(COURSE[1:] + 0.1, first=1)}, "truth")["a"].lead
    assert (lead.blocks, lead.low_m, lead.high_m) == (39, pytest.approx(0.1), pytest.approx(0.1))


def test_blocks_weigh_as_their_samples_do():
    """Behind in 39 full blocks; far ahead in one that holds a single sample."""
    count, spike = [300] * 39 + [1], np.append(np.zeros(39), 20)
    found = ranks(a=scores(COURSE + spike, count=count), b=scores(COURSE + 0.1, count=count))
    assert found == {"a": (1, False), "b": (2, False)}


def test_equal_methods_are_separated_about_one_time_in_twenty():
    split = [not ranks(a=scores(noisy(2 * n)), b=scores(noisy(2 * n + 1)))["a"][1] for n in range(400)]
    assert 0.03 <= np.mean(split) <= 0.09


def test_the_coverage_gate_lists_but_does_not_rank():
    found = ranks(early=scores(COURSE / 9, 0.9499), just=scores(COURSE, 0.95), absent=SimpleNamespace(ate={}))
    assert [*found.items()] == [("just", (1, False)), ("early", (None, False)), ("absent", (None, False))]


def test_the_order_of_the_entries_does_not_matter():
    entries = {f"entry {n}": scores(noisy(n) + n / 20) for n in range(12)}
    assert rank_entries(entries, "truth") == rank_entries(dict(reversed(entries.items())), "truth")


@pytest.mark.parametrize(
    ("dataset", "references"),
    [
        ("Bicocca_2009-02-25b", ["extended", "groundtruth"]),
        ("Bovisa_2008-10-04", ["gps"]),
        ("intel", ["relations"]),
    ],
)
def test_what_a_dataset_is_ranked_on(dataset, references):
    assert ranking_references(find_spec(dataset)) == references
