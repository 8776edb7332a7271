"""Pair features with corners from a rough alignment, following the map where it is bent."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from rawseeds_bench.core import Alignment, Bools, Floats, Ints, complex_from_xy, fit_alignment

GATE_M = 0.3
"""How far from its corner a feature may lie, once the bend of the map around it is taken out."""
_CLOSE_M = 0.1
_NEIGHBOURS = 12
_ROUNDS = 30
_STIFFNESS_M2 = 2.0
"""Keeps the map rigid where the pairs are too close together to measure a strain."""


@dataclass(frozen=True, eq=False)
class Matching:
    features: Ints
    corners: Ints
    """For each of `features`, the index of its corner."""
    clear: Bools
    """For each pair, whether it fits about as well as the rest, and no other corner is nearly as close."""
    fit: Floats
    """For every feature, from 1 when it is on its corner to 0 when it has none."""
    alignment: Alignment
    """The rigid motion that fits all pairs best."""

    @property
    def score(self) -> float:
        return float(self.fit.sum())


def match_corners(features_m: Floats, reference: KDTree, start: Alignment) -> Matching:
    """Pairs spread outwards from where `start` fits, each feature being placed by the pairs around it.

    One rigid motion would pair only the corners that the map got right, and so flatter its mapping error.
    """
    placed_m = start.apply(features_m)
    seen = set()
    for round_number in range(_ROUNDS):
        features, corners, distances_m = _mutually_nearest(placed_m, reference)
        if len(features) < 3 or (pairs := (features.tobytes(), corners.tobytes())) in seen:
            break
        if round_number > 1:  # Local fits need a few rounds to tell good pairs from bad.
            seen.add(pairs)
        weights = 1 / (1 + (distances_m[:, 0] / _CLOSE_M) ** 2) ** 2
        placed_m = _placed_by_neighbours(features_m, features, reference.data[corners], weights)
    fit = np.zeros(len(features_m))
    fit[features] = np.exp(-0.5 * (distances_m[:, 0] / _CLOSE_M) ** 2)
    alignment = fit_alignment(features_m[features], reference.data[corners]) if len(features) > 1 else start
    usual_m = np.median(distances_m[:, 0]) if len(features) else 0.0
    clear = (distances_m[:, 1] > 2 * distances_m[:, 0]) & (distances_m[:, 0] <= max(GATE_M / 2, 4 * usual_m))
    return Matching(features, corners, clear, fit, alignment)


def _mutually_nearest(placed_m: Floats, reference: KDTree) -> tuple[Ints, Ints, Floats]:
    """Features, their corners, and their distances to those and to the next nearest."""
    distances_m, nearest = reference.query(placed_m, k=2, distance_upper_bound=2 * GATE_M)
    order = np.argsort(distances_m[:, 0], kind="stable")
    order = order[distances_m[order, 0] <= GATE_M]
    features = np.sort(order[np.unique(nearest[order, 0], return_index=True)[1]])
    return features, nearest[features, 0], distances_m[features]


def _placed_by_neighbours(features_m: Floats, paired: Ints, targets_m: Floats, weights: Floats) -> Floats:
    """Each feature moved with the pairs nearest to it. Its own pair may not vouch for it."""
    count = min(_NEIGHBOURS + 1, len(paired))
    _, nearest = KDTree(features_m[paired]).query(features_m, k=count)
    weight = weights[nearest] * (paired[nearest] != np.arange(len(features_m))[:, None])
    weight /= weight.sum(axis=1, keepdims=True)
    features = complex_from_xy(features_m)
    source, target = features[paired][nearest], complex_from_xy(targets_m)[nearest]
    source_centre, target_centre = (np.sum(weight * side, axis=1, keepdims=True) for side in (source, target))
    source, target = source - source_centre, target - target_centre
    covariance = np.sum(weight * source.conj() * target, axis=1, keepdims=True)
    spread_m2 = np.sum(weight * np.abs(source) ** 2, axis=1, keepdims=True)
    turn = (
        np.exp(1j * np.angle(covariance)) * (np.abs(covariance) + _STIFFNESS_M2) / (spread_m2 + _STIFFNESS_M2)
    )
    # What rotation and scale leave over is shear, fitted by ridge regression.
    design = np.stack([source.real, source.imag], axis=2)
    weighted = (weight[..., None] * design).swapaxes(1, 2)
    strain = np.linalg.solve(
        weighted @ design + _STIFFNESS_M2 * np.eye(2), weighted @ (target - turn * source)[..., None]
    )
    offset = features[:, None] - source_centre
    placed = (target_centre + turn * offset + strain[:, 0] * offset.real + strain[:, 1] * offset.imag)[:, 0]
    return np.column_stack([placed.real, placed.imag])
