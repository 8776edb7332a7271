"""Matching an earlier submap to the newest, and how much the match says that they show one place."""

import math
from typing import NamedTuple

import numpy as np

from rawseeds_bench.core import Floats, inverse, transform_points
from rawseeds_bench.slam.graph.local_map import LocalMap, firm_information
from rawseeds_bench.slam.graph.submap import Submap

NOISE_M = 0.07
"""Wider than for a single scan, as a submap is slightly bent."""
POINT_WORTH = 0.2
"""Neighbouring points err together, so each counts as this share of a measurement."""
BEND = np.diag([0.03, 0.03, 0.004]) ** 2
"""No link is surer than this."""
MIN_SCORE, MIN_TIGHTNESS, MAX_CONFLICT = 20, 0.45, 0.4
MAX_GRIP = 15.0
CONFLICT_COST, LEAST_CONFLICT = 1.5, 0.015
LINK_COST = 1.0
"""Of evidence, so that a long corridor cannot prove itself by a little luck at each step."""
MEMORY, LEAST_LIKENESS = 50, 0.02
"""The share of searched places that look alike is taken over about so many, and as no less than this."""


class Link(NamedTuple):
    new: int
    old: int
    pose: Floats
    """Of the old submap in the new one's frame."""
    covariance: Floats
    conflict: float
    """Points on the other's free floor, for each point on one of its surfaces."""
    evidence: float


class Linker:
    def __init__(self, resolution_m: float) -> None:
        self.submaps: list[Submap] = []
        self._surfaces = LocalMap(resolution_m)
        self._usual_conflict = 0.05
        self._likeness = 1.0

    def add(self, poses: Floats, scans: list[Floats]) -> None:
        """Make the newest submap, from scans and their poses in its frame."""
        self._surfaces.draw(poses, scans)
        self.submaps.append(Submap.from_scans(poses, scans))

    def link(self, old: int, guess: Floats) -> Link | None:
        """None unless the surfaces agree, and neither submap has many where the other saw free floor."""
        new, other = self.submaps[-1], self.submaps[old]
        found = self._surfaces.match(other.points, guess, NOISE_M)
        if found.score < max(MIN_SCORE, MIN_TIGHTNESS * found.paired):
            return None
        conflicts = new.count_on_free_floor(transform_points(found.pose, other.points))
        conflicts += other.count_on_free_floor(transform_points(inverse(found.pose), new.points))
        if (conflict := conflicts / found.score) > MAX_CONFLICT:
            return None
        covariance = np.linalg.inv(firm_information(found.information, np.array(found.score), NOISE_M))
        # The points that hold the pose in its loosest direction: in a corridor, the door frames and not the walls.
        grip = NOISE_M**2 / np.linalg.eigvalsh(covariance[:2, :2])[-1]
        evidence = min(grip, MAX_GRIP) * grip / (grip + conflicts) - LINK_COST
        evidence -= CONFLICT_COST * conflict / (LEAST_CONFLICT + self._usual_conflict)
        evidence -= min(grip / MAX_GRIP, 1) * math.log(max(self._likeness, LEAST_LIKENESS))
        return Link(
            len(self.submaps) - 1, old, found.pose, covariance / POINT_WORTH + BEND, conflict, evidence
        )

    def learn_from(self, accepted: list[Link]) -> None:
        """True links conflict more in a car park than in an empty school."""
        for link in accepted:
            self._usual_conflict += 0.05 * (link.conflict - self._usual_conflict)

    def learn_likeness(self, tried: list[Link | None]) -> None:
        """Where the search's guesses seldom give a link, a link says more than where every corridor is the same."""
        for link in tried:
            self._likeness += ((link is not None) - self._likeness) / MEMORY
