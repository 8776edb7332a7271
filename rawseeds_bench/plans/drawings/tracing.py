"""The steps from a drawing's pixels to a clean map."""

from dataclasses import dataclass

import cv2
import numpy as np

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.formats.maps import Greys, tracing_cell_m
from rawseeds_bench.plans.drawings.doors import Leaf, find_leaves, pair_leaves, typical_width_m
from rawseeds_bench.plans.drawings.ink import ink_from_greys, small_marks
from rawseeds_bench.plans.drawings.page import find_frame, find_outside, find_thin_border, find_windows
from rawseeds_bench.plans.drawings.patterns import find_patterns
from rawseeds_bench.plans.drawings.walls import find_walls
from rawseeds_bench.plans.masks import Pieces, clearance, coverage, painted, thickened, values_at

MAP_CELL_M = 0.05
USUAL_LEAF_M, LEAF_RANGE_M = 0.85, (0.6, 1.2)
_DEEPEST_DOORWAY_M = 0.8
_FEWEST_DOORS, _FEWEST_LETTERS = 3, 20


@dataclass(frozen=True, eq=False)
class Tracing:
    """Grids that span the whole sheet, with row 0 at the bottom."""

    cell_m: float
    floor: Bools
    walls: Bools
    """With the pillars, windows and outer doors."""
    barred: Bools
    """Stairs and voids."""
    opened: Bools
    shut: Bools
    """What the inner doors sweep, and the outer ones."""
    opened_count: int
    shut_count: int
    warnings: tuple[str, ...]


class Drawing:
    """A sheet's ink and doors, which tell whether it is a drawing at all."""

    def __init__(self, greys: Greys, resolution_m: float) -> None:
        cell_m = max(resolution_m, tracing_cell_m(*np.multiply(greys.shape, resolution_m)))
        size = [max(1, round(n * resolution_m / cell_m)) for n in greys.shape[::-1]]
        self.cell_m = cell_m
        if (pen := int(0.7 * cell_m / resolution_m)) > 1:  # So that hairlines survive the shrinking.
            greys = np.asarray(cv2.erode(greys, np.ones((pen, pen), np.uint8)), np.uint8)
        self.ink = ink_from_greys(
            np.asarray(cv2.resize(greys, size, interpolation=cv2.INTER_AREA), np.uint8), cell_m
        )
        self.leaves = find_leaves(self.ink, cell_m)
        self.marks, self.letter_count = small_marks(self.ink, cell_m)

    def has_symbols(self) -> bool:
        """Door arcs, or lettering with a door or a frame: what no clean bitmap and no SLAM map has."""
        if len(self.leaves) >= _FEWEST_DOORS:
            return True
        if self.letter_count < _FEWEST_LETTERS:
            return False
        return bool(self.leaves) or bool(find_frame(self.ink & ~self.marks, np.empty((0, 2))).any())

    def trace(self) -> Tracing:
        """If the thick walls enclose nothing, the outer ones are single lines."""
        tracing = self._trace(all_lines=False)
        return tracing if tracing.floor.any() else self._trace(all_lines=True)

    def _trace(self, *, all_lines: bool) -> Tracing:
        lines, leaves = self.ink & ~self.marks, self.leaves
        swept = painted(lines.shape, (leaf.sector_m(0.03) / self.cell_m for leaf in leaves))
        patterns = find_patterns(lines, self.ink, swept, self.cell_m)
        walls, single_lines = find_walls(lines, patterns, leaves, self.cell_m, all_lines=all_lines)

        grid = _MapGrid(lines.shape, self.cell_m)
        barred = grid.shrunk(patterns.stairs | patterns.voids, 0.1)
        walls, doors = grid.shrunk(walls, 0.55) | barred, pair_leaves(leaves)
        depths_m = [_depth_m(door[0], walls, grid) for door in doors]
        shut = walls | grid.painted([_doorway(door, -0.15, 0.04, -0.1) for door in doors])
        thin = grid.shrunk(lines & ~patterns.hatching, 0.05)
        shut |= find_windows(shut, thin, grid.cell_m)
        frame = find_frame(
            shut, grid.cells(np.reshape([door[0].points_m(0.3, -0.03) for door in doors], (-1, 2)))
        )
        sides = grid.cells(
            np.reshape([_sides(*each) for each in zip(doors, depths_m, strict=True)], (-1, 2, 2))
        )
        frame |= find_thin_border(shut)
        thin &= ~thickened(frame, 2)
        outside, closed_m = find_outside(shut & ~frame, thin, sides.reshape(-1, 2), grid.cell_m)
        outside |= ~_building(~outside, sides)
        walls |= shut & thickened(outside)

        is_inner = [not values_at(outside, both).any() for both in sides]
        inner = [(door, depth_m) for door, depth_m, ok in zip(doors, depths_m, is_inner, strict=True) if ok]
        outer = [door for door, ok in zip(doors, is_inner, strict=True) if not ok]
        walls &= ~grid.painted([_doorway(door, 0.06, 0.1, -depth_m) for door, depth_m in inner if depth_m])
        walls |= grid.painted([_doorway(door, -0.15, 0.04, -0.1) for door in outer]) | barred
        floor, landings = _floor(~walls & ~outside, barred, sides, grid.cell_m)
        barred = (barred | landings) & ~outside
        walls = (walls | thickened(floor)) & ~floor & ~barred & (~outside | thickened(floor))
        return Tracing(
            grid.cell_m,
            floor,
            walls,
            barred,
            grid.painted([leaf.sector_m() for door, _ in inner for leaf in door]),
            grid.painted([leaf.sector_m() for door in outer for leaf in door]),
            len(inner),
            len(outer),
            tuple(_warnings(leaves, len(inner), len(outer), closed_m, single_lines)),
        )


