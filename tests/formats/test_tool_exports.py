"""What ROS's tools, other SLAM systems and Python write is read as it is."""

import json
from datetime import UTC, datetime, timedelta, timezone

import numpy as np
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.core.se2 import compose, inverse, wrap_angle
from rawseeds_bench.formats.table import plain
from rawseeds_bench.formats.trajectory import ReadOptions, read_trajectory
from tests.wander import rows_of, text_of, wander

ROWS = rows_of(wander(60))
POSE = [f"{part}.{axis}" for part, axes in (("position", "xyz"), ("orientation", "xyzw")) for axis in axes]
TRANSFORM = [name.replace("position", "translation").replace("orientation", "rotation") for name in POSE]
CORRECTION = np.array([1.0, 2.0, 0.5])


def seven(x, y, theta):
    return ",".join(map(str, [x, y, 0.0, 0.0, 0.0, np.sin(theta / 2), np.cos(theta / 2)]))


def lines(template, head="", end="\n"):
    def fields(i, t, x, y, theta):
        ns, when = round(t * 1e6) * 1000, datetime.fromtimestamp(t, UTC)
        step = np.array([0, 0.001 * i, 0]) + CORRECTION
        return locals() | {
            "ros2": f"{ns // 10**9},{ns % 10**9}",
            "ticks": ns // 100 + 621_355_968_000_000_000,
            "rome": when.astimezone(timezone(timedelta(hours=1))).isoformat(),
            "pose": seven(x, y, theta),
            "map_odom": seven(*step),
            "odom_base": seven(*compose(inverse(step), np.array([x, y, theta]))),
            "qz": np.sin(theta / 2),
            "qw": np.cos(theta / 2),
            "cos": np.cos(theta),
            "sin": np.sin(theta),
            "minus_sin": -np.sin(theta),
            "zeros": ",".join(["0.0"] * 36),
            "late": t + 0.05,
        }

    return head + "".join(template.format(**fields(i, *row)) + end for i, row in enumerate(ROWS.tolist()))


def header(prefix, names, mark="."):
    return ",".join(prefix + name.replace(".", mark) for name in names)


