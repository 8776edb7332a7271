"""Maps, floor plans and drawings."""

from rawseeds_bench.formats.maps.building_xml import XmlBuilding, read_building
from rawseeds_bench.formats.maps.dxf import is_drawing, read_list_or_drawing
from rawseeds_bench.formats.maps.geometry import is_raster, read_map_geometry
from rawseeds_bench.formats.maps.image import check_resolution, check_size, read_bare_image
from rawseeds_bench.formats.maps.ros_map import check_not_plan, find_image, read_occupancy, write_ros_map
from rawseeds_bench.formats.maps.stage_world import StageWorld, read_stage_world
