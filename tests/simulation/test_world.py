import numpy as np
import pytest
import shapely

from rawseeds_bench.core.grids import FloorPlan
from rawseeds_bench.simulation.world import World


def cluttered(seed, resolution_m):
    free = np.random.default_rng(seed).random((60, 80)) > 0.004
    plan = FloorPlan(free, ~free, resolution_m, (0, 0), (-3.0, 7.0))
    blocked = plan.points_from_cells(np.argwhere(~np.pad(free, 1)) - 1)
    half = resolution_m / 2
    return plan, shapely.union_all(shapely.box(*(blocked - half).T, *(blocked + half).T))


def random_poses(plan, rng, count):
    centres = plan.points_from_cells(rng.choice(np.argwhere(plan.free), count))
    xy = centres + rng.uniform(-0.49, 0.49, (count, 2)) * plan.resolution_m
    return np.column_stack([xy, rng.uniform(-np.pi, np.pi, count)])


@pytest.mark.parametrize("resolution_m", [0.02, 0.05, 0.3])
def test_rays_end_where_exact_geometry_says(resolution_m):
    plan, obstacles = cluttered(1, resolution_m)
    poses, angles = random_poses(plan, np.random.default_rng(2), 15), np.linspace(-3, 3, 25)
    ranges = World.from_plan(plan).cast(poses, angles, 100.0)
    for (x, y, heading), found in zip(poses, ranges, strict=True):
        ends = np.column_stack([x + 100 * np.cos(heading + angles), y + 100 * np.sin(heading + angles)])
        hits = shapely.intersection([shapely.LineString([(x, y), end]) for end in ends], obstacles)
        assert found == pytest.approx(shapely.distance(shapely.Point(x, y), hits), abs=1e-5)


def test_clearance_is_never_more_than_the_true_distance_nor_much_less():
    plan, obstacles = cluttered(3, 0.05)
    world, poses = World.from_plan(plan), random_poses(plan, np.random.default_rng(4), 300)
    columns, rows = world.in_cells(poses)[:, :2].astype(int).T
    slack = shapely.distance(shapely.points(poses[:, :2]), obstacles) - world.clearance[rows, columns] * 0.05
    assert slack.min() > -1e-6
    assert slack.max() < 0.05 * np.sqrt(2)


def test_rays_along_the_axes_and_beyond_the_range(two_rooms):
    world = World.from_plan(two_rooms())
    ranges = world.cast(np.array([[2.0, 1.0, 0.0]]), np.radians([0, 90, 180, 270]), 4.5)
    assert ranges[0] == pytest.approx([4, np.inf, 2, 1], abs=1e-5)


def test_no_ray_slips_between_the_cells_of_a_diagonal_wall():
    free = ~np.eye(100, dtype=bool)
    world = World.from_plan(FloorPlan(free, ~free, 0.05, (4.0, 1.0)))
    angles = np.radians(np.linspace(100, 170, 5000))
    ranges = world.cast(np.array([[4.013, 1.007, 0.0]]), angles, 30.0)[0]
    assert (4.013 + ranges * np.cos(angles) > 1.007 + ranges * np.sin(angles) - 1e-5).all()
