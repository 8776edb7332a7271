import bz2
import gzip
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.datasets.families.rawseeds import read_stream_file
from rawseeds_bench.formats import lines
from rawseeds_bench.formats.sensors.rawseeds.names import stream_of
from rawseeds_bench.formats.sensors.streams import ns_from_text, text_from_ns
from tests.datasets import fakes

GGA = (
    "1223134360.1, $GPGGA,135538.60,4530.00000000,N,00900.00000000,E,{},6,2.3,138.505,M,48.022,M,0.6,0000*7\n"
)
GST = "1223134360.{}, $GPGST,135538.60,5.390,3.831,1.181,277.7,{},0.100,3.930*5\n"


@pytest.fixture
def read(tmp_path):
    def run(name, content):
        (tmp_path / "file.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return fakes.collect(read_stream_file(tmp_path / "file.csv", name))[name]

    return run


@given(st.integers(-(2**62), 2**62))
def test_time_survives_as_text(time_ns):
    assert ns_from_text(text_from_ns(time_ns)) == time_ns


@pytest.mark.parametrize("dirt", ["", "a title\n"], ids=["by Arrow", "line by line"])
def test_time_is_not_rounded_through_a_float(dirt, read):
    _, columns = read("extended", f"{dirt}1235603336.123456789, 0, 0, 0\n1235603336.3, 0, 0, 0\n")
    assert columns["time_ns"] == [1235603336123456789, 1235603336300000000]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: bz2.compress(text.encode()),
        lambda text: gzip.compress(text.encode()),
        lambda text: text.replace("\n", "\r\n"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.replace("\n", ",\n\n"),
        lambda text: text.replace(", ", ",    "),
        lambda text: text.replace(", ", ";").replace(".", ","),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-8-sig"),
        str.rstrip,
    ],
)
def test_a_file_reads_the_same_however_it_is_saved(save, read, monkeypatch):
    expected = read("odometry", fakes.odometry_text(100))
    monkeypatch.setattr(lines, "BLOCK_BYTES", 700)
    assert read("odometry", save(fakes.odometry_text(100))) == expected


def test_bad_rows_are_counted_with_their_lines_across_blocks(read, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 700)
    rows = fakes.odometry_text(100).splitlines()
    rows[40], rows[60], rows[70] = rows[40][:25], rows[60] + "x", rows[70][:-5] + "nan"
    rows[80] = "9" + rows[80]
    stream, columns = read("odometry", "\n".join(rows)[:-2])
    assert stream.dropped == {
        "not 7 fields": 1,
        "a field that is not a number": 2,
        "NaN or infinity": 1,
        "a last line that is cut off": 1,
    }
    assert list(stream.first_dropped_line.values()) == [41, 61, 100]
    assert len(columns["time_ns"]) == 95


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no rows"),
        (fakes.odometry_text(30), "not 184 fields"),
        ("<!DOCTYPE html>", "HTML"),
        (b"PK\3\4\0\0\1", "not a text"),
    ],
)
def test_another_kind_of_file_is_an_error(content, cause, read):
    with pytest.raises(InputError, match=cause):
        read("sick_front", content)


def test_an_interlaced_sick_scan_loses_its_padding(read):
    _, columns = read("sick_rear", fakes.sick_text(1) + f"1235561677.0, 180, 3{', 1.5' * 180}, 0\n")
    assert [len(ranges) for ranges in columns["ranges_m"]] == [181, 180]
    assert np.degrees(columns["angle_min_rad"]) == pytest.approx([-90, -89.25])


@pytest.mark.parametrize("beams", [681, 682])
def test_hokuyo_scans_are_centred(beams, read):
    _, columns = read("hokuyo_rear", f"1.0{', 2.0' * beams}\n")
    (start,), (step,) = columns["angle_min_rad"], columns["angle_step_rad"]
    assert (math.degrees(step), start + step * (beams - 1)) == pytest.approx((360 / 1024, -start))


@pytest.mark.parametrize("extra", ["", " 77,"])
def test_the_imu_may_have_the_field_that_is_only_documented(extra, read):
    _, columns = read("imu", f"1.5,{extra} 9, {', '.join(map(str, range(18)))}\n")
    assert (columns["counter"], columns["acceleration_x_m_s2"], columns["angular_rate_z_rad_s"]) == (
        [9],
        [0],
        [5],
    )
    assert columns["rotation"] == [list(range(9, 18))]


def test_sonar_groups_name_their_sensors(read):
    stream, columns = read("sonar", "1.0, 5, 2, 1.5, 0, 9.999, 2\n1.1, 6, 4, 1, 1, 1, 1\n")
    assert columns["sensors"] == [[2, 5, 8, 10]]
    assert stream.bad_reading(np.float32(columns["ranges_m"][0])).tolist() == [False, True, True, False]
    assert stream.dropped == {"a group other than 1 to 3": 1}


def test_gps_keeps_precise_fixes_at_the_time_of_their_gst(read):
    pairs = [(4, 2, 0.199), (4, 3, 0.2), (0, 4, 0.0)]
    text = "".join(
        GGA.format(quality) + GST.format(tenths, deviation) for quality, tenths, deviation in pairs
    )
    stream, columns = read("gps", GST.format(0, 0.1) + text + GGA.format(4) + "\n")
    assert columns["time_ns"] == [1223134360200000000]
    # Zone 32's central meridian is at 500 km; 45.5° N is 0.9996 times the meridian's arc of 5,040,512.7 m.
    assert (columns["x_m"][0] + 513_000, columns["y_m"][0] + 5_039_000) == pytest.approx(
        (500_000, 5_038_496.5), abs=0.1
    )
    assert list(stream.dropped.values()) == [1, 1, 1, 1]


@pytest.mark.parametrize(
    ("name", "stream"),
    [
        ("Bicocca_2009-02-25b-GT-extended.csv.bz2", "extended"),
        ("Bovisa_2008-09-01-SICK_FRONT_random_sample_1.csv", "sick_front"),
        ("Bicocca_2009-02-25b_ODOMETRY_XYT.csv", "odometry"),
        ("Bovisa_2008-10-04.relations.gz", "relations"),
        ("simulation.csv", None),
    ],
)
def test_names_tell_the_stream(name, stream):
    assert stream_of(name) == stream
