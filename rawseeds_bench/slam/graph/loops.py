"""Which earlier submaps the newest one is compared with, and how.

Where the graph knows the pose well, one match from there is enough. Elsewhere the whole window of doubt is
searched, and what is found goes on trial as a lead.
"""

from concurrent.futures import Executor
from itertools import chain

import numpy as np

from rawseeds_bench.core import Bools, Floats, Ints, between, wrap_angle
from rawseeds_bench.slam.graph.leads import OVERLAP_M, RECENT, Leads
from rawseeds_bench.slam.graph.links import Link, Linker
from rawseeds_bench.slam.graph.search import GATE, likely_poses

SURE_M = 0.5
MAX_SURE, MAX_SEARCHED = 3, 10
"""For each new submap, however many came before: the work grows in step with the path."""
LEAST_DOUBT = np.diag([0.6, 0.6, 0.05]) ** 2
"""The smallest window that is searched."""


class LoopFinder:
    def __init__(self, linker: Linker, pool: Executor) -> None:
        self._linker, self._pool, self._leads = linker, pool, Leads(linker)
        self._searched: list[list[int]] = []

    def find(self, poses: Floats, covariances: Floats, *, is_last: bool) -> tuple[list[Link], list[Link]]:
        """The newest submap's links to places that it was known to be near, and the links of a loop now proved.

        `covariances` are of each pose in the newest one's frame.
        """
        seen = between(poses[-1], poses[: -RECENT - 1])
        covariances = covariances[: len(seen)]
        is_sure = covariances[:, 0, 0] + covariances[:, 1, 1] < SURE_M**2
        distance_m = np.hypot(seen[:, 0], seen[:, 1])
        near = np.flatnonzero(is_sure & (distance_m < OVERLAP_M))
        # The oldest are preferred, which keeps the graph sparse in a place that is visited again and again.
        tried = _spread(near[np.argsort(distance_m[near] + OVERLAP_M * near / len(poses))], MAX_SURE)
        sure = [link for old in tried if (link := self._linker.link(old, seen[old]))]
        self._leads.follow(poses)
        windows = covariances + LEAST_DOUBT
        # Bare walls fit at any shift, so a link that shows nothing else does not call off the search.
        telling = [link for link in sure if link.evidence > 0]
        self._start_leads(poses, seen, windows, self._choose(seen, windows, telling, is_sure))
        proved = self._leads.take_proved(is_last=is_last)
        self._linker.learn_from(sure + proved)
        return sure, proved

    def _choose(self, seen: Floats, windows: Floats, sure: list[Link], is_sure: Bools) -> list[int]:
        """The submaps to search: the likeliest to overlap, and first those that were not tried lately."""
        deviations = _deviations(seen[:, :2], windows[:, :2, :2] + (OVERLAP_M / GATE) ** 2 * np.eye(2))
        is_open = (deviations < GATE) & ~(is_sure & bool(sure))
        for link in sure:
            is_open[max(link.old - RECENT, 0) : link.old + RECENT + 1] = False
        for old in chain(*self._searched):
            deviations[max(old - RECENT + 1, 0) : old + RECENT] += GATE
        possible = np.flatnonzero(is_open)
        chosen = _spread(possible[np.argsort(deviations[possible])], MAX_SURE if sure else MAX_SEARCHED)
        self._searched = [*self._searched[-1:], chosen]
        return chosen

    def _start_leads(self, poses: Floats, seen: Floats, windows: Floats, chosen: list[int]) -> None:
        """The threads only read, and their results are taken in order, so their number changes nothing."""
        submaps = self._linker.submaps

        def search(old: int) -> list[Link | None]:
            guesses = likely_poses(submaps[-1], submaps[old], seen[old], windows[old])
            return [self._linker.link(old, guess) for guess in guesses]

        tried = list(chain(*self._pool.map(search, chosen)))
        self._linker.learn_likeness(tried)
        for link in filter(None, tried):
            error, window = link.pose - seen[link.old], windows[link.old]
            error[2] = wrap_angle(error[2])
            deviations = float(_deviations(error, window))
            if deviations < GATE + 1 and link.evidence > -1:
                places = np.sqrt(np.linalg.det(window[:2, :2]) / np.linalg.det(LEAST_DOUBT[:2, :2]))
                self._leads.start(link, poses, places, deviations)


def _deviations(errors: Floats, covariances: Floats) -> Floats:
    """Mahalanobis distances."""
    return np.asarray(
        np.sqrt((errors * np.linalg.solve(covariances, errors[..., None])[..., 0]).sum(axis=-1))
    )


def _spread(ranked: Ints, count: int) -> list[int]:
    """The first few, without those that mostly repeat a better one."""
    chosen: list[int] = []
    for old in ranked.tolist():
        if all(abs(old - other) >= RECENT for other in chosen):
            chosen.append(old)
            if len(chosen) == count:
                break
    return chosen
