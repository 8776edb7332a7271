"""ME, from a map's features and their associations with the true corners."""

from dataclasses import replace
from pathlib import Path

from rawseeds_bench.core import InputError, naming_file, record
from rawseeds_bench.formats.entry import read_associations_with_lines, read_corners
from rawseeds_bench.formats.figures import percent, plain_number
from rawseeds_bench.measures.me import MappingError, mapping_error
from rawseeds_bench.scoring.evaluation import Evaluation
from rawseeds_bench.scoring.measures.measure import Measure, ScoreColumn, coverage_note


@record
class MeScore(MappingError):
    corners_version: str | None


def add_mapping_error(
    evaluation: Evaluation, features_file: Path, associations_file: Path, corners_version: str | None = None
) -> Evaluation:
    """`corners_version` is that of the list the associations were made with, if it may since have been amended."""
    features, pairs = read_corners(features_file), read_associations_with_lines(associations_file)
    corners, warnings = evaluation.truth.corners, list(evaluation.warnings)
    if corners is None:
        warnings.append(f"{evaluation.truth.dataset} has no corner list, so there is no ME.")
        return replace(evaluation, features=features, warnings=tuple(warnings))
    known_corners, known_features = set(corners.ids), set(features.ids)
    if corners_version not in (None, corners.version):
        kept = {pair: line for pair, line in pairs.items() if pair[0] in known_corners}
        warnings.append(
            f"the associations were made with corner list {corners_version} and are scored on {corners.version}, "
            f"which lacks {len(pairs) - len(kept)} of their corners."
        )
        pairs = kept
    unknown = [
        (line, f"{name!r} is not in {where}")
        for pair, line in pairs.items()
        for name, known, where in zip(
            pair, (known_corners, known_features), ("the corner list", features_file.name), strict=True
        )
        if name not in known
    ]
    if unknown:
        cause = "; ".join([unknown[0][1], *(f"on line {line}, {text}" for line, text in unknown[1:10])])
        raise InputError(
            associations_file, cause, "The columns are: reference_id, feature_id.", unknown[0][0]
        )
    with naming_file(associations_file):
        me = mapping_error(features, corners, list(pairs), fit_scale=evaluation.scale is not None)
    if me.abs_mean > 0.25:
        warnings.append(
            f"the map's distances are off by {me.abs_mean:.0%} on average. Check that the features are in "
            "metres, and that the associations' columns are reference_id, feature_id."
        )
    return replace(evaluation, me=me, features=features, associations=tuple(pairs), warnings=tuple(warnings))


def _score(evaluation: Evaluation) -> MeScore | None:
    me, corners = evaluation.me, evaluation.truth.corners
    return MeScore(**vars(me), corners_version=corners.version) if me and corners else None


ME = Measure(
    "Mapping error",
    "The relative error of the distances between the map’s corners, with the share of the true corners that they "
    "cover. The RAWSEEDS recordings have no official corner list, so ME there needs one that you import.",
    _score,
    exported=("mean", "abs_mean", "coverage"),
    columns=(ScoreColumn("me", "me_abs_mean", "abs.", "%", lambda row: coverage_note(row.me_coverage)),),
    line=lambda me: (
        f"mean {me.mean:.3%}, std {plain_number(100 * me.std, 3)}%, mean size {me.abs_mean:.3%}, "
        f"on {me.associated} corners ({percent(me.coverage)} of the list)"
    ),
)
