from dataclasses import astuple

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from rawseeds_bench.core.corners import Corners
from rawseeds_bench.core.se2 import between, compose, transform_points, wrap_angle
from rawseeds_bench.core.trajectory import Relations, Trajectory
from rawseeds_bench.measures.all_pairs import all_pairs_error
from rawseeds_bench.measures.me import mapping_error
from rawseeds_bench.scoring.trajectory import score_trajectory
from rawseeds_bench.scoring.truth import Truth
from tests.wander import wander

seeds = st.integers(0, 10_000)
motions = st.tuples(st.floats(-1e5, 1e5), st.floats(-1e5, 1e5), st.floats(-7, 7)).map(np.array)


def figures(trajectory, reference):
    time_s, poses = reference.time_s, reference.poses
    relations = Relations(time_s[7:], time_s[:-7], between(poses[7:], poses[:-7]))
    scores = score_trajectory(trajectory, Truth(references={"file": reference}, relations=relations)).scores
    parts = [scores["ate"]["file"], *scores["rpe"].values()]
    assert len(parts) == 4
    return [value for part in parts for key, value in part.items() if key.endswith(("_m", "_rad"))]


@settings(max_examples=25)
@given(seeds, motions)
def test_ate_and_rpe_ignore_a_rigid_motion(seed, motion):
    truth, estimate = wander(60, seed), wander(60, seed, drift=0.01)
    moved = Trajectory.from_poses(estimate.time_s, compose(motion, estimate.poses))
    assert figures(moved, truth) == pytest.approx(figures(estimate, truth), abs=1e-7)


@settings(max_examples=25)
@given(seeds, motions)
def test_truth_scores_zero_against_itself_in_any_frame(seed, motion):
    truth = wander(60, seed)
    assert (
        max(map(abs, figures(Trajectory.from_poses(truth.time_s, compose(motion, truth.poses)), truth)))
        < 1e-8
    )


@settings(max_examples=25)
@given(seeds, motions)
def test_me_ignores_a_rigid_motion(seed, motion):
    true, noise = np.random.default_rng(seed).normal(size=(2, 8, 2))
    ids = tuple("abcdefgh")
    reference, pairs, mapped = Corners(ids, 10 * true), list(zip(ids, ids, strict=True)), 10 * true + noise
    moved = mapping_error(Corners(ids, transform_points(motion, mapped)), reference, pairs)
    assert astuple(moved) == pytest.approx(
        astuple(mapping_error(Corners(ids, mapped), reference, pairs)), abs=1e-7
    )
    assert mapping_error(reference, reference, pairs).abs_mean == 0


def brute_force(estimated, true):
    i, j = np.triu_indices(len(true), 1)
    difference = between(estimated[i], estimated[j]) - between(true[i], true[j])
    return np.hypot(*difference[:, :2].T), np.abs(wrap_angle(difference[:, 2]))


@settings(max_examples=40)
@given(seeds, st.integers(3, 80), st.sampled_from([1e-6, 0.1, 5.0]))
def test_all_pairs_shortcuts_match_brute_force(seed, poses, noise):
    random = np.random.default_rng(seed)
    true = random.uniform(-100, 100, (poses, 3)) + np.array([5e5, 5e6, 0])
    estimated = true + random.normal(0, noise, true.shape)
    found = all_pairs_error(estimated, true)
    expected = [
        f(e)
        for e in brute_force(estimated, true)
        for f in (np.mean, lambda e: e.std(ddof=1), lambda e: np.sqrt(np.mean(e**2)))
    ]
    assert astuple(found)[:6] == pytest.approx(expected, rel=1e-9, abs=2e-9)
    assert (found.count, found.margin_m) == (poses * (poses - 1) // 2, 0)


def test_the_sampled_mean_is_within_its_margin_and_the_same_every_time():
    true, estimated = wander(1200).poses, wander(1200, drift=2e-4).poses
    translation, rotation = brute_force(estimated, true)
    found = all_pairs_error(estimated, true)
    assert 200_000 <= found.sampled < found.count
    assert abs(found.translation_mean_m - translation.mean()) < found.margin_m < 0.022
    assert found.rotation_mean_rad == pytest.approx(rotation.mean())
    assert found == all_pairs_error(estimated, true)


def test_pauses_do_not_weigh_on_all_pairs():
    true, estimated = wander(30).poses, wander(30, drift=0.01).poses
    paused = np.repeat(np.arange(30), [1] * 29 + [50])
    assert all_pairs_error(estimated[paused], true[paused]) == all_pairs_error(estimated, true)
