"""Generated buildings, drawn as architects draw them: in several styles, and as PDF, SVG, DXF or a scan."""

from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import shapely
from shapely import affinity, box


@dataclass(frozen=True)
class Style:
    walls: str = "hollow"
    """hollow, solid, grey, hatched or single."""
    scale: int = 100
    turn_deg: float = 0
    partition_m: float = 0.12
    outer_m: float = 0.35
    swing_deg: float = 90
    window_lines: int = 3
    extras: tuple[str, ...] = ()
    """Of sills, dashed arcs, thick leaves, dimensions, axes, tiles, hatching, furniture, tints, double frame,
    and a fence that joins the building to the frame."""


STYLES = {
    "hollow": Style(turn_deg=30, extras=("thick leaves", "dimensions")),
    "solid": Style("solid", window_lines=1, extras=("axes", "dimensions", "furniture", "double frame")),
    "hatched": Style("hatched", 50, 0, 0.15, 0.5, extras=("sills", "tiles", "hatching", "thick leaves")),
    "grey": Style("grey", 200, 12, 0.15, 0.4, extras=("tints",)),
    "sketched": Style(
        "solid", turn_deg=-55, swing_deg=60, window_lines=2, extras=("dashed arcs", "hatching")
    ),
    "single": Style("single", partition_m=0.02, outer_m=0.02, window_lines=0),
}


@dataclass
class Draft:
    style: Style
    shapes: list = field(default_factory=list)
    """(layer, geometry in metres, fill or None, dashed)"""
    texts: list = field(default_factory=list)
    floor: shapely.Geometry = None
    rooms: int = 0
    doors: int = 0
    places: dict = field(default_factory=dict)

    def line(self, layer, *points, dashed=False):
        self.shapes.append((layer, shapely.LineString(points), None, dashed))

    def area(self, layer, shape, fill=None):
        self.shapes.append((layer, shape, fill, False))


def draft(style, seed=0, length_m=30.0):
    """Two rows of rooms along a corridor, and a hall with pillars, a void, stairs and an entrance."""
    rng, made, half = np.random.default_rng(seed), Draft(style), style.partition_m / 2
    low, high = rng.uniform(4, 6, 2) + 1.2
    hall, corridor = box(-9, -low, -half, high), box(-1, -1.1, length_m - half, 1.1)
    rooms, gaps, windows = [], [], []
    for side, depth in ((-1, low), (1, high)):
        widths = rng.uniform(3, 6.5, max(2, round(length_m / 4.7)))
        for left, right in pairwise(np.cumsum([0, *widths]) * length_m / widths.sum()):
            rooms.append(box(left + half, side * (1.1 + 2 * half), right - half, side * depth))
            leaves, width = (2, 0.75) if rng.random() < 0.2 else (1, rng.uniform(0.75, 1.0))
            start = rng.choice([left + half + 0.12, rng.uniform(left + 0.4, right - 1.9)])
            face = complex(start, side * (1.1 + 2 * half))
            gaps.append(_door(made, face, 1, side * 1j, width, leaves, style.partition_m))
            windows.append(box(left + 0.7, side * depth, right - 0.7, side * (depth + style.outer_m)))
    entrance = _door(made, complex(-9 - style.outer_m, -0.9), 1j, -1, 0.9, 2, style.outer_m)
    inside = shapely.union_all([hall, corridor, *rooms, *gaps])
    shell = box(*inside.bounds).buffer(style.outer_m, join_style="mitre")
    walls = shell.difference(shapely.union_all([inside, entrance, *(windows if style.window_lines else [])]))
    pillars = shapely.Point(-2, -2).buffer(0.25).union(box(-7.2, -2.2, -6.8, -1.8))
    _walls(made, walls.union(pillars))
    for left, bottom, right, top in (window.bounds for window in windows):
        for y in np.linspace(bottom, top, 3)[{0: [], 1: [1], 2: [0, 2], 3: [0, 1, 2]}[style.window_lines]]:
            made.line("windows", (left, y), (right, y))
    void, stairs = box(-6, 1, -3, 3.2), box(-6, -low, -3.2, -low + 1.4)
    made.area("void", void)
    for ends in (((-6, 1), (-3, 3.2)), ((-6, 3.2), (-3, 1))):
        made.line("void", *ends, dashed=bool(seed % 2))
    made.area("stairs", stairs)
    for x in np.linspace(-6, -3.2, 11):
        made.line("stairs", (x, -low), (x, -low + 1.4))
    made.line("stairs", (-6.3, -low + 0.7), (-3.3, -low + 0.7))
    _annotate(made, rooms, shell, rng)
    made.floor = inside.difference(shapely.union_all([void, stairs, pillars]))
    made.rooms, made.doors = len(rooms) + 1, len(rooms)
    made.places = {"void": (-5.3, 2.1), "stairs": (-4.7, -low + 0.4), "pillar": (-2, -2), "porch": (-10.6, 0)}
    _place_on_page(made)
    return made


