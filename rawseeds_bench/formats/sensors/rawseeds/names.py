"""What a RAWSEEDS file's name says: `<recording>-<STREAM>.csv`, often with `.bz2`."""

import re

CAMERAS = ("frontal", "omni", "svs_l", "svs_r", "svs_t")

_STREAMS = {
    "gt-extended": "extended",
    "gt_extended": "extended",
    "odometry_xyt": "odometry",
    "imu_stretched": "imu",
    **{name: name for name in ("sick_front", "sick_rear", "hokuyo_front", "hokuyo_rear", *CAMERAS)},
    **{name: name for name in ("groundtruth", "odometry", "imu", "sonar", "gps")},
}
_STREAM = re.compile(rf"(?<![a-z])({'|'.join(_STREAMS)})(?![a-z])")
_RECORDING = re.compile(r"(?:bicocca|bovisa)_\d{4}-\d\d-\d\d[a-z]?(?![a-z])", re.IGNORECASE)


def stream_of(name: str) -> str | None:
    """The stream that a file of this name holds, or that a user means by this word."""
    if re.search(r"(^|\.)relations(\.|$)", name.lower()):
        return "relations"
    found = _STREAM.findall(name.lower())
    if found[-1:] == ["groundtruth"] and "extended" in name.lower():
        return "extended"
    return _STREAMS[found[-1]] if found else None


def originality(name: str) -> tuple[bool, bool, bool]:
    """Greater for a name more like a published one: `<recording>-GPS.csv` beats `<recording>-GPS-old.csv`."""
    stem = name.lower().split(".")[0]
    ends_well = stem.endswith(tuple(_STREAMS)) or _RECORDING.fullmatch(stem) is not None
    return recording_of(name) is not None, ends_well, stem.endswith(("_xyt", "_stretched"))


def recording_of(name: str) -> str | None:
    """The last one named in a path, as a file's own name counts for more than its folder's."""
    found = _RECORDING.findall(name)
    return str(found[-1]).capitalize() if found else None
