"""Grids under a chart: a map's or a plan's walls."""

import base64
import io
import math

import numpy as np
from markupsafe import Markup
from PIL import Image

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.website.charts.chart import Chart

_MAX_PIXELS = 900


def extent_of(
    cells: Bools, resolution_m: float, origin_m: tuple[float, float], strays: float = 0.0
) -> Floats:
    """Two corners of the box around the true cells, leaving out a share of `strays` on each side."""
    ends = []
    for axis in (0, 1):
        total = np.cumsum(cells.sum(axis=axis))
        ends.append(np.searchsorted(total, [strays * total[-1] + 1, (1 - strays) * total[-1]]))
    return np.asarray((np.transpose(ends) + 0.5) * resolution_m + origin_m)


def grid_mark(chart: Chart, cells: Bools, resolution_m: float, origin_m: tuple[float, float]) -> Markup:
    """The true cells as a small two-colour picture, black on clear. The dark theme inverts it."""
    step = math.ceil(max(cells.shape) / _MAX_PIXELS)
    padded = np.pad(cells, [(0, -size % step) for size in cells.shape])
    small = np.asarray(padded.reshape(padded.shape[0] // step, step, -1, step).any(axis=(1, 3)))
    file = io.BytesIO()
    picture = Image.fromarray(small[::-1].astype(np.uint8))
    picture.putpalette([0] * 6)
    picture.save(file, "PNG", transparency=0, bits=1)
    size_m = np.array(padded.shape[::-1]) * resolution_m
    address = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return chart.picture(address, origin_m, (origin_m[0] + size_m[0], origin_m[1] + size_m[1]))
