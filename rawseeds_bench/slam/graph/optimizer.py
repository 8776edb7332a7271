"""The poses that best agree with measurements of one from another: robust, sparse Gauss-Newton."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.linalg import splu

from rawseeds_bench.core import Bools, Floats, Ints, between, wrap_angle

OUTLIER = 3.0
"""An edge that is off by this many deviations counts half (a Cauchy loss)."""
SETTLED_M = 0.001


class Edges(NamedTuple):
    """Measurements, a row each."""

    start: Ints
    end: Ints
    motion: Floats
    """Where pose `end` was seen from pose `start`."""
    information: Floats
    """The inverse covariance of `motion`."""

    @classmethod
    def none(cls) -> "Edges":
        return cls(np.empty(0, int), np.empty(0, int), np.empty((0, 3)), np.empty((0, 3, 3)))

    @classmethod
    def chain(cls, steps: Floats, deviations: Floats) -> "Edges":
        """From each pose to the next."""
        rows = np.arange(len(steps))
        return cls(rows, rows + 1, steps, np.tile(np.diag(deviations**-2.0), (len(rows), 1, 1)))

    def select(self, chosen: Bools) -> "Edges":
        return Edges(self.start[chosen], self.end[chosen], self.motion[chosen], self.information[chosen])

    def joined(self, *others: "Edges") -> "Edges":
        return Edges(*map(np.concatenate, zip(self, *others, strict=True)))

    def errors(self, poses: Floats) -> Floats:
        errors = between(poses[self.start], poses[self.end]) - self.motion
        errors[:, 2] = wrap_angle(errors[:, 2])
        return errors


def optimize(poses: Floats, edges: Edges, *, fixed: int = 1, steps: int = 10, trusting: int = 0) -> Floats:
    """Move all but the first `fixed` poses.

    The first `trusting` steps believe every edge, as a loop that has yet to be closed looks like an outlier.
    """
    poses, edges = poses.copy(), edges.select(np.maximum(edges.start, edges.end) >= fixed)
    for step in range(steps if len(edges.start) else 0):
        change = _solve(poses, edges, fixed, is_robust=step >= trusting)
        poses[fixed:] -= change
        if step >= trusting and np.abs(change).max() < SETTLED_M:
            break
    return poses


def _solve(poses: Floats, edges: Edges, fixed: int, *, is_robust: bool) -> Floats:
    errors, information = edges.errors(poses), edges.information
    if is_robust:
        squared = np.einsum("ni,nij,nj->n", errors, information, errors)
        information = information / (1 + squared / OUTLIER**2)[:, None, None]
    jacobian = _jacobian(poses[edges.start, 2], errors + edges.motion)
    weighted = jacobian.transpose(0, 2, 1) @ information
    ends = np.column_stack([edges.start, edges.end]) - fixed
    unknowns, size = (
        (3 * ends[:, :, None] + np.arange(3)).reshape(-1, 6).astype(np.int32),
        3 * (len(poses) - fixed),
    )
    is_free = unknowns >= 0
    gradient = np.bincount(unknowns[is_free], (weighted @ errors[:, :, None])[is_free, 0], size)
    rows, columns = np.broadcast_arrays(unknowns[:, :, None], unknowns[:, None, :])
    are_free = is_free[:, :, None] & is_free[:, None, :]
    hessian = coo_array(((weighted @ jacobian)[are_free], (rows[are_free], columns[are_free])), (size, size))
    # The matrix is positive definite, so it needs no pivoting, which would spoil the sparse ordering.
    factors = splu(hessian.tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0, options={"SymmetricMode": True})
    return np.asarray(factors.solve(gradient).reshape(-1, 3))


def _jacobian(heading_rad: Floats, motion: Floats) -> Floats:
    """Of `between(start, end)` by both poses, given the start's heading and the present result."""
    cos, sin = np.cos(heading_rad), np.sin(heading_rad)
    jacobian = np.zeros((len(motion), 3, 6))
    jacobian[:, 0, 3], jacobian[:, 0, 4], jacobian[:, 1, 3], jacobian[:, 1, 4] = cos, sin, -sin, cos
    jacobian[:, 2, 5] = 1
    jacobian[:, :, :3] = -jacobian[:, :, 3:]
    jacobian[:, 0, 2], jacobian[:, 1, 2] = motion[:, 1], -motion[:, 0]
    return jacobian
