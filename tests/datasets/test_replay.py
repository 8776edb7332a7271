import math
from collections import Counter

import pytest

from rawseeds_bench.core.errors import BenchError
from rawseeds_bench.datasets.importing.importer import import_dataset
from rawseeds_bench.formats import lines
from tests.datasets import fakes
from tests.datasets.fakes import START_S


@pytest.fixture
def dataset(tmp_path, empty_home, monkeypatch):
    monkeypatch.setattr(lines, "BLOCK_BYTES", 50_000)  # Several row groups.
    (tmp_path / "truth.txt").write_text(fakes.truth_text(10))
    return import_dataset(
        fakes.write_recording(tmp_path / "in", 3), "run", groundtruth=tmp_path / "truth.txt"
    ).dataset


def test_a_time_range_includes_its_start_but_not_its_end(dataset):
    times = dataset.frame("sick_front", START_S + 1.2, START_S + 2.2)["time_ns"]
    assert (len(times), times[0]) == (75, START_S * 10**9 + 1_200_000_000)
    assert len(dataset.frame("sick_front", START_S + 2, math.inf)) == 75
    assert list(dataset.frame("sick_front", 0, 1).columns) == list(dataset.frame("sick_front").columns)


def test_batches_are_bounded_and_complete(dataset):
    sizes = [len(batch) for batch in dataset.batches("sick_front", end_s=START_S + 2, rows=16)]
    assert (max(sizes), sum(sizes)) == (16, 150)


def test_replay_merges_the_sensors_by_time_and_leaves_out_the_truth(dataset):
    messages = list(dataset.replay(start_s=START_S + 1, end_s=START_S + 2))
    assert [m.time_ns for m in messages] == sorted(m.time_ns for m in messages)
    expected = {
        "sick_front": 75,
        "sick_rear": 75,
        "hokuyo_front": 10,
        "odometry": 50,
        "imu": 128,
        "sonar": 20,
        "frontal": 30,
    }
    assert Counter(message.stream for message in messages) == expected
    assert next(dataset.replay("sick_front")).values["ranges_m"].shape == (181,)


@pytest.mark.parametrize(
    "arguments", [{"start_s": 2, "end_s": 1}, {"start_s": math.nan}, {"rows": 0}, {"end_s": 1e18}]
)
def test_a_senseless_request_is_refused(arguments, dataset):
    with pytest.raises(BenchError):
        dataset.batches("odometry", **arguments)
