"""The adapters, against the real systems. A system that is not installed is skipped, which CI counts as a failure."""

import os
import subprocess
import sys
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from rawseeds_bench.core import InputError, Trajectory, between, compose
from rawseeds_bench.slam.filling import fill_between, fill_forwards
from rawseeds_bench.slam.methods import BASELINES, METHODS, find_method
from rawseeds_bench.slam.running import run_method
from rawseeds_bench.slam.settings import SlamSettings
from rawseeds_bench.slam.systems import mrpt, mrpt_icp
from rawseeds_bench.slam.systems.adapter import KeyScans, fan_of
from rawseeds_bench.slam.systems.program import ProgramError

SYSTEMS = [name for name in METHODS if name not in BASELINES]
REVISING = ("yag-slam", "mrpt-rbpf")


@cache
def need(name):
    try:
        return find_method(name).system.version()
    except InputError as error:
        pytest.skip(str(error))


@pytest.fixture(params=SYSTEMS)
def system(request):
    need(request.param)
    return request.param


@pytest.fixture(scope="module")
def path(drive):
    """Around a corner of `ring`, far from the origin and not along an axis."""
    return drive((11.5, 1.2, 0.1), (30, 0.1, 0), (15, 0.01, 0.1), (30, 0.1, 0))


@pytest.fixture(scope="module")
def record(ring, path):
    """With odometry that ends about half a metre off."""
    steps = between(path[:-1], path[1:]) * [1.03, 1, 1.06] + [0, 0, 0.002]
    return lambda **laser: ring.record(path, steps=steps, **{"beams": 361} | laser)


def worst_m(trajectory, path):
    return np.hypot(*(trajectory.xy_m - path[:, :2]).T).max()


def with_ranges(recording, ranges_m):
    return replace(recording, laser=replace(recording.laser, ranges_m=ranges_m))


@pytest.mark.parametrize(
    "laser",
    [{"mount": (0.4, -0.2, 0.5), "sweep": -1.5}, {"mount": (-0.3, 0.1, 3.0), "sweep": 2, "beams": 720}],
    ids=["upside down", "all round"],
)
def test_it_corrects_the_odometry_whatever_the_laser(system, record, path, laser, capfd):
    recording = record(**laser)
    result = run_method(system, recording)
    assert worst_m(recording.odometry, path) > 0.45
    for trajectory in (result.online, result.final):
        assert np.array_equal(trajectory.time_s, recording.odometry.time_s)
        assert worst_m(trajectory, path) < 0.15
    assert (result.final is not result.online) == (system in REVISING)
    assert result.timing[-1, 0] == 8
    assert np.all(np.diff(result.timing[:, 1]) > 0)
    assert result.warnings == ()
    assert capfd.readouterr().out == ""  # It would spoil --json.


def test_online_poses_repeat_and_depend_on_neither_later_scans_nor_stamps(system, record):
    whole, rows = record(), slice(40)
    scans, time_s = whole.laser, whole.odometry.time_s[rows] - 0.3 * (np.arange(40) % 7 == 3)
    names = ("ranges_m", "angle_min_rad", "angle_step_rad")
    start = replace(
        whole,
        odometry=Trajectory.from_poses(time_s, whole.odometry.poses[rows]),
        laser=replace(scans, time_s=time_s, **{name: getattr(scans, name)[rows] for name in names}),
    )
    assert np.array_equal(
        run_method(system, start).online.poses, run_method(system, whole).online.poses[rows]
    )


def test_the_odometry_bridges_empty_scans_and_says_so(system, record, path):
    recording = record(sweep=1.5)
    ranges_m = recording.laser.ranges_m.copy()
    ranges_m[:4], ranges_m[20:26], ranges_m[:, ::9], ranges_m[:, 4::31] = np.inf, np.nan, np.nan, 0
    result = run_method(system, with_ranges(recording, ranges_m))
    assert worst_m(result.final, path) < 0.15
    assert result.online.poses[:4] == pytest.approx(recording.odometry.poses[:4], abs=0.02)
    assert "13% of the scans show almost nothing" in result.warnings[0]


