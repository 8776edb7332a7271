"""The pose from which a scan best fits a surface map: robust point-to-line matching, with a prior."""

import math

import numpy as np

from rawseeds_bench.core import Floats, Ints
from rawseeds_bench.core.jit import jit
from rawseeds_bench.slam.matching.surface_maps import PERIOD, SAME_SIDE, TILE_M, Tiles

REACH_M = 0.4
"""A point pairs with nothing farther away."""
NOISE_M = 0.03
"""A point this far from its surface counts half."""
MAX_PAIRINGS = 8
STEPS_PER_PAIRING = 3
SETTLED_M = 0.01


@jit
def match(
    tiles: Tiles,
    which: int,
    scan: Floats,
    pose: Floats,
    prior_m: float,
    prior_rad: float,
    noise_m: float,
    information: Floats,
) -> tuple[float, int]:
    """Move `pose` to the best fit in map `which`, held near its start by the prior's two deviations.

    Fills `information` with the pose's inverse covariance, had every point an error of `noise_m`.
    Returns the score, which is how many points lie on a surface, counted softly; and how many were paired.
    """
    pairs, gradient = np.empty((len(scan), 5)), np.empty(3)
    start_x, start_y, start_heading = pose[0], pose[1], pose[2]
    score, scale_m = 0.0, 4 * noise_m
    for _ in range(MAX_PAIRINGS):
        count = _pair(tiles, which, scan, pose, pairs)
        x, y, heading = pose[0], pose[1], pose[2]
        for _ in range(STEPS_PER_PAIRING):
            score = _linearize(pairs, count, pose, scale_m, information, gradient)
            information[0, 0] += 1 / prior_m**2
            information[1, 1] += 1 / prior_m**2
            information[2, 2] += 1 / prior_rad**2
            gradient[0] += (pose[0] - start_x) / prior_m**2
            gradient[1] += (pose[1] - start_y) / prior_m**2
            gradient[2] += (pose[2] - start_heading) / prior_rad**2
            _descend(information, gradient, pose)
            scale_m = max(noise_m, scale_m / 2)  # Wide at first, to draw in points that are far off.
        if abs(pose[0] - x) + abs(pose[1] - y) + 3 * abs(pose[2] - heading) < SETTLED_M:
            break
    return score, count


@jit
def match_each(
    maps: Ints, tiles: Tiles, scan: Floats, poses: Floats, prior_m: float, prior_rad: float,
    information: Floats, scores: Floats, paired: Floats,
) -> None:  # fmt: skip
    """`match` in each of `maps`, on its row of the other arrays. It holds no lock, so threads can share the maps."""
    for which in maps:
        scores[which], paired[which] = match(
            tiles, which, scan, poses[which], prior_m, prior_rad, NOISE_M, information[which]
        )


@jit
def _pair(tiles: Tiles, which: int, scan: Floats, pose: Floats, pairs: Floats) -> int:
    """Rows of a point's (x, y) on the robot and its nearest surface's line, as normal · p = offset."""
    places, tables, points, sizes = tiles
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    count = 0
    for row in range(len(scan)):
        x = pose[0] + cos * scan[row, 0] - sin * scan[row, 1]
        y = pose[1] + sin * scan[row, 0] + cos * scan[row, 1]
        normal_x, normal_y = cos * scan[row, 2] - sin * scan[row, 3], sin * scan[row, 2] + cos * scan[row, 3]
        bottom, left = math.floor(y / TILE_M - 0.5), math.floor(x / TILE_M - 0.5)
        best_m2, best_tile, best_slot = REACH_M**2, 0, 0
        for corner in range(4):
            tile = tables[which, places[(bottom + corner // 2) % PERIOD, (left + corner % 2) % PERIOD]]
            for slot in range(sizes[tile]):
                distance_m2 = (points[tile, slot, 0] - x) ** 2 + (points[tile, slot, 1] - y) ** 2
                facing = points[tile, slot, 2] * normal_x + points[tile, slot, 3] * normal_y
                if (distance_m2 < best_m2) & (facing > SAME_SIDE):
                    best_m2, best_tile, best_slot = distance_m2, tile, slot
        if best_tile:
            # The mean of both normals is less noisy than either.
            normal_x += points[best_tile, best_slot, 2]
            normal_y += points[best_tile, best_slot, 3]
            length = math.sqrt(normal_x**2 + normal_y**2)
            normal_x, normal_y = normal_x / length, normal_y / length
            pairs[count, 0], pairs[count, 1] = scan[row, 0], scan[row, 1]
            pairs[count, 2], pairs[count, 3] = normal_x, normal_y
            pairs[count, 4] = (
                normal_x * points[best_tile, best_slot, 0] + normal_y * points[best_tile, best_slot, 1]
            )
            count += 1
    return count


@jit
def _linearize(
    pairs: Floats, count: int, pose: Floats, scale_m: float, hessian: Floats, gradient: Floats
) -> float:
    """The normal equations of a Cauchy loss on the distances to the lines. Returns the sum of the weights."""
    cos, sin = math.cos(pose[2]), math.sin(pose[2])
    xx = xy = xt = yy = yt = tt = gx = gy = gt = total = 0.0
    for row in range(count):
        dx, dy = cos * pairs[row, 0] - sin * pairs[row, 1], sin * pairs[row, 0] + cos * pairs[row, 1]
        jx, jy = pairs[row, 2], pairs[row, 3]
        jt = jy * dx - jx * dy
        error_m = jx * (pose[0] + dx) + jy * (pose[1] + dy) - pairs[row, 4]
        weight = 1 / (scale_m**2 + error_m**2)
        total += weight
        wx, wy, wt = weight * jx, weight * jy, weight * jt
        xx, xy, xt, yy, yt, tt = (
            xx + wx * jx,
            xy + wx * jy,
            xt + wx * jt,
            yy + wy * jy,
            yt + wy * jt,
            tt + wt * jt,
        )
        gx, gy, gt = gx + wx * error_m, gy + wy * error_m, gt + wt * error_m
    hessian[0, 0], hessian[0, 1], hessian[0, 2] = xx, xy, xt
    hessian[1, 0], hessian[1, 1], hessian[1, 2] = xy, yy, yt
    hessian[2, 0], hessian[2, 1], hessian[2, 2] = xt, yt, tt
    gradient[0], gradient[1], gradient[2] = gx, gy, gt
    return total * scale_m**2


@jit
def _descend(hessian: Floats, gradient: Floats, pose: Floats) -> None:
    """One Gauss-Newton step, by elimination: compiling NumPy's solver would take seconds."""
    xy, xt = hessian[0, 1] / hessian[0, 0], hessian[0, 2] / hessian[0, 0]
    yy, yt = hessian[1, 1] - xy * hessian[0, 1], hessian[1, 2] - xy * hessian[0, 2]
    tt = hessian[2, 2] - xt * hessian[0, 2] - yt * yt / yy
    gy = gradient[1] - xy * gradient[0]
    turn = (gradient[2] - xt * gradient[0] - yt * gy / yy) / tt
    dy = (gy - yt * turn) / yy
    pose[0] -= gradient[0] / hessian[0, 0] - xy * dy - xt * turn
    pose[1] -= dy
    pose[2] -= turn
