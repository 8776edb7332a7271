"""Each format is tested by reading it back."""

import numpy as np
import pandas as pd
import pytest
from rosbags.highlevel import AnyReader

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.core.se2 import wrap_angle
from rawseeds_bench.datasets.dataset import open_dataset
from rawseeds_bench.datasets.exporting import export_dataset
from rawseeds_bench.datasets.importing.importer import import_dataset
from rawseeds_bench.formats.entry.relations import read_relations
from rawseeds_bench.formats.trajectory import read_trajectory
from tests.datasets import fakes

pytestmark = pytest.mark.usefixtures("empty_home")


@pytest.fixture
def robot(tmp_path):
    (tmp_path / "truth.txt").write_text(fakes.truth_text(10))
    folder = fakes.write_recording(tmp_path / "download", 2)
    return import_dataset(folder, "robot", groundtruth=tmp_path / "truth.txt").dataset


def hits(recording):
    """Where the beams end, on the robot: the same however the angles are written down."""
    scans = recording.laser
    angles = scans.angle_min_rad[:, None] + scans.angle_step_rad[:, None] * np.arange(scans.ranges_m.shape[1])
    ranges = np.where(np.isfinite(scans.ranges_m), scans.ranges_m, np.nan)
    ends = complex(*scans.mount[:2]) + ranges * np.exp(1j * (angles + scans.mount[2]))
    return ends[:, :: 1 if scans.angle_step_rad[0] > 0 else -1]


def assert_same(copy, original):
    np.testing.assert_allclose(copy.laser.time_s, original.laser.time_s, rtol=0, atol=1e-6)
    np.testing.assert_allclose(hits(copy), hits(original), atol=1e-3)
    assert np.isinf(copy.laser.ranges_m).sum() == np.isinf(original.laser.ranges_m).sum()
    np.testing.assert_allclose(wrap_angle(copy.odometry.poses - original.odometry.poses), 0, atol=1e-5)


@pytest.mark.parametrize(
    ("file_format", "name"), [("carmen", "a.log"), ("carmen", "a.clf.bz2"), ("rosbag2", "bag")]
)
def test_a_log_or_bag_reads_back_the_same_and_without_ground_truth(file_format, name, robot, tmp_path):
    export_dataset("robot", file_format, tmp_path / name)
    copy = import_dataset(tmp_path / name, "copy").dataset
    assert_same(copy.recording(), robot.recording("sick_front"))
    assert_same(
        copy.recording("laser_rear" if file_format == "carmen" else "laser_3"), robot.recording("sick_rear")
    )
    assert copy.frame("odometry")["time_ns"].equals(robot.frame("odometry")["time_ns"])
    assert copy.references() == {}
    if file_format == "rosbag2":
        assert copy.frame("imu").equals(robot.frame("imu").iloc[:, :7])


@pytest.mark.parametrize("file_format", ["carmen", "rosbag2"])
def test_an_upside_down_laser_and_ground_truth_on_request(file_format, robot, tmp_path):
    streams = ["hokuyo_front", "odometry"]
    export_dataset("robot", file_format, tmp_path / "out", streams=streams, with_groundtruth=True)
    copy = import_dataset(tmp_path / "out", "copy").dataset
    assert_same(copy.recording(), robot.recording("hokuyo_front"))
    np.testing.assert_allclose(
        copy.references()["groundtruth"].poses, robot.references()["groundtruth"].poses, atol=1e-6
    )


@pytest.mark.parametrize("file_format", ["carmen", "rosbag2"])
def test_stamps_that_step_back_keep_their_order(file_format, tmp_path):
    (tmp_path / "a.log").write_text(fakes.carmen_text(20).replace(fakes.stamp(5, 5), fakes.stamp(12.5, 5)))
    original = import_dataset(tmp_path / "a.log", "original").dataset
    export_dataset("original", file_format, tmp_path / "out")
    assert_same(import_dataset(tmp_path / "out", "copy").dataset.recording(), original.recording())


