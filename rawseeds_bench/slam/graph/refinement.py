"""The last step: with the loops closed, match each key scan to its neighbours in time and in space, and optimise."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from rawseeds_bench.core import Floats, between, transform_points
from rawseeds_bench.slam.graph.local_map import LocalMap, firm_information
from rawseeds_bench.slam.graph.optimizer import Edges, optimize
from rawseeds_bench.slam.graph.wheels import wheel_edges

NOISE_M = 0.03
ROUNDS = 2
WINDOW = 4
LATER = (1, 3, 8)
VISITS = 3
NEAR_M = 2.0
APART = 15
POINT_WORTH = 0.2
MIN_SHARE = 0.2
LEAST = np.diag([0.003, 0.003, 0.0005]) ** 2
CHAIN = np.array([0.05, 0.05, 0.01])


def refine(
    poses: Floats, scans: Sequence[Floats], odometry: Floats, loops: Edges, resolution_m: float
) -> Floats:
    known = Edges.chain(between(poses[:-1], poses[1:]), CHAIN).joined(loops, wheel_edges(poses, odometry))
    surfaces = LocalMap(resolution_m)
    for _ in range(ROUNDS):
        poses = optimize(poses, known.joined(_match_pairs(poses, scans, surfaces)), steps=4)
    return poses


def _partners(poses: Floats, scans: Sequence[Floats]) -> list[list[int]]:
    """For each key scan, the later ones to match to it."""
    partners = [[row + gap for gap in LATER if row + gap < len(poses)] for row in range(len(poses))]
    views = transform_points(poses, np.array([np.median(scan[:, :2], axis=0) for scan in scans]))
    places = np.column_stack([views, 0.7 * np.cos(poses[:, 2]), 0.7 * np.sin(poses[:, 2])])
    tree = KDTree(places)
    for row, place in enumerate(places):
        near = np.array(tree.query_ball_point(place, NEAR_M, return_sorted=True))
        near = near[near < row - APART]
        for visit in np.split(near, np.flatnonzero(np.diff(near) > APART) + 1)[:VISITS] if len(near) else ():
            partners[visit[np.linalg.norm(places[visit] - place, axis=1).argmin()]].append(row)
    return partners


def _match_pairs(poses: Floats, scans: Sequence[Floats], surfaces: LocalMap) -> Edges:
    pairs, matches = [], []
    for row, partners in enumerate(_partners(poses, scans)):
        first = max(row + 1 - WINDOW, 0)
        surfaces.draw(between(poses[row], poses[first : row + 1]), scans[first : row + 1])
        for other, guess in zip(partners, between(poses[row], poses[partners]), strict=True):
            found = surfaces.match(scans[other], guess, NOISE_M)
            if found.score > max(MIN_SHARE * len(scans[other]), 0.4 * found.paired):
                pairs.append((row, other))
                matches.append(found)
    if not pairs:
        return Edges.none()
    motion, scores, _, information = map(np.array, zip(*matches, strict=True))
    information = POINT_WORTH * firm_information(information, scores, NOISE_M)
    start, end = np.array(pairs).T
    return Edges(start, end, motion, np.linalg.inv(np.linalg.inv(information) + LEAST))
