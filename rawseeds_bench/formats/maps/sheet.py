"""A drawing as pixels, whichever file it came from, and the scale that is printed on it."""

import math
import re
from dataclasses import dataclass
from pathlib import Path

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.maps.image import Greys

METRES_PER_INCH = 0.0254

_FINEST_CELL_M, _COARSEST_CELL_M, _MAX_TRACED_PIXELS = 0.02, 0.15, 24_000_000
_SCALES = (1, 5000)
_SCALE_WORD = (
    r"(?:scale|escala|scala|[ée]chelle|ma(?:ß|ss)stab|schaal|skala|m[ěe][řr][íi]tko|\besc\b|\b[me]\b)"
)
_NUMBER = r"(\d[., ]000|\d{2,4})(?![\d/:]|[.,]\d)"
_NAMED_RATIO = re.compile(rf"{_SCALE_WORD}[\s.:=]*1\s*[:/]\s*{_NUMBER}", re.IGNORECASE)
_BARE_RATIO = re.compile(rf"(?<![\w.,:/])1 ?: ?{_NUMBER}")
_USUAL_SCALES = (20, 25, 50, 75, 100, 125, 150, 200, 250, 300, 400, 500, 1000)
_INCHES_TO_FEET = re.compile(r"""(\d+)(?:/([1-9]\d*))?\s*["”″]\s*=\s*(\d+)\s*['’\u2032]""")


@dataclass(frozen=True, eq=False)
class Sheet:
    greys: Greys
    """Row 0 at the bottom, without what the file itself marks as text or annotation."""
    original: Greys
    """The same area with all that it shows, at any size."""
    resolution_m: float
    origin_m: tuple[float, float] = (0.0, 0.0)
    notes: tuple[str, ...] = ()


def tracing_cell_m(width_m: float, height_m: float) -> float:
    """Fine enough to part the two lines of a wall, as far as memory allows."""
    return max(_FINEST_CELL_M, math.sqrt(width_m * height_m / _MAX_TRACED_PIXELS))


def sheet_cell_m(path: Path, width_m: float, height_m: float, fix: str = "Check the scale.") -> float:
    cell_m = tracing_cell_m(width_m, height_m)
    if not (
        min(width_m, height_m) >= 1
        and cell_m <= _COARSEST_CELL_M
        and max(width_m, height_m) < 30_000 * cell_m
    ):
        raise InputError(path, f"spans {width_m:,.4g} × {height_m:,.4g} m, which no floor plan does", fix)
    return cell_m


def check_scale(path: Path, scale: float) -> None:
    if not _SCALES[0] <= scale <= _SCALES[1]:
        raise InputError(path, f"a scale of 1:{scale:g} cannot be right", "Give one such as 1:100.")


def choose_scale(path: Path, text: str, given: float | None) -> tuple[float, list[str]]:
    """The N of 1:N, and what to say about it. Of several printed scales, none is guessed."""
    printed = printed_scales(text)
    listed = " and ".join(f"1:{scale:g}" for scale in printed)
    if given is not None:
        check_scale(path, given)
        differs = printed and given not in printed
        return given, [f"The scale is 1:{given:g} as given, but the sheet says {listed}."] if differs else []
    if len(printed) != 1:
        cause = f"has several scales printed on it, {listed}" if printed else "has no scale in its text"
        raise InputError(path, cause, "Give the plan's with --scale, such as --scale 1:100.")
    return printed[0], [f"The scale is {listed}, as printed on the sheet. --scale changes it."]


def printed_scales(text: str) -> list[float]:
    """Those that are called a scale; or else ratios that usually are one, unlike a ramp's 1:12."""

    def ratios(pattern: re.Pattern[str]) -> set[float]:
        return {float(re.sub(r"\D", "", number)) for number in pattern.findall(text)}

    found = ratios(_NAMED_RATIO) | {
        12 * int(feet) * int(below or 1) / int(above)
        for above, below, feet in _INCHES_TO_FEET.findall(text)
        if int(above)
    }
    found = found or ratios(_BARE_RATIO).intersection(_USUAL_SCALES)
    return sorted(scale for scale in found if _SCALES[0] <= scale <= _SCALES[1])
