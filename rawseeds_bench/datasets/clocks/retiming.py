"""Moving a stream's stamps on its way into the store."""

from collections.abc import Mapping
from typing import NamedTuple

from rawseeds_bench.core import NS_PER_S
from rawseeds_bench.formats import sensors


class Timing(NamedTuple):
    offset_s: float
    sweep_s: float = 0.0


def retimed(parts: "sensors.Parts", timings: Mapping[str, Timing]) -> "sensors.Parts":
    """Each offset is the whole one from the source's stamps, whatever a stream was moved by before."""
    shifts_ns: dict[str, int] = {}
    for stream, batch in parts:
        if stream.name not in shifts_ns:
            offset_s, stream.sweep_s = timings.get(stream.name, (stream.time_offset_s, stream.sweep_s))
            shifts_ns[stream.name] = round((offset_s - stream.time_offset_s) * NS_PER_S)
            stream.time_offset_s = offset_s
        if shift_ns := shifts_ns[stream.name]:
            moved = sensors.batch_of({"time_ns": sensors.numbers(batch["time_ns"]) + shift_ns})
            yield stream, batch.set_column(0, "time_ns", moved[0])
        else:
            yield stream, batch
