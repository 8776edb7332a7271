import math

import numpy as np
import pytest

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.plans.features.analysis import PlanAnalysis
from rawseeds_bench.plans.features.graph import Graph
from rawseeds_bench.plans.features.traversal import Laser, Traversal, traverse
from tests.plans.sketches import flat, painted, plan_of, school


def test_a_rectangle_has_a_spine_and_a_branch_into_each_corner():
    graph = PlanAnalysis(plan_of(painted((14, 8), (1, 1, 13, 7, 255)))).voronoi.graph
    assert sorted(graph.degrees) == [1, 1, 1, 1, 3, 3]
    junctions = graph.nodes_m[graph.degrees == 3]
    assert junctions[junctions[:, 0].argsort()] == pytest.approx(np.array([[4, 4], [10, 4]]), abs=0.15)
    assert np.abs(graph.nodes_m[graph.degrees == 1] - (7, 4)) == pytest.approx(
        np.tile([5.4, 2.4], (4, 1)), abs=0.25
    )


@pytest.mark.parametrize(("obstacle", "loops"), [((4, 4, 6, 6, 0), 1), ((4, 4, 4.2, 4.2, 0), 0)])
def test_a_block_makes_a_loop_and_a_chair_leg_none(obstacle, loops):
    graph = PlanAnalysis(plan_of(flat(obstacle))).voronoi.graph
    assert len(graph.edges) - len(graph.nodes_m) + 1 == loops


def test_neither_graph_nor_sight_crosses_a_wall_of_one_pixel():
    analysis = PlanAnalysis(plan_of(painted((12, 8), (1, 1, 11, 7, 255), (6, 1, 6.05, 6, 0))))
    graph = analysis.voronoi.waypoints
    ends = graph.nodes_m[graph.edges]
    crossing = ends[(ends[:, 0, 0] < 6) != (ends[:, 1, 0] < 6)]
    assert len(crossing) == 1
    assert crossing[0, :, 1].min() > 6
    eyes = np.column_stack([np.linspace(2, 5, 200), np.linspace(1.5, 5.5, 200)])
    assert not analysis.space.in_sight(eyes, np.tile([9.0, 3.0], (200, 1))).any()
    assert analysis.space.in_sight(eyes, np.tile([2.0, 6.0], (200, 1))).all()


@pytest.mark.parametrize(("range_m", "distance_m"), [(200, 0), (30.2, 93), (10.2, 99)])
def test_the_robot_walks_all_the_way_to_each_target(range_m, distance_m):
    """In a 100 m corridor with a node each metre, the targets lie just beyond the range: 31, 62, 93 or 11 .. 99."""
    space = PlanAnalysis(plan_of(painted((104, 4), (1, 1, 103, 3, 255)))).space
    nodes = np.column_stack([2.0 + np.arange(101), np.full(101, 2.0)])
    graph = Graph(nodes, np.column_stack([np.arange(100), np.arange(1, 101)]))
    assert traverse(graph, space, (2, 2), Laser(range_m)).distance_m == distance_m


def test_half_the_field_of_view_lies_on_each_side():
    """From the corner of an L, the side arm is 90° off the heading."""
    space = PlanAnalysis(plan_of(painted((14, 14), (1, 1, 13, 3, 255), (11, 1, 13, 13, 255)))).space
    graph = Graph(np.array([[2.0, 2], [12, 2], [12, 7]]), np.array([[0, 1], [1, 2]]))
    walked = [traverse(graph, space, (2, 2), Laser(6, math.radians(fov))).distance_m for fov in (185, 175)]
    assert walked == [10, 15]


def test_rotation_sums_absolute_turns_and_ignores_jitter():
    assert Traversal(np.array([[0.0, 0], [1, 0], [1, 1], [2, 1], [1, 1]])).rotation_rad == pytest.approx(
        2 * math.pi
    )
    zigzag = np.column_stack([np.arange(100) * 0.09, np.arange(100) % 2 * 0.02])
    assert Traversal(zigzag).rotation_rad == pytest.approx(0, abs=1e-9)


def test_every_room_is_entered_and_the_path_stays_on_the_floor():
    analysis = PlanAnalysis(plan_of(school(), (2, 9)))
    path = analysis.traversal.path_m
    assert np.linalg.norm(path[0] - (2, 9)) < 0.5
    assert analysis.plan.free[tuple(analysis.plan.cells_from_points(path).T)].all()
    assert len({(int((x - 1) // 6.2), y > 9) for x, y in path if not 7.9 < y < 10.6}) == 10


@pytest.mark.parametrize("values", [(0, 1), (math.nan, 1), (math.inf, 1), (30, 0), (30, 7), (30, math.nan)])
def test_a_senseless_laser_is_refused(values):
    with pytest.raises(InputError):
        Laser(*values)
