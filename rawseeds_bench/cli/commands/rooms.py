"""`rooms`: a floor plan's rooms and the doorways between them."""

from pathlib import Path
from typing import Annotated, Any

import typer

import rawseeds_bench as rb
from rawseeds_bench.cli import flags
from rawseeds_bench.cli.output import JsonFlag, print_json, print_table, say, warn
from rawseeds_bench.cli.plan_files import write_reading


def rooms(
    plan: flags.PlanArgument,
    out: Annotated[
        Path | None,
        typer.Option(metavar="LABELS.png", help="Write a 16-bit image of the plan's size; 0 is no room."),
    ] = None,
    resolution: flags.ResolutionOption = None,
    start: flags.StartOption = None,
    scale: flags.ScaleOption = None,
    page: flags.PageOption = None,
    drawing_unit: flags.DrawingUnit = None,
    layers: flags.Layers = None,
    drawing: flags.DrawingOption = None,
    understood: flags.UnderstoodOption = None,
    save_map: flags.SaveMapOption = None,
    reachable: Annotated[
        bool, typer.Option("--reachable", help="Leave out the rooms that cannot be reached from the start.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Split a floor plan into rooms, and find the doorways between them.

    \b
    Example:
      rawseeds-bench rooms sim-office --out labels.png
    """
    from dataclasses import asdict

    from rawseeds_bench.formats.maps import check_not_plan
    from rawseeds_bench.plans.loading.drawn import TracedPlan

    options = flags.drawing_options(scale, page, drawing_unit, layers, drawing)
    floor = rb.open_plan(plan, resolution, flags.parse_start(start), **options)
    write_reading(floor, plan, understood, save_map)
    if out is not None:
        check_not_plan(out, Path(plan))
    found = rb.segment_rooms(floor, shut_off=not reachable)
    if out is not None:
        rb.write_room_labels(out, found)
    warn(floor.warnings)
    described = _describe(found, floor.resolution_m)
    if as_json:
        print_json(
            {
                "plan": floor.name,
                "resolution_m": (isinstance(floor, TracedPlan) and floor.pixel_m) or floor.resolution_m,
                "origin_m": floor.origin_m,
                "room_count": found.count,
                "rooms": described,
                "edges": found.edges,
                "doorways": [
                    asdict(doorway) | {"centre_m": floor.in_map_frame(doorway.centre_m)}
                    for doorway in found.doorways
                ],
                "warnings": floor.warnings,
            }
        )
        return
    print_table(("Room", "Area m²", "Opens into"), [_row(room, found) for room in described])
    written = f" Labels: {out}" if out else ""
    say(f"\nRooms: {found.count}. Doorways: {len(found.doorways)}.{written}")


def _describe(found: "rb.Rooms", resolution_m: float) -> list[dict[str, Any]]:
    import numpy as np

    areas_m2 = np.bincount(found.labels.ravel())[1:] * resolution_m**2
    return [
        {"label": label, "area_m2": area_m2, "reachable": label <= found.reachable_count}
        for label, area_m2 in enumerate(areas_m2.tolist(), 1)
    ]


def _row(room: dict[str, Any], found: "rb.Rooms") -> tuple[str, str, str]:
    label = room["label"]
    neighbours = " ".join(str(sum(edge) - label) for edge in found.edges if label in edge)
    remark = "" if room["reachable"] else " (shut off)"
    return str(label), f"{room['area_m2']:.1f}", (neighbours or "none") + remark
