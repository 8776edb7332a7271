"""A floor plan's rooms, Voronoi graph and traversal."""

import cv2
import numpy as np
from markupsafe import Markup

from rawseeds_bench.core import Bools, Floats, FloorPlan
from rawseeds_bench.plans.features.analysis import PlanAnalysis
from rawseeds_bench.plans.picture import TINTS, picture_of
from rawseeds_bench.website.charts.chart import Chart
from rawseeds_bench.website.charts.grids import extent_of


def draw_building(plan: FloorPlan) -> dict[str, Markup]:
    """The figures `rooms` and `traversal`."""
    shown = picture_of(PlanAnalysis(plan))
    chart = Chart.map_of(extent_of(plan.free, plan.resolution_m, plan.origin_m))
    walls = chart.lines(_outlines(plan, plan.free), "wall thin")
    rooms = [chart.lines(_outlines(plan, shown.tints == tint + 1), f"room s{tint}") for tint in range(TINTS)]
    marks = [
        walls,
        chart.lines([shown.traversal_m], "s1 wide faint"),
        chart.lines(shown.graph_m, "s0 thin"),
        chart.dots([plan.start_m], "large s2"),
    ]
    key = [("s0 thin", "Voronoi graph"), ("s1 wide faint", "traversal"), ("dots large s2", "start")]
    return {
        "rooms": chart.draw("The plan's rooms", [*rooms, walls]),
        "traversal": chart.draw("The plan's Voronoi graph and its traversal", marks, key),
    }


def _outlines(plan: FloorPlan, cells: Bools) -> list[Floats]:
    """Closed lines around the true cells."""
    contours, _ = cv2.findContours(cells.astype(np.uint8), cv2.RETR_LIST, cv2.CHAIN_APPROX_SIMPLE)
    polygons = (
        np.asarray(cv2.approxPolyDP(contour, 1.0, True)).reshape(-1, 2)[:, ::-1] for contour in contours
    )
    return [plan.points_from_cells(np.vstack([polygon, polygon[:1]])) for polygon in polygons]
