"""Two paths that leave the floor must be projected along the same direction, so they are first fitted in space."""

import numpy as np

from rawseeds_bench.core import Floats
from rawseeds_bench.formats.floor import flat_height, forward_axis
from rawseeds_bench.formats.projection import SpatialPath
from rawseeds_bench.measures.pairing import nearest_rows, within

_SAMPLES = 5000
_FITTED = (
    "both files are in space, so it was turned into the reference's frame, and then projected on its floor."
)
_LEFT_HANDED = (
    "in space, its mirror image fits the reference far better than it does. Is one frame left-handed?"
)


def on_the_same_floor(own: SpatialPath, true: SpatialPath) -> SpatialPath:
    """`own` with the floor of `true`. A flat path keeps its own: turned over, it would fit its mirror image."""
    sample, truth = own.thinned(4 * _SAMPLES), true.thinned(_SAMPLES)
    inside = within(truth.time_s, (sample.time_s[0], sample.time_s[-1]))
    if np.count_nonzero(inside) < 10 or not (_leaves_floor(truth) and np.ptp(sample.xyz_m, axis=0).min() > 0):
        return own
    time_s, target = truth.time_s[inside], truth.xyz_m[inside] - truth.xyz_m[inside].mean(axis=0)
    source = np.column_stack([np.interp(time_s, sample.time_s, axis) for axis in sample.xyz_m.T])
    source -= source.mean(axis=0)
    (turn, misfit), (_, mirrored) = (_fit(source, target, hand) for hand in (1, -1))
    if mirrored < misfit / 3:
        return own._replace(floor=own.floor._replace(notes=(*own.floor.notes, _LEFT_HANDED)))
    axes = true.floor.axes @ turn
    # Around a straight path, the fit could roll any error out of sight.
    is_wide = np.linalg.svd(target, compute_uv=False)[1] > 3 * misfit
    if not is_wide or (axes[2] @ own.floor.axes[2] < 0 and mirrored < 1.5 * misfit):
        return own
    forward, _ = forward_axis(sample.xyz_m, sample.rotations, axes[2])
    if sample.rotations is not None and truth.rotations is not None:
        rotations = turn @ sample.rotations[nearest_rows(sample.time_s, time_s)]
        mount = np.einsum("nji,njk->ik", rotations, truth.rotations[inside]) / len(time_s)
        if np.abs(mount).max(axis=1).min() > 0.9:  # The same body, perhaps with its axes named otherwise.
            forward = np.rint(mount) @ true.floor.forward
    return own._replace(floor=own.floor._replace(axes=axes, forward=forward, up=None, notes=(_FITTED,)))


def _leaves_floor(path: SpatialPath) -> bool:
    placed_m = path.xyz_m @ path.floor.axes.T
    return bool(np.ptp(placed_m[:, 2]) > flat_height(placed_m))


def _fit(source: Floats, target: Floats, hand: int) -> tuple[Floats, float]:
    """For centred points, the best rotation, or with a `hand` of -1 reflection; and the misfit at the best scale."""
    left, values, right = np.linalg.svd(target.T @ source)
    signs = np.array([1, 1, hand * np.sign(np.linalg.det(left @ right))])
    turn, scale = (left * signs) @ right, values @ signs / max(float(np.sum(source**2)), 1e-300)
    return turn, float(np.linalg.norm(scale * source @ turn.T - target) + 1e-6 * np.linalg.norm(target))