STAMPED = ["header.seq", "header.stamp", "header.frame_id"]
TF_HEADER = (
    "%time,"
    + header("field.transforms0.", [*STAMPED, "child_frame_id"])
    + ","
    + header("field.transforms0.transform.", TRANSFORM)
    + "\n"
)
PATH = lines(",{i},{ns},map,{pose}", end="")
TWO_TOPICS = lines(
    "{late},{t},{pose},,,,,,,\n{late},,,,,,,,,{odom_base}",
    f"__time,/amcl_pose/header/stamp,{header('/amcl_pose/pose/pose/', POSE, '/')},"
    f"{header('/odom/pose/pose/', POSE, '/')}\n",
)
FILES = {
    "ros2 pose": lines("{ros2},map,{pose}"),
    "ros2 covariance as an array": lines("{ros2},kärta 1,{pose},[0. 0. 0.\n 0. 0. 0. 0. 0. 0. 0. 0. 0. 0.]"),
    "ros2 pose without a frame": lines("{ros2},,{pose}"),
    "ros2 covariance": lines(
        "{ros2},map,{pose},{zeros}", "WARNING: topic [/pose] does not appear to be published yet\n"
    ),
    "ros2 odometry": lines("{ros2},odom,base_link,{pose},{zeros},0.0,0.0,0.0,0.0,0.0,0.0,{zeros}")
    + "1235603366,500000000,odom,base_link,1.",
    "ros2 tf": lines(
        "{ros2},map,odom,{map_odom}\n{ros2},odom,base_link,{odom_base},{ros2},base_link,laser,0,0,0,0,0,0,1"
    ),
    "ros2 path": "1235603336,0,map\n1235603366,0,map" + lines(",{ros2},map,{pose}", end="") + "\n",
    "rostopic tf": lines(
        "{ns},0,{ns},/odom,/base_link,{odom_base}\n{ns},0,{ns},/map,/odom,{map_odom}", TF_HEADER
    ),
    "rostopic path": f"%time,{header('field.', STAMPED)},{header('field.poses0.', STAMPED)},"
    f"{header('field.poses0.pose.', POSE)}\n" + f"1,0,1,map,0,5,map,{seven(9, 9, 0)}\n1,0,1,map{PATH}\n",
    "rostopic of a custom message": lines(
        "7,{i},{ns},map,{pose}",
        f"%time,{header('field.feedback.base_position.', STAMPED)},"
        f"{header('field.feedback.base_position.pose.', POSE)}\n",
    ),
    "rostopic pose2d": lines("{ns},{x},{y},{theta}", "%time,field.pose.x,field.pose.y,field.pose.theta\n"),
    "plotjuggler": lines(
        "{late},{ros2},{pose},57.0",
        f"__time,/odom/header/stamp/sec,/odom/header/stamp/nsec,"
        f"{header('/odom/pose/pose/', POSE, '/')},/odom/pose/pose/orientation/yaw_deg\n",
    ),
    "plotjuggler yaw": lines(
        "{t},{theta},{x},{y}\n{late},,,", "__time,/p/orientation/yaw,/p/position/x,/p/position/y\n"
    ),
    "vins": lines("{ns},{x},{y},0,{qw},0,0,{qz},0.1,0.2,0,"),
    "tum with more columns": lines("{t},{pose},5,0.3").replace(",", " "),
    "4 by 4 matrices": lines("{t} {cos} {minus_sin} 0 {x} {sin} {cos} 0 {y} 0 0 1 0 0 0 0 1"),
    "ticks": lines("{ticks},{pose}"),
    "qz and qw": lines("{t},{x},{y},{qz},{qw}", "time,x,y,qz,qw\n"),
    "qz and qw unnamed": lines("{t} {x} {y} {qz} {qw}"),
    "z and w": lines("{t},{x},{y},{qz},{qw}", "time,x,y,z,w\n"),
    "rostopic without stamps": lines(
        "{ns},{i},0,map,{pose}", f"%time,{header('field.', STAMPED)},{header('field.pose.', POSE)}\n"
    ),
    "no qw": lines("{t},{x},{y},0,0,0,{qz}", "t,x,y,z,qx,qy,qz\n"),
    "orientation z and w": lines(
        "{t},{x},{y},{qz},{qw}", "time,position.x,position.y,orientation.z,orientation.w\n"
    ),
    "iso dates": lines("{rome},{x},{y},{theta}", "timestamp,x,y,theta\n"),
    "dates among spaces": lines("{when:%Y-%m-%d %H:%M:%S.%f} {x} {y} {theta}", "date time x y yaw\n"),
    "a date and a time": lines("{when:%d.%m.%Y;%H:%M:%S.%f};{x};{y};{theta}", "Date;Time;X;Y;Theta\n"),
    "american dates": lines('"{when:%m/%d/%Y %I:%M:%S.%f %p}",{x},{y},{theta}'),
    "tuples": lines("({t}, {x}, {y}, {theta})"),
    "nested tuples": lines("{t} ({x}, {y}, {theta})").replace(" (", ", ("),
    "numpy scalars": lines("[{t}, np.float64({x}), np.float64({y}), np.float64({theta})]"),
    "arrays": lines("array([{t}, {x},\n       {y}, {theta}])"),
    "a printed array": np.array2string(ROWS, formatter={"float": "{:.6f}".format}, max_line_width=40),
    "a printed list": str(ROWS.tolist()),
    "dictionaries": lines("{{'t': {t}, 'x': {x}, 'y': {y}, 'yaw': {theta}}}"),
    "json": json.dumps([dict(zip(("time", "x", "y", "theta"), row, strict=True)) for row in ROWS.tolist()]),
    "named values": lines("t={t} x={x} y={y} theta={theta}", "Starting\n"),
    "g2o with scans": lines(
        "VERTEX_SE2 {i} {x} {y} {theta}\nROBOTLASER1 0 0 3 1 30 0 0 1 2 0 9 9 0 9 9 0 0 0 0 0 0 {t} h 0"
    ),
}
GRAPHS = {
    "g2o": lines("VERTEX_SE2 {i} {x} {y} {theta}") + "EDGE_SE2 0 1 1 0 0 1 0 0 1 0 1\nFIX 0\n",
    "g2o in space": lines("VERTEX_SE3:QUAT {i} {pose}").replace(",", " "),
    "TORO": "".join(reversed(lines("VERTEX2 {i} {x} {y} {theta}").splitlines(keepends=True))),
    "TORO in space": lines("VERTEX3 {i} {x} {y} 0 0 0 {theta}"),
}


