"""A floor plan from a file of any kind."""

from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

from rawseeds_bench.core import FloorPlan, InputError
from rawseeds_bench.formats import maps
from rawseeds_bench.plans.loading.drawn import plan_from_raster, plan_from_sheet
from rawseeds_bench.plans.loading.inside import plan_from_grid

_FLAGS = {
    "scale": "--scale is for a PDF, an SVG or a scan",
    "page": "--page is for a PDF",
    "unit": "--drawing-unit is for a DXF",
    "layers": "--layers is for a DXF",
    "drawing": "--drawing and --no-drawing are for an image or a ROS map",
}


@dataclass(frozen=True)
class DrawingOptions:
    """As `open_plan` describes them."""

    scale: float | None = None
    page: int | None = None
    unit: str | None = None
    layers: tuple[str, ...] = ()
    drawing: bool | None = None

    def allow_only(self, source: Path, *names: str) -> None:
        """An option that would be ignored is refused, as the figures would not be the ones asked for."""
        for name, cause in _FLAGS.items():
            if name not in names and getattr(self, name) not in (None, ()):
                raise InputError(source, cause, "Leave it out.")


def load_plan(
    path: str | PathLike[str],
    resolution_m: float | None = None,
    start_m: tuple[float, float] | None = None,
    options: DrawingOptions | None = None,
) -> FloorPlan:
    """Read an image, a ROS map, a PDF, SVG or DXF drawing, a Stage world or a building (.xml), and find its inside.

    An image or a ROS map keeps its grid, and a bare image needs `resolution_m`. The others are drawn at that
    resolution, 0.05 m by default. `start_m` is in the plan's frame: from an image's bottom-left corner, y up.
    """
    path, options = Path(path), options or DrawingOptions()
    if not path.is_file():
        cause = "is a folder" if path.is_dir() else "no such file"
        fix = "Give an image, a ROS map, a PDF, SVG or DXF drawing, a Stage world or a building XML file."
        raise InputError(path, cause, fix)
    if path.suffix.lower() == ".dwg":
        raise InputError(path, "DWG files are not read", "Save it as DXF, or print it to PDF.")
    if path.suffix.lower() in (".xml", ".world"):
        options.allow_only(path)
        return _load_model(path, resolution_m, start_m)
    if path.suffix.lower() in (".pdf", ".svg") or maps.is_drawing(path):
        return plan_from_sheet(_read_sheet(path, options), path, resolution_m, start_m)
    return _load_raster(path, resolution_m, start_m, options)


def _read_sheet(path: Path, options: DrawingOptions) -> maps.Sheet:
    if path.suffix.lower() == ".pdf":
        options.allow_only(path, "scale", "page")
        return maps.read_pdf(path, options.scale, options.page)
    if path.suffix.lower() == ".svg":
        options.allow_only(path, "scale")
        return maps.read_svg(path, options.scale)
    options.allow_only(path, "unit", "layers")
    return maps.read_dxf_sheet(path, options.unit, options.layers)


def _load_raster(
    path: Path, resolution_m: float | None, start_m: tuple[float, float] | None, options: DrawingOptions
) -> FloorPlan:
    options.allow_only(path, "scale", "drawing")
    notes = []
    if options.scale is not None:
        maps.check_scale(path, options.scale)
        if resolution_m is not None or path.suffix.lower() in maps.YAML_SUFFIXES:
            raise InputError(path, "has both a resolution and a scale", "Leave --scale out.")
        if (dots := maps.read_dots_per_inch(path)) is None:
            fix = "Give --resolution in place of --scale: for 1:N it is 0.0254 × N / dots per inch."
            raise InputError(path, "does not record the dots per inch of a scan", fix)
        resolution_m = maps.METRES_PER_INCH * options.scale / dots
        notes.append(
            f"The image says that it has {dots:.0f} dots per inch, so a pixel is {resolution_m:.4g} m."
        )
    plan = plan_from_raster(path, resolution_m, start_m, options.drawing)
    return replace(plan, warnings=(*notes, *plan.warnings))


def _load_model(path: Path, asked_m: float | None, start_m: tuple[float, float] | None) -> FloorPlan:
    from rawseeds_bench.plans.loading import rasterising  # Spares images shapely.

    model = maps.read_building(path) if path.suffix.lower() == ".xml" else maps.read_stage_world(path)
    resolution_m = rasterising.fitting_resolution_m(path, model.size_m, asked_m)
    notes = []
    if asked_m is None and resolution_m > rasterising.DRAWN_RESOLUTION_M:
        notes.append(f"The plan is so large that it was drawn at {resolution_m:g} m per pixel.")
    if isinstance(model, maps.XmlBuilding):
        plan = plan_from_grid(rasterising.grid_from_building(model, resolution_m), path, start_m)
    else:
        grid = rasterising.grid_from_world(model, path, resolution_m)
        plan = plan_from_grid(grid, path, start_m or model.start_m)
        notes += rasterising.boundary_warnings(model, plan, path)
    return replace(plan, warnings=(*plan.warnings, *notes))
