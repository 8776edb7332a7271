"""Images of floor plans and maps, as grey levels with row 0 at the bottom."""

import math
import warnings
from pathlib import Path
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps

from rawseeds_bench.core import Bools, InputError, Ints, OccupancyGrid

Greys: TypeAlias = NDArray[np.uint8]

MAX_PIXELS, MAX_SCAN_PIXELS = 50_000_000, 150_000_000
"""A scan may be larger, as it is shrunk before any work is done on it. A0 at 300 dots per inch fits."""
MIN_RESOLUTION_M, MAX_RESOLUTION_M = 0.001, 0.5
FREE_GREY, UNKNOWN_GREY = 254, 205
"""As the ROS map saver writes them."""

_FLOOR_TOLERANCE = 25
"""How much darker than the paper the floor may be: more than JPEG's noise, less than the palest walls."""
_TINT_GREY, _TINT_SATURATION = 190, 15
"""A colour at least this light and this saturated is a room's fill, not a wall."""
_UNEVEN_SHARE = 0.0018
"""Of the pixels, at each grey level near the floor's limit. Blurred edges and JPEG's ringing give up to 0.001."""
_THICKEST_LINE_M = 2.0
_INK_SHARE = 0.75
_DARKEST_PAPER = 128


def check_resolution(source: Path, resolution_m: float) -> None:
    if not MIN_RESOLUTION_M <= resolution_m <= MAX_RESOLUTION_M:
        raise InputError(
            source,
            f"a resolution of {resolution_m:g} m per pixel cannot be right",
            f"Give metres per pixel, from {MIN_RESOLUTION_M:g} to {MAX_RESOLUTION_M:g}; 0.05 is usual.",
        )


def check_size(source: Path, width: float, height: float, max_pixels: int = MAX_PIXELS) -> None:
    if not (math.isfinite(width * height) and width * height <= max_pixels):
        raise InputError(
            source,
            f"{width:.0f} × {height:.0f} pixels is past the limit of {max_pixels // 10**6} million",
            "Crop it, or scale it down: 0.05 to 0.1 m per pixel is enough.",
        )


def read_image(path: Path, max_pixels: int = MAX_PIXELS) -> Image.Image:
    """Upright as a viewer shows it, in mode L, LA, RGB or RGBA."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", Image.DecompressionBombWarning)  # Our own limit is lower.
            with Image.open(path) as file:
                check_size(path, *file.size, max_pixels)
                file.load()
                ImageOps.exif_transpose(file, in_place=True)
                image: Image.Image = file
    except FileNotFoundError as error:
        raise InputError(path, "no such file", "Check the path.") from error
    except Image.DecompressionBombError as error:
        cause = f"is past the limit of {MAX_PIXELS // 10**6} million pixels"
        raise InputError(path, cause, "Crop it, or scale it down.") from error
    except (OSError, ValueError, SyntaxError) as error:
        cause = f"cannot be read as an image ({error})"
        raise InputError(path, cause, "Save it again as PNG, PGM, TIFF or JPEG.") from error
    if image.mode.startswith(("I", "F")):
        values = np.nan_to_num(np.asarray(image, dtype=np.float32))
        white = next((top for top in (1, 255) if values.max() <= top), 65535)
        return Image.fromarray(np.clip(np.rint(values * (255 / white)), 0, 255).astype(np.uint8))
    mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
    mode += "A" * image.has_transparency_data
    return image if image.mode == mode and "transparency" not in image.info else image.convert(mode)


def on_white(image: Image.Image) -> Image.Image:
    """Without transparency, as if printed on white paper."""
    if not image.mode.endswith("A"):
        return image
    paper = Image.new(image.mode[:-1], image.size, "white")
    paper.paste(image, mask=image.getchannel("A"))
    return paper


def greys_from_image(image: Image.Image) -> Greys:
    return np.asarray(image.convert("L"))[::-1]


def read_dots_per_inch(path: Path) -> float | None:
    """What a scanner or a PDF viewer recorded. Programs that know nothing write 72 or 96."""
    across, down = map(float, read_image(path, MAX_SCAN_PIXELS).info.get("dpi", (0, 0)))
    return across if across >= 99 and math.isclose(across, down, rel_tol=0.01) else None


def read_bare_image(path: Path, resolution_m: float) -> OccupancyGrid:
    """Floor is what has the paper's shade or a pale tint; grey 205 is unknown; all else is an obstacle."""
    check_resolution(path, resolution_m)
    image = on_white(read_image(path))
    grey = greys_from_image(image)
    counts = np.array(image.convert("L").histogram())
    limit = _paper_shade(counts) - _FLOOR_TOLERANCE
    if np.median(counts[limit - 5 : limit + 6]) > _UNEVEN_SHARE * grey.size:  # A flat fill is one level.
        free = _uneven_paper(grey, resolution_m)
    else:
        free = grey >= limit
    if image.mode == "RGB":
        saturation = greys_from_image(image.convert("HSV").getchannel("S"))
        free |= (grey >= _TINT_GREY) & (saturation >= _TINT_SATURATION)
    return OccupancyGrid(~free & (grey != UNKNOWN_GREY), free, resolution_m)


def _uneven_paper(grey: Greys, resolution_m: float) -> Bools:
    """The blank part of a grainy or shadowed scan, which no one grey level tells from its lines."""
    import cv2  # Slow to load, and few images need it.

    window = np.ones((2 * round(_THICKEST_LINE_M / 2 / resolution_m) + 1,) * 2, dtype=np.uint8)
    paper = cv2.morphologyEx(cv2.medianBlur(grey, 5), cv2.MORPH_CLOSE, window)
    return np.asarray((paper >= _DARKEST_PAPER) & (grey >= np.float32(_INK_SHARE) * paper))


def _paper_shade(counts: Ints) -> int:
    """The commonest grey that is lighter than a map's unknown; or, in a dim scan, than the middle grey."""
    for darkest in (UNKNOWN_GREY + _FLOOR_TOLERANCE + 1, _DARKEST_PAPER):
        if counts[darkest:].sum() > 0.002 * counts.sum():
            return darkest + int(counts[darkest:].argmax())
    return 255
