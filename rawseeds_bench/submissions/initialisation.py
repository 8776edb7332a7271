"""Start a submission from a trajectory file."""

import shutil
from pathlib import Path

from rawseeds_bench.core import as_path, atomic_folder, write_text
from rawseeds_bench.datasets.dataset import Dataset, open_dataset
from rawseeds_bench.datasets.spec import DatasetSpec
from rawseeds_bench.formats.entry import read_timing, write_timing
from rawseeds_bench.formats.trajectory import ReadOptions
from rawseeds_bench.scoring.trajectory import score_trajectory_file
from rawseeds_bench.scoring.truth import truth_of_dataset
from rawseeds_bench.submissions.findings import BLANK
from rawseeds_bench.submissions.folder import OUTPUT, TIMING
from rawseeds_bench.submissions.writing import write_description, write_poses

_MAX_COPIED_BYTES = 20 * 2**20


def init_submission(
    trajectory: Path | str,
    dataset: str | Dataset,
    out: Path | str,
    *,
    timing: Path | str | None = None,
    options: ReadOptions | None = None,
    fit_scale: bool = False,
) -> list[str]:
    """Make the folder `out`, with a marked blank wherever the author must write. Gives the warnings."""
    source, spec = as_path(trajectory), open_dataset(dataset).spec
    evaluation = score_trajectory_file(source, truth_of_dataset(spec.id), options, fit_scale=fit_scale)
    warnings = list(evaluation.warnings)
    sections = {
        "algorithm": f"{BLANK}: describe the algorithm and its settings well enough to repeat this run.",
        "output": f"{BLANK}: put the full output (the map too) in `{OUTPUT}`, and say how to read it.",
    }
    with atomic_folder(Path(out)) as folder:
        write_poses(folder, evaluation)
        write_description(folder, _blank_settings(spec, fit_scale=fit_scale), sections, evaluation)
        if timing is None:
            blank = f"# {BLANK}: replace this line with one row for each second of data"
            write_text(folder / TIMING, f"timestamp,running_time\n{blank}\n")
        else:
            time_s, running_s, notes = read_timing(Path(timing))
            write_timing(folder / TIMING, time_s, running_s)
            warnings += notes
        (folder / OUTPUT).mkdir()
        if source.is_file() and source.stat().st_size <= _MAX_COPIED_BYTES:
            shutil.copyfile(source, folder / OUTPUT / source.name)
    return warnings


def _blank_settings(spec: DatasetSpec, *, fit_scale: bool) -> dict[str, object]:
    sensors = ", ".join(sensor.name for sensor in spec.sensors if sensor.kind != "gps")
    return {
        "title": f"{BLANK} a short name for this entry",
        "authors": [f"{BLANK} one author on each line"],
        "contact": f"{BLANK} name and email address of the corresponding author",
        "permanent_contact": f"{BLANK} name and email address that will work years from now (may be the same)",
        "dataset": spec.id,
        "problem": spec.problems[0]
        if len(spec.problems) == 1
        else f"{BLANK} one of {', '.join(spec.problems)}",
        "sensors": f"{BLANK} those used, from {sensors}",
        "mode": f"{BLANK} online or offline",
        "scale_known": not fit_scale,
    }
