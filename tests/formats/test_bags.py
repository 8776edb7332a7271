import gzip
import math

import numpy as np
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.sensors.bags.choices import BagOptions
from rawseeds_bench.formats.sensors.bags.opening import is_bag
from rawseeds_bench.formats.sensors.bags.poses import read_bag_trajectory
from rawseeds_bench.formats.sensors.bags.reading import read_bag
from rawseeds_bench.formats.trajectory import ReadOptions, read_trajectory
from tests.datasets.fakes import START_S, BagBuilder, collect, pose_at

TIMES_S = [row / 10 for row in range(10)]


def read(path, **options):
    assert is_bag(path)
    return collect(read_bag(path, BagOptions(**options)))


def robot(path, storage="SQLITE3"):
    """Odometry in tf only, and a laser two links from the base, turned left and upside down."""
    bag = BagBuilder(path, storage)
    bag.transform(0, "base_link", "mast", (0.2, 0, math.pi / 2), "/tf_static")
    bag.transform(0, "/mast", "/laser", (0.1, 0, 0), "/tf_static", xyzw=(1.0, 0.0, 0.0, 0.0))
    for time_s in TIMES_S:
        bag.transform(time_s, "odom", "base_link", pose_at(time_s))
        bag.scan("/scan", time_s, [1, 0.05, np.inf])
    return bag


@pytest.mark.parametrize(("name", "storage"), [("a.bag", "SQLITE3"), ("a", "SQLITE3"), ("a", "MCAP")])
def test_every_kind_of_bag_reads_whole_by_its_file_and_compressed(name, storage, tmp_path):
    path = robot(tmp_path / name, storage).write()
    streams = read(path)
    laser, scans = streams["laser"]
    assert laser.mount.planar == pytest.approx((0.2, 0.1, math.pi / 2))
    assert laser.mount.upside_down
    assert laser.bad_reading(np.float32(scans["ranges_m"][0])).tolist() == [False, True, False]
    assert streams["odometry"][1]["x_m"] == [pose_at(time_s)[0] for time_s in TIMES_S]
    file = path if path.is_file() else next(path.glob("a*"))
    (tmp_path / "packed.gz").write_bytes(gzip.compress(file.read_bytes()))
    assert read(file) == read(tmp_path / "packed.gz") == streams


def test_choices_are_noted_and_can_be_overridden(tmp_path):
    bag = robot(tmp_path / "a")
    for time_s in TIMES_S:
        bag.scan("/wide", time_s, [2] * 300, "nowhere", stamped=False)
        bag.odometry("/odom", time_s, (time_s, 0, 0))
        bag.odometry("/base_pose_ground_truth", time_s, (2 * time_s, 0, 0))
        bag.add("/amcl_pose", time_s, bag.stamped_pose(time_s, (3 * time_s, 0, 0)))
    streams = read(bag.write())
    assert streams["odometry"][0].notes == [
        "From /odom.",
        "--odometry-topic chooses another (odom:base_link).",
    ]
    assert streams["groundtruth"][1]["x_m"][-1] == 1.8
    wide, scans = streams["laser_2"]
    assert (wide.mount, scans["time_ns"][0]) == (None, START_S * 10**9)
    assert "no stamp" in wide.notes[-1]
    streams = read(bag.path, scan_topic="wide", odometry_topic="odom:base_link", groundtruth_topic="none")
    assert [stream.notes[0] for stream, _ in streams.values()] == [
        "From tf, odom:base_link.",
        "From /wide.",
        "From /scan.",
    ]
    with pytest.raises(InputError, match="Choose from /scan, /wide"):
        read(bag.path, scan_topic="/odom")


@pytest.mark.parametrize("name", ["a.bag", "a"])
def test_a_truncated_bag_is_an_error(name, tmp_path):
    path = robot(tmp_path / name).write()
    file = path if path.is_file() else next(path.glob("a*"))
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    with pytest.raises(InputError, match="not a readable ROS bag"):
        read(path)


def test_a_slam_systems_trajectory_is_composed_from_tf(tmp_path):
    bag = robot(tmp_path / "a")
    bag.transform(0.2, "map", "odom", (10, 0, 0))
    bag.transform(0.5, "map", "odom", (20, 0, 0))
    time_ns, xyz_m, _, notes = read_bag_trajectory(bag.write())
    assert len(time_ns) == 8
    assert xyz_m[:, 0] == pytest.approx([pose_at(t)[0] + (10 if t < 0.5 else 20) for t in TIMES_S[2:]])
    assert "map:base_link" in notes[0]


def test_among_several_trajectories_none_is_guessed(tmp_path):
    bag = BagBuilder(tmp_path / "a")
    for count in (2, 3):
        poses = [bag.stamped_pose(row, (count * row, 0, 0)) for row in range(count)]
        bag.add("/path", count, bag.new("nav_msgs/Path", bag.header(count, "map"), poses))
        bag.odometry("/odom", count, (0, 0, 0))
    with pytest.raises(InputError, match="several sources of poses: /path, /odom"):
        read_bag_trajectory(bag.write())
    assert read_bag_trajectory(bag.path, "/path")[1][:, 0].tolist() == [0, 3, 6]


