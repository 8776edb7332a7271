"""The whole `score` process beside evo's `evo_ape`, which is GPL and so only ever run as a program.

Install evo in an environment of its own, and put `evo_ape` on PATH or its path in EVO_APE.
"""

import json
import os
import re
import shutil
import statistics
import tempfile
from pathlib import Path

import numpy as np
from harness import Usage, bench, measure, report

POSES = 90_000
REPEATS = 7


def write_pair(folder: Path, poses: int) -> tuple[Path, Path]:
    """A 50 Hz wander as TUM files: the truth, and a drifting estimate in another frame."""
    random = np.random.default_rng(0)
    time_s = 1.2e9 + np.arange(poses) / 50
    heading = np.cumsum(random.normal(0, 0.03, poses))
    paths = folder / f"truth-{poses}.tum", folder / f"estimate-{poses}.tum"
    for path, angle in zip(paths, (heading, heading + 1 + 0.02 * np.sin(time_s / 200)), strict=True):
        xy = np.cumsum(0.012 * np.exp(1j * angle))
        zero = np.zeros(poses)
        columns = [time_s, xy.real, xy.imag, zero, zero, zero, np.sin(angle / 2), np.cos(angle / 2)]
        np.savetxt(path, np.column_stack(columns), fmt="%.6f")
    return paths


def row(name: str, runs: list[Usage], ate_m: float) -> list[str]:
    figures = (
        f"{wall_s(runs):.2f}",
        f"{cpu_s(runs):.2f}",
        f"{runs[0].peak_mb:.0f}",
    )
    return [name, *figures, f"{ate_m:.6f}"]


def wall_s(runs: list[Usage]) -> float:
    return statistics.median(run.wall_s for run in runs)


def cpu_s(runs: list[Usage]) -> float:
    return statistics.median(run.cpu_s for run in runs)


def main() -> None:
    evo = os.environ.get("EVO_APE") or shutil.which("evo_ape")
    with tempfile.TemporaryDirectory() as folder:
        (truth, estimate), (long_truth, long_estimate) = (
            write_pair(Path(folder), n) for n in (POSES, 10 * POSES)
        )
        commands = {
            "score": bench("score", estimate, "--reference", truth, "--json"),
            "score, ten times the poses": bench("score", long_estimate, "--reference", long_truth, "--json"),
            **({"evo_ape -a": [evo, "tum", truth, estimate, "-a"]} if evo else {}),
        }
        # Taking turns spreads the machine's noise evenly; the first round only warms the caches.
        rounds = [
            {name: measure(c, {"HOME": folder}) for name, c in commands.items()} for _ in range(REPEATS + 1)
        ]
    runs = {name: [usages[name] for usages in rounds[1:]] for name in commands}
    rows = [["Process", "Wall (s)", "CPU (s)", "Peak (MB)", "Mean ATE (m)"]]
    for name, usages in runs.items():
        text = usages[0].stdout
        mean_m = (
            json.loads(text)["ate"]["file"]["mean_m"]
            if "score" in name
            else re.findall(r"mean\s+(\S+)", text)[0]
        )
        rows.append(row(name, usages, float(mean_m)))
    report(f"Scoring two TUM files of {POSES:,} poses (median of {REPEATS})", rows)
    ours = wall_s(runs["score"])
    speed = "not measured: evo_ape is not installed"
    if peer := runs.get("evo_ape -a"):
        speed = (
            f"{wall_s(peer) / ours:.1f} by the clock, {cpu_s(peer) / cpu_s(runs['score']):.1f} in CPU time"
        )
    growth = f"{wall_s(runs['score, ten times the poses']) / ours:.1f}"
    report(
        "Targets",
        [
            ["Figure", "Measured", "Target"],
            ["Times faster than evo", speed, "≥ 8"],
            ["Cost of 10 × poses", growth, "≤ 10"],
        ],
    )


if __name__ == "__main__":
    main()