class _MapGrid:
    """The coarser grid on which the building is told from the page."""

    def __init__(self, fine_shape: tuple[int, ...], fine_m: float) -> None:
        self.cell_m, self.fine_m = max(MAP_CELL_M, fine_m), fine_m
        self.shape = tuple(max(1, round(n * fine_m / self.cell_m)) for n in fine_shape)
        self.zoom = np.divide(self.shape, fine_shape)[::-1]

    def cells(self, points_m: Floats) -> Floats:
        return np.asarray((points_m / self.fine_m + 0.5) * self.zoom - 0.5)

    def shrunk(self, mask: Bools, least_share: float) -> Bools:
        return coverage(mask, self.shape) >= least_share

    def painted(self, polygons_m: list[Floats]) -> Bools:
        return painted(self.shape, map(self.cells, polygons_m))


def _doorway(door: tuple[Leaf, ...], inset_m: float, front_m: float, back_m: float) -> Floats:
    return door[0].box_m((inset_m, sum(leaf.width_m for leaf in door) - inset_m), (back_m, front_m))


def _depth_m(leaf: Leaf, walls: Bools, grid: _MapGrid) -> float:
    """How far behind a door the floor begins, past any sill; 0 if it never does."""
    behind_m = np.arange(0.05, _DEEPEST_DOORWAY_M + 0.25, 0.05)
    points_m = leaf.points_m(leaf.width_m * np.array([0.35, 0.5, 0.65]), -behind_m[:, None])
    is_clear = ~values_at(walls, grid.cells(points_m)).any(axis=1)
    begins = np.lib.stride_tricks.sliding_window_view(is_clear, 5).all(axis=1)
    return float(behind_m[begins.argmax()]) if begins.any() else 0.0


def _sides(door: tuple[Leaf, ...], depth_m: float) -> Floats:
    """A place on each side of a door."""
    return door[0].points_m(0.55 * door[0].width_m, np.array([0.35, -max(depth_m + 0.15, 0.35)]))


def _building(inside: Bools, door_sides: Floats) -> Bools:
    """Of all that is enclosed, not the title block, the legend or the key plan: they have no doors."""
    pieces = Pieces(inside, 4)
    is_building = np.bincount(values_at(pieces.labels, door_sides).ravel(), minlength=pieces.count) > 0
    if not is_building[1:].any():
        is_building = pieces.areas >= 0.3 * pieces.areas[1:].max(initial=0)
    return pieces.where(is_building)


def _floor(blank: Bools, barred: Bools, door_sides: Floats, cell_m: float) -> tuple[Bools, Bools]:
    """The spaces with room for a robot; and, apart, the small ones that only stairs lead to."""
    spaces = Pieces(blank, 4)
    is_roomy = spaces.counts(clearance(blank) * cell_m > 0.35) > 0
    is_landing = (spaces.counts(thickened(barred, 3)) > 0) & (
        spaces.areas < 0.1 * spaces.areas[1:].max(initial=0)
    )
    is_landing[values_at(spaces.labels, door_sides)] = False
    return spaces.where(is_roomy & ~is_landing), spaces.where(is_roomy & is_landing)


def _warnings(leaves: list[Leaf], opened: int, shut: int, closed_m: float, single_lines: bool) -> list[str]:
    warnings = [
        f"The plan was read as a drawing. Inner doors opened: {opened}. Outer doors kept shut: {shut}. "
        "See what was taken for floor with --understood PICTURE.png."
    ]
    width_m = typical_width_m(leaves)
    if leaves and not LEAF_RANGE_M[0] <= width_m <= LEAF_RANGE_M[1]:
        warnings.append(
            f"The door leaves are about {width_m:.2f} m wide, and most real ones are near {USUAL_LEAF_M} m. "
            f"Check the scale: lengths may be {width_m / USUAL_LEAF_M:.2g} times what they should be."
        )
    if single_lines:
        warnings.append(
            "Walls are drawn as single lines, so dimensions and furniture may count as walls too."
        )
    if closed_m:
        warnings.append(f"The outline is open, so gaps of up to {closed_m:g} m in it were closed.")
    return warnings
