"""A SLAM system's result in tf is scored only while its correction is there."""

import numpy as np
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.sensors.bags import opening
from rawseeds_bench.formats.trajectory import ReadOptions, read_trajectory
from tests.datasets.fakes import BagBuilder

TIMES_S = np.arange(100) / 5


def robot(bag, times_s=TIMES_S, names=("map", "odom", "base_link"), topic="/tf", speed=1.0):
    """The odometry goes along x, and the correction along y."""
    for time_s in TIMES_S:
        bag.transform(time_s, *names[1:], (speed * time_s, 0, 0), topic)
    for time_s in times_s:
        bag.transform(time_s, *names[:2], (0, time_s / 10, 0), topic)
    return bag


def read(path, topic=None):
    file = read_trajectory(path, ReadOptions(topic=topic))
    return file.trajectory.xy_m, " ".join(file.warnings)


@pytest.fixture
def bag(tmp_path):
    return BagBuilder(tmp_path / "bag", "MCAP")


@pytest.mark.parametrize(
    ("times_s", "poses", "note"),
    [
        (TIMES_S[:25], 25, "ends 15 s early"),
        (TIMES_S[50:], 50, "starts 10 s late"),
        (np.delete(TIMES_S, slice(20, 69)), 100, "missing for 10 s"),
        (TIMES_S[:1], 100, "only the odometry's"),
        (TIMES_S[::15], 100, None),
        (TIMES_S + 0.5, 97, None),
        (TIMES_S + 4, 80, "both starts and ends 4 s after"),
    ],
)
def test_a_correction_that_is_not_always_there(bag, times_s, poses, note):
    xy_m, warnings = read(robot(bag, times_s).write())
    assert len(xy_m) == poses
    assert note in warnings if note else warnings == "bag: the poses are those of map:base_link."


@pytest.mark.parametrize("shift_s", [-5000, 5000])
def test_another_clock_is_refused(bag, shift_s):
    with pytest.raises(InputError, match="map:odom and odom:base_link are on different clocks"):
        read(robot(bag, TIMES_S + shift_s).write())


@pytest.mark.parametrize(
    "names",
    [
        ("map", "r1/odom", "r1/base_link"),
        ("r1_map", "r1_odom", "r1_base_footprint"),
        ("world", "odom", "body"),
    ],
)
def test_odometry_is_not_taken_for_the_result_whatever_the_frames_are_called(bag, names):
    for time_s in TIMES_S:
        bag.odometry("/odom", time_s, (time_s, 0, 0))
    path = robot(bag, names=names).write()
    for topic in (None, "/tf"):
        with pytest.raises(InputError, match=f"{names[0]}:{names[2]}"):
            read(path, topic)
    for topic in (f"{names[0]}:{names[2]}", f"/tf:{names[0]}.{names[2]}"):
        assert read(path, topic)[0][-1] == pytest.approx([19.8, 1.98])


def test_two_robots_trees_are_kept_apart(bag):
    path = robot(robot(bag, topic="/r1/tf"), topic="/r2/tf", speed=2.0).write()
    with pytest.raises(InputError, match="r1/map:r1/base_link, r2/map:r2/base_link"):
        read(path)
    with pytest.raises(InputError, match="Try r1/map:r1/base_link"):
        read(path, "map:base_link")
    assert read(path, "r1/map:r1/base_link")[0][:, 0] == pytest.approx(TIMES_S)
    assert read(path, "/r2/tf:map.base_link")[0][:, 0] == pytest.approx(2 * TIMES_S)


@pytest.mark.parametrize("apart_s", [0, 0.1])
def test_two_publishers_of_one_link_are_noticed(bag, apart_s):
    for time_s in TIMES_S:
        bag.transform(time_s + apart_s, "odom", "base_link", (time_s, 5.0, 0))
    assert "to and fro" in read(robot(bag).write())[1]


def test_a_folder_without_metadata_and_the_limit(bag, monkeypatch):
    whole = read(path := robot(bag).write())
    (path / "metadata.yaml").unlink()
    assert read(path)[0] == pytest.approx(whole[0])
    monkeypatch.setattr(opening, "MAX_MESSAGES", 150)
    with pytest.raises(InputError, match="limit of 150 messages on /tf"):
        read(path)
    (path / "bag_1.mcap").write_bytes(b"")
    with pytest.raises(InputError, match=r"metadata\.yaml is missing"):
        read(path)


def test_a_correction_that_is_only_repeated(bag):
    for time_s in TIMES_S[25:]:
        bag.transform(time_s, "map", "odom", (0, 0.5, 0))
    assert "no longer changes in its last 15 s" in read(robot(bag, TIMES_S[:25]).write())[1]


def test_a_correction_that_does_not_reach_the_robot(bag):
    for time_s in TIMES_S:
        bag.odometry("/odom", time_s, (time_s, 0, 0))
        bag.transform(time_s, "map", "odom", (0, time_s / 10, 0))
    assert "map:odom is not applied" in read(bag.write())[1]
