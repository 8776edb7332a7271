"""How many corners are associated on maps of the built-in datasets, how many wrongly, and what is refused."""

import os
import tempfile
import time
from collections.abc import Iterator

import numpy as np
from harness import report
from scipy.spatial import KDTree

from rawseeds_bench.core.arrays import Floats
from rawseeds_bench.core.corners import Corners
from rawseeds_bench.core.grids import OccupancyGrid
from rawseeds_bench.core.se2 import Alignment, complex_from_xy, fit_alignment, transform_points
from rawseeds_bench.corners.association import associate_corners
from rawseeds_bench.corners.extraction import extract_corners
from rawseeds_bench.datasets.dataset import Dataset, open_dataset
from rawseeds_bench.slam.matching.points import beam_ends
from rawseeds_bench.slam.running import run_method

BUILDINGS = ("office", "school", "hall")
ELSEWHERE = Alignment(40.0, -15.0, 2.0)
Case = tuple[str, OccupancyGrid | Floats, Floats | None]
"""A title, a map, and where the reference's corners truly are in it; None if it must be refused."""


def bent(xy_m: Floats) -> Floats:
    """Turned by 0.1° for each metre along x, as a steady drift in heading does."""
    points = complex_from_xy(xy_m - (15, 15))
    points *= np.exp(1j * np.radians(0.1) * points.real)
    return np.column_stack([points.real, points.imag])


def cases(dataset: Dataset, corners_m: Floats) -> Iterator[Case]:
    recording, truth = dataset.recording(), dataset.references()["groundtruth"]
    random, scans = np.random.default_rng(0), recording.laser
    result = run_method("scan-matching", recording)
    yield "Grid by scan matching", result.grid, fit_alignment(truth.xy_m, result.final.xy_m).apply(corners_m)

    hits = [transform_points(truth.poses[i], beam_ends(scans, i, 20.0)) for i in range(0, len(scans), 5)]
    points_m = np.concatenate(hits)
    yield "2D points", ELSEWHERE.apply(points_m), ELSEWHERE.apply(corners_m)
    sparse_m = points_m[::10] + random.normal(0, 0.03, points_m[::10].shape)
    yield "A tenth of them, with 3 cm of noise", ELSEWHERE.apply(sparse_m), ELSEWHERE.apply(corners_m)
    floor_m = random.uniform(points_m.min(axis=0), points_m.max(axis=0), points_m.shape)
    heights_m = np.r_[random.uniform(0, 2.5, len(points_m)), random.normal(0, 0.02, len(points_m))]
    yield "3D points with a floor", np.column_stack([np.vstack([points_m, floor_m]), heights_m]), corners_m
    yield "Bent by 0.1° a metre", bent(points_m), bent(corners_m)
    yield "3% too large", 1.03 * points_m, 1.03 * corners_m
    yield "The left third", points_m[points_m[:, 0] < np.quantile(corners_m[:, 0], 1 / 3)], corners_m
    yield "Mirrored", points_m * (1, -1), None
    yield "Twice the size", 2 * points_m, None


def judge(source: OccupancyGrid | Floats, reference: Corners, true_m: Floats | None) -> list[float]:
    """Accepted, associated, associated wrongly, corners, CPU seconds."""
    start_s = time.process_time()
    features = extract_corners(source).corners
    pairs = associate_corners(features, reference).pairs
    cpu_s = time.process_time() - start_s
    wrong = len(pairs)
    if true_m is not None:
        nearest = KDTree(true_m).query(features.xy_m)[1]
        truly = {feature: reference.ids[index] for feature, index in zip(features.ids, nearest, strict=True)}
        wrong = sum(truly[feature] != corner for corner, feature in pairs)
    return [bool(pairs), len(pairs), wrong, len(reference), cpu_s]


def main() -> None:
    results: dict[str, list[list[float]]] = {}
    for number, building in enumerate(BUILDINGS):
        other = open_dataset(f"sim-{BUILDINGS[number - 1]}-a").corners()
        for run in "abc":
            dataset = open_dataset(f"sim-{building}-{run}")
            reference = dataset.corners()
            for title, source, true_m in cases(dataset, reference.xy_m):
                results.setdefault(title, []).append(judge(source, reference, true_m))
                if isinstance(source, OccupancyGrid):
                    results.setdefault("That grid, on another building", []).append(
                        judge(source, other, None)
                    )
    rows = [("Map", "Accepted", "Associated", "Of the reference", "Wrongly", "Mean CPU s")]
    for title, each in results.items():
        accepted, pairs, wrong, corners, cpu_s = np.sum(each, axis=0)
        counts = (f"{accepted:.0f} of {len(each)}", f"{pairs:.0f}", f"{pairs / corners:.0%}", f"{wrong:.0f}")
        rows.append((title, *counts, f"{cpu_s / len(each):.1f}"))
    report("Corners on the nine built-in datasets, with no initial RT_1stpose", rows)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["RAWSEEDS_BENCH_HOME"] = home
        main()
