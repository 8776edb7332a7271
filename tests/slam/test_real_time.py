import numpy as np
import pytest

from rawseeds_bench import InputError, OutsideProgram, SlamSettings, open_dataset, run_method
from rawseeds_bench.core import Recording, Scans, Trajectory
from rawseeds_bench.slam.real_time import replay_in_real_time


class Slow:
    """Takes a quarter of a second, and puts the robot as far to the left as it has seen scans."""

    def __init__(self, recording):
        self.odometry, self.work_s, self.stamps_s, self.scans = (
            recording.odometry.poses,
            0.0,
            [],
            recording.laser,
        )

    def advance(self, index):
        self.work_s += 0.25
        self.stamps_s.append(self.scans.time_s[index])
        return self.odometry[index] + [0, index + 1, 0]


def test_scans_are_dropped_while_it_is_busy_and_a_result_counts_once_it_is_finished():
    time_s = np.arange(10) / 10
    scans = Scans(time_s, np.ones((10, 3)), np.zeros(10), np.ones(10), 5.0)
    recording = Recording(Trajectory.from_poses(time_s, np.outer(time_s, [1, 0, 0])), scans)
    made = []
    poses, _ = replay_in_real_time(lambda taken: made.append(Slow(taken)) or made[0], recording, 1)
    assert made[0].stamps_s == [0, 0.3, 0.6, 0.9]
    assert poses[:, 0] == pytest.approx(time_s)
    assert poses[:, 1].tolist() == [0, 0, 1, 1, 1, 2, 2, 2, 3, 3]
    assert recording.laser.time_s.tolist() == time_s.tolist()


@pytest.mark.parametrize("method", ["scan-matching", "rbpf", "pose-graph"])
def test_a_fast_processor_changes_nothing_and_a_slow_one_repeats_exactly(method):
    whole = open_dataset("sim-hall-a").recording()
    scans, rows = whole.laser, slice(400)
    part = Scans(
        scans.time_s[rows],
        scans.ranges_m[rows],
        scans.angle_min_rad[rows],
        scans.angle_step_rad[rows],
        30,
        scans.mount,
    )
    recording = Recording(Trajectory.from_poses(part.time_s, whole.odometry.poses[rows]), part)
    plain, fast, slow, again = (
        run_method(method, recording, SlamSettings(particles=5, slowdown=slowdown)).online.poses
        for slowdown in (0, 1, 2000, 2000)
    )
    assert fast == pytest.approx(plain, abs=1e-9)
    assert np.array_equal(slow, again)
    assert abs(slow - plain).max() > 0.005


@pytest.mark.parametrize("method", ["kiss-icp", OutsideProgram("true {log} {trajectory}")])
def test_an_outside_system_is_refused(method):
    with pytest.raises(InputError, match="only the baselines count their work"):
        run_method(method, open_dataset("sim-hall-a").recording(), SlamSettings(slowdown=2))
