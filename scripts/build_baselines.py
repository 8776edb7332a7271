"""Remake the committed baseline entries: `python scripts/build_baselines.py [DATASET...]`. It takes minutes."""

import shutil
import sys
import tempfile
from pathlib import Path

from rawseeds_bench.core.files import atomic_folder
from rawseeds_bench.datasets.families import family_of
from rawseeds_bench.datasets.registry import all_specs, find_spec
from rawseeds_bench.formats.table.writing import write_maybe_gzipped
from rawseeds_bench.slam.methods import METHODS
from rawseeds_bench.submissions.baseline.running import run_baseline
from rawseeds_bench.submissions.folder import TRAJECTORY
from rawseeds_bench.submissions.scores_file import write_scores
from rawseeds_bench.submissions.validation import score_submission

SUBMISSIONS = Path(__file__).resolve().parent.parent / "submissions"
FREIBURG_LOGS = ("aces", "intel", "mit-csail")


def build(method: str, dataset: str) -> None:
    """As `run` makes it, but with the trajectory gzipped to keep the repository small."""
    with tempfile.TemporaryDirectory() as scratch:
        made = run_baseline(method, dataset, Path(scratch, method))
        with atomic_folder(SUBMISSIONS / dataset / method, replace=True) as folder:
            shutil.copytree(made.folder, folder, dirs_exist_ok=True)
            plain = folder / TRAJECTORY
            write_maybe_gzipped(folder / f"{TRAJECTORY}.gz", plain.read_text())
            plain.unlink()
            write_scores(folder, score_submission(folder).scores)
    print(dataset, method, *made.warnings, sep="\n  " if made.warnings else " ", flush=True)


if __name__ == "__main__":
    built_in = [spec.id for spec in all_specs() if family_of(spec).is_generated]
    for name in sys.argv[1:] or [*FREIBURG_LOGS, *built_in]:
        for baseline in METHODS:
            build(baseline, find_spec(name).id)