def _door(made, jamb, along, out, width, leaves, wall_m):
    style = made.style
    for hinge, shut in [(jamb, along), (jamb + leaves * width * along, -along)][:leaves]:
        angles = np.radians(np.linspace(0, style.swing_deg, 25))
        arc = hinge + width * (shut * np.cos(angles) + out * np.sin(angles))
        made.line("doors", *_xy(arc), dashed="dashed arcs" in style.extras)
        thick = 0.04 * shut * ("thick leaves" in style.extras)
        made.line("doors", *_xy([hinge, arc[-1], arc[-1] + thick, hinge + thick]))
    ends = np.array([jamb, jamb + leaves * width * along])
    if "sills" in style.extras:
        made.line("doors", *_xy(ends))
        made.line("doors", *_xy(ends - wall_m * out))
    return shapely.MultiPoint(_xy([*(ends + 1e-3 * out), *(ends - (wall_m + 1e-3) * out)])).convex_hull


def _xy(points):
    return np.column_stack([np.real(points), np.imag(points)])


def _hatch(made, layer, area, pitch_m, angle_deg):
    x, y = area.centroid.coords[0]
    lines = shapely.MultiLineString(
        [[(x - 60, y + at), (x + 60, y + at)] for at in np.arange(-60, 60, pitch_m)]
    )
    for part in shapely.get_parts(affinity.rotate(lines, angle_deg).intersection(area)):
        if part.length:
            made.line(layer, *part.coords)


def _walls(made, walls):
    made.area("walls", walls, {"solid": "black", "single": "black", "grey": "0.55"}.get(made.style.walls))
    if made.style.walls == "hatched":
        _hatch(made, "wall fill", walls, 0.1, 45)


def _annotate(made, rooms, shell, rng):
    extras, (left, bottom, right, top) = made.style.extras, shell.bounds
    for number, room in enumerate(rooms):
        (x, y), (x0, _, x1, _) = room.centroid.coords[0], room.bounds
        made.texts.append(((x if number % 4 else x0 + 0.7, y), f"OFFICE {101 + number}\n{room.area:.2f} m2"))
        if "tints" in extras:
            made.shapes.insert(0, ("tints", room, ("0.85", "#ffe9c4", "#cfe3ff")[number % 3], False))
        if "tiles" in extras and number % 5 == 0:
            for angle_deg in (0, 90):
                _hatch(made, "hatch", room, 0.3, angle_deg)
        if "hatching" in extras and number % 5 == 2:
            _hatch(made, "hatch", room, rng.uniform(0.15, 0.4), 45)
        if "furniture" in extras and number % 2:
            made.area("furniture", box(x - 0.8, y + 0.6, x + 0.8, y + 1.4))
        if "dimensions" in extras:
            _dimension(made, x0, x1, y - 1.0, y - 1.0)
            if y > 0:
                _dimension(made, x0, x1, top + 1.5, top + 0.1)
    if "dimensions" in extras:
        _dimension(made, left, right, top + 2.4, top)
    if "axes" in extras:
        for x in np.arange(left + 2.5, right, 6):
            made.line("axes", (x, bottom - 2), (x, top + 3))
            made.area("axes", shapely.Point(x, bottom - 2.5).buffer(0.5))
            made.texts.append(((x, bottom - 2.5), "B"))
        made.line("axes", (left - 3, 0.3), (right + 3, 0.3))


def _dimension(made, left, right, y, from_y):
    made.line("dimensions", (left, y), (right, y))
    made.texts.append((((left + right) / 2, y + 0.2), f"{right - left:.2f}"))
    for x in (left, right):
        made.line("dimensions", (x, from_y), (x, y + 0.15))
        made.line("dimensions", (x - 0.1, y - 0.1), (x + 0.1, y + 0.1))


