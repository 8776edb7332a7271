"""An SVG sheet as pixels, drawn by resvg."""

import io
import re
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, tostring

from PIL import Image

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.maps.image import Greys, greys_from_image
from rawseeds_bench.formats.maps.sheet import METRES_PER_INCH, Sheet, choose_scale, sheet_cell_m

_PER_INCH = {"": 96, "px": 96, "pt": 72, "pc": 6, "in": 1, "cm": 2.54, "mm": 25.4}
_LENGTH = re.compile(r"\s*(\d*\.?\d+(?:e[+-]?\d+)?)\s*(px|pt|pc|in|cm|mm|)\s*", re.IGNORECASE)
_NAMESPACE = "http://www.w3.org/2000/svg"
_FIX = "Save it again as plain SVG, or as PDF."


def read_svg(path: Path, scale: float | None = None) -> Sheet:
    """`scale` is the N of 1:N."""
    root = _root(path)
    texts = ["".join(each.itertext()) for each in root.iter() if each.tag.rpartition("}")[2] == "text"]
    scale, notes = choose_scale(path, "\n".join(texts), scale)
    (width_in, height_in), in_pixels = _size_in(path, root)
    if in_pixels:
        notes.append("The SVG gives no size on paper, so 96 of its pixels were taken for an inch.")
    inch_m = METRES_PER_INCH * scale
    cell_m = sheet_cell_m(path, width_in * inch_m, height_in * inch_m)
    root.set("width", f"{width_in * 96}")
    root.set("height", f"{height_in * 96}")
    markup, zoom = tostring(root, encoding="unicode"), inch_m / 96 / cell_m
    greys = _rendered(path, markup, zoom, with_text=False)
    original = _rendered(path, markup, zoom / 2, with_text=True) if texts else greys
    return Sheet(greys, original, cell_m, notes=tuple(notes))


def _root(path: Path) -> Element:
    from defusedxml.ElementTree import fromstring

    try:
        root: Element = fromstring(path.read_bytes().lstrip())
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(path, f"is not a readable SVG ({error})", _FIX) from error
    if root.tag == "svg":
        root.set("xmlns", _NAMESPACE)
    elif root.tag != f"{{{_NAMESPACE}}}svg":
        raise InputError(path, "is XML, but not SVG", _FIX)
    return root


def _size_in(path: Path, root: Element) -> tuple[list[float], bool]:
    """Width and height in inches, and whether they were given in pixels. The view box supplies what is missing."""
    stated = [_LENGTH.fullmatch(root.get(key, "")) for key in ("width", "height")]
    sizes = [float(found[1]) / _PER_INCH[found[2].lower()] if found else 0.0 for found in stated]
    view = [_LENGTH.fullmatch(word) for word in root.get("viewBox", "").replace(",", " ").split()[2:]]
    box = [float(found[1]) / 96 for found in view if found]
    if not all(sizes):
        if len(box) != 2 or not all(box):
            raise InputError(path, "has no size", 'Give its <svg> a width and a height, such as "420mm".')
        zoom = max(size / side for size, side in zip(sizes, box, strict=True)) or 1.0
        sizes = [side * zoom for side in box]
    return sizes, all(not found or found[2].lower() in ("", "px") for found in stated)


def _rendered(path: Path, markup: str, zoom: float, *, with_text: bool) -> Greys:
    import resvg_py

    try:  # With no fonts, no text is drawn.
        png = resvg_py.svg_to_bytes(
            markup,
            background="white",
            skip_system_fonts=not with_text,
            zoom=zoom,
            dpi=96,
            resources_dir=str(path.parent),
        )
    except ValueError as error:
        raise InputError(path, f"cannot be drawn ({error})", _FIX) from error
    return greys_from_image(Image.open(io.BytesIO(bytes(png))))
