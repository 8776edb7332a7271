"""Other alignments, windows, drift, and several runs side by side."""

import numpy as np
import pytest

import rawseeds_bench as rb
from rawseeds_bench.core.se2 import compose
from tests.conftest import ROOT
from tests.scoring.runs import drive, errors_of, relations_of

TRUTH, RUN = drive(2), drive(2, drift=1e-4)
LINE = np.column_stack([TRUTH[:, 0], np.arange(1000) * 0.05, np.zeros((1000, 2))])


def test_each_alignment_on_a_line_that_is_2_percent_long(score):
    run = LINE * [1, 1.02, 1, 1] + [0, 0, 3, 0]
    along_m = 0.02 * LINE[:, 1]
    expected = {"rigid": np.abs(along_m - along_m.mean()), "origin": along_m, "none": np.hypot(along_m, 3)}
    for align, errors_m in expected.items():
        scores = score(run, LINE, "--align", align)
        assert scores["ate"]["file"]["mean_m"] == pytest.approx(errors_m.mean())
        assert scores.get("departures") == (None if align == "rigid" else {"align": align})
    assert "departs from the protocol" in scores["warnings"][0]
    assert scores["drift"]["percent"] == pytest.approx(2, rel=1e-3)
    assert scores["drift"]["by_time"]["translation_mean_m"] == pytest.approx(0.01, rel=1e-3)
    drift = score(run, LINE, "--step-m", 10, "--step-s", 1000)["drift"]
    assert (drift["by_distance"]["translation_mean_m"], "by_time" in drift) == (
        pytest.approx(0.2, rel=0.01),
        False,
    )


def test_the_heading_s_error_is_taken_after_the_alignment(score):
    moved = np.column_stack([TRUTH[:, 0], compose(np.array([4, 5, 2.0]), TRUTH[:, 1:] + [0, 0, 0.01])])
    assert score(moved, TRUTH)["heading"]["file"] == pytest.approx(
        {"mean_rad": 0.01, "rmse_rad": 0.01, "max_rad": 0.01}
    )
    assert score(moved, TRUTH, "--align", "origin")["heading"]["file"]["max_rad"] < 1e-8


@pytest.mark.parametrize("start_s", [0, TRUTH[0, 0]], ids=["seconds", "stamps"])
def test_a_window_scores_as_a_reference_that_is_cut_to_it(score, start_s):
    window = ["--from", start_s + 20, "--to", start_s + 50]
    scores = score(RUN, TRUTH, *window)
    assert scores["ate"] == score(RUN, TRUTH[200:501])["ate"]
    assert scores["departures"] == pytest.approx({"from_s": TRUTH[200, 0], "to_s": TRUTH[500, 0]}, abs=1e-5)
    cut = score(RUN, relations_of(TRUTH[200:501]), kind="--relations")
    assert score(RUN, relations_of(TRUTH), *window, kind="--relations")["rpe"] == cut["rpe"]


@pytest.mark.parametrize(
    ("flags", "status"),
    [("--from 50 --to 20", 1), ("--from 500", 1), ("--up y", 1), ("--align best", 2), ("--up sky", 2),
     ("--sensor-offset 1,2", 2), ("--step-m 0", 2), ("--to nan", 2)],
)  # fmt: skip
def test_a_senseless_option_is_refused(score, flags, status):
    assert score.run(RUN, TRUTH, *flags.split()).status == status


@pytest.mark.parametrize("flags", ["--align none", "--to 50", "--keyframes", "--invert", "--reference-up z"])
def test_an_entry_takes_no_option(cli, flags):
    assert cli("score", ROOT / "tests/frozen/v1/submission", *flags.split()).status == 2


@pytest.mark.parametrize("name", ["aligned.csv", "aligned.tum"])
def test_the_saved_trajectory_needs_no_alignment(score, tmp_path, name):
    moved = np.column_stack([RUN[:, 0], compose(np.array([4, 5, 2.0]), RUN[:, 1:] * [3, 3, 1])])
    first = score(moved, TRUTH, "--fit-scale", "--save-aligned", tmp_path / name)
    again = score((tmp_path / name).read_text(), TRUTH, "--align", "none")
    assert errors_of(again) == pytest.approx(errors_of(first), abs=1e-5)


def test_compare_ranks_as_the_board_does(score, cli, tmp_path):
    truth = drive(2, poses=4000)
    noise = {"a.txt": 0.02, "b/a.txt": 0.02, "c.txt": 0.06}
    (tmp_path / "b").mkdir()
    runs = [
        score.write(name, truth + np.random.default_rng(seed).normal(0, size, truth.shape) * [0, 1, 1, 0])
        for seed, (name, size) in enumerate(noise.items())
    ]
    runs.append(score.write("short.txt", truth[:2000]))
    arguments = ["compare", *runs, "--reference", score.write("truth.txt", truth)]
    outputs = [
        "--plot",
        tmp_path / "all.png",
        "--errors",
        tmp_path / "out",
        "--save-aligned",
        tmp_path / "out",
    ]
    entries = cli(*arguments, *outputs, "--json").json["entries"]
    assert [entry["rank"] for entry in entries.values()] == [1, 1, 3, None]
    assert [entry["lead"] and entry["lead"]["is_real"] for entry in entries.values()] == [
        False,
        True,
        None,
        None,
    ]
    assert entries["b/a.txt"]["scores"] == rb.score(runs[1], reference=tmp_path / "truth.txt").scores
    assert (tmp_path / "all.png").read_bytes().startswith(b"\x89PNG")
    assert len(list((tmp_path / "out").iterdir())) == 8
    printed = cli(*arguments, "--to", 100).out
    assert all(text in printed for text in ("--to ", "That may be chance", "The lead is real"))
    assert cli(*arguments, runs[0]).status == cli(*arguments, "--plot", runs[0]).status == 2
