import numpy as np
import pytest
from PIL import Image

from rawseeds_bench.core.grids import OccupancyGrid
from rawseeds_bench.datasets.families.simulated import builtin_plan
from rawseeds_bench.formats.entry.corners import read_associations, read_corners
from rawseeds_bench.formats.entry.rt_1stpose import read_rt_1stpose
from rawseeds_bench.formats.maps.ros_map import write_ros_map

ROOM = [(0, 0), (12, 0), (14, 5), (7, 5), (7, 9), (0, 9)]
BOX = [(0, 0), (10, 0), (10, 6), (0, 6)]
ASSOCIATE = ("corners", "walls.csv", "--corners", "reference.csv")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_inputs(tmp_path, ROOM)
    return tmp_path


def write_inputs(folder, outline):
    """The reference is the map turned by 90° and moved by (3, 1)."""
    walls = (f"{a},{b},{c},{d}\n" for (a, b), (c, d) in zip(outline, [*outline[1:], outline[0]], strict=True))
    (folder / "walls.csv").write_text("x1,y1,x2,y2\n" + "".join(walls))
    corners = (f"$\\c{number}$,{3 - y},{1 + x}\n" for number, (x, y) in enumerate(outline))
    (folder / "reference.csv").write_text("id,x,y\n" + "".join(corners))


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_written_files_take_each_feature_to_its_corner(cli, folder):
    result = cli(*ASSOCIATE, "--out", "entry", "--write-rt", "--json").json
    assert result["rt_1stpose"] == pytest.approx({"x_m": 3, "y_m": 1, "theta_rad": np.pi / 2})
    features, reference = read_corners(folder / "entry/features.csv"), read_corners(folder / "reference.csv")
    moved_m = read_rt_1stpose(folder / "entry/rt_1stpose.csv").apply(features.xy_m)
    pairs = read_associations(folder / "entry/associations.csv")
    assert len(pairs) == result["association_count"] == 6
    for corner, feature in pairs:
        wanted_m = reference.xy_m[reference.ids.index(corner)]
        assert moved_m[features.ids.index(feature)] == pytest.approx(wanted_m, abs=1e-5)
    assert np.asarray(Image.open(folder / "entry/corners.png")).std() > 0


def test_a_ros_map_is_associated_with_a_datasets_corners(cli, folder):
    plan = builtin_plan("sim-school")
    origin_m = (plan.origin_m[0] - 20, plan.origin_m[1] + 5)
    write_ros_map(folder / "map.yaml", OccupancyGrid(plan.walls, plan.free, plan.resolution_m, origin_m))
    result = cli("corners", "map.yaml", "--dataset", "sim-school-a", "--json").json
    assert result["association_count"] > 0.9 * result["reference_count"]
    assert result["rt_1stpose"] == pytest.approx({"x_m": 20, "y_m": -5, "theta_rad": 0}, abs=0.02)
    assert (result["corners_version"], result["warnings"]) == ("1", [])


def test_an_ambiguous_map_gets_only_a_picture_until_an_initial_pose_is_given(cli, folder):
    write_inputs(folder, BOX)
    refused = cli(*ASSOCIATE, "--out", "entry")
    assert (refused.status, names(folder / "entry")) == (1, ["corners.png"])
    assert "ambiguous" in refused.err
    (folder / "rt.csv").write_text("x,y,theta\n3.3,1,1.55\n")
    assert "x 3.000 m, y 1.000 m, 90.00°" in cli(*ASSOCIATE, "--out", "entry", "--initial", "rt.csv").out


def test_tables_are_replaced_only_when_forced_and_never_put_out_of_step(cli, folder):
    (folder / "associations.csv").write_text("my own")
    assert "--force" in cli(*ASSOCIATE).err
    assert "no longer fit" in cli("corners", "walls.csv", "--force").err
    assert names(folder) == ["associations.csv", "reference.csv", "walls.csv"]
    assert cli(*ASSOCIATE, "--force", "--initial", "3,1,1.57").status == 0
    assert len(read_associations(folder / "associations.csv")) == 6


def test_features_alone_can_be_associated_later(cli, folder):
    assert cli("corners", "walls.csv", "--out", "first", "--json").json["feature_count"] == 6
    assert names(folder / "first") == ["corners.png", "features.csv"]
    result = cli("corners", "first/features.csv", "--kind", "corners", "--corners", "reference.csv", "--json")
    assert result.json["association_count"] == 6


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        (("--write-rt",), 2, "need a reference"),
        (("--dataset", "intel", "--corners", "reference.csv"), 2, "not both"),
        (("--corners", "reference.csv", "--initial", "1,2"), 2, "three numbers"),
        (("--corners", "reference.csv", "--initial", "1,2,nan"), 2, "three numbers"),
        (("--dataset", "intel"), 1, "no corner list"),
        (("--min-wall", "-1"), 1, "positive"),
        (("--scale", "0"), 1, "positive"),
        (("--min-wall", "50"), 1, "has no corners"),
    ],
)
def test_mistakes_write_nothing(cli, folder, arguments, status, message):
    result = cli("corners", "walls.csv", *arguments)
    assert (result.status, names(folder)) == (status, ["reference.csv", "walls.csv"])
    assert message in result.err
