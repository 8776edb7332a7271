"""The residuals that scan matching leaves in real logs and in simulated ones, and the wheels' errors."""

import numpy as np
from harness import report
from scipy.spatial import KDTree

import rawseeds_bench as rb
from rawseeds_bench.core import between, transform_points
from rawseeds_bench.slam.matching.points import beam_ends, surface_points

REAL = ("aces", "intel", "mit-csail", "fr079", "jarvis-complex")
SIMULATED = ("sim-office-a", "sim-clutter-a", "sim-crowd-a", "sim-glass-a", "sim-cheap-a")
PAIRS, GAP_M, STRAY_M = 400, 0.3, 0.1


def residuals(scans, poses, travel_m):
    """Each beam's range, and its end's distance from the surfaces of a scan 0.3 m earlier."""
    found = []
    for distance_m in np.linspace(GAP_M, travel_m[-1], PAIRS, endpoint=False):
        before, now = np.searchsorted(travel_m, [distance_m - GAP_M, distance_m])
        surfaces, ends = surface_points(scans, before, 30.0), beam_ends(scans, now, 30.0)
        if len(surfaces) and len(ends):
            points = transform_points(between(poses[before], poses[now]), ends)
            gap_m, nearest = KDTree(surfaces[:, :2]).query(points)
            across_m = np.abs(np.sum((points - surfaces[nearest, :2]) * surfaces[nearest, 2:], axis=1))
            found.append([np.hypot(*ends.T), np.where(gap_m < 3 * STRAY_M, across_m, gap_m)])
    return np.concatenate(found, axis=1)


def figures(recording):
    scans, poses = recording.laser, rb.run_method("scan-matching", recording).online.poses
    travel_m = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(poses[:, :2], axis=0).T))])
    range_m, residual_m = residuals(scans, poses, travel_m)
    fits = residual_m < STRAY_M
    near, far = (np.median(residual_m[fits & band]) for band in (range_m < 3, (range_m > 4) & (range_m < 8)))
    rows = np.unique(np.searchsorted(travel_m, np.arange(0, travel_m[-1], 1.0)))
    seen, told = (between(path[rows[:-1]], path[rows[1:]]) for path in (poses, recording.odometry.poses))
    miss = between(seen, told)
    return (
        f"{1000 * near:.0f}",
        f"{1000 * far:.0f}",
        f"{1 - fits.mean():.0%}",
        f"{np.mean(~(scans.ranges_m < scans.max_range_m)):.0%}",
        f"{1000 * np.median(np.hypot(miss[:, 0], miss[:, 1])):.0f}",
        f"{np.degrees(np.median(np.abs(miss[:, 2]))):.1f}",
        f"{np.mean(np.abs(miss[:, 2]) > np.radians(10)):.1%}",
    )


if __name__ == "__main__":
    header = (
        "Log",
        "Under 3 m (mm)",
        "4 to 8 m (mm)",
        "Stray",
        "No return",
        "Wheels (mm)",
        "Wheels (°)",
        "Over 10°",
    )
    rows = [(name, *figures(rb.open_dataset(name).recording())) for name in (*REAL, *SIMULATED)]
    report("Residuals", [header, *rows])
