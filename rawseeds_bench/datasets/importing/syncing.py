"""`import --sync`: measure the clocks, and store the streams again on one."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow as pa

from rawseeds_bench.core import Trajectory
from rawseeds_bench.datasets.clocks.measuring import Clocks, logged_odometry, measure_clocks
from rawseeds_bench.datasets.clocks.offsets import Measured
from rawseeds_bench.datasets.clocks.retiming import Timing, retimed
from rawseeds_bench.datasets.store.parquet import read_batches, read_description
from rawseeds_bench.datasets.store.writing import write_streams
from rawseeds_bench.formats.sensors import TRUTH_KINDS, batch_of, pose_columns, times_of

_NEGLIGIBLE_S = 0.005


@dataclass(frozen=True)
class Sync:
    clocks: Clocks
    changed: list[str]

    @property
    def warnings(self) -> list[str]:
        if not (unseen := [name for name, found in self.clocks.offsets.items() if found is None]):
            return []
        return [
            f"The motion does not show how the clock of {', '.join(unseen)} stands to the odometry's, so that was "
            "left as it is. It takes some turns, starts and stops, and an offset of no more than a few seconds."
        ]

    def as_json(self) -> dict[str, Any]:
        def figures(name: str, found: Measured | None) -> dict[str, float | None]:
            values = (found.value_s, round(found.error_s, 4)) if found else (None, None)
            return dict(zip((f"{name}_s", f"{name}_error_s"), values, strict=True))

        clocks = self.clocks
        offsets = {name: Measured(0.0, 0.0) for name in clocks.sweeps} | clocks.offsets
        streams = {name: figures("time_offset", found) for name, found in offsets.items()}
        for name, found in clocks.sweeps.items():
            streams[name] |= figures("sweep", found)
        return {"reference": clocks.reference, "streams": streams, "changed": self.changed}


def synchronise(paths: Mapping[str, Path], folder: Path) -> Sync:
    """Write into `folder` those of `paths` that need it. The ground truth is never changed."""
    clocks, changed = measure_clocks(paths), []
    is_needed = any(found and found.is_clear for found in clocks.offsets.values())
    shown = {name: found.value_s for name, found in clocks.offsets.items() if found and is_needed}
    shown = {name: offset_s * (abs(offset_s) > _NEGLIGIBLE_S) for name, offset_s in shown.items()}
    shown[clocks.reference] = 0.0
    odometry_s = shown.get("odometry", 0.0)
    for name, path in paths.items():
        if (stream := read_description(path).stream).kind in TRUTH_KINDS:
            continue
        # A sensor whose own offset cannot be seen stays with the odometry, as it was recorded.
        shift_s, sweep = shown.get(name, odometry_s), clocks.sweeps.get(name)
        sweep_s = sweep.value_s if sweep and sweep.is_clear else stream.sweep_s
        if shift_s or abs(sweep_s - stream.sweep_s) > _NEGLIGIBLE_S:
            timing = Timing(round(stream.time_offset_s + shift_s, 6), sweep_s)
            _rewrite(path, folder, timing, shift_s - odometry_s)
            changed.append(name)
    return Sync(clocks, changed)


def _rewrite(path: Path, folder: Path, timing: Timing, against_odometry_s: float) -> None:
    stored, scratch = read_description(path), folder.with_name("retimed")
    batches = read_batches(path)
    if stored.stream.kind == "laser" and against_odometry_s and (logged := logged_odometry(path)):
        batches = (_with_odometry(batch, logged, against_odometry_s) for batch in batches)
    scratch.mkdir(exist_ok=True)
    parts = retimed(((stored.stream, batch) for batch in batches), {path.stem: timing})
    write_streams(scratch, parts, lambda: stored.source, None)
    (scratch / path.name).replace(folder / path.name)


def _with_odometry(batch: pa.RecordBatch, logged: Trajectory, later_s: float) -> pa.RecordBatch:
    poses = batch_of(pose_columns(logged.interpolate(times_of(batch) + later_s).poses, "odometry_"))
    for name in poses.schema.names:
        batch = batch.set_column(batch.schema.names.index(name), name, poses[name])
    return batch
