"""ROS maps: a YAML file that gives the scale and thresholds of an image beside it."""

import math
from pathlib import Path, PureWindowsPath

import numpy as np
import yaml
from PIL import Image

from rawseeds_bench.core import InputError, OccupancyGrid, atomic_file, write_text
from rawseeds_bench.formats.maps.image import (
    FREE_GREY,
    MAX_SCAN_PIXELS,
    UNKNOWN_GREY,
    check_resolution,
    greys_from_image,
    on_white,
    read_bare_image,
    read_image,
)
from rawseeds_bench.formats.maps.sheet import Sheet
from rawseeds_bench.formats.text import read_text
from rawseeds_bench.formats.yaml_file import read_yaml

YAML_SUFFIXES = (".yaml", ".yml")
_OCCUPIED_THRESHOLD, _FREE_THRESHOLD = 0.65, 0.196


def read_occupancy(path: Path, resolution_m: float | None = None) -> OccupancyGrid:
    """A ROS map, or a bare image with its scale. An image without one is read through its own YAML file."""
    if description := _description(path, resolution_m):
        return _read_ros_map(description, resolution_m)
    if resolution_m is not None:
        return read_bare_image(path, resolution_m)
    read_image(path)  # Not being an image at all is the better thing to hear first.
    raise InputError(path, "an image has no scale", "Give --resolution in metres per pixel, such as 0.05.")


def read_scan(path: Path, resolution_m: float | None = None) -> Sheet | None:
    """The image of `read_occupancy` as a sheet of paper.

    None if it cannot be read, has no scale, or its greys are not shades.
    """
    origin_m, inverted = (0.0, 0.0), False
    if description := _description(path, resolution_m):
        settings = _settings(description)
        if settings.get("mode") == "raw":
            return None
        resolution_m = _resolution_m(description, settings, resolution_m)
        origin_m, path = _origin(description, settings)[:2], _image_of(description, settings)
        inverted = bool(_number(description, "negate", settings.get("negate", 0)))
    if resolution_m is None:
        return None
    check_resolution(path, resolution_m)
    try:
        image = read_image(path, MAX_SCAN_PIXELS)
    except InputError:  # `read_occupancy` says what is wrong with it.
        return None
    greys = greys_from_image(image)
    if image.mode.endswith("A"):  # As on white paper, in less memory than `on_white` takes.
        paper = Image.new("L", image.size, 255)
        paper.paste(image.convert("L"), mask=image.getchannel("A"))
        greys = greys_from_image(paper)
    greys = ~greys if inverted else greys
    return Sheet(greys, greys, resolution_m, origin_m)


def is_ros_map(path: Path, resolution_m: float | None = None) -> bool:
    return _description(path, resolution_m) is not None


def read_yaw(path: Path, resolution_m: float | None = None) -> float:
    """The angle by which a map is turned about its origin. The grid of `read_occupancy` is not turned."""
    description = _description(path, resolution_m)
    return _origin(description, _settings(description))[2] if description else 0.0


def write_ros_map(path: Path, grid: OccupancyGrid, yaw_rad: float = 0.0) -> None:
    """The YAML file, and a PNG of the same name beside it."""
    grey = np.full(grid.free.shape, UNKNOWN_GREY, dtype=np.uint8)
    grey[grid.free] = FREE_GREY
    grey[grid.occupied] = 0
    with atomic_file(path.with_suffix(".png")) as image:
        Image.fromarray(grey[::-1]).save(image, optimize=True)
    settings = {
        "image": image.name,
        "resolution": float(grid.resolution_m),
        "origin": [*(round(float(value), 6) for value in grid.origin_m), yaw_rad],
        "negate": 0,
        "occupied_thresh": _OCCUPIED_THRESHOLD,
        "free_thresh": _FREE_THRESHOLD,
    }
    write_text(path, yaml.safe_dump(settings, sort_keys=False, default_flow_style=None))


def find_image(description: Path, name: str) -> Path:
    """An image that a file names. Savers write absolute paths, which go stale when a map is copied."""
    for candidate in (description.parent / name, description.parent / PureWindowsPath(name).name):
        if candidate.is_file():
            return candidate
    raise InputError(description, f"its image '{name}' is missing", "Put the image beside it.")


