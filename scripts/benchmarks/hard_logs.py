"""Recordings that are hard for SLAM: long look-alike corridors, sparse scans, poor odometry, a very long run."""

from dataclasses import replace
from itertools import pairwise

import networkx as nx
import numpy as np

from rawseeds_bench.core import FloorPlan, Recording, Trajectory, between, compose, wrap_angle
from rawseeds_bench.simulation.robot.sensors import record
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.simulation.world import World

CELL_M = 0.05
SPARSE_M = 0.5


def with_steps(recording: Recording, rows: np.ndarray, time_s: np.ndarray, steps: np.ndarray) -> Recording:
    """These rows of the scans, with odometry that adds up `steps`."""
    poses, scans = [recording.odometry.poses[0]], recording.laser
    for step in steps:
        poses.append(compose(poses[-1], step))
    fields = {name: getattr(scans, name)[rows] for name in ("ranges_m", "angle_min_rad", "angle_step_rad")}
    return Recording(Trajectory.from_poses(time_s, np.array(poses)), replace(scans, time_s=time_s, **fields))


def spoiled(steps: np.ndarray, random: np.random.Generator) -> np.ndarray:
    """Poor odometry: 3% off in distance, 5% in turns, veering 0.5° a metre, and slipping at random."""
    length_m, signs = np.hypot(*steps[:, :2].T), random.choice([-1, 1], 3)
    slip = np.sqrt(length_m + np.abs(steps[:, 2]))[:, None] * random.normal(
        0, [0.04, 0.02, 0.03], steps.shape
    )
    veer = np.outer(length_m, [0, 0, np.radians(0.5) * signs[2]])
    return steps * (1 + signs[[0, 0, 1]] * [0.03, 0.03, 0.05]) + veer + slip


def thinned(recording: Recording, random: np.random.Generator) -> tuple[Recording, np.ndarray]:
    """A scan every half metre or half radian, with poor odometry. Also gives the rows that were kept."""
    poses, rows = recording.odometry.poses, [0]
    for row in range(len(poses)):
        x_m, y_m, turn_rad = between(poses[rows[-1]], poses[row])
        if max(np.hypot(x_m, y_m), abs(turn_rad)) >= SPARSE_M:
            rows.append(row)
    kept = np.array(rows)
    steps = spoiled(between(poses[kept[:-1]], poses[kept[1:]]), random)
    return with_steps(recording, kept, recording.odometry.time_s[kept], steps), kept


def skewed(recording: Recording, share: float) -> Recording:
    """Ranges too long on the left and too short on the right, which bends every corridor that is matched."""
    ranges_m = recording.laser.ranges_m
    factors = 1 + share * np.linspace(-1, 1, ranges_m.shape[1])
    return replace(recording, laser=replace(recording.laser, ranges_m=ranges_m * factors))


def there_and_back(recording: Recording, times: int) -> tuple[Recording, np.ndarray]:
    """The run, then the run played backwards, and so on. Also gives each scan's row in `recording`."""
    count, time_s = len(recording.odometry), recording.odometry.time_s
    rows = np.concatenate([np.arange(count)[:: (-1) ** turn] for turn in range(times)])
    poses, period_s = recording.odometry.poses[rows], np.ptp(time_s) / count
    return with_steps(recording, rows, period_s * np.arange(len(rows)), between(poses[:-1], poses[1:])), rows


