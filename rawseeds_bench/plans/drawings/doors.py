"""Doors that are drawn as a leaf and the arc that it sweeps."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rawseeds_bench.core import Bools, Floats
from rawseeds_bench.plans.drawings.arcs import Circle, find_circles
from rawseeds_bench.plans.masks import thickened, values_at, wide_parts

_THICKEST_ARC_M = 0.1
_SWING_DEG = (33, 195)
_DASH_GAP_M = 0.2
_ALONG_LEAF = np.linspace(0.15, 0.92, 24)
_MOST_INKED_SECTOR, _BLANK_SECTOR = 0.6, 0.25
"""Among hatching or text, short arcs occur by chance, so there only a quarter circle is believed."""
_ODD_SIZE = (0.68, 2.0)
"""Of the median leaf. An arc outside this range belongs to a basin, a chair or a counter."""


@dataclass(frozen=True, eq=False)
class Leaf:
    """In metres from the centre of cell [0, 0]."""

    hinge_m: Floats
    width_m: float
    shut_rad: float
    """The direction from the hinge to the other jamb."""
    swing_rad: float
    """From there to the leaf as it is drawn, counter-clockwise."""
    pen_m: float
    """The thickness of the arc's line."""

    def points_m(self, along_m: Floats | float, front_m: Floats | float, *, drawn: bool = False) -> Floats:
        """Places along the shut leaf, or the drawn one, and in front of it: on the side of the arc."""
        angle = self.shut_rad + drawn * self.swing_rad
        side = np.sign(self.swing_rad) * (-1 if drawn else 1)
        offsets = (along_m + 1j * side * np.asarray(front_m)) * np.exp(1j * angle)
        return np.asarray(self.hinge_m + np.stack([offsets.real, offsets.imag], axis=-1))

    def box_m(
        self, along_m: tuple[float, float], front_m: tuple[float, float], *, drawn: bool = False
    ) -> Floats:
        return self.points_m(np.repeat(along_m, 2), np.array([*front_m, *front_m[::-1]]), drawn=drawn)

    def sector_m(self, margin_m: float = 0.0) -> Floats:
        angles = np.linspace(0, abs(self.swing_rad), 16)
        radii_m = np.r_[0, np.full(16, self.width_m + margin_m)]
        return self.points_m(radii_m * np.cos(np.r_[0, angles]), radii_m * np.sin(np.r_[0, angles]))

    @cached_property
    def tip_m(self) -> Floats:
        return self.points_m(self.width_m, 0.0)


def find_leaves(ink: Bools, cell_m: float) -> list[Leaf]:
    thin = ink & ~wide_parts(ink, max(4, round(_THICKEST_ARC_M / cell_m) + 1))
    near = thickened(ink)
    leaves: list[Leaf] = []
    for circle in find_circles(thin, cell_m):
        leaf = _leaf(circle, ink, near, cell_m)
        if leaf and not any(_is_same(leaf, other) for other in leaves):
            leaves.append(leaf)
    low_m, high_m = np.multiply(_ODD_SIZE, typical_width_m(leaves))
    return [leaf for leaf in leaves if low_m <= leaf.width_m <= high_m]


def typical_width_m(leaves: list[Leaf]) -> float:
    """A median in which long arcs count most, as short ones may be chance."""
    widths_m = np.array([leaf.width_m for leaf in leaves])
    return float(np.quantile(widths_m, 0.5, weights=widths_m**2, method="inverted_cdf")) if leaves else 0.0


def pair_leaves(leaves: list[Leaf]) -> list[tuple[Leaf, ...]]:
    """Doors of one leaf, and of two that meet when they are shut."""
    doors: list[tuple[Leaf, ...]] = []
    waiting = list(leaves)
    while waiting:
        leaf = waiting.pop()
        partners = [
            other
            for other in waiting
            if np.hypot(*(other.tip_m - leaf.tip_m)) < 0.2 and np.cos(other.shut_rad - leaf.shut_rad) < -0.9
        ]
        if partners:
            waiting.remove(partners[0])
        doors.append((leaf, *partners[:1]))
    return doors


def _is_same(leaf: Leaf, other: Leaf) -> bool:
    if (
        abs(leaf.hinge_m[0] - other.hinge_m[0]) + abs(leaf.hinge_m[1] - other.hinge_m[1])
        > 0.5 * other.width_m
    ):
        return False
    return bool(np.cos(leaf.shut_rad + leaf.swing_rad / 2 - other.shut_rad - other.swing_rad / 2) > 0.7)


def _polar(circle: Circle, degrees: Floats, radii: Floats) -> Floats:
    """[angle, radius, axis]"""
    angles = np.radians(degrees)
    return np.asarray(
        circle.centre + np.column_stack([np.cos(angles), np.sin(angles)])[:, None] * radii[:, None]
    )


