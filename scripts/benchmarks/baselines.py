"""The rbpf baseline: accuracy, processor time, memory and threads, on real logs and on hard cases."""

import csv
import json
import math
import os
import statistics
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
from harness import SHARED, Usage, bench, measure, report

from rawseeds_bench.core.errors import UnavailableError
from rawseeds_bench.core.recording import Recording
from rawseeds_bench.core.se2 import between, compose
from rawseeds_bench.core.trajectory import Trajectory
from rawseeds_bench.datasets.dataset import Dataset, open_dataset
from rawseeds_bench.datasets.importing.importer import import_dataset
from rawseeds_bench.formats.sensors.carmen.writing import write_carmen
from rawseeds_bench.formats.trajectory import write_trajectory
from rawseeds_bench.measures.rpe import relations_error
from rawseeds_bench.simulation.buildings.generator import generate_building
from rawseeds_bench.simulation.exploration.explorer import explore
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.slam.running import run_method
from rawseeds_bench.slam.settings import SlamSettings

# OpenSLAM GMapping with the same particles, cells and updates: mean relation error in metres, and CPU seconds.
GMAPPING = {"aces": (0.057, 92), "intel": (0.066, 191), "mit-csail": (0.047, 149), "fr079": (1.87, 244)}
SEEDS = (0, 1, 2)


def run(scratch: Path, dataset: str, *flags: object, env: dict[str, str] | None = None) -> tuple[Usage, dict]:
    """The whole command: starting Python, reading, SLAM, drawing the map, writing and scoring."""
    out = tempfile.mkdtemp(dir=scratch)
    usage = measure(bench("run", "rbpf", dataset, "--out", out, "--json", *flags), env)
    return usage, json.loads(usage.stdout)


def available_logs() -> list[Dataset]:
    logs = []
    for dataset in map(open_dataset, GMAPPING):
        try:
            dataset.pull()
            logs.append(dataset)
        except UnavailableError:
            print(f"{dataset.spec.id} is not in the mirror, so it is left out.")
    return logs


def real_logs(scratch: Path, logs: list[Dataset]) -> None:
    with (SHARED / "reference" / "reported.csv").open(newline="") as file:
        reported = {
            (row["dataset"], row["method"]): row["translation_mean_m"] for row in csv.DictReader(file)
        }
    rows = [("Log", "Median (m)", "Seeds (m)", "Rotation (°)", "Target: GMapping", "Aim: Cartographer",
             "CPU (s)", "Target (s)", "Peak (MB, under 500)")]  # fmt: skip
    for name in (log.spec.id for log in logs):
        usages, scores = zip(*(run(scratch, name, "--seed", seed) for seed in SEEDS), strict=True)
        metres = [score["rpe"]["relations"]["translation_mean_m"] for score in scores]
        turn_rad = statistics.median(score["rpe"]["relations"]["rotation_mean_rad"] for score in scores)
        rows.append((
            name, f"{statistics.median(metres):.4f}", ", ".join(f"{error:.4f}" for error in metres),
            f"{math.degrees(turn_rad):.2f}", GMAPPING[name][0], reported[name, "Cartographer"],
            f"{statistics.median(usage.cpu_s for usage in usages):.1f}", GMAPPING[name][1] / 10,
            f"{max(usage.peak_mb for usage in usages):.0f}",
        ))  # fmt: skip
    report("Mean relation error and cost, 40 particles, one thread", rows)


def threads(scratch: Path) -> None:
    rows, first = [("Particles", "Threads", "Wall (s)", "Same trajectory as one thread")], {}
    for particles in (40, 200):
        for count in (1, 2):
            usage, scores = run(scratch, "mit-csail", "--particles", particles, "--threads", count)
            written = Path(scores["folder"], "trajectory.csv").read_bytes()
            rows.append(
                (particles, count, f"{usage.wall_s:.1f}", written == first.setdefault(particles, written))
            )
    report(f"Threads on mit-csail, with {os.cpu_count()} cores", rows)


def with_steps(recording: Recording, rows: np.ndarray, time_s: np.ndarray, steps: np.ndarray) -> Recording:
    poses, scans = [recording.odometry.poses[0]], recording.laser
    for step in steps:
        poses.append(compose(poses[-1], step))
    fields = {name: getattr(scans, name)[rows] for name in ("ranges_m", "angle_min_rad", "angle_step_rad")}
    return Recording(Trajectory.from_poses(time_s, np.array(poses)), replace(scans, time_s=time_s, **fields))


