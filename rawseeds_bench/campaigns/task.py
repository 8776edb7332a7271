"""The unit of work: one exploration, replayed by each method. It needs no file of the caller's."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from rawseeds_bench import __version__
from rawseeds_bench.campaigns.plans import PackedPlan, unpack_plan
from rawseeds_bench.campaigns.records import RunRecord
from rawseeds_bench.campaigns.warnings import trajectory_warnings
from rawseeds_bench.core import BenchError, Recording, Reporter, Trajectory, reporting_to
from rawseeds_bench.datasets.clocks.deskewing import deskew
from rawseeds_bench.measures.all_pairs import all_pairs_error_on
from rawseeds_bench.measures.pairing import within
from rawseeds_bench.measures.statistics import MIN_RANKED_COVERAGE
from rawseeds_bench.simulation.exploration.explorer import Run, explore
from rawseeds_bench.simulation.robot.settings import Setting
from rawseeds_bench.slam.running import run_method
from rawseeds_bench.slam.settings import SlamSettings
from rawseeds_bench.slam.systems.program import OutsideProgram


@dataclass(frozen=True)
class Task:
    plan: PackedPlan
    setting: Setting
    methods: Mapping[str, str | OutsideProgram]
    run: int
    seed: int
    particles: int
    package_version: str


def measure_run(task: Task) -> list[RunRecord]:
    """A row for each method. Whatever goes wrong in a run is recorded, so that the others go on."""
    if __version__ != task.package_version:
        raise BenchError(f"A worker has rawseeds-bench {__version__}. Install {task.package_version} on all.")
    rows = [RunRecord(task.plan.name, task.setting.name, name, task.run, task.seed) for name in task.methods]
    with reporting_to(Reporter()):
        try:
            run = explore(unpack_plan(task.plan.name, task.plan.content), task.setting, task.seed)
            run = replace(run, recording=as_replayed(run.recording, task.setting))
        except Exception as error:
            return [replace(row, failure=_describe(error)) for row in rows]
        return [_measure(task, run, row) for row in rows]


def as_replayed(recording: Recording, setting: Setting) -> Recording:
    """Deskewed where the sweep is known, as a stored dataset is."""
    if recording.laser is None or not setting.known_sweep_s:
        return recording
    return replace(recording, laser=deskew(recording.laser, recording.odometry, setting.known_sweep_s))


def _measure(task: Task, run: Run, row: RunRecord) -> RunRecord:
    row = replace(
        row,
        path_length_m=run.truth.path_length_m,
        duration_s=run.truth.span_s[1],
        explored_fraction=run.explored_fraction,
        reachable_fraction=run.reachable_fraction,
        ending=run.ending,
    )
    range_m, slowdown = task.setting.laser_range_m, task.setting.slowdown
    settings = SlamSettings(
        particles=task.particles, seed=task.seed, usable_range_m=range_m, slowdown=slowdown
    )
    try:
        result = run_method(task.methods[row.method], run.recording, settings)
        # The thesis scored the pose reported at each moment, not the corrected path.
        _check_coverage(result.online, run.truth)
        error = all_pairs_error_on(result.online, run.truth)
        warnings = list(result.warnings)
        if isinstance(task.methods[row.method], OutsideProgram):
            warnings += trajectory_warnings(result.online, run.truth, error.translation_mean_m)
    except Exception as failure:
        return replace(row, failure=_describe(failure))
    return replace(
        row,
        translation_mean_m=error.translation_mean_m,
        rotation_mean_rad=error.rotation_mean_rad,
        warning=" ".join(warnings),
    )


def _check_coverage(estimate: Trajectory, truth: Trajectory) -> None:
    """As on the leaderboard: otherwise a method that stops early would win."""
    coverage = within(truth.time_s, estimate.span_s).mean()
    if coverage < MIN_RANKED_COVERAGE:
        raise BenchError(
            f"Its trajectory covers {coverage:.0%} of the run, and {MIN_RANKED_COVERAGE:.0%} is needed."
        )


def _describe(error: Exception) -> str:
    return str(error) if isinstance(error, BenchError) else f"{type(error).__name__}: {error}"
