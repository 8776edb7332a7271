"""The frame that a file happens to use does not move its score."""

import numpy as np
import pytest
from pyproj import Transformer
from scipy.spatial.transform import Rotation

from tests.scoring.runs import LOAM, OPENGL, OPTICAL, Z_DOWN, drive, errors_of, from_first_pose, in_space, tum

TRUTH, RUN = drive(), drive(drift=2e-5)


def pitched(degrees):
    return Rotation.from_euler("y", degrees, degrees=True)


def axis_name(direction):
    axis = np.abs(direction).argmax()
    return "-" * int(direction[axis] < 0) + "xyz"[axis]


@pytest.fixture
def right(score):
    return errors_of(score(RUN, TRUTH))


@pytest.mark.parametrize("seed", range(24))
def test_a_right_handed_change_of_frame_with_the_way_up_given_moves_no_score(score, seed):
    random = np.random.default_rng(seed)
    run, truth = drive(seed, 2e-5, poses=400), drive(seed, poses=400)
    files, flags = [], []
    for rows, flag in ((run, "--up"), (truth, "--reference-up")):
        world = (
            Rotation.random(random_state=random)
            if seed % 2
            else Rotation.create_group("O")[random.integers(24)]
        )
        xyz, rotations = in_space(rows, [None, OPTICAL, OPENGL, LOAM, Z_DOWN][random.integers(5)])
        files.append(tum(rows, world.apply(xyz) + random.normal(0, 100, 3), world * rotations))
        flags += [flag, axis_name(world.apply([0, 0, 1]))]
    moved, plain = score(*files, *flags), score(run, truth)
    assert errors_of(moved) == pytest.approx(errors_of(plain), abs=1e-6)
    assert moved["heading"]["file"] == pytest.approx(plain["heading"]["file"], abs=1e-6)


@pytest.mark.parametrize("shake_rad", [0, 0.2])
@pytest.mark.parametrize("pitch_deg", [-50, 0, 30, 60, 75])
@pytest.mark.parametrize("axes", [Rotation.identity(), OPTICAL, OPENGL], ids=["lidar", "optical", "opengl"])
def test_a_usual_sensor_needs_no_flag_however_it_leans_or_shakes(score, right, axes, pitch_deg, shake_rad):
    poses = from_first_pose(*in_space(RUN, pitched(pitch_deg) * axes, shake_rad))
    found = errors_of(score(tum(RUN, *poses), TRUTH))
    assert found[0] == pytest.approx(right[0], abs=1e-6)
    assert found[1] == pytest.approx(right[1], abs=0.01 if shake_rad else 1e-6)  # Shaking blurs the heading.


@pytest.mark.parametrize("axes", [LOAM, Z_DOWN, pitched(88) * OPTICAL], ids=["y up", "ned", "looking down"])
def test_where_a_file_cannot_show_the_way_up_the_flag_is_named(score, right, axes):
    rows = tum(RUN, *from_first_pose(*in_space(RUN, axes)))
    assert errors_of(score.as_advised(rows, TRUTH)) == pytest.approx(right, abs=1e-3)


def test_the_reference_may_be_the_one_that_is_upside_down(score, right):
    truth = tum(TRUTH, *from_first_pose(*in_space(TRUTH, LOAM)))
    assert "--reference-up y" in score(RUN, truth)["warnings"][-1]
    assert errors_of(score(RUN, truth, "--reference-up", "y")) == pytest.approx(right, abs=1e-6)


@pytest.mark.parametrize("axes", [None, OPTICAL, pitched(30) * OPTICAL, LOAM])
def test_inverted_poses_are_recognised(score, right, axes):
    xyz, rotations = from_first_pose(*in_space(RUN, axes))
    rows = tum(RUN, -rotations.inv().apply(xyz), rotations.inv())
    assert "look inverted" in score(rows, TRUTH)["warnings"][-1]
    assert errors_of(score.as_advised(rows, TRUTH)) == pytest.approx(right, abs=1e-6)


def hand_held(noise_m=0.0, height_m=0.4):
    phase = np.outer(np.arange(len(TRUTH)), [1 / 31, 1 / 47, 1 / 19]) + np.arange(3)
    xyz = np.sin(phase) * [1, 0.7, height_m] + np.random.default_rng(0).normal(0, noise_m, phase.shape)
    return xyz, Rotation.from_rotvec(0.5 * np.cos(0.7 * phase)) * OPTICAL


@pytest.mark.parametrize("seed", range(6))
def test_two_paths_in_space_are_brought_into_one_frame(score, seed):
    xyz, rotations = hand_held(0.004)
    world = Rotation.random(random_state=seed)
    scores = score(tum(TRUTH, world.apply(xyz), world * rotations), tum(TRUTH, *hand_held()))
    assert scores["ate"]["file"]["rmse_m"] == pytest.approx(0.004 * np.sqrt(2), rel=0.05)
    assert scores["heading"]["file"]["max_rad"] < 0.005
    assert not [warning for warning in scores["warnings"] if "pass" in warning]


@pytest.mark.parametrize("height_m", [0, 0.001, 0.05, 0.4])
def test_a_mirrored_path_never_scores_as_perfect(score, height_m):
    xyz, rotations = hand_held(0.001, height_m)
    mirrored = np.column_stack([TRUTH[:, 0], xyz * [1, -1, 1], rotations.as_quat() * [-1, 1, -1, 1]])
    scores = score(mirrored, tum(TRUTH, *hand_held(0, height_m)))
    assert scores["ate"]["file"]["mean_m"] > 0.3
    assert "left-handed" in " ".join(scores["warnings"])


@pytest.mark.parametrize(("longitude", "latitude"), [(9.2, 45.5), (-70.6, -33.4), (103.8, 0.01)])
def test_a_reference_on_the_earth(score, right, longitude, latitude):
    local = f"+proj=topocentric +ellps=WGS84 +lon_0={longitude} +lat_0={latitude}"
    xyz, rotations = in_space(TRUTH)
    ecef = np.column_stack(Transformer.from_pipeline(local).transform(*xyz.T, direction="INVERSE"))
    world = Rotation.from_euler("ZX", [longitude + 90, 90 - latitude], degrees=True)
    assert errors_of(score(RUN, tum(TRUTH, ecef, world * rotations))) == pytest.approx(right, abs=1e-5)
    assert errors_of(score(RUN, np.column_stack([TRUTH[:, 0], ecef]))) == pytest.approx(right[:1], abs=1e-5)

    degrees = np.column_stack([TRUTH[:, 0], *Transformer.from_crs(4978, 4979).transform(*ecef.T)[:2]])
    assert "--reference-position-unit latlon" in score.run(RUN, degrees, "--fit-scale").err
    found = errors_of(score(RUN, degrees, "--reference-position-unit", "latlon"))
    assert found == pytest.approx(right[:1], abs=1e-4)
    named = "time Latitude Longitude\n" + score.write("degrees", degrees).read_text()
    assert errors_of(score(RUN, named)) == found


def test_turns_about_x_are_no_quaternion_in_the_wrong_order(score, right):
    poses = from_first_pose(*in_space(RUN, pitched(-90)))
    assert errors_of(score(tum(RUN, *poses), TRUTH)) == pytest.approx(right, abs=1e-6)
