"""A Rao-Blackwellized particle filter, after Grisetti, Stachniss and Burgard, IEEE T-RO 23(1), 2007."""

from concurrent.futures import Executor, ThreadPoolExecutor

import numpy as np

from rawseeds_bench.core import Floats, Ints, Recording, compose
from rawseeds_bench.slam.filling import fill_between
from rawseeds_bench.slam.matching.laser_odometry import Step
from rawseeds_bench.slam.matching.matcher import match_each
from rawseeds_bench.slam.matching.surface_maps import SurfaceMaps
from rawseeds_bench.slam.methods.method import Method
from rawseeds_bench.slam.methods.scan_matching import ScanMatching, describe_matching
from rawseeds_bench.slam.resampling import is_degenerate, normalized, resample
from rawseeds_bench.slam.settings import SlamSettings

EVIDENCE_PER_POINT = 0.03
"""In log-likelihood. A scan's points are far from independent, and taking them so would starve the filter."""
SPREAD, MAX_SPREAD = 2.5, 1.5
"""For the same reason the proposal is this much wider than the match claims, up to a limit for poor fits."""
DRIFT_M_PER_M = 0.08
DRIFT_M_PER_RAD = 0.02
DRIFT_RAD = 0.02
"""Per metre and per radian."""
PARTICLE_POINT_S = 0.6e-6
"""The mean time to match and map one point for one particle, on the reference processor."""


class ParticleFilter:
    """Each particle is a path, and the map that follows from it."""

    def __init__(self, pose: Floats, scan: Floats, settings: SlamSettings, pool: Executor) -> None:
        count = settings.particles
        self._maps = SurfaceMaps(count, settings.resolution_m)
        self._random = np.random.default_rng(settings.seed)
        self._pool = pool
        self._shares = np.array_split(np.arange(count), min(settings.threads, count))
        self._poses = [np.tile(pose, (count, 1))]
        self._parents: list[Ints] = []
        self._log_weights = np.zeros(count)
        self._path_scores = np.zeros(count)  # Unlike the weights, these survive resampling.
        self._maps.add(self._poses[0], scan)

    @property
    def pose(self) -> Floats:
        """Of the particle whose whole path fits best."""
        return np.asarray(self._poses[-1][self._path_scores.argmax()])

    def update(self, step: Step, scan: Floats) -> None:
        """Resample if need be, move every particle, weigh it by `scan`, and add that to its map."""
        weights = normalized(self._log_weights)
        parents: Ints = np.arange(len(weights))
        if is_degenerate(weights):
            parents = resample(weights, len(weights), self._random)
            self._maps.select(parents)
            self._log_weights[:] = 0
        poses, scores = self._propose(self._poses[-1][parents], step, scan)
        self._log_weights += EVIDENCE_PER_POINT * scores
        self._path_scores = self._path_scores[parents] + scores
        self._maps.add(poses, scan)
        self._poses.append(poses)
        self._parents.append(parents)

    def best_path(self) -> Floats:
        """The best particle's pose at the start and at each update."""
        particle = self._path_scores.argmax()
        path = [self._poses[-1][particle]]
        for poses, parents in zip(self._poses[-2::-1], self._parents[::-1], strict=True):
            particle = parents[particle]
            path.append(poses[particle])
        return np.array(path[::-1])

    def _propose(self, previous: Floats, step: Step, scan: Floats) -> tuple[Floats, Floats]:
        """Draw each pose from the Gaussian around its best match in its own map. Also gives the matches' scores.

        All random numbers are drawn here, outside the threads, so their number cannot change the result.
        """
        count = len(previous)
        prior_m = DRIFT_M_PER_M * (0.05 + step.distance_m) + DRIFT_M_PER_RAD * abs(step.turn_rad)
        prior_rad = DRIFT_RAD * (0.1 + step.distance_m + abs(step.turn_rad))
        poses = compose(previous, np.array(step))
        # What the scan cannot undo of this spreads the particles along corridors, ready for the next loop.
        poses[:, :2] += prior_m * self._random.standard_normal((count, 2))
        scores, paired, information = np.empty(count), np.empty(count), np.empty((count, 3, 3))
        task = (self._maps.tiles, scan, poses, prior_m, prior_rad, information, scores, paired)
        jobs = [self._pool.submit(match_each, share, *task) for share in self._shares[1:]]
        match_each(self._shares[0], *task)
        for job in jobs:
            job.result()
        noise = np.linalg.cholesky(np.linalg.inv(information)) @ self._random.standard_normal((count, 3, 1))
        # Cauchy errors of scale s give a mean score of 1 / (1 + s / NOISE_M): this is s / NOISE_M.
        misfit = (paired.sum() + 1) / (scores.sum() + 1) - 1
        return poses + min(SPREAD * misfit, MAX_SPREAD) * noise[..., 0], scores


class Rbpf(ScanMatching):
    """Scan matching stands in for the odometry: it moves the particles, and gives the poses between updates."""

    name = "rbpf"

    def __init__(self, recording: Recording, settings: SlamSettings) -> None:
        super().__init__(recording, settings)
        self._pool = ThreadPoolExecutor(settings.threads)
        self._filter: ParticleFilter | None = None  # It starts with the first scan that shows anything.
        self._followed = self.odometry.copy()
        self._updates: list[int] = []
        throwaway = ParticleFilter(self.odometry[0], self._points, SlamSettings(particles=1), self._pool)
        throwaway.update(Step(0, 0, 0), self._points)

    def advance(self, index: int) -> Floats:
        self._followed[index] = pose = super().advance(index)
        is_usable = self._is_usable(index)
        if self._filter is None:
            if is_usable:
                self._filter = ParticleFilter(pose, self._points, self.settings, self._pool)
                self._updates.append(index)
            return pose
        step = Step.between(self._followed[self._updates[-1]], pose)
        is_far = step.distance_m >= self.settings.update_distance_m
        if is_usable and (is_far or abs(step.turn_rad) >= self.settings.update_turn_rad):
            self._filter.update(step, self._points)
            self.work_s += PARTICLE_POINT_S * self.settings.particles * len(self._points)
            self._updates.append(index)
            return self._filter.pose
        return step.taken_from(self._filter.pose)

    def revise(self, online: Floats) -> Floats:
        """The best particle's path, with each update's correction spread over the motion that led to it."""
        self._pool.shutdown()
        if self._filter is None:
            return online
        return fill_between(self._followed, np.array(self._updates), self._filter.best_path())


def _describe(settings: SlamSettings) -> str:
    text = (
        "A Rao-Blackwellized particle filter with a scan-matched proposal, adaptive resampling and a map per "
        "particle, after Grisetti, Stachniss and Burgard (2007). It is not the GMapping program. Scan matching "
        f"moves {settings.particles} particles (seed {settings.seed}), updated every {settings.update_distance_m:g} m "
        f"or {settings.update_turn_rad:g} rad. The trajectory is the best particle's at the end."
    )
    return describe_matching("rbpf", text, settings)


METHOD = Method(Rbpf.run, _describe, parameters=("particles",))