def _place_on_page(made):
    """Turn the building, and put the page's corner at the origin, with a frame and a title block."""
    style, mm = made.style, made.style.scale / 1000
    drawn = shapely.GeometryCollection([shape for _, shape, _, _ in made.shapes])
    left, bottom, right, top = affinity.rotate(drawn, style.turn_deg, (0, 0)).bounds

    def moved(shape):
        return affinity.translate(
            affinity.rotate(shape, style.turn_deg, (0, 0)), 30 * mm - left, 60 * mm - bottom
        )

    made.shapes = [(layer, moved(shape), *rest) for layer, shape, *rest in made.shapes]
    made.texts = [(moved(shapely.Point(at)).coords[0], text) for at, text in made.texts]
    made.places = {name: moved(shapely.Point(at)).coords[0] for name, at in made.places.items()}
    made.floor = moved(made.floor)
    width, height = made.places["page"] = (right - left + 60 * mm, top - bottom + 90 * mm)
    for inset in (10, 5)[: 1 + ("double frame" in style.extras)]:
        made.area("frame", box(inset * mm, inset * mm, width - inset * mm, height - inset * mm))
    if "fence" in style.extras:
        x, y = min(shapely.get_coordinates(made.floor), key=lambda point: point[1])
        made.area("walls", box(x, 10 * mm, x + 0.15, y - 0.1), "black")
        made.area(
            "walls", box(10 * mm, 10 * mm, width - 10 * mm, height - 10 * mm).boundary.buffer(0.04), "black"
        )
    for row, text in enumerate([f"SCALE 1:{style.scale}", "GROUND FLOOR", "RAMP 1:12"]):
        made.area("title", box(width - 110 * mm, (10 + 12 * row) * mm, width - 10 * mm, (22 + 12 * row) * mm))
        made.texts.append(((width - 60 * mm, (16 + 12 * row) * mm), text))


def save_sheet(made, path, *, dpi=200, outlined_text=False):
    """PDF, SVG or PNG, by the name."""
    import matplotlib as mpl
    from matplotlib.figure import Figure
    from matplotlib.patches import PathPatch
    from matplotlib.path import Path

    width, height = made.places["page"]
    figure = Figure(np.array([width, height]) / made.style.scale / 0.0254)
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
    axes.set_axis_off()
    for layer, shape, fill, dashed in made.shapes:
        pen_mm = {"walls": 0.25, "frame": 0.7, "tints": 0}.get(layer, 0.13)
        outline = Path.make_compound_path(*map(Path, _rings(shape)))
        look = {
            "fc": fill or "none",
            "ec": "black",
            "lw": pen_mm * 72 / 25.4,
            "ls": (0, (9, 5)) if dashed else "-",
        }
        axes.add_artist(PathPatch(outline, snap=False, **look))
    for at, text in made.texts:
        axes.text(*at, text, size=7 * min(1, 150 / made.style.scale), ha="center", va="center")
    with mpl.rc_context({"svg.fonttype": "path" if outlined_text else "none"}):
        figure.savefig(path, dpi=dpi)
    return path


def _rings(shape):
    parts = shapely.get_parts(shape)
    if parts[0].geom_type == "Polygon":
        parts = shapely.get_rings([shapely.geometry.polygon.orient(part) for part in parts])
    return [shapely.get_coordinates(part) for part in parts]


def save_scan(made, path, *, dpi=200, seed=0):
    """A JPEG that is slightly askew and blurred, on grainy paper with a shadow."""
    from PIL import Image, ImageFilter

    with Image.open(save_sheet(made, path.with_suffix(".png"), dpi=dpi)) as sheet:
        image = sheet.convert("L").rotate(0.6, Image.Resampling.BICUBIC, fillcolor=255)
    greys = np.asarray(image.filter(ImageFilter.GaussianBlur(0.5))) * np.linspace(0.8, 0.95, image.width)
    greys += np.random.default_rng(seed).normal(8, 5, greys.shape)
    Image.fromarray(greys.clip(0, 255).astype(np.uint8)).save(path, quality=80, dpi=(dpi, dpi))
    return path


def save_dxf(made, path):
    """In millimetres, with layer names that say nothing."""
    import ezdxf

    document = ezdxf.new(units=4)
    layers = sorted({layer for layer, *_ in made.shapes})
    for layer, shape, _, _ in made.shapes:
        for ring in _rings(shape):
            document.modelspace().add_lwpolyline(1000 * ring, dxfattribs={"layer": f"L{layers.index(layer)}"})
    for at, text in made.texts:
        document.modelspace().add_mtext(text, {"insert": np.multiply(at, 1000), "char_height": 200})
    document.saveas(path)
    return path
