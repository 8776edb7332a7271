"""Stage worlds: the bitmap that is the floor plan, how it is stretched, and where the robot starts."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from rawseeds_bench.core import Bools, InputError
from rawseeds_bench.formats.maps.image import greys_from_image, on_white, read_image
from rawseeds_bench.formats.maps.ros_map import find_image
from rawseeds_bench.formats.text import read_text
from rawseeds_bench.formats.units import METRES_PER_UNIT

_TOKEN = re.compile(r'#[^\n]*|"[^"\n]*"|[()\[\]]|[^\s()\[\]"#]+')
_ROBOT = re.compile("position|robot|pioneer|p3[ad]|turtle|erratic|roomba|create|diff|omni", re.IGNORECASE)
_BLANK_ABOVE = 127
"""Stage's threshold between a bitmap's walls and its background."""

_Properties: TypeAlias = dict[str, list[str]]


@dataclass(frozen=True, eq=False)
class StageWorld:
    walls: Bools
    """The bitmap, row 0 at the bottom. The walls' bounding box is what has `size_m`."""
    size_m: tuple[float, float]
    centre_m: tuple[float, float]
    heading_rad: float
    boundary: bool
    """Whether Stage puts a wall around the bounding box."""
    start_m: tuple[float, float] | None


@dataclass(frozen=True)
class _Block:
    kinds: tuple[str, ...]
    """Its own type, then the types that this was defined from."""
    properties: _Properties


def read_stage_world(path: Path) -> StageWorld:
    world: _Properties = {}
    blocks = list(_blocks(path, world, {}, {path.resolve()}))
    drawn = [block for block in blocks if block.properties.get("bitmap") and not _is_robot(block)]
    if not drawn:
        raise InputError(
            path, "has no block with a bitmap", 'Add floorplan ( bitmap "plan.png" size [w h 1] ).'
        )
    metres = METRES_PER_UNIT.get("".join(world.get("unit_length", [])), 1.0)
    plan = max(drawn, key=lambda block: math.prod(_numbers(path, block, "size", 2)))
    width, height = (metres * value for value in _numbers(path, plan, "size", 2))
    if min(width, height) <= 0:
        raise InputError(path, "its floor plan has no size", "Add size [width height 1], in metres.")
    x, y, _, heading = _numbers(path, plan, "pose", 4)
    robots = [_numbers(path, block, "pose", 2) for block in blocks if _is_robot(block)]
    image = on_white(read_image(find_image(path, plan.properties["bitmap"][0])))
    return StageWorld(
        walls=greys_from_image(image) <= _BLANK_ABOVE,
        size_m=(width, height),
        centre_m=(metres * x, metres * y),
        heading_rad=heading if world.get("unit_angle") == ["radians"] else math.radians(heading),
        boundary=bool(_numbers(path, plan, "boundary", 1)[0]),
        start_m=(metres * robots[0][0], metres * robots[0][1]) if robots else None,
    )


def _is_robot(block: _Block) -> bool:
    """By name as well as by descent, because the file that defines the type is often not at hand."""
    return any(map(_ROBOT.search, block.kinds))


def _numbers(path: Path, block: _Block, key: str, count: int) -> list[float]:
    """The first `count` values of a property; those left out are 0."""
    texts = block.properties.get(key, [])
    try:
        numbers = [float(text) for text in [*texts, *["0"] * count][:count]]
    except ValueError:
        numbers = [math.nan]
    if not all(map(math.isfinite, numbers)):
        raise InputError(path, f"'{key}' is [{' '.join(texts)}]", "Write plain numbers, split by spaces.")
    return numbers


def _blocks(path: Path, world: _Properties, types: dict[str, _Block], seen: set[Path]) -> Iterator[_Block]:
    """The top-level blocks, with what they inherit. Fills `world` with the top-level properties."""
    tokens = (token for token in _TOKEN.findall(read_text(path)) if not token.startswith("#"))
    for word in tokens:
        defined = next(tokens, "") if word == "define" else None
        key = word if defined is None else next(tokens, "")
        first = next(tokens, "")
        if first == "(":
            parent = types.get(key, _Block((), {}))
            block = _Block((key, *parent.kinds), parent.properties | _body(path, tokens))
            if defined is None:
                yield block
            else:
                types[defined] = block
        elif key == "include":
            included = (path.parent / first.strip('"')).resolve()
            if included.is_file() and included not in seen:
                seen.add(included)
                yield from _blocks(included, world, types, seen)
        else:
            world[key] = _value(first, tokens)


def _body(path: Path, tokens: Iterator[str]) -> _Properties:
    """A block's own properties, without those of the blocks inside it."""
    properties: _Properties = {}
    depth, key = 0, None
    for token in tokens:
        if token in ("(", ")"):
            depth, key = depth + (1 if token == "(" else -1), None
            if depth < 0:
                return properties
        elif depth == 0 and key is None:
            key = token
        elif depth == 0 and key is not None:
            properties[key], key = _value(token, tokens), None
    raise InputError(path, "a block is never closed", "Add the missing ')'.")


def _value(first: str, tokens: Iterator[str]) -> list[str]:
    items = iter(lambda: next(tokens, "]"), "]") if first == "[" else [first]
    return [item.strip('"') for item in items]
