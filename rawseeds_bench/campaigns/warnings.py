"""What the reader of a campaign's figures has to know about them."""

from collections.abc import Collection, Iterator, Sequence

import numpy as np

from rawseeds_bench.campaigns.records import RunRecord
from rawseeds_bench.campaigns.results import PlanResult
from rawseeds_bench.core import Trajectory, between
from rawseeds_bench.measures.all_pairs import all_pairs_error_on

MIN_EXPLORED = 0.95
MIN_REACHABLE = 0.9

_STEP_POSES = 10
_UNLIKE_SHARE = 0.5
"""Of the motion over a few poses. Even raw odometry misses only a few percent of it."""
_SPARSE_SHARE = 0.25


def trajectory_warnings(estimate: Trajectory, truth: Trajectory, error_m: float) -> Iterator[str]:
    """For an outside program whose error, `error_m`, comes from how it writes its poses and not from its SLAM."""
    if len(estimate) < len(truth):
        thinned_m = all_pairs_error_on(truth.interpolate(estimate.time_s), truth).translation_mean_m
        if thinned_m > _SPARSE_SHARE * error_m:
            yield (
                f"It wrote {len(estimate):,} poses for {len(truth):,} scans. Interpolating so few gives even the "
                f"true path an error of {thinned_m:.3f} m. Write a pose for every scan."
            )
            return
    step = min(_STEP_POSES, len(truth) - 1)
    own, true = (
        between(poses[:-step], poses[step:])
        for poses in (estimate.interpolate(truth.time_s).poses, truth.poses)
    )
    missed, moved = np.abs(between(true, own)).sum(axis=0), np.abs(true).sum(axis=0)
    if missed[:2].sum() > _UNLIKE_SHARE * moved[:2].sum() or missed[2] > _UNLIKE_SHARE * moved[2]:
        yield (
            "Its motion is unlike the robot's even over a few scans. Check that it writes the robot's poses in "
            "metres, with x forward, y left and headings anticlockwise."
        )


def result_warnings(result: PlanResult, records: Sequence[RunRecord], *, adaptive: bool) -> Iterator[str]:
    which = f"{result.plan}, {result.method}"
    if result.failed_runs:
        first = next(record for record in records if record.failure)
        yield (
            f"{which}: {result.failed_runs} of {len(records)} runs failed and are left out; "
            f"--retry-failed repeats them. Run {first.run}: {first.failure}"
        )
    if warned := next((record for record in records if record.warning), None):
        yield f"{which}, run {warned.run}: {warned.warning}"
    if result.runs == 1:
        yield "One run has no spread, so its standard deviations of 0 say nothing."
    if adaptive and result.runs_needed > result.runs:
        yield (
            f"{which}: stopped at the cap of {len(records)} runs, where {result.runs_needed:,} are needed. The "
            f"means are good to ±{result.translation_margin_m:.3f} m and ±{result.rotation_margin_rad:.4f} rad."
        )
    yield from coverage_warnings(result, {record.ending for record in records if not record.failure})


def coverage_warnings(result: PlanResult, endings: Collection[str] = ()) -> Iterator[str]:
    """For figures that are not those of the whole plan."""
    if result.reachable_fraction < MIN_REACHABLE:
        yield (
            f"{result.plan}: the robot can reach only {result.reachable_fraction:.0%} of the floor, and the "
            "figures are for that part. Check the resolution, the start and the width of the doors."
        )
    if result.explored_fraction < MIN_EXPLORED:
        how = f" ({', '.join(sorted(endings))})" if endings else ""
        yield (
            f"{result.plan}: the runs saw only {result.explored_fraction:.0%} of the reachable floor "
            f"before they ended{how}."
        )
