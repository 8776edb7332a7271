"""Mounts that an earlier registry had wrong. A stream keeps the mount with which it was stored."""

import math
from dataclasses import replace

from rawseeds_bench.core import Mount
from rawseeds_bench.formats.sensors import Stream

_LEVEL_REAR_HOKUYO = Mount(-0.463, -0.001, 0.704, yaw_rad=math.pi)
_MENDED = {("hokuyo_rear", _LEVEL_REAR_HOKUYO): _LEVEL_REAR_HOKUYO._replace(pitch_rad=math.radians(12.5))}


def with_mended_mount(stream: Stream) -> Stream:
    """It goes by the mount and not by the dataset, as a RAWSEEDS download may be imported under any id."""
    return replace(stream, mount=_MENDED.get((stream.name, stream.mount or Mount()), stream.mount))