def reversing(recording: Recording, random: np.random.Generator) -> tuple[Recording, np.ndarray]:
    """fr079's fault: now and then the robot retraces its last scans, while the odometry says forward."""
    count, rows, originals, due = len(recording.odometry), [], [], 50
    for row in range(count):
        originals.append(len(rows))
        rows.append(row)
        if row == due:
            back = row - random.integers(3, 30)
            rows += [*range(row - 1, back, -1), *range(back, row + 1)]
            due += random.integers(60, 300)
    poses = recording.odometry.poses[rows]
    steps = between(poses[:-1], poses[1:])
    steps[steps[:, 0] < 0, :2] *= -1
    return with_steps(recording, np.array(rows), 0.2 * np.arange(len(rows)), steps), np.array(originals)


def flipping(recording: Recording, random: np.random.Generator) -> tuple[Recording, np.ndarray]:
    """Harsher: for a fifth of the time the odometry has the wrong sign, which changes at full speed."""
    poses, rows, row = recording.odometry.poses, np.arange(len(recording.odometry)), 0
    steps = between(poses[:-1], poses[1:])
    while row < len(steps):
        start = row + random.integers(20, 150)
        row = start + random.integers(3, 40)
        steps[start:row, :2] *= -1
    return with_steps(recording, rows, recording.odometry.time_s, steps), rows


def wrong_odometry(logs: list[Dataset]) -> None:
    rows = [("Log", "Fault", "Median (m)", "Seeds (m)")]
    for log in logs:
        recording, relations, odometry = log.recording(), log.relations(), log.odometry()
        for spoil in (reversing, flipping):
            metres = []
            for seed in SEEDS:
                spoiled, originals = spoil(recording, np.random.default_rng(seed))
                poses = run_method("rbpf", spoiled, SlamSettings(seed=seed)).final.poses[originals]
                path = Trajectory.from_poses(recording.odometry.time_s, poses)
                metres.append(relations_error(path, relations, odometry).statistics.translation_mean_m)
            seeds = ", ".join(f"{error:.4f}" for error in metres)
            rows.append((log.spec.id, spoil.__name__, f"{statistics.median(metres):.4f}", seeds))
    report("Mean relation error with corrupted odometry", rows)


def large_runs(scratch: Path) -> None:
    like_rawseeds = Setting(
        rate_hz=75, laser_fov_deg=180, laser_step_deg=1, speed_m_s=0.4, turn_rate_rad_s=0.3
    )
    explored = explore(generate_building("school", 0, 3.0).plan, like_rawseeds, 0)
    write_carmen(scratch / "fast.clf", explored.recording)
    write_trajectory(scratch / "fast.csv", explored.truth)
    import_dataset(scratch / "fast.clf", "laser-75-hz", groundtruth=scratch / "fast.csv")
    import_dataset(SHARED / "samples" / "carmen" / "fr-clinic_robotlaser.clf.bz2", "fr-clinic")
    rows = [("Recording", "Scans", "Path (m)", "CPU (s)", "Peak (MB)", "ATE mean (m)")]
    for name in ("laser-75-hz", "fr-clinic"):
        (usage, scores), odometry = run(scratch, name), open_dataset(name).recording().odometry
        ate = next((f"{error['mean_m']:.3f}" for error in scores.get("ate", {}).values()), "no truth")
        size = (f"{len(odometry):,}", f"{odometry.path_length_m:.0f}")
        rows.append((name, *size, f"{usage.cpu_s:.1f}", f"{usage.peak_mb:.0f}", ate))
    report("A long simulated run with a fast laser, and a real one outdoors", rows)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        os.environ["RAWSEEDS_BENCH_HOME"] = str(scratch / "home")
        logs = available_logs()
        first, _ = run(scratch, "aces", env={"NUMBA_CACHE_DIR": str(scratch / "numba")})
        print(f"The first run ever on aces, which compiles: {first.cpu_s:.1f} CPU s, {first.peak_mb:.0f} MB.")
        run(scratch, "aces")  # Fills the usual cache of compiled code.
        real_logs(scratch, logs)
        threads(scratch)
        wrong_odometry(logs)
        large_runs(scratch)


if __name__ == "__main__":
    main()
