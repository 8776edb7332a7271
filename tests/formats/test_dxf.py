import bz2
from itertools import pairwise

import ezdxf
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.formats.maps.dxf import read_drawing

ROOM = {"x0y0", "x0y400", "x600y0", "x600y400"}


def room(units=4, size=1000):
    """6 m by 4 m, in millimetres. Its bottom wall is two lines, and the last stops 5 mm short."""
    drawing = ezdxf.new(units=units)
    points = [(0, 0), (3, 0), (6, 0), (6, 4), (0, 4), (0, 0.005)]
    for start, end in pairwise(points):
        drawing.modelspace().add_line([size * v for v in start], [size * v for v in end], {"layer": "Walls"})
    return drawing


@pytest.fixture
def read(tmp_path):
    def run(drawing, *arguments, form="asc"):
        drawing.saveas(tmp_path / "a.dxf", fmt=form)
        return read_drawing(tmp_path / "a.dxf", *arguments)

    return run


@pytest.mark.parametrize("form", ["asc", "bin"])
def test_corners_are_where_walls_meet_at_an_angle(form, read):
    corners, _ = read(room(), form=form)
    assert set(corners.ids) == ROOM
    assert corners.xy_m.tolist() == [[0, 0], [0, 4], [6, 0], [6, 4]]


def test_junctions_polylines_and_blocks_count_but_doors_do_not(read):
    drawing = room()
    space = drawing.modelspace()
    space.add_line((2000, 0), (2000, 2500))
    drawing.blocks.new("pillar").add_lwpolyline([(0, 0), (500, 0), (500, 500), (0, 500)], close=True)
    space.add_blockref("pillar", (4000, 2000), {"layer": "Pillars"})
    space.add_arc((5000, 0), 900, 0, 90)
    space.add_line((5000, 0), (5000, 900))
    corners, notes = read(drawing)
    pillar = {"x400y200", "x450y200", "x450y250", "x400y250"}
    assert set(corners.ids) == ROOM | pillar | {"x200y0"}
    assert "--layers" in notes[-1]
    assert set(read(drawing, "mm", ["pillars"])[0].ids) == pillar
    with pytest.raises(InputError, match="no layer 'roof'"):
        read(drawing, None, ["roof"])


@pytest.mark.parametrize("units", [0, 6], ids=["none stated", "metres, wrongly"])
def test_a_unit_that_gives_no_building_is_not_believed(units, read):
    with pytest.raises(InputError, match="--drawing-unit"):
        read(room(units))
    assert set(read(room(units), "mm")[0].ids) == set(read(room(units, 1))[0].ids) == ROOM


def test_a_drawing_may_be_compressed_but_not_cut(read, tmp_path):
    read(room())
    path, content = tmp_path / "a.dxf", (tmp_path / "a.dxf").read_bytes()
    path.write_bytes(bz2.compress(content))
    assert set(read_drawing(path)[0].ids) == ROOM
    for damaged in (content[: len(content) // 2], b"", b"hello\nEOF\n"):
        path.write_bytes(damaged)
        with pytest.raises(InputError, match=r"a\.dxf"):
            read_drawing(path)
