"""Loops on trial. A match far from the believed pose only starts a lead, which later submaps must bear out."""

import math
from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import Floats, between, compose, inverse
from rawseeds_bench.slam.graph.links import Link, Linker

RECENT = 3
"""So many submaps before the newest share scans with it, or nearly."""
OVERLAP_M = 8.0
"""Submaps are compared if their origins may be this close."""
LEAST_NEEDED = 8.0
AMPLE = 4.0
"""A lead with so many times the evidence that it needs waits no longer."""
MAX_LEADS = 20
PATIENCE = 3
"""A lead ends after so many submaps without a match."""
SAME_M, SAME_RAD = 0.7, 0.1


@dataclass
class Lead:
    links: list[Link]
    needed: float
    """Of evidence."""
    length: float
    """How many links it needs, unless the two paths part before."""
    has_parted: bool = False

    @property
    def evidence(self) -> float:
        return sum(link.evidence for link in self.links)

    @property
    def is_ripe(self) -> bool:
        """Any two corners look alike, so the corridor after one has to agree too."""
        if self.has_parted or self.evidence > AMPLE * self.needed:
            return len(self.links) >= 2
        return len(self.links) >= self.length and sum(link.evidence for link in self.links[-3:]) >= 0

    def bear_out(self, link: Link) -> None:
        """Each new submap counts once, with its best link."""
        if link.new > self.links[-1].new:
            self.links.append(link)
        elif link.evidence > self.links[-1].evidence:
            self.links[-1] = link

    def newest_pose(self, poses: Floats) -> Floats:
        """Where the newest submap is if this lead is right."""
        link = self.links[-1]
        return compose(compose(poses[link.old], inverse(link.pose)), between(poses[link.new], poses[-1]))


class Leads:
    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self._open: list[Lead] = []

    def start(self, link: Link, poses: Floats, places: float, deviations: float) -> None:
        """It needs more proof the more `places` were searched, and the more `deviations` it is from the guess."""
        lead = Lead([link], LEAST_NEEDED + 2 * math.log(places) + deviations**2, 2 + math.log(places))
        pose = lead.newest_pose(poses)
        for other in self._open:
            x_m, y_m, turn_rad = between(pose, other.newest_pose(poses))
            if math.hypot(x_m, y_m) < SAME_M and abs(turn_rad) < SAME_RAD:
                other.bear_out(link)
                return
        self._open.append(lead)

    def follow(self, poses: Floats) -> None:
        """Match the newest submap where each lead says that it is."""
        newest = len(poses) - 1
        for lead in self._open:
            last = lead.links[-1].old
            olds = np.arange(max(last - 2 * PATIENCE, 0), min(last + 2 * PATIENCE + 1, newest - RECENT))
            seen = between(lead.newest_pose(poses), poses[olds])
            distance_m = np.hypot(seen[:, 0], seen[:, 1])
            lead.has_parted = bool(distance_m.min() > OVERLAP_M)
            for row in np.argsort(distance_m)[:2]:
                if link := self._linker.link(int(olds[row]), seen[row]):
                    lead.bear_out(link)
                    break
        self._open = [
            lead for lead in self._open if lead.evidence > -3 and newest - lead.links[-1].new < PATIENCE
        ]

    def take_proved(self, *, is_last: bool) -> list[Link]:
        """The links of the best lead, once it has enough evidence and clearly more than the next."""
        self._open = sorted(self._open, key=lambda lead: lead.needed - lead.evidence)[:MAX_LEADS]
        if not self._open:
            return []
        best, *others = self._open
        best.has_parted |= is_last
        rival = max((lead.evidence - lead.needed + best.needed for lead in others), default=0)
        if not best.is_ripe or best.evidence < max(best.needed, rival + min(rival, best.needed)):
            return []
        self._open = []
        return best.links