def test_a_real_bag_survives_as_a_log(shared, tmp_path):
    original = import_dataset(shared / "samples/bags/jarvis_circular_path_fast.bag", "jarvis").dataset
    export_dataset("jarvis", "carmen", tmp_path / "a.log")
    assert_same(import_dataset(tmp_path / "a.log", "copy").dataset.recording(), original.recording())


def test_a_bag_has_what_ros_expects(robot, tmp_path):
    export_dataset("robot", "rosbag2", tmp_path / "bag")
    with AnyReader([tmp_path / "bag"]) as bag:
        counts = {c.topic: c.msgcount for c in bag.connections}
        last = {c.topic: bag.deserialize(raw, c.msgtype) for c, _, raw in bag.messages()}
        (static,) = (c.ext.offered_qos_profiles[0] for c in bag.connections if c.topic == "/tf_static")
    assert counts == {
        "/tf_static": 1,
        "/tf": 100,
        "/odom": 100,
        "/scan": 150,
        "/sick_rear": 150,
        "/hokuyo_front": 20,
        "/imu": 256,
    }
    assert static.durability.name == "TRANSIENT_LOCAL"
    mounts = {t.child_frame_id: t.transform.translation for t in last["/tf_static"].transforms}
    assert (mounts[last["/scan"].header.frame_id].x, mounts["imu"].z) == (0.08, 0.537)
    assert last["/scan"].ranges[-1] == np.inf
    assert (last["/imu"].orientation.z, last["/imu"].angular_velocity.z) == pytest.approx((0.5**0.5, 0.1))
    speed = last["/odom"].twist.twist
    assert (speed.linear.x, speed.angular.z) == pytest.approx((0.5, 0.1), abs=0.02)


@pytest.mark.parametrize("name", ["truth.tum", "truth.csv"])
def test_one_file_holds_the_ranking_reference(name, robot, tmp_path):
    assert export_dataset("robot", name[-3:], tmp_path / name).streams == ["groundtruth"]
    copy = read_trajectory(tmp_path / name).trajectory
    np.testing.assert_allclose(copy.poses, robot.references()["groundtruth"].poses, atol=1e-6)


def test_csv_is_exact_and_safe_in_a_spreadsheet(robot, tmp_path):
    (tmp_path / "c.csv").write_text("id,x,y\n=cmd,0,0\nb,1,1\n")
    (tmp_path / "r.txt").write_text(f"{fakes.stamp(1, 3)} {fakes.stamp(0, 3)} 1 2 0 0 0 0.5\n")
    dataset = import_dataset(None, "robot", corners=tmp_path / "c.csv", relations=tmp_path / "r.txt").dataset
    export_dataset("robot", "csv", tmp_path / "out")
    assert {path.stem for path in (tmp_path / "out").iterdir()} == set(dataset.report().streams)
    scans = pd.read_csv(tmp_path / "out/sick_front.csv", dtype=str)
    assert scans.loc[1, ["timestamp", "ranges_m_1", "ranges_m_180"]].tolist() == [
        "1235561676.013333",
        "2.01",
        "81.91",
    ]
    assert "'=cmd" in (tmp_path / "out/corners.csv").read_text()
    assert read_relations(tmp_path / "out/relations.csv")[0].start_s == dataset.relations().start_s


def test_gps_has_no_heading_and_says_so(shared, tmp_path):
    assert "no headings" in export_dataset("Bovisa_2008-10-06", "tum", tmp_path / "gps.txt").warnings[0]
    assert len(np.loadtxt(tmp_path / "gps.txt")) == len(open_dataset("Bovisa_2008-10-06").references()["gps"])


@pytest.mark.parametrize(
    ("file_format", "streams", "cause"),
    [
        ("carmen", "sonar", "cannot be written"),
        ("carmen", "laser", "two lasers"),
        ("tum", ["odometry", "groundtruth"], "one stream"),
    ],
)
def test_what_does_not_fit_is_refused(file_format, streams, cause, robot, tmp_path):
    with pytest.raises(InputError, match=cause):
        export_dataset("robot", file_format, tmp_path / "out", streams=streams)
    assert not (tmp_path / "out").exists()
