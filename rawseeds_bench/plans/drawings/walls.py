"""Walls are thick: solid, or two lines around a core. Dimensions, axes, arcs and furniture are lone lines."""

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.plans.drawings.doors import Leaf
from rawseeds_bench.plans.drawings.patterns import Patterns
from rawseeds_bench.plans.masks import Pieces, painted, solidity, thickened, values_at, wide_parts

_THINNEST_WALL_M = 0.075
_LEAF_M = 0.09
_SMALLEST_PILLAR_M, _LARGEST_SYMBOL_M = 0.2, 1.2
_LEAST_HUNG_SHARE, _LEAST_THICK_SHARE = 0.6, 0.4


def find_walls(
    lines: Bools, patterns: Patterns, leaves: list[Leaf], cell_m: float, *, all_lines: bool
) -> tuple[Bools, bool]:
    """The walls and pillars, and whether they are single lines, so that every line had to be kept."""
    pen = round(float(np.median([leaf.pen_m for leaf in leaves])) / cell_m) if leaves else 1
    solid = lines | patterns.cores
    usual = max(round(_THINNEST_WALL_M / cell_m), pen + 2)
    for thinnest in [1] if all_lines else dict.fromkeys([usual, min(usual, max(pen + 1, 3)), 1]):
        walls = wide_parts(solid, thinnest)
        walls &= ~patterns.hatching | wide_parts(lines, usual + 2)
        walls &= ~painted(walls.shape, (part for leaf in leaves for part in _symbol(leaf, walls, cell_m)))
        if _are_walls(walls, lines, leaves, cell_m):
            break
    walls = _without_symbols(walls, leaves, cell_m)
    return (thickened(walls) if thinnest < usual else walls), thinnest == 1


def _symbol(leaf: Leaf, walls: Bools, cell_m: float) -> list[Floats]:
    """The arc and the leaf, in cells, but not a wall that the leaf lies against."""
    behind_m = np.arange(0, _LEAF_M, cell_m / 2)
    beyond = leaf.points_m(leaf.width_m + np.array([0.15, 0.25, 0.35]), -behind_m[:, None], drawn=True)
    is_wall = values_at(walls, beyond / cell_m).all(axis=1)
    depth_m = behind_m[is_wall.argmax()] - cell_m if is_wall.any() else _LEAF_M
    sector = leaf.sector_m(leaf.pen_m + cell_m)
    sector = sector + 0.06 * (sector[8] - sector[0]) * (np.arange(len(sector)) == 0)[:, None]
    blade = leaf.box_m((0.08, leaf.width_m + 0.05), (-depth_m, _LEAF_M), drawn=True)
    return [sector / cell_m, blade / cell_m]


def _jambs(leaf: Leaf, cell_m: float) -> Floats:
    """Cells where the wall that a leaf hangs on should be."""
    return leaf.points_m(-np.linspace(0.05, 0.25, 6), np.linspace(-0.12, 0.04, 9)[:, None]) / cell_m


def _are_walls(walls: Bools, lines: Bools, leaves: list[Leaf], cell_m: float) -> bool:
    """Doors hang on them; or, with no doors, they hold much of the ink."""
    if not leaves:
        return bool(np.count_nonzero(walls & lines) >= _LEAST_THICK_SHARE * np.count_nonzero(lines))
    pieces = Pieces(walls)
    is_wall = (pieces.spans * cell_m >= _LARGEST_SYMBOL_M / 2) & (np.arange(pieces.count) > 0)
    hung = [is_wall[values_at(pieces.labels, _jambs(leaf, cell_m))].any() for leaf in leaves]
    return bool(np.mean(hung) >= _LEAST_HUNG_SHARE)


def _without_symbols(walls: Bools, leaves: list[Leaf], cell_m: float) -> Bools:
    """Without what is left of letters, arrowheads and ticks that touched a line. Pillars and jambs stay."""
    pieces = Pieces(walls)
    is_kept = pieces.spans * cell_m >= _LARGEST_SYMBOL_M
    for number in np.flatnonzero(~is_kept[1:] & (pieces.spans[1:] * cell_m >= _SMALLEST_PILLAR_M)) + 1:
        outline = pieces.outline(number)
        narrow_m, long_m = (np.sort(cv2.minAreaRect(outline)[1]) + 1) * cell_m
        is_pillar = (
            narrow_m >= _SMALLEST_PILLAR_M and cv2.contourArea(outline) * cell_m**2 > 0.6 * narrow_m * long_m
        )
        is_kept[number] = solidity(outline) > 0.85 and (is_pillar or long_m > 0.6)
    for leaf in leaves:
        is_kept[values_at(pieces.labels, _jambs(leaf, cell_m))] = True
        is_kept[
            values_at(
                pieces.labels, leaf.box_m((leaf.width_m + 0.05, leaf.width_m + 0.15), (-0.08, -0.02)) / cell_m
            )
        ] = True
    return pieces.where(is_kept)
