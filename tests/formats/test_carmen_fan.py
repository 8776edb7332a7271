"""A written log, read by the rules of GMapping's reader, of MRPT's, and by our own."""

import math

import numpy as np
import pytest

from rawseeds_bench.core import Mount
from rawseeds_bench.formats.sensors import Stream, read_carmen, write_log
from rawseeds_bench.formats.sensors.streams import Ragged, batch_of, pose_columns
from tests.datasets import fakes

HOKUYO_DEG = 360 / 1024
TIMES_NS = np.array([5, 6]) * 10**9
ODOMETRY = batch_of({"time_ns": TIMES_NS, **pose_columns(np.zeros((2, 3)))})
UPSIDE_DOWN = Mount(0.1, roll_rad=math.pi)


def laser(layouts, mount, near_m=2, max_range_m=30.0, name="laser"):
    """Two scans of (start°, step°, beams), and where each one's beams end on the robot."""
    layouts = np.broadcast_to(layouts, (2, 3))
    rng, rows, ends = np.random.default_rng(0), [], []
    for start, step, beams in layouts:
        rows.append(rng.uniform(near_m, near_m + 3, int(beams)).astype(np.float32))
        angles = np.radians(start + step * np.arange(beams)) * (-1 if mount.upside_down else 1)
        ends.append(complex(*mount[:2]) + rows[-1] * np.exp(1j * (angles + mount.yaw_rad)))
    start, step = np.radians(layouts[:, :2].T)
    columns = {"time_ns": TIMES_NS, "angle_min_rad": start, "angle_step_rad": step}
    batch = batch_of({**columns, "ranges_m": Ragged.from_rows(rows)})
    return (Stream(name, "laser", mount, max_range_m=max_range_m), batch), ends


def scans_in(path):
    """The parameters, and each scan's header, ranges and laser pose."""
    lines = [line.split() for line in path.read_text().splitlines()]
    scans = []
    for words in (words for words in lines if words[0] in ("FLASER", "ROBOTLASER1")):
        at = 1 if words[0] == "FLASER" else 8
        end = at + 1 + int(words[at])
        scans.append(
            (words[:at], np.array(words[at + 1 : end], float), np.array(words[end + (at > 1) :][:3], float))
        )
    return {words[1]: float(words[2]) for words in lines if words[0] == "PARAM"}, scans


def ends_of(ranges, angles, x_m, y_m):
    return (complex(x_m, y_m) + ranges * np.exp(1j * angles))[(ranges > 0) & (ranges < 80)]


