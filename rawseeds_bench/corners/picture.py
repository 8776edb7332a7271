"""The picture in which a person checks walls, features and associations."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from rawseeds_bench.core import Alignment, Corners, Floats, atomic_file
from rawseeds_bench.corners.association import Association
from rawseeds_bench.corners.extraction import MapCorners

_WALL, _PAIRED, _UNPAIRED, _REFERENCE = "#0072b2", "#009e73", "#d55e00", "#000000"
_MAX_LABELS = 600


def draw_corners(
    path: Path, found: MapCorners, reference: Corners | None = None, association: Association | None = None
) -> None:
    """In the reference's frame if there is an association, otherwise in the map's."""
    alignment = association.alignment if association else Alignment()
    features_m = alignment.apply(found.corners.xy_m)
    figure = Figure(figsize=(12, 10), dpi=160, layout="constrained")
    axes = figure.add_subplot(aspect="equal", adjustable="datalim", xlabel="x (m)", ylabel="y (m)")
    axes.plot(*alignment.apply(found.evidence).T, ".", markersize=1.5, color="#bbbbbb", zorder=0)
    walls = list(alignment.apply(found.walls))
    axes.add_collection(LineCollection(walls, colors=_WALL, linewidths=0.6, label="Fitted wall"))
    names = list(found.corners.ids)
    if reference is None or association is None:
        axes.plot(*features_m.T, "o", markersize=4, color=_UNPAIRED, label="Feature")
        axes.set_title(f"{len(found.corners)} features")
    else:
        _draw_pairs(axes, Corners(found.corners.ids, features_m), reference, association)
        partners = {feature: corner for corner, feature in association.pairs}
        names = [f"{name} = {partners[name]}" if name in partners else name for name in names]
    if len(names) <= _MAX_LABELS:
        _label(axes, names, features_m)
    figure.legend(loc="outside lower center", ncols=5)
    with atomic_file(path) as staged:
        figure.savefig(staged, format="png")


def _draw_pairs(axes: Axes, features: Corners, reference: Corners, association: Association) -> None:
    theirs = [reference.ids.index(corner) for corner, _ in association.pairs]
    own = [features.ids.index(feature) for _, feature in association.pairs]
    links = list(np.stack([features.xy_m[own], reference.xy_m[theirs]], axis=1))
    axes.add_collection(LineCollection(links, colors=_PAIRED, linewidths=1.5))
    axes.plot(*features.xy_m[own].T, "o", markersize=5, color=_PAIRED, label="Associated feature")
    alone = np.delete(features.xy_m, own, axis=0)
    axes.plot(*alone.T, "x", markersize=5, color=_UNPAIRED, label="Feature with no corner")
    axes.plot(
        *reference.xy_m.T, "+", markersize=4, markeredgewidth=0.6, color=_REFERENCE, label="Reference corner"
    )
    if association.doubt:
        axes.set_title(f"Not associated. {association.doubt}", color=_UNPAIRED, wrap=True)
    else:
        axes.set_title(
            f"{len(own)} of {len(features)} features associated with the reference's {len(reference)}"
        )


def _label(axes: Axes, names: list[str], xy_m: Floats) -> None:
    for number, (name, (x, y)) in enumerate(zip(names, xy_m, strict=True)):
        offset = (3, 3 if number % 2 else -6)  # The two faces of a wall are neighbours in the list.
        axes.annotate(
            name, (x, y), offset, textcoords="offset points", fontsize=4, parse_math=False, in_layout=False
        )
