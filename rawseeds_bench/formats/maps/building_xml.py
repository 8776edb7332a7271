"""The building XML of Politecnico di Milano: rooms as polygons, and the doors between them."""

import math
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError

import numpy as np
from defusedxml import DefusedXmlException, ElementTree

from rawseeds_bench.core import Floats, InputError
from rawseeds_bench.formats.text import read_text
from rawseeds_bench.formats.units import METRES_PER_UNIT


@dataclass(frozen=True, eq=False)
class Room:
    outline_m: Floats
    """n × 2."""
    walls_m: Floats
    """n × 2 × 2: the two ends of each wall."""


@dataclass(frozen=True)
class Door:
    point_m: tuple[float, float]
    rooms: tuple[int, int]
    """Indexes into `XmlBuilding.rooms`, the lower first."""
    explicit: bool
    """False where two spaces merely meet, as along a corridor."""


@dataclass(frozen=True, eq=False)
class XmlBuilding:
    """In metres with y up, from the bottom-left corner of the walls' bounding box."""

    rooms: tuple[Room, ...]
    doors: tuple[Door, ...]
    """Those that join two rooms. Doors to the outside are left out."""
    size_m: tuple[float, float]


def read_building(path: Path) -> XmlBuilding:
    root = _parse(path)
    if len(root.findall("floor")) > 1:
        raise InputError(path, "has more than one floor", "Save each floor in a file of its own.")
    spaces = [s for s in root.iterfind("floor/spaces/space") if len(s.findall("bounding_polygon/point")) > 2]
    if not spaces:
        raise InputError(
            path, "has no space with a bounding_polygon", "Check that it is a building XML file."
        )
    scale = _metres_per_pixel(path, root) * np.array([1.0, -1.0])
    outlines = [_points(path, space.findall("bounding_polygon/point")) * scale for space in spaces]
    walls = [_walls(path, space) * scale for space in spaces]
    walls = [
        drawn if len(drawn) else np.stack([outline, np.roll(outline, 1, axis=0)], axis=1)
        for drawn, outline in zip(walls, outlines, strict=True)
    ]
    ends = np.concatenate(walls).reshape(-1, 2)
    corner, (width, height) = ends.min(axis=0), np.ptp(ends, axis=0)
    rooms = tuple(Room(outline - corner, w - corner) for outline, w in zip(outlines, walls, strict=True))
    return XmlBuilding(rooms, _doors(path, spaces, scale, corner), (float(width), float(height)))


def _parse(path: Path) -> Element:
    try:
        root: Element = ElementTree.fromstring(read_text(path).lstrip())
    except (ParseError, DefusedXmlException) as error:
        raise InputError(path, f"is not plain XML ({error})", "Export the building again.") from error
    return root


def _metres_per_pixel(path: Path, root: Element) -> float:
    try:
        unit = METRES_PER_UNIT[root.findtext("scale/real_distance/um", "cm").strip().lower()]
        real = float(root.findtext("scale/real_distance/value", ""))
        scale = unit * real / float(root.findtext("scale/represented_distance/value", ""))
    except (KeyError, ValueError, ZeroDivisionError):
        scale = math.nan
    if not 0 < scale < math.inf:
        fix = "Give <scale> a represented_distance in pixels and a real_distance in cm."
        raise InputError(path, "has no usable scale", fix)
    return scale


def _points(path: Path, points: list[Element]) -> Floats:
    try:
        xy = np.array([[float(point.get(axis, "")) for axis in "xy"] for point in points]).reshape(-1, 2)
    except ValueError:
        xy = np.array([math.nan])
    if not np.isfinite(xy).all():
        raise InputError(path, "a point's x or y is not a number", "Correct the point.")
    return xy


def _walls(path: Path, space: Element) -> Floats:
    lines = space.iterfind("space_representation/linesegment")
    ends = [line.findall("point") for line in lines if line.findtext("class", "").strip() == "WALL"]
    return _points(path, [point for pair in ends if len(pair) == 2 for point in pair]).reshape(-1, 2, 2)


def _doors(path: Path, spaces: list[Element], scale: Floats, corner: Floats) -> tuple[Door, ...]:
    index = {space.get("id"): number for number, space in enumerate(spaces)}
    lines = {line.get("id"): line for space in spaces for line in space.iter("linesegment")}
    doors = []
    for portal in (portal for space in spaces for portal in space.iterfind("portals/portal")):
        targets = {(target.text or "").strip() for target in portal.iterfind("target/id")}
        rooms = sorted(index[target] for target in targets if target in index)
        line = lines.get(portal.findtext("linesegment", "").strip())
        if len(rooms) == 2 and line is not None and line.findall("point"):
            x, y = _points(path, line.findall("point")).mean(axis=0) * scale - corner
            explicit = portal.findtext("type", "").strip() != "IMPLICIT"
            doors.append(Door((float(x), float(y)), (rooms[0], rooms[1]), explicit))
    return tuple(dict.fromkeys(doors))  # Both rooms list the door.
