"""Group the floor's triangles into rooms, by joining them across every chord that is not a doorway."""

from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import Bools, Floats, Ints
from rawseeds_bench.plans.rooms.furniture import THICKEST_WALL_M
from rawseeds_bench.plans.rooms.mesh import SPACING_M, Mesh

SMALLEST_ROOM_M2 = 2.0
MIN_WIDENING_M = 0.075
"""Both sides of a doorway are wider than it by more than the diagonal of a cell."""
NECK_RATIO = 0.5
"""A passage this much narrower than the spaces on both sides parts them, whatever its walls look like."""
WIDEST_DOOR_M, JAMB_M = 2.5, 0.25
WIDEST_OPENING_M, WALL_END_M = 4.5, 0.8
"""The wider a gap, the more wall there must be in line with it to show that it is a gap in a wall."""


@dataclass(frozen=True, eq=False)
class Groups:
    """A group is known by the index of one of its triangles, and the other entries mean nothing."""

    of_triangle: Ints
    areas_m2: Floats
    breadths_m: Floats
    """The widest chord of a group, which is about the largest circle that fits in it."""


def group_triangles(mesh: Mesh) -> Groups:
    """Widest chord first, so that two spaces are whole by the time they meet at their narrowest place."""
    parent = list(range(len(mesh.triangles)))
    area_m2, breadth_m = mesh.areas_m2.tolist(), [0.0] * len(parent)

    def root(triangle: int) -> int:
        while parent[triangle] != triangle:
            parent[triangle] = parent[parent[triangle]]
            triangle = parent[triangle]
        return triangle

    chords = zip(
        mesh.chord_sides.tolist(), mesh.widths_m.tolist(), _is_gap_in_wall(mesh).tolist(), strict=True
    )
    for (left, right), width_m, is_gap in chords:
        left, right = root(left), root(right)
        narrower_m = min(breadth_m[left], breadth_m[right])
        is_doorway = (
            min(area_m2[left], area_m2[right]) >= SMALLEST_ROOM_M2
            and narrower_m >= width_m + MIN_WIDENING_M
            and (is_gap or width_m <= NECK_RATIO * narrower_m)
        )
        if left != right and not is_doorway:
            parent[right] = left
            area_m2[left] += area_m2[right]
            breadth_m[left] = max(breadth_m[left], breadth_m[right], width_m)
    roots = np.array([root(triangle) for triangle in range(len(parent))])
    return Groups(roots, np.array(area_m2), np.array(breadth_m))


def _is_gap_in_wall(mesh: Mesh) -> Bools:
    """Whether a chord starts at the end of a wall and carries on its line.

    There the outline turns back, so that both senses lead away from the chord. Beside a corridor neither does.
    """
    outward = mesh.points_m[mesh.chord_ends] - mesh.points_m[mesh.chord_ends[:, ::-1]]
    outward /= np.linalg.norm(outward, axis=2, keepdims=True)
    along_m = mesh.along_wall_m[mesh.chord_ends]
    near_m, far_m = np.einsum("celsa,cea->lces", along_m, outward).min(axis=3)
    is_thin = np.linalg.norm(along_m[:, :, 1, 0] - along_m[:, :, 1, 1], axis=2) <= THICKEST_WALL_M + SPACING_M
    is_door = (mesh.widths_m <= WIDEST_DOOR_M) & (near_m >= JAMB_M).any(axis=1)
    is_opening = (mesh.widths_m <= WIDEST_OPENING_M) & ((far_m >= WALL_END_M) & is_thin).any(axis=1)
    return np.asarray(is_door | is_opening)
