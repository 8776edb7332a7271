"""A DXF's model space as pixels, without what its entity types and layer names show to be no wall."""

import re
from collections.abc import Collection, Iterable
from pathlib import Path
from typing import Any

import numpy as np

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.maps.dxf import METRES_PER_UNIT, drawing_scale, open_document, visible_entities
from rawseeds_bench.formats.maps.image import Greys
from rawseeds_bench.formats.maps.sheet import Sheet, sheet_cell_m

_KINDS = ("LINE", "ARC", "CIRCLE", "ELLIPSE", "SPLINE", "SOLID", "TRACE", "HATCH", "MLINE")
_NO_WALLS = re.compile(
    r"(?<![a-z])(dim|ann|note|te?xt|cota|grid|axis|axes|achse|hatch|furn|mobil|title|ttlb|defpoints|"
    r"foot(er|ing|print)|found|fndn|slab|beam|header|roof|ceil|clng)",
    re.IGNORECASE,
)
_BROKEN_LINE = re.compile("hidden|dash|cent(er|re)|phantom|dot", re.IGNORECASE)
_BARRIERS = re.compile("void|door|window|wall", re.IGNORECASE)
_LEAF_M = (0.6, 1.2)
_MARGIN_M = 1.0


def read_dxf_sheet(path: Path, unit: str | None = None, layers: Collection[str] = ()) -> Sheet:
    """In the drawing's own coordinates, as metres. `layers` are the only ones to read, if any are given."""
    document = open_document(path)
    entities = [
        (layer, each)
        for layer, each in visible_entities(path, document, layers, _KINDS)
        if each.dxftype() in _KINDS
    ]
    names, wanted = sorted({layer for layer, _ in entities}), {layer.lower() for layer in layers}
    if missing := wanted - {name.lower() for name in names}:
        raise InputError(
            path, f"has no layer {min(missing)!r}", f"Its layers with lines: {', '.join(names)}."
        )
    left_out = [
        name for name in names if (name.lower() not in wanted if wanted else _NO_WALLS.search(_short(name)))
    ]
    kept, others, arcs = list[Floats](), list[Floats](), []
    for layer, entity in entities:
        is_kept = layer not in left_out and not _is_annotation(document, layer, entity)
        (kept if is_kept else others).extend(_polylines(entity))
        if (
            is_kept
            and entity.dxftype() == "ARC"
            and 80 <= (entity.dxf.end_angle - entity.dxf.start_angle) % 360 <= 100
        ):
            arcs.append((*entity.ocs().to_wcs(entity.dxf.center).vec2, entity.dxf.radius))
    if not kept:
        fix = f"Switch its walls on, or choose with --layers. Its layers with lines: {', '.join(names) or 'none'}."
        raise InputError(path, "has no lines that could be walls", fix)
    points = np.vstack(kept)
    metres, note = drawing_scale(
        path, document, points, unit, _unit_of_doors(np.reshape(arcs, (-1, 3)), points)
    )
    low_m, high_m = points.min(axis=0) * metres - _MARGIN_M, points.max(axis=0) * metres + _MARGIN_M
    width_m, height_m = high_m - low_m
    cell_m = sheet_cell_m(
        path, width_m, height_m, "Check its unit, and remove what lies far from the building."
    )
    width, height = np.ceil((high_m - low_m) / cell_m).astype(int)
    greys, rest = (
        _drawn((height, width), ((line * metres - low_m) / cell_m - 0.5 for line in lines))
        for lines in (kept, others)
    )
    notes = [note]
    if left_out and not wanted:
        notes.append(
            f"By their names, these layers hold no walls: {', '.join(left_out)}. Choose with --layers."
        )
    return Sheet(greys, np.minimum(greys, rest), cell_m, (float(low_m[0]), float(low_m[1])), tuple(notes))


def _short(layer: str) -> str:
    """Without the name of the file that it was bound from."""
    return re.split(r"\$\d+\$|\|", layer)[-1]


def _is_annotation(document: Any, layer: str, entity: Any) -> bool:
    """Patterns, and dashed lines, which show what is above or below. A door's arc may be dashed too."""
    if entity.dxftype() == "HATCH":
        return not entity.dxf.solid_fill
    style = entity.dxf.linetype
    if style.upper() == "BYLAYER" and layer in document.layers:
        style = document.layers.get(layer).dxf.linetype
    return entity.dxftype() == "LINE" and bool(_BROKEN_LINE.search(style)) and not _BARRIERS.search(layer)


def _polylines(entity: Any) -> list[Floats]:
    """A fill gives its outline, since a wall is known by its thickness and a room's fill is no wall."""
    from ezdxf import path

    if entity.dxftype() == "LINE":
        return [np.array([tuple(entity.dxf.start.vec2), tuple(entity.dxf.end.vec2)])]
    if entity.dxftype() == "MLINE":
        return [line for part in entity.virtual_entities() for line in _polylines(part)]
    try:
        curves = list(path.from_hatch(entity)) if entity.dxftype() == "HATCH" else [path.make_path(entity)]
    except (
        ValueError,
        ArithmeticError,
        IndexError,
    ):  # A curve with too few points shows nothing in CAD either.
        return []
    parts = [part for curve in curves for part in curve.sub_paths() if len(part)]
    return [np.array([(point.x, point.y) for point in part.approximate(16)]) for part in parts]


def _unit_of_doors(arcs: Floats, points: Floats) -> str | None:
    """The one unit in which several quarter circles, and more than in any other, are as wide as door leaves.

    An arc is x, y and radius. A door's has a line that ends at its centre, and a rounded corner has none.
    """
    from scipy.spatial import KDTree

    away = KDTree(np.nan_to_num(points)).query(np.nan_to_num(arcs[:, :2]))[0]
    radii = arcs[away < 0.08 * arcs[:, 2], 2].tolist()
    counts = {
        unit: sum(_LEAF_M[0] <= radius * metres <= _LEAF_M[1] for radius in radii)
        for unit, metres in METRES_PER_UNIT.items()
    }
    second, best = sorted(counts, key=counts.__getitem__)[-2:]
    return best if counts[best] >= max(3, 2 * counts[second]) else None


def _drawn(shape: tuple[int, int], lines: Iterable[Floats]) -> Greys:
    import cv2

    greys = np.full(shape, 255, dtype=np.uint8)
    cells = [np.rint(np.clip(np.nan_to_num(line), -1e6, 1e6) * 16).astype(np.int32) for line in lines]
    cv2.polylines(greys, cells, False, (0,), 1, cv2.LINE_8, 4)
    return greys
