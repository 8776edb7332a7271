"""A chart is two axes and the marks drawn between them.

Lines stretch with the page while text and dots are placed in percent, so type keeps its size on a phone.
All text goes through `Markup.format`, which escapes it.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from markupsafe import Markup
from numpy.typing import ArrayLike

from rawseeds_bench.core import Floats, Ints
from rawseeds_bench.website.charts.axes import Axis, tick_label

_GRID = 1200
"""Lines are rounded to this many steps across the plot, which is finer than its pixels."""

_FARTHEST_M = 1e12
"""Beyond this, rounding would leave a view with no width."""


@dataclass(frozen=True)
class Chart:
    x: Axis
    y: Axis
    aspect: float = 1.7
    """Width over height."""

    @classmethod
    def map_of(cls, xy_m: Floats, room: float = 0.08) -> "Chart":
        """A view of the points from above, with one scale for x and y."""
        low, high = np.clip([xy_m.min(axis=0), xy_m.max(axis=0)], -_FARTHEST_M, _FARTHEST_M)
        size = np.maximum(high - low, 1.0) * (1 + room)
        aspect = float(np.clip(size[0] / size[1], 1.25, 2.0))
        width = max(float(size[0]), float(size[1]) * aspect)
        (x, y), half_x, half_y = (low + high) / 2, width / 2, width / aspect / 2
        return cls(Axis("x (m)", x - half_x, x + half_x), Axis("y (m)", y - half_y, y + half_y), aspect)

    def lines(self, polylines: Iterable[ArrayLike], style: str) -> Markup:
        """Rows of (x, y) as one path. A style that fills closes each of them."""
        data = "".join(self._path_data(np.asarray(line, dtype=np.float64)) for line in polylines)
        return _stretched(Markup('<path class="{}" d="{}"/>').format(style, data))

    def curve(self, x: ArrayLike, y: ArrayLike, style: str) -> Markup:
        return self.lines([np.column_stack([x, y])], style)

    def dots(self, xy: ArrayLike, style: str) -> Markup:
        """Many points, as strokes of no length with round ends."""
        cells = np.unique(self._cells(np.asarray(xy, dtype=np.float64).reshape(-1, 2)), axis=0)
        data = "".join(f"M{x} {y}h.1" for x, y in cells.tolist())
        return _stretched(Markup('<path class="dots {}" d="{}"/>').format(style, data))

    def point(self, x: float, y: float, style: str, title: str, href: str | None = None) -> Markup:
        """One point with a tooltip. Linked points stay out of the tab order: a table repeats their links."""
        circle = Markup('<circle class="{}" cx="{}" cy="{}" r="4"><title>{}</title></circle>').format(
            style, self._left(x), self._top(y), title
        )
        return circle if href is None else Markup('<a href="{}" tabindex="-1">{}</a>').format(href, circle)

    def label(self, text: str, point: tuple[float, float], height: float) -> Markup:
        """Text above a point, at a `height` from 0 to 1, with a line down to it. It stays within the plot."""
        side = ("start", "middle", "end")[int(np.searchsorted([0.2, 0.8], self.x.fraction(point[0])))]
        return Markup(
            '<line class="pointer" x1="{0}" x2="{0}" y1="{1}" y2="{2}"/>'
            '<text class="name" x="{0}" y="{2}" dy="-2" text-anchor="{3}">{4}</text>'
        ).format(self._left(point[0]), self._top(point[1]), f"{100 - 100 * height:.2f}%", side, text[:30])

    def picture(self, address: str, low: tuple[float, float], high: tuple[float, float]) -> Markup:
        """An image stretched between two corners."""
        (left, bottom), (right, top) = self._cells(np.array([low, high]))
        image = Markup('<image href="{}" x="{}" y="{}" width="{}" height="{}" preserveAspectRatio="none"/>')
        return _stretched(image.format(address, left, top, right - left, bottom - top))

    def draw(
        self,
        description: str,
        marks: Iterable[Markup],
        key: Sequence[tuple[str, str]] = (),
        scale: Sequence[tuple[str, str]] = (),
    ) -> Markup:
        """The whole figure. `key` pairs a mark's style with its meaning; `scale`, with its least error."""
        return Markup(
            '<div class="chart" style="--aspect:{aspect:.4f}"><div class="y-title">{y}</div>'
            '<svg class="plot" role="img" aria-label="{description}">{grid}{marks}</svg>'
            '<div class="x-title">{x}</div>{key}</div>'
        ).format(
            aspect=self.aspect,
            x=self.x.label,
            y=self.y.label,
            description=description,
            grid=self._grid(),
            marks=Markup().join(marks),
            key=_key(key, scale),
        )

    def _left(self, x: float) -> str:
        return f"{100 * float(self.x.fraction(x)):.2f}%"

    def _top(self, y: float) -> str:
        return f"{100 - 100 * float(self.y.fraction(y)):.2f}%"

    def _cells(self, xy: Floats) -> Ints:
        fractions = np.column_stack([self.x.fraction(xy[:, 0]), 1 - self.y.fraction(xy[:, 1])])
        return np.asarray(np.rint(np.clip(fractions, -100, 100) * _GRID), dtype=np.int64)

    def _path_data(self, xy: Floats) -> str:
        if not len(xy):
            return ""
        cells = self._cells(xy)
        steps = np.diff(cells, axis=0)
        steps = steps[steps.any(axis=1)]
        moves = " ".join(map(str, steps.ravel().tolist())).replace(" -", "-")
        return f"M{cells[0, 0]} {cells[0, 1]}l{moves or '0 0'}"

    def _grid(self) -> Markup:
        upright = Markup(
            '<line x1="{0}" x2="{0}" y2="100%"/><text class="x" x="{0}" y="100%" dy="16">{1}</text>'
        )
        level = Markup('<line y1="{0}" y2="{0}" x2="100%"/><text class="y" y="{0}" dx="-6" dy="4">{1}</text>')
        parts = [upright.format(self._left(x), tick_label(x)) for x in self.x.ticks()]
        parts += [level.format(self._top(y), tick_label(y)) for y in self.y.ticks()]
        return Markup('<g class="grid">{}<rect width="100%" height="100%"/></g>').format(Markup().join(parts))


def _stretched(mark: Markup) -> Markup:
    return Markup('<svg viewBox="0 0 {0} {0}" preserveAspectRatio="none">{1}</svg>').format(_GRID, mark)


def _key(items: Sequence[tuple[str, str]], scale: Sequence[tuple[str, str]]) -> Markup:
    item = Markup('<li><svg width="22" height="10" aria-hidden="true"><path class="{}" d="{}"/></svg>{}</li>')
    parts = [item.format(style, _swatch(style), text) for style, text in items]
    if scale:
        steps = Markup().join(Markup('<span class="{}">{}</span>').format(*step) for step in scale)
        parts.append(Markup('<li class="scale">error (m) {}</li>').format(steps))
    return Markup('<ul class="key">{}</ul>').format(Markup().join(parts)) if parts else Markup()


def _swatch(style: str) -> str:
    if "ring" in style:
        return "M12 5a3 3 0 1 0 6 0a3 3 0 1 0-6 0"
    if "dots" in style:
        return "M15 5h.1"
    return "M1 1h20v8h-20z" if "fill" in style else "M1 5h20"
