"""A building's drawing as a corner list: the points where two walls that are not parallel meet (D4.1)."""

import io
import logging
import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from rawseeds_bench.core import BenchError, Bools, Corners, Floats, InputError, complex_from_xy, import_extra
from rawseeds_bench.formats.archives import check_expansion
from rawseeds_bench.formats.entry import read_corners
from rawseeds_bench.formats.text import open_binary

METRES_PER_UNIT = {"in": 0.0254, "ft": 0.3048, "mm": 0.001, "cm": 0.01, "m": 1.0}
_DECLARED_UNITS = {1: "in", 2: "ft", 4: "mm", 5: "cm", 6: "m"}  # The header's $INSUNITS.
_TOUCH_M = 0.02
_SHORTEST_WALL_M = 0.05
_MIN_SINE = math.sin(math.radians(15))
_MAX_ENTITIES = 1_000_000
_MAX_DEPTH = 16


def is_drawing(path: Path) -> bool:
    return path.name.lower().removesuffix(".gz").removesuffix(".bz2").endswith(".dxf")


def read_list_or_drawing(
    path: Path, unit: str | None = None, layers: Collection[str] = ()
) -> tuple[Corners, list[str]]:
    return read_drawing(path, unit, layers) if is_drawing(path) else (read_corners(path), [])


def read_drawing(
    path: Path, unit: str | None = None, layers: Collection[str] = ()
) -> tuple[Corners, list[str]]:
    """The corners, and what was assumed. An id is the corner's place in cm, so it survives an amendment."""
    document = open_document(path)
    lines, arcs, by_layer = [], [], Counter[str]()
    wanted = {layer.lower() for layer in layers}
    for layer, entity in visible_entities(path, document, layers, ("LINE", "ARC")):
        by_layer[layer] += entity.dxftype() == "LINE"
        if wanted and layer.lower() not in wanted:
            continue
        if entity.dxftype() == "LINE":
            lines.append([entity.dxf.start.vec2, entity.dxf.end.vec2])
        elif entity.dxftype() == "ARC":
            centre = entity.ocs().to_wcs(entity.dxf.center).vec2
            arcs += [[centre, entity.start_point.vec2], [centre, entity.end_point.vec2]]
    listed = ", ".join(f"{layer} ({count:,})" for layer, count in (+by_layer).most_common(20)) or "none"
    if missing := wanted - {layer.lower() for layer in by_layer}:
        raise InputError(path, f"has no layer {min(missing)!r}", f"Its layers with lines: {listed}.")
    if not lines:
        raise InputError(
            path, "has no lines", f"Walls must be lines or polylines. Layers with any: {listed}."
        )
    walls, radii = (np.array([[(*a,), (*b,)] for a, b in pairs]).reshape(-1, 2, 2) for pairs in (lines, arcs))
    scale, note = drawing_scale(path, document, walls, unit)
    doors = _door_leaves(walls * scale, radii * scale)
    xy_m = _corners(walls[~doors] * scale)
    if not len(xy_m):
        raise InputError(path, "has no two lines that meet at an angle", "Check its layers and its unit.")
    ids = tuple(f"x{round(100 * x)}y{round(100 * y)}" for x, y in xy_m.tolist())
    notes = [
        note,
        f"Arcs make no corners, nor do the {np.count_nonzero(doors):,} door leaves drawn with them.",
    ]
    if not wanted and len(+by_layer) > 1:
        notes.append(f"Lines of every layer were taken as walls: {listed}. Choose with --layers.")
    return Corners(ids, xy_m), notes


def open_document(path: Path) -> Any:
    if not (log := logging.getLogger("ezdxf")).handlers:  # With no handler, Python prints what ezdxf mended.
        log.addHandler(logging.NullHandler())
    ezdxf, recover = (import_extra(name, "dxf", "Reading a drawing") for name in ("ezdxf", "ezdxf.recover"))
    content = io.BytesIO()
    with open_binary(path) as file:
        while chunk := file.read(2**22):
            check_expansion(path, content.tell() + content.write(chunk))
    content.seek(0)
    try:
        if content.getvalue().startswith(b"AutoCAD Binary DXF"):
            tags = ezdxf.lldxf.tagger.binary_tags_loader(content.getvalue())
            return ezdxf.document.Drawing.load(tags)
        if b"EOF" not in content.getvalue()[-200:]:
            raise ValueError("it does not end with EOF, so it may be cut off")
        return recover.read(content)[0]
    except (ezdxf.DXFError, ValueError, IndexError, KeyError, StopIteration) as error:
        raise InputError(path, f"is not a readable DXF drawing ({error})", "Save it again as DXF.") from error