def test_pure_odometry_is_not_passed_off_as_the_system(system, record):
    recording = record()
    with pytest.raises(InputError, match="Are the ranges in metres"):
        run_method(system, with_ranges(recording, 1000 * recording.laser.ranges_m))


def test_the_particle_filter_takes_the_seed_and_not_the_particles(record):
    need("mrpt-rbpf")
    one = run_method("mrpt-rbpf", record())
    other = run_method("mrpt-rbpf", record(), SlamSettings(seed=2**63 + 1, particles=9))
    assert "not the 9 that were asked for" in other.warnings[0]
    assert not np.array_equal(one.final.poses, other.final.poses)


def test_the_description_credits_the_system(system):
    method = find_method(system)
    text = method.describe(SlamSettings())
    assert need(system)[0].isdigit()
    for part in (need(system), method.system.url, *method.system.authors, "not by its authors", "mit-csail"):
        assert part in text


@pytest.mark.parametrize("name", SYSTEMS)
def test_a_missing_system_says_how_to_install_it(name, record, monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    for module in ("kiss_icp.kiss_icp", "yag_slam.graph_slam"):
        monkeypatch.setitem(sys.modules, module, None)
    hint = "apt install mrpt-apps" if name.startswith("mrpt") else rf'pip install "\.\[{name}\]"'
    with pytest.raises(InputError, match=hint):
        find_method(name).system.version()
    with pytest.raises(InputError, match=hint):
        run_method(name, record())


def test_an_adapter_loads_without_its_system():
    code = (
        "import sys; sys.modules.update(kiss_icp=None, yag_slam=None)\n"
        "from rawseeds_bench.slam.methods import find_method\n"
        f"assert all(find_method(name).system.name for name in {SYSTEMS})"
    )
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"PATH": ""}, check=True)


@pytest.mark.parametrize("share", [0, 0.5])
def test_a_log_that_mrpt_reads_only_in_part_is_an_error(record, monkeypatch, share):
    need("mrpt-icp")
    write = mrpt.write_rawlog

    def cut_short(file, *arguments):
        write(file, *arguments)
        os.truncate(file, int(share * file.stat().st_size) + 50)

    monkeypatch.setattr(mrpt, "write_rawlog", cut_short)
    with pytest.raises(ProgramError, match=r"icp-slam wrote \d+ usable rows"):
        mrpt_icp.METHOD.run(record(), SlamSettings())


def test_key_scans_follow_the_motion_and_not_the_rate(ring, drive):
    recording = ring.record(drive((1.5, 1.5, 3), (10, 0, 0), (10, 0.03, 0), (10, 0, 0.03)), rate_hz=75)
    assert KeyScans(0.1, 0.1, 30).choose(recording)[0].tolist() == [0, 14, 18, 24, 28]


def test_a_fan_is_centred_and_anticlockwise(record):
    scans = record(mount=(0, 0, 0.5), beams=3).laser
    scans = replace(scans, angle_min_rad=np.full(len(scans), 0.3), angle_step_rad=np.full(len(scans), -0.1))
    scans.ranges_m[0] = 1, 2, 25
    ranges_m, span_rad, middle_rad = fan_of(scans, 0, 20)
    assert ranges_m.tolist() == [np.inf, 2, 1]
    assert (span_rad, middle_rad) == pytest.approx((0.2, 0.7))


def test_filling_in(drive):
    rough, rows, frame = drive((0, 0, 0), (6, 1, 0)), np.array([1, 5]), np.array([3, 4, 3.0])
    poses = compose(frame, np.array([[1.0, 0, 0], [7, 0, 0]]))
    assert between(frame, fill_forwards(rough, rows, poses))[:, 0] == pytest.approx([0, 1, 2, 3, 4, 7, 8])
    assert between(frame, fill_between(rough, rows, poses))[:, 0] == pytest.approx([0, 1, 2.5, 4, 5.5, 7, 8])
