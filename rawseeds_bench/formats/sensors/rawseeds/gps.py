"""The GPS stream: a time, then an NMEA sentence. Its checksums are cut short, so they are not checked."""

import math
from pathlib import Path
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.formats.lines import read_lines
from rawseeds_bench.formats.sensors.rawseeds.rows import split_fields, unreadable
from rawseeds_bench.formats.sensors.streams import Column, Parts, Stream, batch_of, ns_from_text

MAX_DEVIATION_M = 0.2
BOVISA_ORIGIN_M = (513_000.0, 5_039_000.0)
"""UTM zone 32N. Every recording has this one origin, so that they share a frame."""


class _Fix(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    altitude_m: float
    quality: int


def read_gps(path: Path, name: str) -> Parts:
    """The fixes that serve as ground truth: each GST's time with the position of the GGA before it."""
    stream = Stream(name, "gps")
    fix: _Fix | None = None
    times, rows = [], []
    for number, text in read_lines(path):
        fields = [field.strip() for field in split_fields(text.partition("*")[0])]
        try:
            if fields[1].endswith("GGA"):
                stream.drop("a position without a GST sentence", fix is not None, number)
                fix = _parse_gga(fields)
            elif fields[1].endswith("GST"):
                position, fix = fix, None
                if row := _usable(position, fields, stream, number):
                    times.append(ns_from_text(fields[0]))
                    rows.append(row)
            else:
                stream.drop("neither GGA nor GST", line=number)
        except (ValueError, IndexError):
            fix = None
            stream.drop("an unreadable sentence", line=number)
    stream.drop("a position without a GST sentence", fix is not None)
    if not rows:
        raise unreadable(path, stream)
    stream.note("x and y are UTM zone 32N, less ({:.0f}, {:.0f}) m.".format(*BOVISA_ORIGIN_M))
    yield stream, batch_of({"time_ns": np.array(times, np.int64), **_columns(np.array(rows))})


def _usable(fix: _Fix | None, gst: list[str], stream: Stream, line: int) -> tuple[float, ...] | None:
    if fix is None:
        stream.drop("a GST sentence without a position", line=line)
    elif fix.quality == 0:
        # The official toolkit keeps these, although they are stale or at latitude 0.
        stream.drop("no fix", line=line)
    elif len(gst) < 10:
        stream.drop("an incomplete GST sentence", line=line)
    elif not all(float(deviation) < MAX_DEVIATION_M for deviation in (gst[7], gst[8])):
        stream.drop(f"a deviation of {MAX_DEVIATION_M} m or more", line=line)
    else:
        return (*fix, float(gst[7]), float(gst[8]))
    return None


def _parse_gga(fields: list[str]) -> _Fix:
    if (quality := int(fields[7])) == 0:
        return _Fix(math.nan, math.nan, math.nan, quality)
    latitude, longitude = _degrees(fields[3], fields[4] == "S"), _degrees(fields[5], fields[6] == "W")
    if not (abs(latitude) <= 90 and abs(longitude) <= 180):
        raise ValueError("not a place on Earth")
    return _Fix(latitude, longitude, float(fields[10]), quality)


def _degrees(text: str, negative: bool) -> float:
    """From NMEA's ddmm.mmmm."""
    degrees, minutes = divmod(float(text), 100)
    return (degrees + minutes / 60) * (-1 if negative else 1)


def _columns(rows: Floats) -> dict[str, Column]:
    from pyproj import Proj

    latitude, longitude, altitude, quality, latitude_std, longitude_std = rows.T
    east_m, north_m = Proj(proj="utm", zone=32, ellps="WGS84")(longitude, latitude)
    return {
        "x_m": np.asarray(east_m) - BOVISA_ORIGIN_M[0],
        "y_m": np.asarray(north_m) - BOVISA_ORIGIN_M[1],
        "latitude_deg": latitude,
        "longitude_deg": longitude,
        "altitude_m": altitude,
        "quality": quality.astype(np.int64),
        "latitude_std_m": latitude_std,
        "longitude_std_m": longitude_std,
    }
