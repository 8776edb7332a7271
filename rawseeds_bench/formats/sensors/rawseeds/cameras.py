"""An index of a camera's frames, which are named `<STREAM>_<time>.png`. The pixels stay where they are."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from rawseeds_bench.formats.sensors.rawseeds.names import CAMERAS
from rawseeds_bench.formats.sensors.streams import Parts, Stream, batch_of, ns_from_text

_FRAME = re.compile(rf"({'|'.join(CAMERAS)})_(\d{{1,10}}(?:\.\d+)?)\.(?:png|pgm|ppm|jpe?g)", re.IGNORECASE)


class Frame(NamedTuple):
    camera: str
    time_ns: int
    archive: str
    """The archive that holds it. Empty for a file of its own."""
    path: str


def frame_of(name: str, path: str, archive: str = "") -> Frame | None:
    """The frame that a file called `name` is, if it is one."""
    found = _FRAME.fullmatch(name)
    try:
        return Frame(found[1].lower(), ns_from_text(found[2]), archive, path) if found else None
    except ValueError:
        return None


def index_frames(camera: str, frames: Iterable[Frame]) -> Parts:
    """By time, as files have no order of their own."""
    stream, kept = Stream(camera, "camera"), dict[int, Frame]()
    for frame in sorted(frames):
        if kept.setdefault(frame.time_ns, frame) is not frame:
            stream.drop("a second copy of a frame")
    paths, archives = [frame.path for frame in kept.values()], [frame.archive for frame in kept.values()]
    yield stream, batch_of({"time_ns": np.array(list(kept), np.int64), "path": paths, "archive": archives})
