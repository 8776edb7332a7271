"""Maps, floor plans and drawings."""

from rawseeds_bench.formats.maps.building_xml import XmlBuilding, read_building
from rawseeds_bench.formats.maps.dxf import is_drawing, read_list_or_drawing
from rawseeds_bench.formats.maps.dxf_sheet import read_dxf_sheet
from rawseeds_bench.formats.maps.geometry import is_raster, read_map_geometry
from rawseeds_bench.formats.maps.image import (
    MAX_PIXELS,
    MAX_RESOLUTION_M,
    UNKNOWN_GREY,
    Greys,
    check_resolution,
    check_size,
    read_bare_image,
    read_dots_per_inch,
)
from rawseeds_bench.formats.maps.pdf import read_pdf
from rawseeds_bench.formats.maps.ros_map import (
    YAML_SUFFIXES,
    check_not_plan,
    find_image,
    is_ros_map,
    read_occupancy,
    read_scan,
    read_yaw,
    write_ros_map,
)
from rawseeds_bench.formats.maps.sheet import METRES_PER_INCH, Sheet, check_scale, tracing_cell_m
from rawseeds_bench.formats.maps.stage_world import StageWorld, read_stage_world
from rawseeds_bench.formats.maps.svg import read_svg
