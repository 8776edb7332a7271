import numpy as np
import pytest
from PIL import Image

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.maps.building_xml import read_building
from rawseeds_bench.formats.maps.ros_map import read_occupancy, write_ros_map
from rawseeds_bench.plans.loading.files import load_plan
from tests.plans.sketches import FLAT_AREA_M2, flat, saved

BLACK_AND_WHITE = Image.fromarray(flat(outside=255)[::-1])
INK = BLACK_AND_WHITE.point(lambda grey: 255 - grey)


@pytest.mark.parametrize(
    ("name", "image"),
    [
        ("a.png", BLACK_AND_WHITE.convert("1")),
        ("a.gif", BLACK_AND_WHITE.convert("P")),
        ("a.jpg", BLACK_AND_WHITE.convert("RGB")),
        ("a.png", Image.fromarray(np.asarray(BLACK_AND_WHITE).astype(np.uint16) * 257)),
        ("a.png", Image.merge("LA", [Image.new("L", INK.size), INK])),
        (
            "a.png",
            Image.fromarray((flat(outside=255)[::-1, :, None] // 255 * [255, 200, 160]).astype(np.uint8)),
        ),
        ("plán 1.TIF", BLACK_AND_WHITE),
    ],
    ids=["one bit", "palette", "jpeg", "16 bits", "transparent", "tinted", "tiff"],
)
def test_images_as_programs_save_them(tmp_path, name, image):
    image.save(tmp_path / name)
    assert load_plan(tmp_path / name, 0.05).area_m2 == pytest.approx(FLAT_AREA_M2, rel=0.01)


def test_a_tinted_room_among_white_ones_is_floor(tmp_path):
    colours = np.repeat(flat(outside=255)[..., None], 3, axis=2)
    colours[40:200, 40:160] = (170, 210, 255)
    assert load_plan(saved(tmp_path / "a.png", colours), 0.05).area_m2 == pytest.approx(
        FLAT_AREA_M2, rel=0.01
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "cannot be read as an image"),
        (b"%PDF-1.4", "cannot be read as an image"),
        (b"P5 100 100 255 abc", "cannot be read as an image"),
        (b"P5 8000 8000 255 ", "limit of 50 million"),
        (b"P5 80000 80000 255 ", "limit of 50 million"),
    ],
)
def test_bad_images(tmp_path, content, message):
    (tmp_path / "a.pgm").write_bytes(content)
    with pytest.raises(InputError, match=message):
        load_plan(tmp_path / "a.pgm", 0.05)


def ros_map(folder, text, grey=None):
    saved(folder / "map.pgm", flat() if grey is None else grey)
    (folder / "map.yaml").write_text(text)
    return folder / "map.yaml"


def test_a_ros_map_survives_a_round_trip(tmp_path):
    grid = read_occupancy(ros_map(tmp_path, "image: map.pgm\nresolution: 0.05\norigin: [-3, 4.5, 0]"))
    write_ros_map(tmp_path / "copy.yaml", grid)
    copy = read_occupancy(tmp_path / "copy.png")
    assert (copy.resolution_m, copy.origin_m) == (0.05, (-3, 4.5))
    assert np.array_equal(copy.free, flat() == 255)
    assert np.array_equal(copy.occupied, flat() == 0)


