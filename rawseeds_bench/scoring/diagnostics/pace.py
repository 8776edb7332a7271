"""Stamps that run at another pace than the truth's clock: numbers of frames, or the time of a faster replay."""

from collections.abc import Iterator

from rawseeds_bench.core import Trajectory
from rawseeds_bench.formats.trajectory import are_indices
from rawseeds_bench.scoring.diagnostics.trial import error_m, is_far_off, with_flags
from rawseeds_bench.scoring.evaluation import Evaluation


def diagnose_pace(evaluation: Evaluation) -> Iterator[str]:
    own, options = evaluation.trajectory, evaluation.read_options
    (start_s, end_s), (first_s, last_s) = own.span_s, evaluation.truth.span_s
    if end_s == start_s or last_s == first_s or not is_far_off(evaluation):
        return
    if 0.97 < (ratio := (end_s - start_s) / (last_s - first_s)) < 1.03:
        return
    numbers = own.time_s - (options.time_offset_s if options else 0)
    is_counted = are_indices(numbers)
    stretched = Trajectory(first_s + (own.time_s - start_s) / ratio, own.xy_m, own.heading_rad)
    if (is_counted and numbers.min() < 1.5 and ratio > 2) or error_m(evaluation, stretched) < error_m(
        evaluation
    ) / 3:
        text = f"the run lasts {ratio:.3g} times as long as the reference, so its stamps are probably "
        if is_counted:
            yield with_flags(
                evaluation,
                f"{text}the numbers of its frames.",
                "their stamps with --times FILE, and no --time-offset",
            )
        else:
            yield f"{text}those of a replay at another speed, or in another unit. Use the recording's own."
