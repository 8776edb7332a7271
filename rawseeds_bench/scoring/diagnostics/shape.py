"""A path that has the wrong shape: a point, the wrong size, or a mirror image."""

from collections.abc import Iterator

import numpy as np

from rawseeds_bench.core import Alignment, Floats, complex_from_xy, fit_alignment, wrap_angle
from rawseeds_bench.formats.floor import opposite_axis
from rawseeds_bench.measures.statistics import median, root_mean_square
from rawseeds_bench.scoring.diagnostics.trial import SMALL_M, with_flags
from rawseeds_bench.scoring.evaluation import Evaluation


def _compared_points(evaluation: Evaluation) -> tuple[Floats, Floats]:
    """Either positions about their centre or the relations' motions: both scale and mirror with the path."""
    if (error := next(iter(evaluation.ate.values()), None)) is None:
        assert evaluation.relations is not None
        return evaluation.relations.estimated[:, :2], evaluation.relations.true[:, :2]
    step = max(1, len(error.distance_m) // 5000)
    own, true = (part.xy_m[::step] for part in (error.pairing.estimate, error.pairing.truth))
    return own - own.mean(axis=0), true - true.mean(axis=0)


def diagnose_stillness(evaluation: Evaluation) -> Iterator[str]:
    is_still = np.ptp(evaluation.trajectory.xy_m, axis=0).max() < 1e-6
    if is_still and np.abs(_compared_points(evaluation)[1]).max() > SMALL_M:
        yield "the robot never moves: every pose has the same position. Check that the right poses were saved."


def diagnose_size(evaluation: Evaluation) -> Iterator[str]:
    own, true = _compared_points(evaluation)
    own_m, true_m = median(np.hypot(*own.T)), median(np.hypot(*true.T))
    if true_m < 0.01 or evaluation.scale is not None:
        return
    if 1 / 3 < (ratio := own_m / true_m) < 3:
        # Drift changes a path's size too, but a scale does not then mend it.
        rigid, scaled = (fit_alignment(own, true, fit_scale=free) for free in (False, True))
        if not evaluation.ate:
            rigid, scaled = Alignment(), Alignment(scale=1 / ratio)
        rigid_m, scaled_m = (root_mean_square(np.hypot(*(a.apply(own) - true).T)) for a in (rigid, scaled))
        if 0.85 < scaled.scale < 1.15 or rigid_m < 3 * scaled_m or not scaled.scale:
            return
        ratio = 1 / scaled.scale
    causes = {
        1000: "It is probably in millimetres: divide by 1,000",
        100: "It is probably in centimetres: divide by 100",
        0.01: "It or the reference is probably in the wrong unit (centimetres): give both in metres",
        0.001: "It or the reference is probably in the wrong unit (millimetres or kilometres): use metres",
    }
    otherwise = (
        "Check that it is in metres and that the robot moves, or declare its scale unknown (--fit-scale)"
    )
    cause = next((text for factor, text in causes.items() if 0.5 < ratio / factor < 2), otherwise)
    if ratio > 2e4:
        cause = "The reference is probably in degrees of longitude and latitude"
    yield with_flags(
        evaluation, f"the path's size is {ratio:.4g} times the reference's. {cause}.", _unit_flag(ratio)
    )


def _unit_flag(ratio: float) -> str:
    if ratio > 2e4:
        return "--reference-position-unit lonlat (or latlon)"
    for unit, factor in (("mm", 1000), ("cm", 100)):
        if 0.5 < ratio / factor < 2:
            return f"--position-unit {unit}"
        if 0.5 < ratio * factor < 2:
            return f"--reference-position-unit {unit}"
    return ""


def diagnose_mirror(evaluation: Evaluation) -> Iterator[str]:
    own, true = _compared_points(evaluation)

    def misfit(points: Floats) -> float:
        moved = fit_alignment(points, true, fit_scale=True).apply(points) if evaluation.ate else points
        return root_mean_square(np.hypot(*(moved - true).T))

    # A straight path is its own mirror image, so the gain must also be large beside the path.
    plain, mirrored = misfit(own), misfit(own * (1, -1))
    size_m = root_mean_square(np.hypot(*true.T))
    if (mirrored < plain / 2 and plain - mirrored > 0.05 * size_m) or _is_mirrored_and_turned(evaluation):
        yield _mirror_warning(evaluation)


def _is_mirrored_and_turned(evaluation: Evaluation) -> bool:
    """Against relations, a sensor that does not face forward hides a mirror image, but its turns are reversed."""
    if evaluation.ate or (pairs := evaluation.relations) is None:
        return False
    plain_rad, reversed_rad = (
        np.abs(wrap_angle(sign * pairs.estimated[:, 2] - pairs.true[:, 2])).mean() for sign in (1, -1)
    )
    own, true = complex_from_xy(pairs.estimated), complex_from_xy(pairs.true)
    keeps_its_direction = abs(np.sum(own * true)) > 0.98 * np.sum(np.abs(own * true))
    return bool(plain_rad > max(0.05, 4 * reversed_rad) and keeps_its_direction)


def _mirror_warning(evaluation: Evaluation) -> str:
    """Seen from below, any path is its mirror image, and it was we who chose the side of poses in space."""
    options, own, true = evaluation.read_options, evaluation.space, evaluation.truth.space
    own_up = own.floor.up if own else (options and options.up) or "z"
    flags = [f"--up {opposite_axis(own_up)}"] if own_up else []
    if true and true.floor.up:
        flags.append(f"--reference-up {opposite_axis(true.floor.up)}")
    if not (own or true) or not flags:
        text = (
            "the path looks mirrored: it fits far better with y negated. Use a right-handed frame "
            "(x forward, y left, headings anticlockwise), and check that x and y are not swapped."
        )
        return with_flags(evaluation, text, "".join(flags))
    text = (
        "a file cannot show which way is up, and the path fits far better as seen from the other side of the "
        "floor. That is so for NED and y-up frames, and for left-handed ones, whose paths are mirrored."
    )
    return with_flags(evaluation, text, " or, if it is the reference that is upside down, ".join(flags))
