"""`features`: the numbers that describe a floor plan."""

import math
from pathlib import Path
from typing import Annotated

import typer

import rawseeds_bench as rb
from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json, print_table, warn


def features(
    plan: flags.PlanArgument,
    resolution: flags.ResolutionOption = None,
    start: flags.StartOption = None,
    feature: flags.FeatureOption = None,
    range_m: Annotated[float, typer.Option("--range", metavar="METRES", help="The laser's range.")] = 30.0,
    fov: Annotated[float, typer.Option(metavar="DEGREES", help="The laser's field of view.")] = 270.0,
    draw: Annotated[
        Path | None, typer.Option(metavar="PICTURE.png", help="Draw rooms, graph and traversal on the plan.")
    ] = None,
    as_json: JsonFlag = False,
) -> None:
    """Compute a floor plan's features: geometry, room graph, Voronoi graph and traversal.

    \b
    Example:
      rawseeds-bench features sim-office --draw office.png
    """
    from rawseeds_bench.formats.maps import check_not_plan
    from rawseeds_bench.plans.features.analysis import PlanAnalysis
    from rawseeds_bench.plans.features.table import FEATURES
    from rawseeds_bench.plans.picture import check_picture_name

    names, laser = flags.parse_features(feature), rb.Laser(range_m, math.radians(fov))
    if draw is not None:
        check_picture_name(draw)
        check_not_plan(draw, Path(plan))
    floor = rb.open_plan(plan, resolution, flags.parse_start(start))
    analysis = PlanAnalysis(floor, laser)
    values = rb.compute_features(analysis, names)
    if draw is not None:
        rb.draw_plan(analysis, draw)
    warn(floor.warnings)
    if as_json:
        print_json(
            {"plan": floor.name, "start_m": floor.start_m, "features": values, "warnings": floor.warnings}
        )
    else:
        rows = [(name, f"{value:.6g}", FEATURES[name].description) for name, value in values.items()]
        print_table(("Feature", "Value", "Meaning"), rows)