@pytest.fixture
def check(tmp_path):
    def check(content, rows=ROWS, **options):
        (tmp_path / "poses").write_text(content)
        file = read_trajectory(
            tmp_path / "poses", ReadOptions(**options), expected_span_s=(rows[0, 0], rows[-1, 0])
        )
        difference = rows_of(file.trajectory) - rows
        assert max(np.abs(difference[:, :3]).max(), np.abs(wrap_angle(difference[:, 3])).max()) < 2e-6
        return " ".join(file.warnings)

    return check


@pytest.mark.parametrize("name", FILES)
def test_it_gives_the_same_poses(check, name):
    assert ("UTC" in check(FILES[name])) == (
        name in ("dates among spaces", "a date and a time", "american dates")
    )


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("times", ["{t}", "{i} {t}"])
def test_a_pose_graph_needs_its_stamps(check, tmp_path, name, times):
    with pytest.raises(InputError, match=f"{name.split()[0]} pose graph.*--times"):
        check(GRAPHS[name])
    (tmp_path / "times").write_text(lines(times))
    assert check(GRAPHS[name], times=tmp_path / "times") == ""


def test_an_export_of_several_topics_needs_a_choice(check):
    with pytest.raises(InputError, match="--topic from: amcl_pose_pose_pose, odom_pose_pose"):
        check(TWO_TOPICS)
    assert check(TWO_TOPICS, topic="/amcl_pose") == ""


REFUSED = {
    "no column named 'y': its columns are time, x, why, theta. It needs": lines(
        "{t},{x},{y},{theta}", "time,x,why,theta\n"
    ),
    "--full-length": FILES["ros2 path"].rstrip() + ",...\n",
    "in place of some of its values": np.array2string(ROWS, threshold=10),
    "the day or the month first": lines("03/02/2009 {when:%H:%M:%S.%f},{x},{y},{theta}"),
    "time zones.*--time-offset -3600": FILES["iso dates"].replace("+01:00", ""),
    "line 2: has a message without a stamp and a pose": FILES["ros2 pose"].replace(
        "\n", "\n1235603336,100000000,map,1.0\n", 1
    ),
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_cannot_be_read_is_explained(check, message):
    with pytest.raises(InputError, match=message):
        check(REFUSED[message])


def test_a_large_table_that_is_parsed_whole_keeps_its_lines(check, monkeypatch):
    monkeypatch.setattr(plain, "ARROW_FROM_CELLS", 0)
    rows = rows_of(wander(8000))
    text = "# A run\n\ny,t,x,theta\n" + text_of(rows[:, [2, 0, 1, 3]])
    assert check(text, rows) == check(text.replace("\n", "\n\n", 500), rows) == ""
    assert "line 8004" in check(text + "nan,1235604200,0,0\n", rows)
    assert "cut-off last line (line 8004)" in check(text + "1.0,12356\n", rows)


def test_a_spreadsheets_negative_number_is_not_read_as_positive(check):
    with pytest.raises(InputError, match="not a number"):
        check(lines("{t},{x},(0.5),{theta}", "time,x,y,theta\n"))
