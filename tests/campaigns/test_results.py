import math

import numpy as np
import pytest

from rawseeds_bench.campaigns import workers as campaign_workers
from rawseeds_bench.campaigns.records import RunRecord
from rawseeds_bench.campaigns.results import summarise
from rawseeds_bench.campaigns.simulating import simulate
from rawseeds_bench.core.grids import FloorPlan

FREE = np.ones((4, 4), bool)
PLAN = FloorPlan(FREE, ~FREE, 1.0, (1.0, 1.0))


def record(run, translation_m, rotation_rad=0.01, method="rbpf"):
    if translation_m is None:
        return RunRecord("plan", "realistic", method, run, 0, failure="it crashed")
    return RunRecord("plan", "realistic", method, run, 0, "", translation_m, rotation_rad, 10, 20, 1, 1)


def test_the_four_components_leave_out_failed_runs_and_divide_by_n():
    result = summarise([record(0, 0.1, 0.01), record(1, None), record(2, 0.3, 0.05)])
    assert (result.runs, result.failed_runs) == (2, 1)
    assert (result.translation_mean_m, result.translation_std_m) == pytest.approx((0.2, 0.1))
    assert (result.rotation_mean_rad, result.rotation_std_rad) == pytest.approx((0.03, 0.02))
    assert result.translation_margin_m == pytest.approx(12.706 * 0.1, rel=1e-4)  # Student's t, one degree.


def test_no_successful_run_gives_no_figure():
    assert math.isnan(summarise([record(0, None)]).translation_mean_m)


@pytest.fixture
def scripted(monkeypatch):
    """Simulate with each run's errors given by a function of its method and number."""

    def run(errors, *arguments, **options):
        def measure(task):
            return [record(task.run, *errors(name, task.run), method=name) for name in task.methods]

        monkeypatch.setattr(campaign_workers, "measure_run", measure)
        return simulate(PLAN, *arguments, jobs=1, **options)

    return run


@pytest.mark.parametrize(
    ("swing_m", "swing_rad", "runs"),
    # Alternating by ±a gives the pilot s² = 10a²/9, and n = 1.96² s² / d².
    [(0.01, 0.0001, 10), (0.1, 0.0001, 48), (0.01, 0.005, 27), (0.1, 0.005, 48)],
)
def test_the_spread_decides_the_number_of_runs(scripted, swing_m, swing_rad, runs):
    report = scripted(lambda _, run: (1 + swing_m * (-1) ** run, 0.1 + swing_rad * (-1) ** run))
    assert report.plans[0].runs == runs
    assert not report.warnings


def test_the_estimate_is_repeated_when_later_runs_spread_more(scripted):
    result = scripted(lambda _, run: (1 + (0.05 if run < 10 else 0.11) * (-1) ** run, 0.1)).plans[0]
    assert result.runs > 30
    assert 1.96 * result.translation_std_m / math.sqrt(result.runs - 1) <= 0.03


def test_each_method_gets_the_runs_that_it_needs_up_to_the_cap(scripted):
    def errors(method, run):
        return 5 + (method == "odometry") * (-1) ** run, 0.1

    report = scripted(errors, ["odometry", "rbpf"], max_runs=25)
    assert [result.runs for result in report.plans] == [25, 10]
    assert ["odometry: stopped at the cap of 25" in warning for warning in report.warnings] == [True]


def test_failed_runs_are_made_up_for(scripted):
    result = scripted(lambda _, run: (None if run < 2 else 1 + 0.1 * (-1) ** run, 0.1)).plans[0]
    assert (result.runs, result.failed_runs) == (49, 2)


def test_a_method_that_always_fails_stops_after_the_pilot(scripted):
    report = scripted(lambda *_: (None, None))
    assert (report.plans[0].runs, report.plans[0].failed_runs) == (0, 10)
    assert "it crashed" in report.warnings[0]
