import math

import numpy as np
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.core.recording import Recording, Scans
from rawseeds_bench.core.trajectory import Trajectory
from rawseeds_bench.formats.sensors.carmen.reading import read_carmen
from rawseeds_bench.formats.sensors.carmen.writing import write_carmen
from tests.datasets import fakes

POSES = "1 2.3 1.570796 1 2 1.570796"


@pytest.fixture
def read(tmp_path):
    def run(text):
        (tmp_path / "a.log").write_text(text)
        return fakes.collect(read_carmen(tmp_path / "a.log"))

    return run


@pytest.mark.parametrize(("beams", "step_deg"), [(180, 1), (181, 1), (360, 0.5), (361, 0.5), (91, 2)])
def test_flaser_spans_half_a_turn_and_its_poses_give_the_mount(beams, step_deg, read):
    stream, columns = read(f"FLASER {beams}{' 2.5' * beams} {POSES} 7.25 host 0.1\n")["laser"]
    assert np.degrees([*columns["angle_min_rad"], *columns["angle_step_rad"]]) == pytest.approx(
        [-90, step_deg]
    )
    assert stream.mount.planar == (0.3, 0, 0)
    assert (columns["time_ns"], columns["odometry_y_m"]) == ([7_250_000_000], [2])


def test_a_scan_written_in_two_forms_is_stored_once(read):
    long = f"ROBOTLASER1 0 -1 2 1 30 0.01 1 3 1 2 3 2 9 9 {POSES} 0 0 0 0 0 7 host 0\n"
    stream, columns = read(f"FLASER 3 1 2 3 {POSES} 7 host 0\n{long}SYNC start 7 host 0\n")["laser"]
    assert (columns["ranges_m"], columns["angle_min_rad"], stream.max_range_m) == ([[1, 2, 3]], [-1], 30)
    assert stream.notes == ["Lines of the log that are not stored: 1 SYNC, 1 FLASER."]


def test_a_cut_last_line_is_counted_wherever_it_is_cut(read):
    long = f"ROBOTLASER1 0 -1 2 1 30 0.01 0 3 1 2 3 0 {POSES} 0 0 0 0 0 7.5 host 0".split()
    for kept in range(1, len(long)):
        stream, columns = read(" ".join(long) + "\n" + " ".join(long[:kept]))["laser"]
        assert (len(columns["time_ns"]), list(stream.first_dropped_line.values())) == (1, [2]), kept


def test_true_poses_become_ground_truth(read):
    _, columns = read(fakes.carmen_text(2) + "TRUEPOS 4 5 0.5 0 0 0 7 host 0\n")["groundtruth"]
    assert columns == {"time_ns": [7 * 10**9], "x_m": [4], "y_m": [5], "heading_rad": [0.5]}


def test_a_parameter_is_not_believed_against_the_readings(read):
    assert (
        read("PARAM robot_front_laser_max 2 nohost 0\n" + fakes.carmen_text(5))["laser"][0].max_range_m == 80
    )
    assert (
        read("PARAM robot_front_laser_max 8 nohost 0\n" + fakes.carmen_text(5))["laser"][0].max_range_m == 8
    )


@pytest.mark.parametrize("text", ["", "1 2 3 4\n", f"FLASER 0 {POSES} 7 host 0\n", "FLASER 5 1 2\n"])
def test_a_file_without_sensor_data_is_an_error(text, read):
    with pytest.raises(InputError, match=r"a\.log"):
        read(text)


@pytest.mark.parametrize(("start_rad", "message"), [(-math.pi / 2, "FLASER"), (-2.0, "ROBOTLASER1")])
def test_a_recording_is_written_in_the_plainest_form_that_holds_it(start_rad, message, tmp_path):
    time_s, ranges = np.array([5.0, 5.1]), np.array([[1.25, np.inf, np.nan]] * 2)
    scans = Scans(time_s, ranges, np.full(2, start_rad), np.full(2, -start_rad), 30, (0.15, 0, 0))
    write_carmen(tmp_path / "a.log", Recording(Trajectory.from_poses(time_s, np.eye(3)[:2]), scans))
    assert (tmp_path / "a.log").read_text().count(f"\n{message} ") == 2
    stream, columns = fakes.collect(read_carmen(tmp_path / "a.log"))["laser"]
    np.testing.assert_array_equal(stream.marked(np.float32(columns["ranges_m"])), ranges)
    assert (stream.mount.planar, columns["angle_min_rad"][0]) == ((0.15, 0, 0), pytest.approx(start_rad))


@pytest.mark.parametrize(("x_m", "yaw_rad"), [(-0.3, math.pi), (0.3, 0)])
def test_a_second_laser_behind_the_robot_faces_back(x_m, yaw_rad, read):
    stream, _ = read(f"RLASER 3 1 2 3 {x_m} 0 0 0 0 0 7 host 0\n")["laser_rear"]
    assert stream.mount.planar == (x_m, 0, yaw_rad)