def test_of_several_echoes_the_first_is_read(tmp_path):
    bag = BagBuilder(tmp_path / "a")
    echoes = [bag.new("sensor_msgs/LaserEcho", np.float32(beam)) for beam in ([1, 5], [], [2])]
    geometry = -1.0, 1.0, 1.0, 0.0, 0.0, 0.1, 30.0
    bag.add(
        "/echoes", 0, bag.new("sensor_msgs/MultiEchoLaserScan", bag.header(0, "laser"), *geometry, echoes, [])
    )
    laser, scans = read(bag.write())["laser"]
    assert scans["ranges_m"] == [[1, np.inf, 2]]
    assert any("No odometry" in note for note in laser.notes)


def simulation(path, speed):
    """Stamped from 0 by a simulator that waits 30 s to start, and recorded by the wall clock."""
    bag = BagBuilder(path)
    for time_s in TIMES_S:
        bag.odometry("/odom", time_s, pose_at(time_s))
        bag.transform(time_s, "map", "base_link", pose_at(time_s))
        bag.scan("/scan", time_s, [1, 2])
        bag.scan("/silent", time_s, [1], stamped=False)
    for row, (time_ns, topic, message) in enumerate(bag.rows):
        since_ns = time_ns - START_S * 10**9
        stamp = getattr(message, "transforms", [message])[0].header.stamp
        stamp.sec -= START_S if stamp.sec else 0
        bag.rows[row] = (
            START_S * 10**9 + round(since_ns / speed) + 30 * 10**9 * bool(since_ns),
            topic,
            message,
        )
    return bag


@pytest.mark.parametrize(("name", "speed"), [("a.bag", 1), ("a", 0.2), ("a", 20)])
def test_a_simulators_clock_starts_at_zero(name, speed, tmp_path):
    path = simulation(tmp_path / name, speed).write()
    expected_ns = [round(time_s * 1e9) for time_s in TIMES_S]
    streams = read(path)
    assert [columns["time_ns"] for _, columns in streams.values()] == [expected_ns] * 3
    assert [name for name, (stream, _) in streams.items() if "no stamp" in str(stream.notes)] == ["laser_2"]
    for source in ("/odom", "map:base_link"):
        time_ns, _, _, notes = read_bag_trajectory(path, source)
        assert (time_ns.tolist(), notes) == (expected_ns, [])
        scored = read_trajectory(path, ReadOptions(topic=source), expected_span_s=(0, 0.9))
        assert scored.trajectory.time_s == pytest.approx(TIMES_S)


@pytest.mark.parametrize("clock_s", [0, 500, START_S])
def test_a_stamp_that_is_missing_is_put_on_the_others_clock(clock_s, tmp_path):
    bag = simulation(tmp_path / "a", 0.5)
    for row, (_, topic, message) in enumerate(bag.rows):
        stamp = getattr(message, "transforms", [message])[0].header.stamp
        stamp.sec += clock_s * (topic != "/silent")
        if row // 4 == 5:
            stamp.sec = stamp.nanosec = 0
    for source in ("/odom", "map:base_link"):
        time_ns, _, _, notes = read_bag_trajectory(bag.path if bag.path.exists() else bag.write(), source)
        assert (time_ns - clock_s * 10**9) / 1e9 == pytest.approx(TIMES_S)
        assert any(f"on {source} have no stamp" in note for note in notes)


@pytest.mark.parametrize(
    ("times_s", "kept"),
    [([None, 1 - START_S, 2 - START_S], [0, 1, 2]), ([None, 1, 2], [1, 2]), ([None] * 3, [])],
)
def test_a_paths_stamp_of_zero_stays_only_where_its_clock_starts(times_s, kept, tmp_path):
    bag = BagBuilder(tmp_path / "a")
    poses = [bag.stamped_pose(time_s, (row, 0, 0)) for row, time_s in enumerate(times_s)]
    bag.add("/path", 3, bag.new("nav_msgs/Path", bag.header(None, "map"), poses))
    if kept:
        _, xyz_m, _, notes = read_bag_trajectory(bag.write())
        assert (xyz_m[:, 0].tolist(), "left out" in str(notes)) == (kept, len(kept) < 3)
    else:
        with pytest.raises(InputError, match="has no stamps"):
            read_bag_trajectory(bag.write())


def test_a_static_transform_replaces_the_one_before(tmp_path):
    bag = robot(tmp_path / "a")
    bag.transform(0.5, "base_link", "mast", (0.4, 0, 0), "/tf_static")
    laser, _ = read(bag.write())["laser"]
    assert laser.mount.planar == pytest.approx((0.5, 0, 0))
    assert "moves" not in str(laser.notes)