def as_gmapping(path):
    assert max(map(len, path.read_text().splitlines())) <= 8191
    parameters, scans = scans_in(path)
    (beams,) = {len(ranges) for _, ranges, _ in scans}
    assert beams < 2048
    known = {180: 1, 181: 1, 360: 0.5, 361: 0.5, 540: 0.5, 541: 0.5} | dict.fromkeys(
        (682, 683, 769), HOKUYO_DEG
    )
    places = np.arange(-(beams // 2), beams // 2 + 1)
    places = places if beams % 2 else places[places != 0]
    angles = np.radians(places * known.get(beams, parameters["laser_front_laser_resolution"]))
    return [ends_of(ranges, angles, parameters["robot_frontlaser_offset"], 0) for _, ranges, _ in scans]


def as_mrpt(path):
    parameters, scans = scans_in(path)
    for header, ranges, pose in scans:
        short = math.radians(parameters["laser_front_laser_resolution"]) * len(ranges)
        aperture = float(header[3]) if header[1:] else short
        yield ends_of(ranges, pose[2] + np.linspace(-0.5, 0.5, len(ranges)) * aperture, *pose[:2])


def as_ours(path, name="laser"):
    stream, columns = fakes.collect(read_carmen(path))[name]
    for start, step, ranges in zip(
        *map(columns.get, ("angle_min_rad", "angle_step_rad", "ranges_m")), strict=True
    ):
        angles = stream.mount.yaw_rad + start + step * np.arange(len(ranges))
        yield ends_of(np.array(ranges), angles, *stream.mount[:2])


def assert_near(read, true, degrees, rounding_m=1e-3, share=1.0):
    for ends, true_ends in zip(read, true, strict=True):
        assert len(ends) == pytest.approx(share * len(true_ends), abs=1)
        distances = np.abs(ends[:, None] - true_ends).min(axis=1)
        assert (distances <= rounding_m + 1.05 * math.radians(degrees) * np.abs(ends)).all()


@pytest.mark.parametrize(
    ("layout", "mount", "gmapping_deg", "mrpt_deg"),
    [
        ((-90, 1, 181), Mount(0.08), 0, 0.5),
        ((-340 * HOKUYO_DEG, HOKUYO_DEG, 681), UPSIDE_DOWN, 0, 0),
        ((-340.5 * HOKUYO_DEG, HOKUYO_DEG, 682), Mount(), HOKUYO_DEG / 2, 0),
        ((0, 0.25, 1440), Mount(0.2), 0, 0),
        ((-30, 0.5, 300), UPSIDE_DOWN, 0, 0),
        ((135, -0.5, 541), Mount(), 0, 0),
        ((-90, 1, 181), Mount(-0.1, yaw_rad=math.pi), 0, 0),
        ((-90, 1, 180), Mount(yaw_rad=math.radians(45.3)), 0.3, 0),
        ((-90, 1 / 3, 541), Mount(), 0, 1 / 6),
        ((-45, 0.25, 361), Mount(), 0, 0),
        (((-90, 1, 181), (-89.75, 1, 100)), Mount(), 0.25, 0.25),
    ],
)
def test_every_reader_puts_the_beams_where_they_ended(layout, mount, gmapping_deg, mrpt_deg, tmp_path):
    part, ends = laser(layout, mount)
    warnings = write_log(path := tmp_path / "a.log", ODOMETRY, [part])
    rounding_m = 0.006 if any("centimetres" in warning for warning in warnings) else 1e-3
    assert_near(as_gmapping(path), ends, gmapping_deg, rounding_m)
    assert_near(as_mrpt(path), ends, mrpt_deg, rounding_m)
    assert_near(as_ours(path), ends, 0, rounding_m)
    said = [warning for warning in warnings if "from their true angles" in warning]
    assert [f"{gmapping_deg:.2f}°" in warning for warning in said] == [True] * bool(gmapping_deg)


@pytest.mark.parametrize(("beams", "near_m", "stride"), [(1440, 12, 2), (3600, 2, 3)])
def test_a_scan_too_long_for_a_line_is_thinned(beams, near_m, stride, tmp_path):
    part, ends = laser((-180 + 360 / beams, 360 / beams, beams), Mount(), near_m)
    warnings = write_log(path := tmp_path / "a.log", ODOMETRY, [part])
    assert f"one beam in {stride}" in warnings[0]
    assert_near(as_gmapping(path), ends, 0, 0.006, 1 / stride)


def test_beams_that_wrap_round_to_no_whole_place_are_moved_and_it_says_so(tmp_path):
    part, ends = laser((0, 0.7, 500), Mount())
    warnings = write_log(path := tmp_path / "a.log", ODOMETRY, [part])
    assert any("moved by up to 0.20°" in warning for warning in warnings)
    assert_near(as_gmapping(path), ends, 0.2)


@pytest.mark.parametrize("beams", [180, 360])
def test_a_published_logs_scans_stay_as_they_are(beams, tmp_path):
    part, ends = laser((-90, 180 / beams, beams), Mount())
    path = tmp_path / "a.log"
    assert write_log(path, ODOMETRY, [part]) == []
    assert f"PARAM laser_front_laser_resolution {180 / beams:g} " in path.read_text()
    assert path.read_text().count(f"\nFLASER {beams} ") == 2
    assert_near(as_ours(path), ends, 0)


def test_a_short_lasers_no_return_is_no_wall_to_gmapping(tmp_path):
    part, ends = laser((-120, 1, 241), Mount(), max_range_m=4.0)
    write_log(path := tmp_path / "a.log", ODOMETRY, [part])
    assert_near(as_gmapping(path), [some[np.abs(some) < 4] for some in ends], 0)
    assert fakes.collect(read_carmen(path))["laser"][0].max_range_m == 4


def test_what_gmapping_cannot_take_is_a_warning_and_the_log_stays_right(tmp_path):
    front, front_ends = laser((-120, 1, 241), Mount(0.3, 0.2), name="left")
    second, second_ends = laser((-60, 1, 121), Mount(-0.1), name="low")
    warnings = " ".join(write_log(path := tmp_path / "a.log", ODOMETRY, [front, second]))
    assert "left is 0.200 m to the side" in warnings
    assert "--streams left" in warnings
    assert_near(as_mrpt(path), front_ends, 0)
    assert_near(as_ours(path, "laser_rear"), second_ends, 0)
