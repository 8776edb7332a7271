"""A SLAM system's map in any of the forms that corners are found in: a grid, points or segments."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import numpy as np

from rawseeds_bench.core import Alignment, Floats, InputError, OccupancyGrid
from rawseeds_bench.formats.maps.ros_map import YAML_SUFFIXES, read_occupancy, read_yaw
from rawseeds_bench.formats.table import Table, read_table
from rawseeds_bench.formats.units import metres_per_unit

_IMAGE_SUFFIXES = (".pgm", ".png", ".pbm", ".ppm", ".pnm", ".bmp", ".tif", ".tiff", ".jpg", ".jpeg", ".gif")
_CLOUD_SUFFIXES = (".pcd", ".ply", ".las", ".laz", ".npy", ".npz")
_POINT = {"x": ("px", "pos_x"), "y": ("py", "pos_y")}
_MAX_COORDINATE_M = 1e8
_MOST_LONG_WALLS = 300


@dataclass(frozen=True, eq=False)
class MapGeometry:
    shape: OccupancyGrid | Floats
    """A grid, points (n × 2 or n × 3) or segments (n × 2 × 2 or n × 2 × 3)."""
    warnings: tuple[str, ...] = ()
    placement: Alignment = field(default_factory=Alignment)
    """Takes `shape` to the map's frame: a grid cannot hold the yaw of a ROS map's origin."""


def is_raster(path: Path) -> bool:
    """A ROS map or an image, by its name."""
    return path.suffix.lower() in (*YAML_SUFFIXES, *_IMAGE_SUFFIXES)


def read_map_geometry(
    path: Path, resolution_m: float | None = None, kind: Literal["points", "segments"] | None = None
) -> MapGeometry:
    """A ROS map, an image with its scale, or a table. `kind` says what a table without a header holds."""
    if path.suffix.lower() in _CLOUD_SUFFIXES:
        cause = f"{path.suffix} files are not read"
        raise InputError(path, cause, "Export the points as text, with x y z on each line.")
    if is_raster(path):
        if kind is not None:
            raise InputError(path, f"is a grid, not a table of {kind}", "Leave --kind out.")
        return _grid(path, resolution_m)
    if resolution_m is not None:
        raise InputError(path, "is a table, which has no resolution", "If it is not in metres, give --scale.")
    table = read_table(path)
    columns, is_segments = _named_columns(table, kind) or _unnamed_columns(table, kind)
    values_m = table.numbers(columns) * [metres_per_unit(table.unit(column)) for column in columns]
    if np.abs(values_m).max() > _MAX_COORDINATE_M:
        cause = f"has a coordinate of {np.abs(values_m).max():g} m"
        raise InputError(path, cause, "Check that its columns are positions, not times.")
    return MapGeometry(
        values_m.reshape(len(table), 2, -1) if is_segments else values_m, tuple(table.warnings)
    )


def _grid(path: Path, resolution_m: float | None) -> MapGeometry:
    grid = read_occupancy(path, resolution_m)
    if resolution_m is not None and path.suffix.lower() not in YAML_SUFFIXES:
        warning = (
            f"{path.name}: features are measured from its bottom-left corner. That does not change the mapping "
            "error, but RT_1stpose needs the trajectory's frame."
        )
        return MapGeometry(grid, (warning,))
    yaw_rad, origin_m = read_yaw(path, resolution_m), np.array(grid.origin_m)
    x_m, y_m = origin_m - Alignment(heading_rad=yaw_rad).apply(origin_m)
    return MapGeometry(grid, placement=Alignment(float(x_m), float(y_m), yaw_rad))


def _segment_names(axes: str) -> dict[str, tuple[str, ...]]:
    return {
        f"{axis}{end}": (f"{axis}_{end}", f"{word}_{axis}", f"{axis}_{word}")
        for end, word in ((1, "start"), (2, "end"))
        for axis in axes
    }


def _named_columns(table: Table, kind: str | None) -> tuple[list[int], bool] | None:
    ends = _segment_names("xy")
    if kind != "points" and any(table.column(name, *others) is not None for name, others in ends.items()):
        if table.column("x0") is not None and table.column("x2") is None:
            ends = {"x0": (), "y0": (), "x1": (), "y1": ()}
        return table.columns(ends), True
    if kind != "segments" and table.is_named(_POINT):
        height = {"z": ("pz", "pos_z")} if table.column("z", "pz", "pos_z") is not None else {}
        return table.columns(_POINT | height), False
    return None


def _refuse_points_with_extras(table: Table) -> None:
    """Read as segments, `x y z intensity` gives hundreds that each cross much of the map."""
    ends = table.numbers(range(table.width)).reshape(len(table), 2, -1)[..., :2]
    lengths, size = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1), np.ptp(ends, axis=(0, 1)).max()
    if np.count_nonzero(lengths > size / 10) > max(_MOST_LONG_WALLS, len(table) / 2):
        cause = f"its {table.width} unnamed columns look like points with an intensity or a colour, not like walls"
        raise InputError(table.path, cause, "Give --kind points, or --kind segments if they are walls.")


def _unnamed_columns(table: Table, kind: str | None) -> tuple[list[int], bool]:
    if kind is None and table.width in (4, 6):
        _refuse_points_with_extras(table)
        table.warnings.append(
            f"{table.path.name}: its {table.width} unnamed columns were taken as the two ends of segments. "
            "If they are points with an intensity or a colour, give --kind points."
        )
    if kind != "points" and table.width in (4, 6):
        columns, is_segments = list(range(table.width)), True
    elif (kind is None and table.width in (2, 3)) or (kind == "points" and table.width >= 2):
        columns, is_segments = list(range(min(table.width, 3))), False
    else:
        fix = "Name them: x, y and perhaps z for points; x1, y1, x2, y2 for segments."
        raise InputError(table.path, f"has {table.width} columns that have no known names", fix)
    if len(columns) == 3 and len(table) > 3 and (np.diff(table.numbers([0])[:, 0]) == 1).all():
        fix = "Name the columns id, x, y. If the rows are already corners, give --kind corners."
        raise InputError(table.path, "its first column counts the rows, so it is not x", fix)
    return columns, is_segments