def _leaf(circle: Circle, ink: Bools, near: Bools, cell_m: float) -> Leaf | None:
    """An arc is a door's if it is a line of its own, and a straight line joins one of its ends to its centre."""
    if (span := _span_deg(circle, near, cell_m)) is None:
        return None
    start, stop = span
    middle = np.linspace(0.8 * start + 0.2 * stop, 0.2 * start + 0.8 * stop, 20)
    across = values_at(ink, _polar(circle, middle, circle.radius + np.arange(-5.0, 6)))
    if min(across[:, :2].mean(), across[:, -2:].mean()) > 0.4 or across[:, :2].mean() > 0.6:
        return None
    crowded = values_at(near, _polar(circle, middle, circle.radius * np.linspace(0.4, 0.85, 10))).mean()
    if crowded > _MOST_INKED_SECTOR:
        return None
    ends = []
    for end in span:
        degrees = end + np.array(sorted(range(-16, 17), key=abs), dtype=np.float64)
        rays = _polar(circle, degrees, circle.radius * _ALONG_LEAF)
        shares = values_at(near, rays).mean(axis=1)
        best = int((shares + 0.2 * values_at(ink, rays).mean(axis=1) - np.abs(degrees - end) / 100).argmax())
        ends.append((float(degrees[best]), float(shares[best])))
    pen_m = float(np.median(across[across[:, 4:7].any(axis=1), 2:-2].sum(axis=1))) * cell_m
    options = []
    for (drawn, share), shut, (_, sill) in ((ends[0], stop, ends[1]), (ends[1], start, ends[0])):
        swing = drawn - shut
        rest = _polar(
            circle, np.linspace(shut, drawn - np.copysign(88, swing), 12), np.array([circle.radius])
        )
        # The two arcs of a double door run into each other before they end.
        if abs(abs(swing) - 90) <= 17 or (55 < abs(swing) < 90 and values_at(near, rest).all()):
            swing = np.copysign(90, swing)
        shut_rad, swing_rad = np.radians([drawn - swing, swing]).tolist()
        leaf = Leaf(circle.centre * cell_m, circle.radius * cell_m, shut_rad, swing_rad, pen_m)
        if share >= 0.9 and (abs(swing) == 90 or (abs(swing) >= _SWING_DEG[0] and crowded < _BLANK_SECTOR)):
            options.append((_doorway_evidence(leaf, ink, near, cell_m) - sill, leaf))
    return max(options, key=lambda option: option[0])[1] if options else None


def _span_deg(circle: Circle, near: Bools, cell_m: float) -> tuple[float, float] | None:
    """The longest stretch that the line follows, through dashes and crossings."""
    degrees = np.sort(np.degrees(circle.angles_rad))
    gaps = np.diff(degrees, append=degrees[0] + 360)
    breaks = np.flatnonzero(gaps > np.clip(np.degrees(_DASH_GAP_M / cell_m / circle.radius), 14, 22))
    if not len(breaks):
        return None
    degrees = np.r_[degrees, degrees + 360]
    runs = np.split(degrees, np.r_[breaks, breaks[0] + len(gaps)] + 1)[1:-1]
    run = max(runs, key=len)
    length = np.radians(run[-1] - run[0]) * circle.radius
    if len(run) < 0.3 * length or len(run) < 0.6 * len(gaps):
        return None
    ends = []
    for end, sense in ((run[0], -1), (run[-1], 1)):  # Where an arc meets another line, it has no normal.
        further = end + sense * np.arange(np.degrees(5 / circle.radius))
        inked = values_at(near, _polar(circle, further, np.array([circle.radius])))[:, 0]
        ends.append(float(further[max(np.cumprod(inked).sum() - 1, 0)]))
    start, stop = ends
    inked = values_at(near, _polar(circle, np.linspace(start, stop, 40), np.array([circle.radius])))
    fits = _SWING_DEG[0] <= run[-1] - run[0] <= _SWING_DEG[1] and inked.mean() >= 0.7
    return (start, stop) if fits else None


def _doorway_evidence(leaf: Leaf, ink: Bools, near: Bools, cell_m: float) -> float:
    """Where a sill is drawn, either end could be the leaf. A doorway has jambs, and no solid wall behind it."""
    behind_m = -np.linspace(0, 0.1, 4)[:, None]
    jambs = [
        values_at(near, leaf.points_m(along_m, behind_m) / cell_m).any(axis=0).mean()
        for along_m in (leaf.width_m + np.linspace(0.08, 0.25, 5), -np.linspace(0.08, 0.25, 5))
    ]
    between = leaf.points_m(leaf.width_m * _ALONG_LEAF, -np.linspace(0.02, 0.35, 16)[:, None])
    return float(0.6 * jambs[0] + 0.3 * jambs[1] - values_at(ink, between / cell_m).mean())
