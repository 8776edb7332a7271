import numpy as np
import pytest

from rawseeds_bench.datasets.store.report import DatasetReport, Source, StoredStream
from rawseeds_bench.datasets.store.validation import Validator
from rawseeds_bench.formats.sensors.streams import Stream, batch_of, pose_columns
from tests.datasets.fakes import pose_at

TIMES_S = np.arange(500) / 50
POSES = np.array([pose_at(time_s) for time_s in TIMES_S])


def validated(stream, time_s, **columns):
    """In two batches, as findings must not depend on where a batch ends."""
    batch = batch_of({"time_ns": np.round(np.asarray(time_s) * 1e9).astype(np.int64), **columns})
    validator = Validator(stream)
    validator.add(batch.slice(0, 1))
    validator.add(batch.slice(1))
    return StoredStream(stream, Source("file", "", "test"), validator.report())


def test_gaps_repeats_and_steps_back_are_told_apart():
    time_s = [0.1, 0.0, 0.2, 0.2, *np.arange(3, 30) / 10, *np.arange(59, 90) / 10]
    stored = validated(Stream("imu", "imu", rate_hz=20), time_s)
    report = stored.report
    assert (report.rows, report.backward_stamps, report.repeated_stamps, report.gaps) == (62, 1, 1, 1)
    assert (report.start_s, report.end_s, report.longest_gap_s) == (0, 8.9, 3)
    assert report.rate_hz == pytest.approx(10, rel=0.02)
    assert "against a nominal 20 Hz" in stored.warnings[-1]


def test_readings_are_sorted_into_no_return_bad_and_absurd():
    ranges = np.array([[1, 2, 81.91, np.inf, 0], [1, 2, np.nan, -1, 5000]], np.float32)
    report = validated(Stream("laser", "laser", max_range_m=80), [0, 1], ranges_m=ranges).report
    assert (report.no_return_share, report.bad_reading_share) == (0.3, 0.3)
    assert report.out_of_range == {"ranges_m": 2}


@pytest.mark.parametrize(
    ("poses", "ticks", "doubt"),
    [
        (POSES, (26, 24), None),
        (POSES, (24, 26), "swapped"),
        (np.column_stack([-POSES[:, 1], POSES[:, 0], POSES[:, 2]]), (26, 24), "90° off its heading"),
        (POSES * [1000, 1000, 1], (26, 24), "jumps"),
    ],
)
def test_heading_travel_and_wheels_are_compared(poses, ticks, doubt):
    right, left = (np.arange(500) * step for step in ticks)
    stored = validated(
        Stream("odometry", "odometry"), TIMES_S, **pose_columns(poses), ticks_right=right, ticks_left=left
    )
    assert [doubt in warning for warning in stored.warnings] == [True] * (doubt is not None)


def test_streams_that_do_not_overlap_are_named():
    early, long, late = (validated(Stream("s", "imu"), span) for span in ([0, 5], [2, 20], [12, 20]))
    assert DatasetReport({"a": early, "b": long}).overlap_s == (2, 5)
    report = DatasetReport({"a": early, "b": long, "c": late})
    assert report.overlap_s is None
    assert report.warnings == ["the streams do not overlap in time: a ends 7.0 s before c starts"]
