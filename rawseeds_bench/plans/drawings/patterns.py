"""What the blank cells between the lines are: the cores of walls, treads, hatching, or crossed-out voids."""

from collections.abc import Iterator
from dataclasses import dataclass

import cv2
import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rawseeds_bench.core import Bools, Floats, Floats32, Ints
from rawseeds_bench.plans.masks import Pieces, clearance, painted, thickened, values_at

_CORE_M, _LONG_CORE_M, _PILLAR_M = 0.42, 0.62, 0.85
"""The widest blank that is a wall's core whatever its shape, if it is long, and if it is as wide as long."""
_OPEN_CORE_M, _SHORTEST_OPEN_CORE_M = 0.32, 1.3
_LINE_M = 0.07
_NARROWEST_PATTERN_M = 0.75
"""Wider than a wall that is hatched, or a window of many lines."""
_TREAD_M, _FLIGHT_M, _MOST_TREADS = (0.2, 0.42), (0.4, 4.0), 120
_SMALLEST_VOID_M2 = 1.0


@dataclass(frozen=True, eq=False)
class Patterns:
    cores: Bools
    stairs: Bools
    hatching: Bools
    voids: Bools


def find_patterns(lines: Bools, ink: Bools, swept: Bools, cell_m: float) -> Patterns:
    """`lines` is `ink` without letters and dashes, and `swept` is what doors sweep."""
    cells, space = Pieces(~lines, 4), clearance(~lines)
    is_tight = cells.counts(space > (_PILLAR_M / cell_m + 1) / 2) == 0
    is_tight[0] = False
    rows, columns = np.nonzero(cells.where(is_tight))
    widths = np.zeros(cells.count, dtype=np.float32)
    np.maximum.at(widths, cells.labels[rows, columns], 2 * space[rows, columns] - 1)
    stairs, hatching = np.zeros_like(lines), np.zeros_like(lines)
    for members, are_treads in _rows_of_cells(cells, rows, columns, widths, cell_m):
        _fill_pattern(stairs if are_treads else hatching, cells, members, cell_m)
    lengths = cells.areas / np.maximum(widths, 1)
    is_core = is_tight & (
        (widths * cell_m <= _CORE_M)
        | ((widths * cell_m <= _LONG_CORE_M) & (lengths >= 2.5 * widths))
        | (lengths * cell_m <= _PILLAR_M)
    )
    is_floor = cells.counts(hatching) > cells.areas / 2
    cores = cells.where(is_core & ~is_floor & (cells.counts(swept) < 0.7 * cells.areas))
    cores |= _open_cores(space, ~(lines | cores | hatching | swept), cell_m)
    voids = painted(lines.shape, _crossed_boxes(cells, thickened(ink, 2), cell_m))
    return Patterns(cores, stairs, hatching | cells.where(is_floor & is_tight), voids)


def _open_cores(space: Floats32, blank: Bools, cell_m: float) -> Bools:
    """Long strips between two lines: hollow walls whose ends were not closed."""
    radius = _OPEN_CORE_M / 2 / cell_m
    strips = Pieces(blank & (clearance(space <= radius) > radius + 1), 4)
    return strips.where(strips.spans * cell_m >= _SHORTEST_OPEN_CORE_M)


def _rows_of_cells(
    cells: Pieces, rows: Ints, columns: Ints, widths: Floats32, cell_m: float
) -> Iterator[tuple[Ints, bool]]:
    """Groups of neighbouring cells of one width and direction, and whether they lie as treads do."""
    numbers, places = cells.labels[rows, columns], columns + 1j * rows

    def mean(values: Floats) -> Floats:
        return np.bincount(numbers, values, cells.count) / np.maximum(cells.areas, 1)

    centres = mean(places.real) + 1j * mean(places.imag)
    squares = (places - centres[numbers]) ** 2
    stretch, spread = mean(squares.real) + 1j * mean(squares.imag), mean(np.abs(squares))
    lengths, is_long = np.sqrt(6 * (spread + np.abs(stretch))), np.abs(stretch) > 0.3 * spread
    first, second = _neighbours(cells, rows, columns, max(3, round(_LINE_M / cell_m) + 1))
    first, second = first[widths[first] * widths[second] > 0], second[widths[first] * widths[second] > 0]
    parallel = np.cos(np.angle(stretch[first]) - np.angle(stretch[second])) > 0.95
    alike = np.abs(widths[first] - widths[second]) <= 1.5 + 0.12 * widths[first]
    alike &= (is_long[first] == is_long[second]) & (parallel | ~is_long[first])
    is_cut = ~is_long[first] & (np.abs(lengths[first] - lengths[second]) <= 1.5)
    whole_tiles, cut_tiles = first[is_cut], second[is_cut]
    first, second = first[alike], second[alike]
    links = coo_array((np.ones(len(first)), (first, second)), shape=(cells.count,) * 2)
    group_of = connected_components(links, directed=False)[1]
    step = (centres[second] - centres[first]) * np.exp(-0.5j * np.angle(stretch[first]))
    pitch = np.abs(step.imag)
    beside = pitch > widths[first] / 2
    is_tread = (np.abs(step.real) < 0.3 * pitch) & (np.abs(lengths[first] - lengths[second]) < 0.6 * pitch)
    is_tread &= (
        is_long[first] & _within(pitch * cell_m, _TREAD_M) & _within(lengths[first] * cell_m, _FLIGHT_M)
    )
    sizes = np.bincount(group_of)
    treads, pairs = (np.bincount(group_of[first], flags, len(sizes)) for flags in (is_tread, beside))
    roomy = np.bincount(group_of, cells.areas) * cell_m**2 > _NARROWEST_PATTERN_M**2
    for group in np.flatnonzero(roomy & (sizes >= 4)):
        are_treads = treads[group] > 0.35 * pairs[group] and sizes[group] <= _MOST_TREADS
        if are_treads or sizes[group] >= 6:
            yield (
                np.union1d(np.flatnonzero(group_of == group), cut_tiles[group_of[whole_tiles] == group]),
                bool(are_treads),
            )


