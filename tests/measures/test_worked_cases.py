"""Each measure on a case small enough to work out on paper."""

import math

import numpy as np
import pytest

from rawseeds_bench.core.corners import Corners
from rawseeds_bench.core.errors import BenchError
from rawseeds_bench.core.se2 import Alignment
from rawseeds_bench.core.trajectory import Relations, Trajectory
from rawseeds_bench.measures.ate import absolute_trajectory_error
from rawseeds_bench.measures.me import mapping_error
from rawseeds_bench.measures.pairing import nearest_rows
from rawseeds_bench.measures.rec import rough_complexity
from rawseeds_bench.measures.rpe import consecutive_error, relations_error
from rawseeds_bench.measures.sle import KidnappedRun, self_localization_error
from rawseeds_bench.measures.statistics import block_means


def along_x(time_s, x_m, y_m=0.0):
    return Trajectory(time_s, np.column_stack(np.broadcast_arrays(x_m, y_m)), np.zeros(len(time_s)))


def test_ate_of_a_stretched_line():
    # Centred, the positions are -2, 0, 2 against -1, 0, 1: the distances are 1, 0, 1.
    error = absolute_trajectory_error(along_x([0, 2], [0, 4]), along_x([0, 1, 2, 3], [0, 1, 2, 3]))
    found, std = error.statistics, math.sqrt(1 / 3)
    assert (found.mean_m, found.std_m, found.rmse_m) == pytest.approx((2 / 3, std, math.sqrt(2 / 3)))
    assert (found.low_m, found.high_m) == pytest.approx((2 / 3 - 3 * std, 2 / 3 + 3 * std))
    assert (found.median_m, found.max_m, found.count, found.coverage) == pytest.approx((1, 1, 3, 0.75))
    assert error.pairing.largest_gap_s == 2


def test_ate_fits_a_scale_only_when_asked():
    error = absolute_trajectory_error(along_x([0, 2], [0, 4]), along_x([0, 1, 2], [0, 1, 2]), fit_scale=True)
    assert (error.statistics.max_m, error.alignment.scale) == pytest.approx((0, 0.5))


def test_declared_ate_fits_nothing():
    # A quarter turn and a step of 3 in x put (0, 0) and (1, 0) at (3, 0) and (3, 1).
    reference = Trajectory([0, 1], [[0, 0], [0, 5]])
    error = absolute_trajectory_error(
        along_x([0, 1], [0, 1]), reference, alignment=Alignment(3, 0, np.pi / 2)
    )
    assert error.distance_m == pytest.approx([3, 5])


def test_rawseeds_relations_are_interpolated_and_those_outside_left_out():
    relations = Relations([0, 1.5, 0], [1, 0.5, 9], [[1, 0, 0.1], [-2, 0, 2 * np.pi], [9, 0, 0]])
    errors = relations_error(along_x([0, 2], [0, 4]), relations)
    assert errors.translation_m == pytest.approx([1, 0])
    assert errors.rotation_rad == pytest.approx([0.1, 0])
    assert errors.coverage == pytest.approx(2 / 3)


def test_freiburg_relations_extend_the_nearest_pose_by_the_odometry():
    odometry = along_x([0, 1, 1.95, 2, 30], [50, 53, 55.5, 56, 60])
    relations = Relations([0, 0, 0], [1, 1.95, 30], np.zeros((3, 3)))
    errors = relations_error(along_x([0, 2], [0, 4]), relations, odometry)
    # At 1 s the first pose wins the tie and moves 3; 1.95 s is near enough to the second; 30 s adds 4 to it.
    assert errors.translation_m == pytest.approx([3, 4, 8])
    assert errors.coverage == pytest.approx(2 / 3)


def test_a_tie_goes_to_the_first_in_the_file():
    assert nearest_rows(np.array([2.0, 0.0, 2.0]), np.array([1.0, 2.0, -5.0, 9.0])).tolist() == [0, 0, 1, 0]


def test_no_pairs_is_an_error_not_a_zero():
    with pytest.raises(BenchError, match="No relation"):
        relations_error(along_x([0, 1], [0, 1]), Relations([5], [6], [[0, 0, 0]]))