@pytest.mark.parametrize(
    ("text", "grey"),
    [
        ("image: map.pgm\nresolution: 5e-2\nfree_thresh: 0.25\nmode: trinary", None),
        ("image: /home/robot/maps/map.pgm\nresolution: '0.05'", None),
        ("image: map.pgm\nresolution: 0.05\nnegate: true", 255 - flat()),
        (
            "image: map.pgm\nresolution: 0.05\nmode: raw",
            np.choose(flat() // 127, [100, 255, 0]).astype(np.uint8),
        ),
    ],
    ids=["nav2", "stale path", "negated", "raw"],
)
def test_ros_maps_as_savers_write_them(tmp_path, text, grey):
    assert np.array_equal(read_occupancy(ros_map(tmp_path, text, grey)).free, flat() == 255)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("resolution: 0.05", "names no image"),
        ("image: other.pgm\nresolution: 0.05", "is missing"),
        ("image: map.pgm", "'resolution' is missing"),
        ("image: map.pgm\nresolution: fine", "not a number"),
        ("image: map.pgm\nresolution: 0.05\norigin: 3", "'origin'"),
        ("image: map.pgm\nresolution: 0.05\nfree_thresh: 0.9", "out of order"),
    ],
)
def test_bad_ros_maps(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read_occupancy(ros_map(tmp_path, text))


def test_a_second_scale_must_agree(tmp_path):
    with pytest.raises(InputError, match="states a resolution"):
        read_occupancy(ros_map(tmp_path, "image: map.pgm\nresolution: 0.05"), 0.1)


def world(folder, text):
    saved(folder / "flat.png", flat(outside=255))
    (folder / "map.inc").write_text('define floorplan model ( color "gray30" boundary 0 size [1 1 1] )')
    (folder / "a.world").write_text(
        f'include "map.inc"\ninclude "absent.inc"\nresolution 0.02 # Of rays.\n{text}'
    )
    return folder / "a.world"


def test_a_world_stretches_the_walls_to_its_size(tmp_path):
    text = """
    define bot position ( size [0.4 0.4 0.3] ranger ( pose [9 9 0 0] ) )
    window ( size [600 400] )
    # floorplan ( bitmap "old.png" size [99 99 1] )
    floorplan ( name "a (b)" bitmap "flat.png" size [29.6 8.8 1] pose [100 -50 0 0] )
    bot ( pose [90 -52 0 45] ranger ( pose [0 0 0 0] ) )
    """
    plan = load_plan(world(tmp_path, text))
    assert plan.area_m2 == pytest.approx(2 * FLAT_AREA_M2, rel=0.01)
    assert plan.start_m == (90, -52)
    corners = plan.points_from_cells(np.argwhere(plan.free)[[0, -1]])
    assert corners == pytest.approx(np.array([[86, -54], [114, -46]]), abs=0.06)


def test_a_world_may_turn_its_plan(tmp_path):
    plan = load_plan(world(tmp_path, 'floorplan ( bitmap "flat.png" size [14.8 8.8 1] pose [0 0 0 90] )'))
    assert plan.area_m2 == pytest.approx(FLAT_AREA_M2, rel=0.01)
    door, wall = plan.cells_from_points([(0.5, -0.9), (-0.5, -0.9)])
    assert plan.free[tuple(door)]
    assert plan.walls[tuple(wall)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "no block with a bitmap"),
        ('model ( bitmap "flat.png" )', "no size"),
        ('floorplan ( bitmap "flat.png" size [wide 3 1] )', "'size' is"),
        ('floorplan ( bitmap "flat.png" size [9000 9000 1] )', "limit"),
        ('floorplan ( bitmap "none.png" size [9 9 1] )', "is missing"),
        ('floorplan ( bitmap "flat.png" size [9 9', "never closed"),
    ],
)
def test_bad_worlds(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load_plan(world(tmp_path, text))


def space(name, top, bottom):
    corners = [(0, top), (100, top), (100, bottom), (0, bottom)]
    return f"""<space id="{name}">
      <bounding_polygon>{"".join(f'<point x="{x}" y="{y}"/>' for x, y in corners)}</bounding_polygon>
      <space_representation><linesegment id="door"><point x="30" y="40"/><point x="30" y="40"/>
        <class>PORTAL</class></linesegment></space_representation>
      <portals><portal><linesegment>door</linesegment><target><id>a</id><id>b</id></target></portal></portals>
    </space>"""


BUILDING = f"""<building><scale><represented_distance><value>9</value><um>pixel</um></represented_distance>
  <real_distance><value>90</value><um>cm</um></real_distance></scale>
  <floor><spaces>{space("a", 0, 40)}{space("b", 40, 120)}</spaces></floor></building>"""


def test_a_building_is_drawn_with_open_doors_and_y_up(tmp_path):
    (tmp_path / "a.xml").write_text(BUILDING, encoding="utf-16")
    (door,) = read_building(tmp_path / "a.xml").doors
    assert (door.point_m, door.rooms) == (pytest.approx((3, 8)), (0, 1))
    plan = load_plan(tmp_path / "a.xml")
    assert plan.area_m2 == pytest.approx(9.7 * (12 - 0.6) + 1.2 * 0.3, rel=0.015)
    assert plan.free[plan.cells_from_points((3, 8))[0]].sum() * 0.05 == pytest.approx(1.2, abs=0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BUILDING[:200], "not plain XML"),
        ('<!DOCTYPE b [<!ENTITY a "a">]><building>&a;</building>', "not plain XML"),
        ("<svg/>", "no space"),
        (BUILDING.replace(">9<", ">0<"), "no usable scale"),
        (BUILDING.replace('x="100"', 'x="far"'), "not a number"),
        (BUILDING.replace('x="100"', 'x="1e9"'), "limit"),
        (BUILDING.replace("</floor>", "</floor><floor/>"), "more than one floor"),
    ],
)
def test_bad_buildings(tmp_path, text, message):
    (tmp_path / "a.xml").write_text(text)
    with pytest.raises(InputError, match=message):
        load_plan(tmp_path / "a.xml")


def test_a_ros_map_in_scale_mode_is_unknown_where_it_is_transparent(tmp_path):
    Image.fromarray(np.array([[[255, 255], [255, 0], [0, 255], [0, 100]]], np.uint8)).save(tmp_path / "m.png")
    (tmp_path / "m.yaml").write_text("image: m.png\nresolution: 0.05\nmode: scale")
    grid = read_occupancy(tmp_path / "m.yaml")
    assert (grid.free.tolist(), grid.occupied.tolist()) == ([[1, 0, 0, 0]], [[0, 0, 1, 0]])


def test_a_large_world_gets_a_resolution_that_fits(tmp_path, monkeypatch):
    monkeypatch.setattr("rawseeds_bench.plans.loading.rasterising.MAX_PIXELS", 10**6)
    path = world(tmp_path, 'floorplan ( bitmap "flat.png" size [148 88 1] )')
    plan = load_plan(path)
    assert (plan.resolution_m, plan.area_m2) == (0.12, pytest.approx(100 * FLAT_AREA_M2, rel=0.01))
    with pytest.raises(InputError, match=r"--resolution 0\.12 or more"):
        load_plan(path, 0.05)


def test_an_outside_that_only_the_worlds_boundary_shuts_in_is_reported(tmp_path):
    path = world(tmp_path, 'floorplan ( bitmap "flat.png" size [16.3 8.8 1] boundary 1 )')
    assert not any("boundary" in text for text in load_plan(path).warnings)
    saved(tmp_path / "flat.png", flat((16, 5, 16.4, 7, 255), (17.7, 2, 17.9, 2.2, 0), outside=255))
    assert "world's boundary" in load_plan(path).warnings[-1]