def _within(values: Floats, limits: tuple[float, float]) -> Bools:
    return (values >= limits[0]) & (values <= limits[1])


def _neighbours(cells: Pieces, rows: Ints, columns: Ints, reach: int) -> tuple[Ints, Ints]:
    """Pairs of cells with no more than a line between them."""
    own, pairs = cells.labels[rows, columns].astype(np.int64), []
    height, width = cells.labels.shape
    for at in (
        (np.minimum(rows + reach, height - 1), columns),
        (rows, np.minimum(columns + reach, width - 1)),
    ):
        other = cells.labels[at]
        pairs.append((own * cells.count + other)[(other != own) & (other > 0)])
    first, second = np.divmod(np.unique(np.concatenate(pairs)), cells.count)
    return np.r_[first, second], np.r_[second, first]


def _fill_pattern(mask: Bools, cells: Pieces, members: Ints, cell_m: float) -> None:
    """Add the area that the cells cover, with the gaps that text and doors cut, unless it is a wall's."""
    size = 2 * round(_NARROWEST_PATTERN_M / 2 / cell_m) + 1
    low = np.maximum(cells.boxes[members, :2].min(axis=0) - size, 0)
    high = (cells.boxes[members, :2] + cells.boxes[members, 2:]).max(axis=0) + size
    box = slice(low[1], high[1]), slice(low[0], high[0])
    own = np.isin(cells.labels[box], members, kind="table")
    if clearance(thickened(own, 2)).max() - 2 < size / 2:
        return
    closed = cv2.morphologyEx(own.view(np.uint8), cv2.MORPH_CLOSE, np.ones((size, size), np.uint8)) > 0
    hull = painted(
        own.shape, [cv2.convexHull(cv2.findNonZero(own.view(np.uint8))).reshape(-1, 2).astype(np.float64)]
    )
    mask[box] |= hull if np.count_nonzero(closed) > 0.88 * np.count_nonzero(hull) else closed


def _crossed_boxes(cells: Pieces, near: Bools, cell_m: float) -> Iterator[Floats]:
    """Four-sided areas with both diagonals. Dashed ones leave one cell, and whole ones cut four triangles."""
    for number in np.flatnonzero(cells.areas[1:] * cell_m**2 >= _SMALLEST_VOID_M2 / 4) + 1:
        hull = cv2.convexHull(cells.outline(number))
        corners = cv2.approxPolyDP(hull, 0.02 * cv2.arcLength(hull, True), True)[:, 0].astype(np.float64)
        boxes = [corners] if len(corners) == 4 else []
        area, triangle = cv2.minEnclosingTriangle(hull.astype(np.float32))
        if triangle is not None and cv2.contourArea(hull) > 0.88 * area:
            for apex, *base in (np.roll(triangle.reshape(3, 2), turn, axis=0) for turn in range(3)):
                boxes.append(np.array([*base, *(2 * apex - np.array(base))]))
        for box in boxes:
            if cv2.contourArea(box.astype(np.float32)) * cell_m**2 < _SMALLEST_VOID_M2:
                continue
            diagonals = [_inked_share(near, box[index], box[index + 2], cell_m) for index in (0, 1)]
            if min(diagonals) >= 0.55 and _is_crossed(near, box, cell_m):
                yield box


def _is_crossed(near: Bools, box: Floats, cell_m: float) -> bool:
    """Its sides are drawn, and little else than its diagonals."""
    sides = [_inked_share(near, box[index - 1], box[index], cell_m) for index in range(4)]
    inner = (box + np.roll(box, 1, axis=0) + box.mean(axis=0)) / 3
    rest = [values_at(near, np.linspace(inner[index - 1], inner[index], 30)).mean() for index in range(4)]
    return bool(min(sides) >= 0.7 and np.mean(rest) < 0.45)


def _inked_share(near: Bools, start: Floats, end: Floats, cell_m: float) -> float:
    """Along the best of the lines that run close beside this one."""
    normal = (end - start)[::-1] * (1, -1) / max(float(np.hypot(*(end - start))), 1.0)
    shifts = np.linspace(-0.08, 0.08, 3)[:, None] / cell_m * normal
    shares = np.linspace(0.1, 0.9, 50)[:, None, None, None]
    points = (start + shifts)[:, None] * (1 - shares) + (end + shifts) * shares
    return float(values_at(near, points).mean(axis=0).max())
