"""The simulator beside real logs: the residuals of scan matching, and each log repeated in its own map."""

import numpy as np
from harness import publish
from scipy.spatial import KDTree

import rawseeds_bench as rb
from rawseeds_bench.campaigns.task import as_replayed
from rawseeds_bench.core import FloorPlan, Relations, Trajectory, between, transform_points
from rawseeds_bench.measures.ate import absolute_trajectory_error
from rawseeds_bench.measures.rpe import relations_error
from rawseeds_bench.simulation.robot.sensors import record
from rawseeds_bench.simulation.world import DARK, World
from rawseeds_bench.slam.matching.points import beam_ends, surface_points

REAL = ("aces", "intel", "mit-csail", "fr079", "jarvis-complex")
SIMULATED = ("sim-office-a", "sim-clutter-a", "sim-crowd-a", "sim-glass-a", "sim-cheap-a")
METHODS = ("scan-matching", "rbpf", "pose-graph")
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


def twin(dataset):
    """The log's path, driven again in its own map with a laser like its own: the true path, and the recording."""
    recording = dataset.recording()
    result, scans = rb.run_method("pose-graph", recording), recording.laser
    order = np.unique(scans.time_s, return_index=True)[1]
    truth, grid = Trajectory.from_poses(scans.time_s[order], result.final.poses[order]), result.grid
    plan = FloorPlan(~grid.occupied, grid.occupied, grid.resolution_m, (0.0, 0.0), grid.origin_m)
    world = World.from_plan(plan)
    edge = np.pad(np.zeros(np.array(world.clearance.shape) - 2, np.uint8), 1, constant_values=DARK)
    step_deg = abs(np.degrees(scans.angle_step_rad[0]))
    setting = rb.Setting(
        laser_fov_deg=min(360, round(step_deg * (scans.ranges_m.shape[1] - 1))),
        laser_step_deg=step_deg,
        laser_range_m=min(scans.max_range_m, 30),
        laser_dark_range=0,  # Beyond the map there is no return.
        laser_dropout=0.02,
        odometry_slip_m=0.03,
        odometry_slip_rad=0.03,
        odometry_skids_per_m=0.02,
    )
    simulated = record(world.with_materials(edge), truth, setting, np.random.default_rng(0))
    return truth, as_replayed(simulated, setting)


def twin_rows(name):
    dataset = rb.open_dataset(name)
    truth, simulated = twin(dataset)
    relations, real = dataset.relations(), dataset.recording()

    def errors(method):
        of_real, of_twin = (rb.run_method(method, recording).final for recording in (real, simulated))
        if relations is None:
            pairs = (of_real, next(iter(dataset.references().values()))), (of_twin, truth)
            return [absolute_trajectory_error(*pair).distance_m.mean() for pair in pairs]
        times = relations.start_s, relations.end_s
        exact = Relations(*times, between(*(truth.interpolate(time_s).poses for time_s in times)))
        pairs = (of_real, relations, dataset.odometry()), (of_twin, exact)
        return [relations_error(*pair).translation_m.mean() for pair in pairs]

    measure = "ATE" if relations is None else "Relations"
    return name, measure, *(f"{error_m:.3f}" for method in METHODS for error_m in errors(method))


if __name__ == "__main__":
    header = (
        "Log", "Under 3 m (mm)", "4 to 8 m (mm)", "Stray", "No return", "Wheels (mm)", "Wheels (°)", "Over 10°",
    )  # fmt: skip
    rows = [(name, *figures(rb.open_dataset(name).recording())) for name in (*REAL, *SIMULATED)]
    publish("residuals", [header, *rows])
    header = (
        "Log",
        "Measure",
        *(f"{method}, {kind}" for method in METHODS for kind in ("real", "simulated")),
    )
    publish("real-logs", [header, *map(twin_rows, (*REAL, "fr-clinic", "jarvis-circular"))])
