import numpy as np
import pytest

from rawseeds_bench.core.se2 import between, wrap_angle
from rawseeds_bench.core.trajectory import Trajectory
from rawseeds_bench.simulation.robot.sensors import record
from rawseeds_bench.simulation.robot.settings import SETTINGS, Setting
from rawseeds_bench.simulation.world import World

TURN_RAD = np.linspace(0, 6, 301)
CIRCLE = Trajectory(
    np.arange(301) / 10, np.column_stack([3 + np.sin(TURN_RAD), 3 - np.cos(TURN_RAD)]), wrap_angle(TURN_RAD)
)
STANDING = Trajectory.from_poses(np.arange(400) / 10, np.tile([2.0, 1.0, 0.0], (400, 1)))


@pytest.fixture
def sense(two_rooms):
    world = World.from_plan(two_rooms())
    return lambda truth, setting, seed=0: record(world, truth, setting, np.random.default_rng(seed))


def biases(odometry):
    return odometry.path_length_m / CIRCLE.path_length_m - 1, np.unwrap(odometry.heading_rad)[-1] / 6 - 1


@pytest.mark.parametrize(("name", "turn_bias"), [("realistic", 0.0349), ("optimistic", 0)])
def test_named_settings_have_the_fixed_biases(sense, name, turn_bias):
    assert biases(sense(CIRCLE, SETTINGS[name]).odometry) == pytest.approx((0.01, turn_bias), abs=1e-5)


def test_drawn_biases_fill_half_the_error_on_each_side(sense):
    setting = Setting(odometry_model="drawn", laser_step_deg=5, sonar_count=1)
    drawn = np.array([biases(sense(CIRCLE, setting, seed).odometry) for seed in range(60)]) / (0.01, 0.03491)
    assert abs(drawn).max() <= 0.5
    assert (drawn.min(axis=0) < -0.4).all() and (drawn.max(axis=0) > 0.4).all()


def test_perfect_odometry_is_the_truth_seen_from_its_first_pose(sense):
    odometry = sense(CIRCLE, Setting(odometry_distance_error=0, odometry_turn_error=0)).odometry
    assert odometry.poses == pytest.approx(between(CIRCLE.poses[0], CIRCLE.poses), abs=1e-9)


def test_slip_grows_with_travel_and_not_with_time(sense):
    setting = Setting(odometry_distance_error=0, odometry_slip_m=0.02, odometry_slip_rad=0.02)
    assert not sense(STANDING, setting).odometry.poses.any()
    poses = sense(CIRCLE, setting).odometry.poses
    assert between(poses[:-1], poses[1:])[:, 0].std() == pytest.approx(0.02 * np.sqrt(0.02), rel=0.15)


def test_the_laser_sweeps_from_right_to_left_from_its_mount(sense):
    laser = sense(STANDING, Setting(laser_range_m=4.5)).laser
    assert laser.ranges_m.shape == (400, 541)
    assert np.degrees([laser.angle_min_rad[0], laser.angle_step_rad[0]]) == pytest.approx([-135, 0.5])
    right, ahead, left = laser.ranges_m[:, [90, 270, 450]].T
    assert (right.mean(), ahead.mean()) == pytest.approx((1, 4 - laser.mount[0]), abs=0.002)
    assert ahead.std() == pytest.approx(0.01, rel=0.15)
    assert np.isposinf(left).all()


def test_a_sonar_hears_the_nearest_wall_in_its_cone(sense):
    sonar = sense(STANDING, Setting(sonar_count=8, sonar_cone_deg=30, sonar_range_m=4, sonar_noise_m=0)).sonar
    slanted = (1 - 0.15 * np.sin(np.pi / 4)) / np.sin(np.radians(60))
    assert sonar.ranges_m[0, [2, 4, 6, 7]] == pytest.approx([np.inf, 1.85, 0.85, slanted], abs=1e-3)


def test_the_gyro_reads_the_turn_rate_across_the_wrap(sense):
    rate = sense(CIRCLE, Setting()).gyro.yaw_rate_rad_s[1:]
    assert rate.mean() == pytest.approx(0.2, abs=0.004)
    assert rate.std() == pytest.approx(0.005, rel=0.15)
