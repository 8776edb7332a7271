"""Run a campaign that is kept in datasets: `python scripts/build_campaign.py campaign|campaign-robots [JOBS]`.

It goes on from the runs that the folder has, so delete the folder to start afresh. Then run
`scripts/compute-features campaign fixes` and `rawseeds-bench train all --out datasets/models`.
Both campaigns have every polimi plan, so that none is picked for its result.
"""

import sys
from pathlib import Path

import numpy as np

import rawseeds_bench as rb
from rawseeds_bench.campaigns.task import as_replayed
from rawseeds_bench.core import Trajectory, json_text, write_text
from rawseeds_bench.datasets.plans import registered_plans
from rawseeds_bench.measures.all_pairs import all_pairs_error_on
from rawseeds_bench.prediction.measurements import shipped_features
from rawseeds_bench.simulation.furnishing import furnish
from rawseeds_bench.simulation.robot.sensors import record
from rawseeds_bench.simulation.robot.settings import CHEAP
from rawseeds_bench.simulation.world import World

DATASETS = Path(__file__).resolve().parents[1] / "datasets"
PLANS = [name for name, plan in registered_plans().items() if plan.collection == "polimi"]
METHODS = ("odometry", "scan-matching", "rbpf")
ROBOT_METHODS = ("scan-matching", "rbpf", "pose-graph")
LARGEST_M2, MAX_ROBOTS = 2300, 8
"""A run's cost grows with the floor, so smaller plans get more drawn robots, and those over this size none."""


def robots_for(plan):
    return min(int((LARGEST_M2 / shipped_features("campaign")[plan]["area_m2"]) ** 2), MAX_ROBOTS)


def robot_stages():
    """Plans and options for `simulate`, the most telling first."""
    yield PLANS, {"setting": "cheap", "runs": 1}
    for count in range(1, MAX_ROBOTS + 1):
        yield [plan for plan in PLANS if robots_for(plan) >= count], {"robots": count, "runs": 1}
    small = [plan for plan in PLANS if robots_for(plan) >= 4]
    yield small, {"setting": "cheap", "runs": 2}
    yield small, {"robots": 1, "runs": 2}


def probe():
    """Each method's error on a stored path with every effect on. If it moves, the campaigns are stale."""
    setting = CHEAP.model_copy(update={"people_per_100_m2": 1, "glass_share": 0.1, "laser_bias_m": 0.01})
    path, plan = rb.open_dataset("sim-office-a").references()["groundtruth"], rb.open_plan("sim-office")
    truth = Trajectory.from_poses(path.time_s[::2], path.poses[::2])
    world = furnish(World.from_plan(plan), setting, plan.start_m, np.random.default_rng(0))
    recording = as_replayed(record(world, truth, setting, np.random.default_rng(0)), setting)
    one = rb.SlamSettings(particles=1)  # Resampling would magnify another machine's rounding.
    results = {method: rb.run_method(method, recording, one).online for method in ROBOT_METHODS}
    return {method: all_pairs_error_on(poses, truth).translation_mean_m for method, poses in results.items()}


def build(name, jobs):
    folder = DATASETS / name
    if name == "campaign":
        rb.simulate(PLANS, METHODS, runs=5, out=folder, jobs=jobs)
        return
    for plans, options in robot_stages():
        print(f"{len(plans)} plans, {options}", flush=True)
        rb.simulate(plans, ROBOT_METHODS, out=folder, jobs=jobs, **options)
        if not (folder / "probe.json").exists():
            write_text(folder / "probe.json", json_text(probe()))


if __name__ == "__main__":
    if sys.argv[1:2] not in (["campaign"], ["campaign-robots"]):
        sys.exit(__doc__)
    build(sys.argv[1], int(sys.argv[2]) if sys.argv[2:] else None)
