"""A fault is named with the flag that mends it, and honest error is not taken for a fault."""

import numpy as np
import pytest

from rawseeds_bench.core.se2 import between, compose, inverse
from tests.scoring.runs import drive, errors_of, relations_of

TRUTH, RUN = drive(1), drive(1, drift=1e-5)
KINDS = {"--reference": TRUTH, "--relations": relations_of(TRUTH)}


def on_sensor(rows, x_m, y_m, degrees):
    return np.column_stack([rows[:, 0], compose(rows[:, 1:], np.array([x_m, y_m, np.radians(degrees)]))])


def late(rows, seconds):
    return rows + np.array([seconds, 0, 0, 0])


FAULTS = {
    "a lever arm": on_sensor(RUN, 0.2, -0.1, 0),
    "6 degrees": on_sensor(RUN, 0, 0, 6),
    "15 degrees": on_sensor(RUN, 0, 0, -15),
    "a sensor that faces back": on_sensor(RUN, -0.3, 0, 180),
    "a half turn": on_sensor(RUN, 0, 0, 180),
    "late": late(RUN, 0.1),
    "seconds early": late(RUN, -2.5),
    "all at once": late(on_sensor(RUN, 0.25, 0.1, 10), 0.2),
    "a compass": np.column_stack([RUN[:, :3], np.pi / 2 - RUN[:, 3]]),
    "clockwise": RUN * [1, 1, 1, -1],
    "mirrored": RUN * [1, 1, -1, -1],
    "millimetres": RUN * [1, 1000, 1000, 1],
    "inverted": np.column_stack([RUN[:, 0], inverse(RUN[:, 1:])]),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("fault", FAULTS)
def test_with_the_flag_that_a_warning_gives_the_score_is_right(score, fault, kind):
    mended, right = (
        score.as_advised(FAULTS[fault], KINDS[kind], kind=kind),
        score(RUN, KINDS[kind], kind=kind),
    )
    assert errors_of(mended) == pytest.approx(errors_of(right), rel=0.25, abs=1e-3)
    assert not [warning for warning in mended["warnings"] if "pass" in warning]


def test_a_latency_is_found_in_noise_and_on_positions_alone(score):
    noisy = late(drive(1, noise_m=0.02), 0.2)
    for truth in (TRUTH, TRUTH[::5, :3]):
        assert float(score(noisy, truth)["warnings"][0].split()[-1][:-1]) == pytest.approx(-0.2, abs=0.01)


def test_advice_includes_what_was_already_given(score):
    flags = ["--sensor-offset", "0.1,0,45", "--time-offset", "-0.5"]
    mended = score.as_advised(FAULTS["all at once"], TRUTH, *flags)
    assert errors_of(mended)[0] == pytest.approx(errors_of(score(RUN, TRUTH))[0], abs=2e-3)


def test_sparse_keyframes_are_told_from_their_interpolation(score):
    assert "interpolation" in score(RUN[::50], TRUTH)["warnings"][0]
    scores = score.as_advised(RUN[::50], TRUTH)
    assert errors_of(scores) == errors_of(score(RUN[::50], TRUTH[::50]))
    assert (scores["departures"], scores["ate"]["file"]["coverage"]) == ({"keyframes": True}, 0.951)


@pytest.mark.parametrize("rows", [np.arange(1000), np.arange(0, 1000, 3)], ids=["all", "keyframes"])
def test_numbers_in_place_of_stamps(score, rows):
    counted = np.column_stack([rows, RUN[rows, 1:]])
    assert "--times" in score.run(counted, TRUTH).err
    assert "lasts 10 times" in score(counted, TRUTH, "--time-offset", TRUTH[0, 0])["warnings"][-1]
    assert score(counted, TRUTH, "--times", score.write("times", RUN[:, :1])) == score(RUN[rows], TRUTH)


def test_a_replay_at_another_speed(score):
    slow = np.column_stack([RUN[0, 0] + 2 * (RUN[:, 0] - RUN[0, 0]), RUN[:, 1:]])
    assert "lasts 2 times" in score(slow, TRUTH)["warnings"][0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("restart", ["origin", "elsewhere"])
def test_a_restart(score, kind, restart):
    rows = RUN.copy()
    rows[600:, 1:] = compose(
        np.array([5, 5, 1]) * (restart != "origin"), between(RUN[600, 1:], RUN[600:, 1:])
    )
    assert "at 60 s" in score(rows, KINDS[kind], kind=kind)["warnings"][0]
    part = score.as_advised(rows, KINDS[kind], kind=kind)
    assert errors_of(part) == errors_of(score(RUN[:600], KINDS[kind], kind=kind))
    assert len(part["warnings"]) == 1


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(("drift", "noise_m"), [(0, 0.03), (3e-5, 0), (3e-4, 0.01), (2e-3, 0)])
def test_drift_and_noise_get_no_warning(score, seed, drift, noise_m):
    poses = 150 if seed % 2 else 1000
    run, truth = drive(seed, drift, noise_m, poses), drive(seed, poses=poses)
    assert score(run, truth)["warnings"] == score(run, truth[:, :3])["warnings"] == []
    assert score(run, relations_of(truth), kind="--relations")["warnings"] == []


def test_closing_a_loop_is_no_restart(score):
    rows = drive(1, drift=1e-3)
    rows[800:] = TRUTH[800:]
    assert score(rows, TRUTH)["warnings"] == []


@pytest.mark.parametrize(
    "flags",
    [
        ["--topic", "/odom"],
        ["--reference-topic", "/gt"],
        ["--times", "t"],
        ["--reference-times", "t"],
        ["--layers", "0"],
        ["--errors-on", "file"],
    ],
)
def test_a_flag_that_does_not_apply_is_named(score, flags):
    outcome = score.run(RUN, TRUTH, *flags)
    assert outcome.status == 0
    assert flags[0] in outcome.err
    assert "not used" in outcome.err


def test_steps_of_drift_do_not_apply_to_relations(score):
    assert "not used" in score(RUN, KINDS["--relations"], "--step-m", 5, kind="--relations")["warnings"][0]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("step", [30, 111])
def test_sparse_poses_are_named_however_few_and_against_relations(score, kind, step):
    warnings = score(RUN[::step], KINDS[kind], kind=kind)["warnings"]
    assert ["interpolation" in warning for warning in warnings] == [True]


def test_sparse_poses_at_the_relations_own_stamps_are_enough(score):
    assert score(drive(1, 1e-3)[::5], KINDS["--relations"], kind="--relations")["warnings"] == []


def test_a_mirror_image_is_seen_against_relations_whichever_way_the_sensor_faces(score):
    rows = on_sensor(RUN, 0, 0, 90) * [1, 1, -1, -1]
    assert "--up -z" in score(rows, KINDS["--relations"], kind="--relations")["warnings"][-1]


@pytest.mark.parametrize("kind", KINDS)
def test_a_slow_robots_latency_shows_in_its_turns(score, kind):
    run, truth = (rows * [1, 0.3, 0.3, 1] for rows in (drive(1, noise_m=0.01), TRUTH))
    run[:, 3] = truth[:, 3]
    truth = truth if kind == "--reference" else relations_of(truth)
    assert "--time-offset -0.2" in score(late(run, 0.203), truth, kind=kind)["warnings"][0]


def test_frames_may_be_numbered_from_anywhere(score):
    counted = np.column_stack([500 + np.arange(1000), RUN[:, 1:]])
    assert "--times" in score(counted, TRUTH, "--time-offset", TRUTH[0, 0] - 500)["warnings"][-1]


def test_a_restart_at_the_origin_shows_in_the_heading(score):
    start = np.vstack([TRUTH[:300], TRUTH[299::-1], TRUTH[:400]])
    truth = np.column_stack([TRUTH[:, 0], start[:, 1:]])
    truth[600:, 1:] = compose(np.array([0, 0, 1.5]), truth[600:, 1:])
    truth[560:600, 3] += np.linspace(0, 1.5, 40)
    rows = truth.copy()
    rows[600:, 1:] = between(truth[600, 1:], truth[600:, 1:])
    assert "back to its origin at 60 s" in score(rows, truth)["warnings"][0]