def test_consecutive_pairs():
    errors = consecutive_error(along_x([0, 1, 2], [0, 1, 5]), along_x([0, 1, 2], [0, 1, 2]))
    assert errors.translation_m == pytest.approx([0, 3])


TRIANGLE = Corners(("a", "b", "c", "unused"), [[0, 0], [3, 0], [0, 4], [9, 9]])
PAIRS = [("a", "1"), ("b", "2"), ("c", "3")]


def test_me_of_a_triangle():
    # The sides 3, 4, 5 are mapped as 4, 3, 5: the errors are 1/3, -1/4 and 0.
    error = mapping_error(Corners(("3", "1", "2"), [[0, 3], [0, 0], [4, 0]]), TRIANGLE, PAIRS)
    std = math.sqrt((11**2 + 10**2 + 1) / 36**2 / 2)
    assert (error.mean, error.abs_mean, error.std, error.high) == pytest.approx(
        (1 / 36, 7 / 36, std, 1 / 36 + 3 * std)
    )
    assert (error.count, error.associated, error.coverage) == (3, 3, 0.75)


def test_me_fits_an_unknown_scale_first():
    doubled = Corners(("1", "2", "3"), 2 * TRIANGLE.xy_m[:3])
    assert mapping_error(doubled, TRIANGLE, PAIRS).mean == pytest.approx(1)
    assert mapping_error(doubled, TRIANGLE, PAIRS, fit_scale=True).abs_mean == pytest.approx(0)


@pytest.mark.parametrize(
    ("reference", "pairs", "message"),
    [
        (Corners(("a", "b", "c"), [[0, 0], [1, 1], [1, 1]]), PAIRS, "'b' and 'c' coincide"),
        (TRIANGLE, [("a", "1"), ("b", "1")], "one to one"),
        (TRIANGLE, [("a", "1"), ("z", "2")], "no reference corner with the id 'z'"),
        (TRIANGLE, PAIRS[:1], "from 2"),
    ],
)
def test_me_refuses(reference, pairs, message):
    with pytest.raises(BenchError, match=message):
        mapping_error(Corners(("1", "2", "3"), TRIANGLE.xy_m[:3]), reference, pairs)


def test_sle_pools_the_samples_after_each_start():
    reference = along_x([0, 1, 2, 3], [10, 11, 12, 13])
    runs = [
        KidnappedRun(along_x([0, 3], [0, 3], y_m=1), reference, 2),  # Two samples, 1 m off.
        KidnappedRun(along_x([0, 1], [0, 1], y_m=4), reference, 0),  # Two of four samples, 4 m off.
        KidnappedRun(along_x([8, 9], [0, 1]), reference, 8),
    ]
    error = self_localization_error(runs, Alignment(10, 0, 0), expected_starts=10)
    assert (error.statistics.mean_m, error.statistics.count) == (2.5, 4)
    assert error.statistics.coverage == pytest.approx((1 + 0.5) / 10)
    assert [run and run.statistics.mean_m for run in error.runs] == [1, 4, None]


@pytest.mark.parametrize("origin_s", [0, 70.3, 1_235_603_336.5])
@pytest.mark.parametrize("first_s", [0, 1])
@pytest.mark.parametrize("power", [1, 2])
def test_rec_of_a_power_law(origin_s, first_s, power):
    data_s = np.arange(first_s, 101.0)
    rec = rough_complexity(origin_s + data_s, 0.25 * data_s**power)
    assert (rec.growth_exponent, rec.real_time_factor) == pytest.approx((power, 0.25 * 100 ** (power - 1)))


def test_rec_says_when_the_time_is_not_cumulative():
    with pytest.raises(BenchError, match="not cumulative"):
        rough_complexity([1, 2, 3], [0.2, 0.3, 0.1])


def test_blocks_count_from_the_reference_start():
    blocks = block_means(np.array([35.0, 40, 100]), np.array([1.0, 3, 7]))
    assert (blocks.index, blocks.mean_m, blocks.count) == ([1, 3], [2, 7], [2, 1])
