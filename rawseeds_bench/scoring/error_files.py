"""The per-sample errors behind a score, as a table and as a picture."""

from pathlib import Path

import numpy as np

from rawseeds_bench.core import InputError, atomic_file
from rawseeds_bench.formats.table import write_table
from rawseeds_bench.scoring.error_track import error_track
from rawseeds_bench.scoring.evaluation import Evaluation

_PICTURES = (".png", ".svg", ".pdf")


def save_errors(evaluation: Evaluation, path: Path | str, reference: str | None = None) -> None:
    """D4.1's `timestamp, d` on a reference, by default the ranking one; or a row for each of the `relations`."""
    name = error_track(evaluation, reference).name
    if (pairs := evaluation.relations) is not None and name not in evaluation.ate:
        header = ["timestamp1", "timestamp2", "translation_m", "rotation_rad"]
        columns = [pairs.start_s, pairs.end_s, pairs.translation_m, pairs.rotation_rad]
    else:
        header = ["timestamp", "d"]
        columns = [evaluation.ate[name].pairing.truth.time_s, evaluation.ate[name].distance_m]
    write_table(Path(path), header, np.column_stack(columns).round(6).tolist())


def save_plot(evaluation: Evaluation, path: Path | str, reference: str | None = None) -> None:
    """The path coloured by its error, beside the error over time."""
    from matplotlib.figure import Figure

    path, track = Path(path), error_track(evaluation, reference)
    if path.suffix.lower() not in _PICTURES:
        raise InputError(path, "is not the name of a picture", f"End it in {', '.join(_PICTURES)}.")
    figure = Figure(figsize=(12, 5), layout="constrained")
    plane, course = figure.subplots(1, 2)
    is_ate = track.name in evaluation.ate
    label = track.name if is_ate else "trajectory"
    plane.plot(*track.backdrop.xy_m.T, ".", color="0.7", markersize=1.5, label=label, rasterized=True)
    dots = plane.scatter(
        track.xy_m[:, 0], track.xy_m[:, 1], c=track.error_m, s=4, vmin=0, zorder=3, rasterized=True
    )
    figure.colorbar(dots, label="error (m)")
    plane.set(xlabel="x (m)", ylabel="y (m)", aspect="equal", adjustable="datalim")
    plane.legend(markerscale=6)
    course.plot(track.time_s, track.error_m, ".", markersize=2, rasterized=True)
    title = f"ATE on {track.name}" if is_ate else "Relation error"
    course.set(xlabel="time (s)", ylabel="error (m)", title=f"{title}: mean {track.error_m.mean():.3f} m")
    course.set_ylim(bottom=0)
    with atomic_file(path) as staged:
        figure.savefig(staged, dpi=120)
