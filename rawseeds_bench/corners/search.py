"""Rigid motions that may lay one set of corners on another, found with no initial guess."""

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from rawseeds_bench.core import Alignment, Floats, complex_from_xy

_BASES = 80
_KEPT_PER_BASE = 4
_MAX_TRIALS_PER_BASE = 20_000
_WITNESSES = 60
_MIN_BASE_M = 2.0
_LENGTH_TOLERANCE_M = 0.15
_NEAR_M = 0.2
_MAX_CELLS_ACROSS = 2000


class _Closeness:
    """A raster that is 1 on a reference corner and falls to 0 away from it; a tree would be 30 times slower."""

    def __init__(self, xy_m: Floats) -> None:
        self._cell_m = max(_NEAR_M / 3, float(np.ptp(xy_m, axis=0).max()) / _MAX_CELLS_ACROSS)
        near_m = max(_NEAR_M, self._cell_m)
        self._low_m = xy_m.min(axis=0) - 4 * near_m
        cells = ((xy_m - self._low_m) / self._cell_m).astype(np.int64)
        empty = np.ones(cells.max(axis=0) + int(4 * near_m / self._cell_m) + 1, dtype=bool)
        empty[tuple(cells.T)] = False
        distance_m = ndimage.distance_transform_edt(empty) * self._cell_m
        self._values = np.exp(-0.5 * (distance_m / near_m) ** 2).astype(np.float32)

    def total(self, x_m: Floats, y_m: Floats) -> Floats:
        """Summed over the last axis."""
        i = np.clip((x_m - self._low_m[0]) / self._cell_m, 0, self._values.shape[0] - 1).astype(np.int32)
        j = np.clip((y_m - self._low_m[1]) / self._cell_m, 0, self._values.shape[1] - 1).astype(np.int32)
        return np.asarray(self._values[i, j].sum(axis=-1))


def candidate_alignments(features_m: Floats, reference_m: Floats) -> list[Alignment]:
    """Lay pairs of features on pairs of corners as far apart, and keep what other features bear out.

    This is RANSAC with a fixed seed. The most promising motion comes first.
    """
    random = np.random.default_rng(0)
    closeness = _Closeness(reference_m)
    features, reference = complex_from_xy(features_m), complex_from_xy(reference_m)
    anchors = reference[random.permutation(len(reference))[:2000]]
    spans_m = np.abs(reference - anchors[:, None]).astype(np.float32).ravel()
    by_span = np.argsort(spans_m)
    spans_m = spans_m[by_span]
    tree = KDTree(features_m)

    motions = []
    for first in np.resize(random.permutation(len(features)), _BASES):
        distances_m, nearest = tree.query(features_m[first], k=range(2, len(features) + 1))
        # Short bases survive a bent map; long ones fix the heading. Ranks are drawn evenly in their logarithm.
        partners = nearest[distances_m >= min(_MIN_BASE_M, distances_m[-1])]
        base = features[partners[int((len(partners) + 1) ** random.random()) - 1]] - features[first]
        low, high = np.searchsorted(spans_m, abs(base) + np.array([-1, 1], np.float32) * _LENGTH_TOLERANCE_M)
        if abs(base) <= _LENGTH_TOLERANCE_M or low == high:
            continue
        start, end = np.divmod(random.permutation(by_span[low:high])[:_MAX_TRIALS_PER_BASE], len(reference))
        turn = np.exp(1j * np.angle((reference[end] - anchors[start]) / base))
        shift = anchors[start] - turn * features[first]
        witnesses = nearest[np.unique(np.geomspace(1, len(nearest), _WITNESSES).astype(np.int64)) - 1]
        moved = turn[:, None] * features[witnesses] + shift[:, None]
        best = np.argsort(-closeness.total(moved.real, moved.imag))[:_KEPT_PER_BASE]
        motions += list(zip(turn[best], shift[best], strict=True))

    def support(motion: tuple[complex, complex]) -> float:
        moved = motion[0] * features + motion[1]
        return float(closeness.total(moved.real, moved.imag))

    motions.sort(key=support, reverse=True)
    return [Alignment(float(shift.real), float(shift.imag), float(np.angle(turn))) for turn, shift in motions]
