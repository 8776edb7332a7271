"""Which columns of a header hold the poses, as people, ROS's tools and PlotJuggler name them."""

import re

from rawseeds_bench.core import InputError
from rawseeds_bench.formats.table import Table
from rawseeds_bench.formats.units import HEADING_NAMES, TIME_NAMES

Names = dict[str, tuple[str, ...]]


def _position_names(axis: str) -> tuple[str, ...]:
    prefixes = ("t", "p", "p_", "pos_", "pose_", "p_rs_r_", "field_", "position_", "translation_", "ecef_")
    surveyed = {"x": ("easting", "east"), "y": ("northing", "north")}.get(axis, ())
    return (*(prefix + axis for prefix in prefixes), f"{axis}_ecef", *surveyed)


def _quaternion_names(axis: str) -> tuple[str, ...]:
    prefixes = ("q_", "quat_", "quaternion_", "q_rs_", "orientation_", "rotation_", "ori_")
    return tuple(prefix + axis for prefix in prefixes)


PLAIN: Names = {
    "timestamp": ("field_header_stamp", "header_stamp", "header_stamp_secs", *TIME_NAMES),
    "nsec": ("nsecs", "nanosec", "header_stamp_nsec", "header_stamp_nsecs", "header_stamp_nanosec"),
    **{axis: _position_names(axis) for axis in "xyz"},
    "theta": (*HEADING_NAMES, "field_theta"),
    **{f"q{axis}": _quaternion_names(axis) for axis in "xyzw"},
    "longitude": ("lon", "long", "lng", "field_longitude"),
    "latitude": ("lat", "field_latitude"),
}
"""Each part of a pose, and its other names. ROS splits a stamp in two."""
PLAIN["qw"] += ("w",)
_FIELD = r"(.*?)_?(position|translation|point|orientation|rotation)_([xyzw]|yaw)"


def is_known(name: str) -> bool:
    return any(name in (part, *others) for part, others in PLAIN.items()) or bool(re.fullmatch(_FIELD, name))


def pose_names(table: Table, topic: str | None) -> tuple[Names, bool]:
    """The names to look for, and whether they are the fields of a message, which `topic` chooses among."""
    header = table.header
    if {"x", *PLAIN["x"]} & set(header) and not any(name.endswith("_position_x") for name in header):
        return PLAIN, False
    if not (messages := _messages(header)):
        return PLAIN, False
    wanted = "_".join(re.findall(r"[^\W_]+", (topic or "").casefold()))
    chosen = [name for name in messages if not wanted or f"_{wanted}_" in f"_{name}_"]
    exact = [name for name in chosen if re.fullmatch(rf"(tf_|field_)?{wanted}(_pose)*", name)]
    if len(chosen := exact if wanted and exact else chosen) != 1:
        cause = "has several sources of poses" if chosen else f"has no poses named {topic}"
        raise InputError(table.path, cause, f"Choose with --topic from: {', '.join(messages)}.")
    words, names = chosen[0].split("_"), {**PLAIN, **messages[chosen[0]]}
    # The message's own stamp, and not the time at which it arrived.
    stems = ["_".join([*words[:end], "header_stamp"]) for end in range(len(words), 0, -1)]
    names["timestamp"] = (
        *(stem + end for stem in stems for end in ("", "_secs")),
        *PLAIN["timestamp"],
    )
    names["nsec"] = (
        *(stem + end for stem in stems for end in ("_nanosec", "_nsec", "_nsecs")),
        *PLAIN["nsec"],
    )
    return names, True


def _messages(header: tuple[str, ...]) -> dict[str, Names]:
    """By the path that leads to them, the fields of each pose; or if there is none, of each position."""
    found: dict[str, Names] = {}
    for name in header:
        if field := re.fullmatch(_FIELD, name):
            is_turn = field[2] in ("orientation", "rotation")
            part = "theta" if field[3] == "yaw" else "q" * is_turn + field[3]
            found.setdefault(field[1], {})[part] = (name,)
        elif (stem := name.removesuffix("_theta")) != name and f"{stem}_x" in header:
            found[stem] = {part: (f"{stem}_{part}",) for part in ("x", "y", "theta")}
    for fields in found.values():
        if "qw" in fields:
            fields.pop("theta", None)  # PlotJuggler's yaw may be in degrees.
    placed = {name: fields for name, fields in found.items() if {"x", "y"} <= set(fields)}
    return {name: fields for name, fields in placed.items() if set(fields) - set("xyz")} or placed