def visible_entities(
    path: Path, document: Any, named: Collection[str], kinds: Collection[str]
) -> Iterator[tuple[str, Any]]:
    """Entities with their layers, but not on layers that are off or frozen, unless those are `named`."""
    shown = {layer.lower() for layer in named}
    off = {layer.dxf.name.lower() for layer in document.layers if layer.is_off()} - shown
    frozen = {layer.dxf.name.lower() for layer in document.layers if layer.is_frozen()} - shown
    for count, (layer, entity) in enumerate(_primitives(document.modelspace(), kinds, frozen, None, 0)):
        if count > _MAX_ENTITIES:
            raise InputError(path, f"has over {_MAX_ENTITIES:,} entities", "Save its walls alone.")
        if layer.lower() not in off:
            yield layer, entity


def _primitives(
    entities: Iterable[Any], kinds: Collection[str], frozen: set[str], inherited: str | None, depth: int
) -> Iterator[tuple[str, Any]]:
    """With the parts of polylines and blocks. In a block, layer 0 is the parent's.

    As in CAD programs, a block on a frozen layer is hidden whole, and one on a layer that is off is not.
    """
    for entity in entities:
        kind = entity.dxftype()
        if kind not in (*kinds, "LWPOLYLINE", "POLYLINE", "INSERT"):
            continue
        layer = inherited if inherited and entity.dxf.layer == "0" else entity.dxf.layer
        if layer.lower() in frozen:
            continue
        yield layer, entity
        has_parts = entity.block() is not None if kind == "INSERT" else kind.endswith("POLYLINE")
        if has_parts and depth < _MAX_DEPTH:
            for copy in entity.multi_insert() if kind == "INSERT" and entity.mcount > 1 else [entity]:
                yield from _primitives(copy.virtual_entities(), kinds, frozen, layer, depth + 1)


def drawing_scale(
    path: Path, document: Any, walls: Floats, given: str | None, of_doors: str | None = None
) -> tuple[float, str]:
    """A wrong unit would scale every mapping error, so only a unit that gives a building's size is believed."""
    if given not in (None, *METRES_PER_UNIT):
        raise BenchError(f"The drawing unit {given!r} is unknown. Use {', '.join(METRES_PER_UNIT)}.")
    if not np.isfinite(walls).all():
        raise InputError(path, "has a line that ends at NaN or infinity", "Remove that line.")
    declared = _DECLARED_UNITS.get(document.header.get("$INSUNITS", 0))
    unit, extent = given or declared or "m", float(np.ptp(walls.reshape(-1, 2), axis=0).max())
    is_believed = declared and 2 <= extent * METRES_PER_UNIT[declared] <= 2000
    if of_doors and not given and not is_believed:
        size_m, says = extent * METRES_PER_UNIT[of_doors], f"says {declared}" if declared else "states none"
        return METRES_PER_UNIT[of_doors], (
            f"The drawing's unit is {of_doors}, to judge by its doors (it {says}; --drawing-unit changes it), "
            f"so it is {size_m:,.1f} m across."
        )
    size_m = extent * METRES_PER_UNIT[unit]
    if not given and not 2 <= size_m <= (2000 if declared else 500):
        says = f"says that it is in {declared}" if declared else "states no unit"
        cause = f"{says}, and is {extent:,.6g} units across"
        raise InputError(path, cause, f"Give its unit with --drawing-unit: {', '.join(METRES_PER_UNIT)}.")
    basis = "as given" if given else "as it states" if declared else "assumed; --drawing-unit changes it"
    return METRES_PER_UNIT[unit], f"The drawing's unit is {unit} ({basis}), so it is {size_m:,.1f} m across."


def _door_leaves(walls: Floats, radii: Floats) -> Bools:
    """A door is drawn as an arc, and a line from the arc's centre to one of its ends."""
    from scipy.spatial import KDTree

    radii = radii[np.linalg.norm(radii[:, 1] - radii[:, 0], axis=1) < 2]
    if not len(radii):
        return np.zeros(len(walls), dtype=bool)
    either_way = KDTree(np.concatenate([radii, radii[:, ::-1]]).reshape(-1, 4))
    return np.asarray(either_way.query(walls.reshape(-1, 4))[0] < _TOUCH_M)


def _corners(walls: Floats) -> Floats:
    import shapely
    from scipy.spatial import KDTree

    walls = walls[np.linalg.norm(walls[:, 1] - walls[:, 0], axis=1) >= _SHORTEST_WALL_M]
    if not len(walls):
        return np.empty((0, 2))
    lines = shapely.linestrings(walls)
    first, second = shapely.STRtree(lines).query(lines, "dwithin", _TOUCH_M)
    start, end = complex_from_xy(walls[:, 0]), complex_from_xy(walls[:, 1])
    direction = (end - start) / np.abs(end - start)
    sine = (direction[first].conj() * direction[second]).imag
    first, second, sine = (values[sine >= _MIN_SINE] for values in (first, second, sine))
    along = ((start[second] - start[first]).conj() * direction[second]).imag / sine
    points = np.unique((start[first] + along * direction[first]).round(6))
    xy_m = np.column_stack([points.real, points.imag])
    repeated = KDTree(xy_m).query_pairs(2 * _TOUCH_M, output_type="ndarray")[:, 1]
    return np.delete(xy_m, repeated, axis=0)
