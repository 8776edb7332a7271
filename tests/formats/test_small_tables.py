import pytest

from rawseeds_bench.core.corners import Corners
from rawseeds_bench.core.errors import BenchError
from rawseeds_bench.formats.entry.corners import read_associations, read_corners, write_corners
from rawseeds_bench.formats.entry.relations import read_relations
from rawseeds_bench.formats.entry.rt_1stpose import read_rt_1stpose
from rawseeds_bench.formats.entry.timing import read_timing
from rawseeds_bench.formats.yaml_file import read_yaml


@pytest.fixture
def saved(tmp_path):
    def saved(text, encoding="utf-8"):
        (tmp_path / "file").write_bytes(text.encode(encoding))
        return tmp_path / "file"

    return saved


@pytest.mark.parametrize(
    "text",
    [
        "1,0.5,2\n2,3,4",
        "Corners\nY;X;ID\n2;0,5;1\n4;3;2\n",
        "[1 0.5 2]\n[2 3 4]\n",
        "1.000000e+00 5e-1 2\n2.000000e+00 3 4\n",
        "id,x_mm,y_mm\n001,500,2000\n002,3000,4000\n",
    ],
)
def test_corners(saved, text):
    corners = read_corners(saved(text))
    assert (corners.ids, corners.xy_m.tolist()) == (("1", "2"), [[0.5, 2], [3, 4]])


@pytest.mark.parametrize(
    "text",
    ["a,f1\nb,2\n", "My matches\nFeature ID;Reference ID\nf1;a\n2;b\n", "<a, f1>\n<b, 2>", "a f1\nb 2\n"],
)
def test_associations_may_be_all_text(saved, text):
    assert read_associations(saved(text)) == [("a", "f1"), ("b", "2")]


def test_an_id_that_looks_like_a_formula_stays_text(tmp_path):
    write_corners(tmp_path / "c.csv", Corners(("=1+1", "b"), [[0, -1], [1, 1]]))
    assert "\n'=1+1,0.0,-1.0\n" in (tmp_path / "c.csv").read_text()
    assert read_corners(tmp_path / "c.csv").ids == ("=1+1", "b")


@pytest.mark.parametrize("text", ["1,2,0.5", "x,y,theta\n1,2,0.5\n", "RT\ntheta;x;y\n0,5;1;2", "[1 2 0.5]"])
def test_rt_1stpose(saved, text):
    assert read_rt_1stpose(saved(text)).pose.tolist() == [1, 2, 0.5]


@pytest.mark.parametrize("text", [" 5  4 1 2 0 0 0 0.5\n", "5,4,1,2,0.5\n", "yaw,x,y,t1,t2\n0.5,1,2,5,4\n"])
def test_relations(saved, text):
    relations, _ = read_relations(saved(text))
    assert [*relations.start_s, *relations.end_s, *relations.motion[0]] == [5, 4, 1, 2, 0.5]


@pytest.mark.parametrize(
    ("text", "span_s"),
    [
        ("t1_ms,t2_ms,x,y,yaw\n1500000000000,1500000002000,1,2,0.5\n", None),
        ("1500000000000000000 1500000002000000000 1 2 0.5\n", None),
        ("1500000000000000 1500000002000000 1 2 0 0 0 0.5\n", (1.5e9, 1.5e9 + 9)),
    ],
)
def test_relations_in_other_units_are_converted_with_a_warning(saved, text, span_s):
    relations, warnings = read_relations(saved(text), span_s)
    assert relations.span_s == (1.5e9, 1.5e9 + 2)
    assert "stamps were converted" in warnings[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 1 0 90\n", "look like degrees"),
        ("1.5e9 1.5e9 1 0 0\n", "move in no time"),
        ("t1_s,t2_ms,x,y,yaw\n1,2000,1,0,0\n", "different units"),
        ("1500000000 1 2 0 0 0 0 1\n1500000001 2 2 0 0 0 0 1\n", "Is this a trajectory"),
        ("1500000000 1500000002 1 0 0\n", "does not overlap.*same clock"),
    ],
)
def test_faulty_relations_are_refused(saved, text, message):
    with pytest.raises(BenchError, match=message):
        read_relations(saved(text), (0, 9))


def test_timing_in_other_units(saved):
    time_s, running_s, _ = read_timing(saved("Running time (ms);Timestamp\n500;1\n750;2\n"))
    assert (time_s.tolist(), running_s.tolist()) == ([1, 2], [0.5, 0.75])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_yaml_as_people_save_it(saved, encoding):
    assert read_yaml(saved("name:\tTardós\r\nlist:\r\n\t- 1\r\n", encoding)) == {
        "name": "Tardós",
        "list": [1],
    }


BOMB = "a: &a [1, 1, 1, 1]\n" + "".join(
    f"{b}: &{b} [*{a}, *{a}, *{a}, *{a}]\n" for a, b in zip("abcdefgh", "bcdefghi", strict=True)
)


@pytest.mark.parametrize(
    ("reader", "text", "message"),
    [
        (read_corners, "1,0,0\n1,2,2\n", "line 2: id '1' is also on line 1"),
        (read_corners, "1,abc,0\n2,2,2\n3,1,1\n", "line 1: column 2 is 'abc'"),
        (read_corners, "a,abc,0\nb,2,2\nc,1,1\n", "line 1: column 2 is 'abc'"),
        (read_corners, "1,0,0\n2,nan,2\n", "line 2: column 2 is NaN"),
        (read_associations, "a,1\nb,1\n", "line 2.*one to one"),
        (read_rt_1stpose, "1,0,0\n0,1,0\n0,0,1\n", "has 3 rows"),
        (read_timing, "1,0.2\n2,0.1\n3,0.3\n", "line 2.*not cumulative"),
        (read_yaml, "a: 1\na: 2\n", "line 2.*given twice"),
        (read_yaml, "a: b: c\n", "line 1: is not valid YAML"),
        (read_yaml, "a: !!python/name:os.getcwd\n", "not valid YAML"),
        (read_yaml, BOMB, "more than 10,000 values"),
    ],
)
def test_faults_name_their_line(saved, reader, text, message):
    with pytest.raises(BenchError, match=message):
        reader(saved(text))
