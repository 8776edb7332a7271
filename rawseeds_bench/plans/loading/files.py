"""A floor plan from a file of any of the four kinds."""

from os import PathLike
from pathlib import Path

from rawseeds_bench.core import FloorPlan, InputError
from rawseeds_bench.formats.maps import check_resolution, read_building, read_occupancy, read_stage_world
from rawseeds_bench.plans.loading.inside import plan_from_grid

DRAWING_RESOLUTION_M = 0.05


def load_plan(
    path: str | PathLike[str], resolution_m: float | None = None, start_m: tuple[float, float] | None = None
) -> FloorPlan:
    """Read a bare image, a ROS map (.yaml), a Stage world (.world) or a building (.xml), and find its inside.

    An image or a ROS map keeps its grid, and a bare image needs `resolution_m`. The other two are drawn at that
    resolution, 0.05 m by default. `start_m` is in the plan's frame: from an image's bottom-left corner, y up.
    """
    path = Path(path)
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "no such file"
        raise InputError(path, cause, "Give an image, a ROS map, a Stage world or a building XML file.")
    if path.suffix.lower() not in (".xml", ".world"):
        return plan_from_grid(read_occupancy(path, resolution_m), path, start_m)

    from rawseeds_bench.plans.loading.rasterising import (  # Spares images shapely.
        grid_from_building,
        grid_from_world,
    )

    resolution_m = DRAWING_RESOLUTION_M if resolution_m is None else resolution_m
    check_resolution(path, resolution_m)
    if path.suffix.lower() == ".xml":
        return plan_from_grid(grid_from_building(read_building(path), path, resolution_m), path, start_m)
    world = read_stage_world(path)
    return plan_from_grid(grid_from_world(world, path, resolution_m), path, start_m or world.start_m)
