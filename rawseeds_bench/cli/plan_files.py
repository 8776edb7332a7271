"""What `features`, `rooms` and `predict` write about the plan that they read."""

from pathlib import Path

import rawseeds_bench as rb


def write_reading(floor: "rb.FloorPlan", plan: str, understood: Path | None, save_map: Path | None) -> None:
    """Every name is checked before anything is written."""
    if understood is None and save_map is None:
        return
    from rawseeds_bench.formats.maps import check_not_plan
    from rawseeds_bench.plans.understood import check_map_name

    if save_map is not None:
        check_map_name(save_map)
        if understood is not None and understood.resolve() == save_map.with_suffix(".png").resolve():
            raise rb.InputError(understood, "is also the saved map's image", "Give the picture another name.")
    for output in filter(None, (understood, save_map, save_map and save_map.with_suffix(".png"))):
        check_not_plan(output, Path(plan))
    if understood is not None:
        rb.draw_understood(floor, understood)
    if save_map is not None:
        rb.save_plan(floor, save_map)