def _description(path: Path, resolution_m: float | None) -> Path | None:
    """The YAML file through which `path` is read."""
    if path.suffix.lower() in YAML_SUFFIXES:
        return path
    for beside in map(path.with_suffix, YAML_SUFFIXES if resolution_m is None else ()):
        if beside.is_file() and _image_of(beside, _settings(beside)).name == path.name:
            return beside
    return None


def _settings(path: Path) -> dict[str, object]:
    settings = read_yaml(path)
    if not settings.get("image"):
        raise InputError(path, "is not a ROS map, as it names no image", "Add 'image:' and 'resolution:'.")
    return settings


def _image_of(path: Path, settings: dict[str, object]) -> Path:
    return find_image(path, str(settings["image"]))


def _number(path: Path, key: str, value: object) -> float:
    try:
        number = float(value if isinstance(value, int | float) else str(value))
    except (ValueError, OverflowError):
        number = math.nan
    if not math.isfinite(number):
        cause = f"'{key}' is missing" if value is None else f"'{key}' is {value!r}, which is not a number"
        raise InputError(path, cause, "Write it as a plain number, such as 0.05.")
    return number


def _origin(path: Path, settings: dict[str, object]) -> tuple[float, float, float]:
    origin = settings.get("origin", [0, 0])
    if not isinstance(origin, list) or len(origin) < 2:
        raise InputError(path, f"'origin' is {origin!r}", "Write it as [x, y, yaw].")
    x_m, y_m, yaw_rad = [*origin, 0][:3]
    if str(yaw_rad).lstrip("-.") == "nan":  # As ROS 1's saver writes it for a map with no orientation.
        yaw_rad = 0
    return _number(path, "origin", x_m), _number(path, "origin", y_m), _number(path, "origin", yaw_rad)


def _resolution_m(path: Path, settings: dict[str, object], resolution_m: float | None) -> float:
    stated_m = _number(path, "resolution", settings.get("resolution", resolution_m))
    check_resolution(path, stated_m)
    if resolution_m is not None and not math.isclose(resolution_m, stated_m, rel_tol=1e-4):
        cause = f"states a resolution of {stated_m:g} m, not {resolution_m:g} m"
        raise InputError(path, cause, "Leave --resolution out, or correct the file.")
    return stated_m


def _read_ros_map(path: Path, resolution_m: float | None) -> OccupancyGrid:
    settings = _settings(path)
    stated_m = _resolution_m(path, settings, resolution_m)
    x_m, y_m, _ = _origin(path, settings)
    occupied_above = _number(path, "occupied_thresh", settings.get("occupied_thresh", _OCCUPIED_THRESHOLD))
    free_below = _number(path, "free_thresh", settings.get("free_thresh", _FREE_THRESHOLD))
    if not 0 <= free_below <= occupied_above <= 1:
        raise InputError(
            path, "its thresholds are out of order", "Use 0 ≤ free_thresh ≤ occupied_thresh ≤ 1."
        )

    levels = np.arange(256)
    if settings.get("mode") == "raw":
        occupancy = np.where(levels <= 100, levels / 100, np.nan)
    elif _number(path, "negate", settings.get("negate", 0)):
        occupancy = levels / 255
    else:
        # Nav2 saves unknown as 205 beside a free_thresh of 0.25, which read literally makes it free.
        occupancy = np.where(levels == UNKNOWN_GREY, np.nan, 1 - levels / 255)
    image = read_image(_image_of(path, settings))
    grey = greys_from_image(on_white(image))
    occupied, free = (occupancy > occupied_above)[grey], (occupancy < free_below)[grey]
    if settings.get("mode") == "scale" and image.mode.endswith("A"):  # There, what is not opaque is unknown.
        known = greys_from_image(image.getchannel("A")) == 255
        occupied, free = occupied & known, free & known
    return OccupancyGrid(occupied, free, stated_m, (x_m, y_m))


def check_not_plan(output: Path, plan: Path) -> None:
    """Refuse to write over a plan, or over the image that it names."""
    if not (output.is_file() and plan.is_file()):
        return
    names_image = plan.suffix.lower() in (*YAML_SUFFIXES, ".world")
    if output.samefile(plan) or (names_image and output.name in read_text(plan)):
        raise InputError(output, "is the plan's own image", "Give the output another name.")
