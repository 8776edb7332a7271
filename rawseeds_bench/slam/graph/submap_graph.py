"""The graph that is kept up to date while the robot drives: a pose for each submap, joined by drift and by loops."""

from concurrent.futures import Executor

import numpy as np

from rawseeds_bench.core import Floats, between, compose
from rawseeds_bench.slam.graph.links import Linker
from rawseeds_bench.slam.graph.loops import LoopFinder
from rawseeds_bench.slam.graph.optimizer import Edges, optimize
from rawseeds_bench.slam.graph.uncertainty import seen_from_newest

DRIFT = np.array([0.03, 0.03, 0.008])
"""The deviation of scan matching after one metre, in metres and radians. It is generous, to miss no loop."""
MOVABLE = 15
GROWTH = 1.1
"""Only the last `MOVABLE` poses are optimised, unless a loop was closed or the graph has grown by this factor."""


class SubmapGraph:
    def __init__(self, resolution_m: float, pool: Executor) -> None:
        self.poses: Floats = np.empty((0, 3))
        self.edges = Edges.none()
        """A loop's edge runs from the later pose to the earlier."""
        self._covariances: Floats = np.empty((0, 3, 3))
        self._linker = Linker(resolution_m)
        self._finder = LoopFinder(self._linker, pool)
        self._origin: Floats = np.zeros(3)
        self._optimized = 0

    def corrected(self, followed: Floats) -> Floats:
        """A recent pose of the scan matcher's, in the graph's frame."""
        return compose(self.poses[-1], between(self._origin, followed)) if len(self.poses) else followed

    def add(
        self, origin: Floats, followed: Floats, scans: list[Floats], travel_m: float, *, is_last: bool = False
    ) -> None:
        """A submap of `scans`. Their poses and its `origin` are the scan matcher's, `travel_m` after the last."""
        new = len(self.poses)
        self.poses = np.vstack([self.poses, self.corrected(origin)])
        if new:
            self._join(new - 1, new, between(self._origin, origin), np.diag(DRIFT**2 * (travel_m + 0.1)))
        self._origin = origin
        self._linker.add(between(origin, followed), scans)
        covariances = seen_from_newest(self.poses, self.edges, self._covariances)
        sure, proved = self._finder.find(self.poses, covariances, is_last=is_last)
        for link in sure + proved:
            if not ((self.edges.start == link.new) & (self.edges.end == link.old)).any():
                self._join(link.new, link.old, link.pose, link.covariance)
        if proved or is_last or (sure and new > GROWTH * self._optimized):
            self.poses, self._optimized = optimize(self.poses, self.edges, trusting=3 if proved else 0), new
        elif sure:
            self.poses = optimize(self.poses, self.edges, fixed=max(new - MOVABLE, 1), steps=2)

    def _join(self, start: int, end: int, motion: Floats, covariance: Floats) -> None:
        edge = Edges(
            np.array([start]),
            np.array([end]),
            motion[None],
            np.asarray(np.linalg.inv(covariance[None]), float),
        )
        self.edges = self.edges.joined(edge)
        self._covariances = np.concatenate([self._covariances, covariance[None]])
