"""All that can be derived from a floor plan, each part computed once and only when it is asked for."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rawseeds_bench.core import FloorPlan, expect
from rawseeds_bench.plans.features.graph import edge_matrix
from rawseeds_bench.plans.features.graph_measures import GraphMeasures
from rawseeds_bench.plans.features.shapes import Shape, shape_of
from rawseeds_bench.plans.features.space import Space, space_from_plan
from rawseeds_bench.plans.features.traversal import Laser, Traversal, traverse
from rawseeds_bench.plans.features.voronoi import Voronoi, voronoi_from_space

if TYPE_CHECKING:
    from rawseeds_bench.plans.rooms.segmentation import Rooms

_THICKEST_INNER_WALL_M = 1.0


@dataclass(frozen=True, eq=False)
class PlanAnalysis:
    plan: FloorPlan
    laser: Laser = field(default_factory=Laser)

    @cached_property
    def outline(self) -> Shape:
        return shape_of(self.plan.free, self.plan.resolution_m, bridge_m=_THICKEST_INNER_WALL_M)

    @cached_property
    def rooms(self) -> "Rooms":
        from rawseeds_bench.plans.rooms.segmentation import split_floor  # Most models need no rooms.

        return split_floor(self.plan)

    @cached_property
    def room_shapes(self) -> list[Shape]:
        """A floor too small to hold a room counts as one."""
        from scipy.ndimage import find_objects

        labels = self.rooms.labels
        masks = [labels[box] == number for number, box in enumerate(find_objects(labels), 1)]
        return [shape_of(mask, self.plan.resolution_m) for mask in masks or [self.plan.free]]

    @cached_property
    def room_graph(self) -> GraphMeasures:
        edges = np.array(self.rooms.edges, dtype=np.int64).reshape(-1, 2) - 1
        return GraphMeasures(edge_matrix(max(self.rooms.count, 1), edges, np.ones(len(edges))))

    @cached_property
    def space(self) -> Space:
        return space_from_plan(self.plan)

    @cached_property
    def voronoi(self) -> Voronoi:
        return voronoi_from_space(self.space)

    @cached_property
    def voronoi_graph(self) -> GraphMeasures:
        return GraphMeasures(self.voronoi.graph.matrix)

    @cached_property
    def traversal(self) -> Traversal:
        return traverse(self.voronoi.waypoints, self.space, self.plan.start_m, self.laser)


def analysis_of(plan: FloorPlan | PlanAnalysis, laser: Laser | None) -> PlanAnalysis:
    """An analysis is passed on as it is, so that callers can share its work."""
    if isinstance(plan, PlanAnalysis):
        return plan
    expect(plan, FloorPlan, "`open_plan` reads one from a file or by its name.")
    return PlanAnalysis(plan, laser or Laser())
