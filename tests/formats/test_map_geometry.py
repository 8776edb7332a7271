import numpy as np
import pytest
from PIL import Image

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.maps.geometry import read_map_geometry


def read(tmp_path, text, name="map.csv", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    return read_map_geometry(tmp_path / name, **options)


@pytest.mark.parametrize(
    ("text", "kind", "shape"),
    [
        ("1.5 2\n", None, [[1.5, 2]]),
        ("1.5,2,3\n", None, [[1.5, 2, 3]]),
        ("\ufeffid;Y;X\r\n7;2;1,5\r\n", None, [[1.5, 2]]),
        ("x [mm],y [mm],z [mm],intensity\n1500,2000,3000,9\n", None, [[1.5, 2, 3]]),
        ("1 2 3 200 200 200\n", "points", [[1, 2, 3]]),
        ("x1,x2,y1,y2\n1,3,2,4\n", None, [[[1, 2], [3, 4]]]),
        ("x0,y0,x1,y1\n1,2,3,4\n", None, [[[1, 2], [3, 4]]]),
        ("start_x,start_y,start_z,end_x,end_y,end_z\n1,2,0,3,4,0\n", None, [[[1, 2], [3, 4]]]),
        ("1 2 0 3 4 0\n", "segments", [[[1, 2, 0], [3, 4, 0]]]),
    ],
)
def test_tables_of_points_and_segments(tmp_path, text, kind, shape):
    geometry = read(tmp_path, text, kind=kind)
    assert (geometry.shape.tolist(), geometry.warnings) == (shape, ())


def test_four_unnamed_columns_are_segments_with_a_warning(tmp_path):
    geometry = read(tmp_path, "1 2 3 4\n")
    assert geometry.shape.shape == (1, 2, 2)
    assert "--kind points" in geometry.warnings[0]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("1 2 3 4 5\n", {}, "5 columns"),
        ("1 2\n", {"kind": "segments"}, "2 columns"),
        ("x1,y1,x2\n1,2,3\n", {}, "no column named 'y2'"),
        ("1 5 5\n2 6 6\n3 2 2\n4 1 1\n", {}, "counts the rows"),
        ("1700000000.1 2 3\n", {}, "not times"),
        ("x,y\n1,nan\n", {}, "NaN"),
        ("1 2\n", {"resolution_m": 0.05}, "--scale"),
        ("ply\n", {"name": "map.ply"}, "as text"),
    ],
)
def test_unusable_tables_name_the_cause(tmp_path, text, options, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text, **options)


def test_grids_whose_frame_is_not_the_trajectorys_say_so(tmp_path):
    Image.fromarray(np.eye(4, dtype=np.uint8) * 254).save(tmp_path / "map.png")
    assert "bottom-left" in read_map_geometry(tmp_path / "map.png", 0.05).warnings[0]
    settings = "image: map.png\nresolution: 0.05\norigin: [1, 2, {}]\n"
    assert read(tmp_path, settings.format(0.3), "map.yaml").warnings == ()


@pytest.mark.parametrize("yaw", ["-0.0", "nan", "-nan", ".nan"])
def test_a_yaw_that_the_saver_did_not_know_is_none(tmp_path, yaw):
    Image.fromarray(np.eye(4, dtype=np.uint8) * 254).save(tmp_path / "map.png")
    geometry = read(tmp_path, f"image: map.png\nresolution: 0.05\norigin: [1, 2, {yaw}]\n", "map.yaml")
    assert geometry.placement.pose.tolist() == [0, 0, 0]


@pytest.mark.parametrize("extras", [1, 3])
def test_points_with_an_intensity_or_a_colour_are_not_read_as_segments(tmp_path, extras):
    random = np.random.default_rng(0)
    np.savetxt(tmp_path / "cloud", random.uniform(0, [30, 20, 2, *[100] * extras], (2000, 3 + extras)))
    with pytest.raises(InputError, match="--kind points"):
        read_map_geometry(tmp_path / "cloud")
