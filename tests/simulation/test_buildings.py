import numpy as np
import pytest
from scipy import ndimage

from rawseeds_bench.core.errors import InputError
from rawseeds_bench.simulation.buildings.generator import generate_building, varied_plans
from rawseeds_bench.simulation.buildings.layouts import LAYOUTS


@pytest.mark.parametrize(("seed", "scale"), [(0, 0.5), (1, 1.0), (2, 1.3)])
@pytest.mark.parametrize("kind", LAYOUTS)
def test_a_building_is_closed_and_its_corners_are_corners(kind, seed, scale):
    building = generate_building(kind, seed, scale)
    plan = building.plan
    assert ndimage.label(plan.free)[1] == 1
    assert plan.free[tuple(plan.cells_from_points(plan.start_m))]
    assert (ndimage.binary_dilation(plan.free) <= (plan.free | plan.walls)).all()

    around = np.linspace(0, 2 * np.pi, 180, endpoint=False)
    rings = building.corners.xy_m[:, None] + 0.15 * np.column_stack([np.cos(around), np.sin(around)])
    cells = plan.cells_from_points(rings)
    floor_share = plan.free[cells[..., 0], cells[..., 1]].mean(axis=1)
    assert len(floor_share) >= 10
    assert ((abs(floor_share - 0.5) > 0.05) & (floor_share > 0.03) & (floor_share < 0.97)).all()


def test_a_seed_fixes_a_building():
    first, again, other = (generate_building("office", seed) for seed in (7, 7, 8))
    assert np.array_equal(first.plan.free, again.plan.free)
    assert np.array_equal(first.corners.xy_m, again.corners.xy_m)
    assert first.plan.area_m2 != other.plan.area_m2


def test_an_office_has_a_loop():
    assert ndimage.label(~generate_building("office").plan.free)[1] >= 2


def test_varied_plans_take_turns():
    assert [plan.name.split("-")[0] for plan in varied_plans(4)] == ["office", "school", "hall", "office"]


@pytest.mark.parametrize("arguments", [("castle",), ("hall", -1), ("hall", 0, 0.0), ("hall", 0, np.nan)])
def test_bad_arguments_are_refused(arguments):
    with pytest.raises(InputError):
        generate_building(*arguments)
