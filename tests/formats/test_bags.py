import gzip
import math

import numpy as np
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.sensors.bags.choices import BagOptions
from rawseeds_bench.formats.sensors.bags.opening import is_bag
from rawseeds_bench.formats.sensors.bags.poses import read_bag_trajectory
from rawseeds_bench.formats.sensors.bags.reading import read_bag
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
