"""Write the built-in datasets' plans, true paths and corners: `python scripts/build_worlds.py FOLDER`.

datasets/worlds is its output, and is frozen: entries are scored against it, and another machine may explore
along other paths. Use this script to add a building, and copy over only what is new.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from rawseeds_bench.core.files import atomic_folder, json_text, write_text
from rawseeds_bench.core.grids import FloorPlan, OccupancyGrid
from rawseeds_bench.core.trajectory import Trajectory
from rawseeds_bench.formats.entry.corners import write_corners
from rawseeds_bench.formats.maps.ros_map import write_ros_map
from rawseeds_bench.formats.trajectory import write_trajectory
from rawseeds_bench.simulation.buildings.generator import generate_building
from rawseeds_bench.simulation.exploration.explorer import explore
from rawseeds_bench.simulation.robot.sensors import sonar_mounts
from rawseeds_bench.simulation.robot.settings import Setting

# Name: title, kind, seed, scale.
BUILDINGS = {
    "sim-office": ("Simulated office with a corridor loop", "office", 3, 1.25),
    "sim-school": ("Simulated school with three wings", "school", 3, 1.0),
    "sim-hall": ("Simulated hall with pillars", "hall", 0, 1.0),
}
# With slip, odometry cannot be made exact by calibrating two constants.
SETTING = Setting(name="built-in", odometry_slip_m=0.01, odometry_slip_rad=0.01)
# Recordings never overlap in time, so a trajectory scored on the wrong one is refused.
FIRST_STAMP_S, STAMP_GAP_S = 1_500_000_000, 10_000


def true_path(plan: FloorPlan, seed: int) -> Trajectory:
    """One whole exploration, from a random start."""
    cell = np.random.default_rng(seed).choice(np.argwhere(plan.free))
    truth = explore(replace(plan, start_m=tuple(plan.points_from_cells(cell))), SETTING, seed).truth
    return Trajectory.from_poses(truth.time_s + FIRST_STAMP_S + seed * STAMP_GAP_S, truth.poses.round(4))


def write_worlds(folder: Path) -> None:
    buildings, recordings = {}, {}
    for name, (title, *recipe) in BUILDINGS.items():
        building = generate_building(*recipe)
        plan = building.plan
        write_ros_map(folder / name / "plan.yaml", OccupancyGrid(plan.walls, plan.free, plan.resolution_m))
        write_corners(folder / name / "corners.csv", building.corners)
        start_m = np.round(plan.start_m, 2).tolist()
        buildings[name] = {"title": title, "start_m": start_m, "corners_version": building.corners.version}
        for letter in "abc":
            seed = len(recordings)
            write_trajectory(folder / name / f"{name}-{letter}.csv.gz", true_path(plan, seed))
            recordings[f"{name}-{letter}"] = {"building": name, "seed": seed}
    index = {
        "format_version": 1,
        "buildings": buildings,
        "recordings": recordings,
        "setting": SETTING.model_dump(),
        "laser_mount": SETTING.laser_mount,
        "sonar_mounts": sonar_mounts(SETTING).round(9).tolist(),
    }
    write_text(folder / "index.json", json_text(index))


if __name__ == "__main__":
    with atomic_folder(Path(sys.argv[1])) as staging:
        write_worlds(staging)
