import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rawseeds_bench.core.se2 import transform_points
from rawseeds_bench.slam import grid as grids
from rawseeds_bench.slam.matching.matcher import NOISE_M, match
from rawseeds_bench.slam.matching.points import surface_points
from rawseeds_bench.slam.matching.surface_maps import PERIOD, TILE_M, SurfaceMaps
from rawseeds_bench.slam.resampling import is_degenerate, normalized, resample
from rawseeds_bench.slam.settings import SlamSettings


def content(maps, which):
    tiles = maps.tiles
    points = np.concatenate([tiles.points[tile, : tiles.sizes[tile]] for tile in tiles.tables[which]])
    return sorted(points.tolist())


def test_normals_face_the_laser(bare_corridor):
    points = surface_points(bare_corridor.record(np.zeros((1, 3))).laser, 0, 15.0)
    assert np.abs(points[:, 1]) == pytest.approx(1, abs=0.04)
    assert points[:, 3] == pytest.approx(-np.sign(points[:, 1]), abs=0.02)
    assert 10 < points[:, 0].max() < 15


def test_maps_that_share_tiles_equal_maps_drawn_alone(recording, lap):
    random, maps = np.random.default_rng(0), SurfaceMaps(4, 0.05)
    scans = [surface_points(recording.laser, row, 30.0) for row in range(0, 300, 10)]
    paths = np.empty((4, 0, 3))
    for row, scan in enumerate(scans):
        parents, poses = random.integers(4, size=4), lap[10 * row] + random.normal(0, 0.01, (4, 3))
        maps.select(parents)
        maps.add(poses, scan)
        paths = np.concatenate([paths[parents], poses[:, None]], axis=1)
    for which, path in enumerate(paths):
        alone = SurfaceMaps(1, 0.05)
        for pose, scan in zip(path, scans, strict=True):
            alone.add(pose[None], scan)
        assert content(maps, which) == content(alone, 0)
    kept = content(maps, 1)
    maps.clear(0)
    assert (content(maps, 0), content(maps, 1)) == ([], kept)


def test_matching_finds_the_pose_and_does_not_confuse_places_that_share_a_tile(recording, lap):
    maps, information = SurfaceMaps(1, 0.05), np.empty((3, 3))
    maps.add(lap[100][None], surface_points(recording.laser, 100, 30.0))
    scan, pose = surface_points(recording.laser, 103, 30.0), lap[103] + [0.15, -0.1, 0.05]
    score, _ = match(maps.tiles, 0, scan, pose, 0.3, 0.3, NOISE_M, information)
    assert pose == pytest.approx(lap[103], abs=0.01)
    assert score > 0.8 * len(scan)
    assert match(maps.tiles, 0, scan, lap[103] + [PERIOD * TILE_M, 0, 0], 0.3, 0.3, NOISE_M, information) == (
        0,
        0,
    )


def test_a_corridor_tells_little_along_itself(bare_corridor):
    scans, maps, information = (
        bare_corridor.record(np.zeros((2, 3))).laser,
        SurfaceMaps(1, 0.05),
        np.empty((3, 3)),
    )
    maps.add(np.zeros((1, 3)), surface_points(scans, 0, 30.0))
    match(maps.tiles, 0, surface_points(scans, 1, 30.0), np.zeros(3), 1.0, 1.0, NOISE_M, information)
    assert information[1, 1] > 100 * information[0, 0]


@given(st.lists(st.floats(-2000, 0), min_size=1, max_size=50), st.integers(1, 200))
def test_resampling_draws_each_particle_as_often_as_its_weight_says(log_weights, count):
    weights = normalized(np.array(log_weights))
    drawn = np.bincount(resample(weights, count, np.random.default_rng(0)), minlength=len(weights))
    assert np.abs(drawn - count * weights).max() < 1 + 1e-9


def test_resampling_waits_until_half_the_particles_are_useless():
    assert not is_degenerate(np.array([1, 1, 1, 0, 0]) / 3)
    assert is_degenerate(np.array([1, 1, 0, 0, 0]) / 2)


def state(grid, x_m, y_m):
    column, row = ((np.array([x_m, y_m]) - grid.origin_m) // grid.resolution_m).astype(int)
    near = np.s_[row - 1 : row + 2, column - 1 : column + 2]
    return "wall" if grid.occupied[near].any() else "free" if grid.free[near].all() else "unknown"


def test_the_grid_shows_walls_floor_and_the_unseen(recording, lap):
    grid = grids.draw_grid(recording.laser, lap, SlamSettings())
    places = [(5, 0), (16, 5), (8, -1), (5, 1), (8, 6)]
    assert [state(grid, *place) for place in places] == ["wall", "wall", "wall", "free", "unknown"]


def test_a_huge_grid_gets_larger_cells(recording, lap, monkeypatch):
    monkeypatch.setattr(grids, "MAX_CELLS", 20_000)
    grid = grids.draw_grid(recording.laser, lap, SlamSettings())
    assert grid.resolution_m == pytest.approx(0.15)
    assert grid.free.size < 20_000
    assert state(grid, *transform_points(lap[50], np.zeros(2))) == "free"