def corridors(seed: int, length_m: float = 2000, *, harsh: bool = False) -> tuple[Recording, Trajectory]:
    """Nested loops of corridors of one width, with doors at one spacing. Gives the recording and the truth.

    `harsh` has longer and barer corridors, a more skewed laser, and wheels that now and then slip badly.
    """
    random = np.random.default_rng(seed)
    xs, ys = (
        5 + np.cumsum([0, *random.integers(*((35, 130) if harsh else (30, 75)), count)]) for count in (4, 3)
    )
    halls = nx.relabel_nodes(nx.grid_2d_graph(len(xs), len(ys)), lambda at: (xs[at[0]], ys[at[1]]))
    for edge in [list(halls.edges)[row] for row in random.permutation(len(halls.edges))[:12]]:
        halls.remove_edge(*edge)
        if nx.has_bridges(halls):
            halls.add_edge(*edge)
    poses = _wander(halls, length_m, random)
    truth = Trajectory.from_poses(np.arange(len(poses), dtype=float), poses)
    laser = Setting(laser_fov_deg=180, laser_step_deg=1, laser_noise_m=0.02, laser_range_m=(50, 10)[seed % 2])
    recording = record(World.from_plan(_draw(halls, 9.0 if harsh else 5.0, random)), truth, laser, random)
    for ranges_m in recording.laser.ranges_m[random.random(len(poses)) < 0.2]:  # Someone walks by.
        first, range_m = random.integers(160), random.uniform(0.5, 3)
        hidden = ranges_m[first : first + round(25 / range_m)]
        np.minimum(hidden, range_m, out=hidden)
    recording = skewed(
        recording, random.choice([-1, 1]) * random.uniform(0.001, 0.003) * (2.7 if harsh else 1)
    )
    steps = spoiled(between(poses[:-1], poses[1:]), random)
    if harsh:
        steps += (random.random((len(steps), 1)) < 0.004) * random.normal(0, [0.15, 0.05, 0.15], steps.shape)
    return with_steps(recording, np.arange(len(poses)), truth.time_s, steps), truth


def _draw(halls: nx.Graph, door_spacing_m: float, random: np.random.Generator) -> FloorPlan:
    free = np.zeros((np.max(halls.nodes, axis=0)[::-1] + 5) * round(1 / CELL_M), bool)

    def paint(view: np.ndarray, along_m: tuple, across_m: tuple, value: bool) -> None:
        view[tuple(slice(*sorted(round(m / CELL_M) for m in span)) for span in (across_m, along_m))] = value

    for ends in halls.edges:
        (x0, y0), (x1, y1) = sorted(ends)
        view, start, end, middle = (free, x0, x1, y0) if y0 == y1 else (free.T, y0, y1, x0)
        paint(view, (start - 1.3, end + 1.3), (middle - 1.3, middle + 1.3), True)
        for side in (-1, 1):
            for at in np.arange(start + 4, end - 4, door_spacing_m):
                if (draw := random.random()) < 0.7:
                    paint(view, (at, at + 1), (middle, middle + side * (2.5 if draw < 0.07 else 1.45)), True)
                elif draw < 0.8:  # A cupboard.
                    span = at + random.uniform(0, 2) + np.array([0, random.uniform(0.4, 1.5)])
                    paint(view, tuple(span), (middle + side * 0.95, middle + side * 1.3), False)
    return FloorPlan(free, ~free, CELL_M, (5.0, 5.0))


def _wander(halls: nx.Graph, length_m: float, random: np.random.Generator) -> np.ndarray:
    """At each junction, take one of the corridors least driven so far."""
    route, driven = [next(iter(halls))] * 2, dict.fromkeys(map(frozenset, halls.edges), 0)
    while np.abs(np.diff(route, axis=0)).sum() < length_m:
        ways = [way for way in halls[route[-1]] if way != route[-2]]
        route.append(min(ways, key=lambda way: driven[frozenset((route[-1], way))] + 1.3 * random.random()))
        driven[frozenset(route[-2:])] += 1
    poses = []
    for start, end in pairwise(np.array(route[1:], dtype=float)):
        heading = np.arctan2(*(end - start)[::-1])
        if poses:
            turn = wrap_angle(heading - poses[-1][2])
            poses += [(*start, heading - share * turn) for share in (0.75, 0.5, 0.25) if abs(turn) > 1]
        count = round(np.linalg.norm(end - start) / SPARSE_M)
        poses += [(*xy, heading) for xy in np.linspace(start, end, count, endpoint=False)]
    sway = 0.2 * np.sin(np.outer(np.arange(len(poses)), [0.11, 0.07, 0.3])) * [1, 1, 0.3]
    return np.array(poses) + sway + random.normal(0, 0.02, sway.shape)


def related_rows(truth: Trajectory) -> np.ndarray:
    """Each step, and from every fifth pose the nearest one within a metre on each later visit."""
    pairs = list(pairwise(range(len(truth))))
    for row in range(0, len(truth), 5):
        distance_m = np.hypot(*(truth.xy_m - truth.xy_m[row]).T)
        near = np.flatnonzero((distance_m < 1) & (np.arange(len(truth)) > row + 100))
        visits = np.split(near, np.flatnonzero(np.diff(near) > 20) + 1)
        pairs += [(row, visit[distance_m[visit].argmin()]) for visit in visits if len(visit)]
    return np.array(pairs).T
