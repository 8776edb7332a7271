"""The library as people first try it."""

from importlib.metadata import version

import pytest

import rawseeds_bench as rb

ID = "sim-hall-a"


@pytest.fixture(scope="module")
def dataset():
    return rb.open_dataset(ID)


def test_a_trajectory_scores_as_its_file_does(dataset, tmp_path):
    rb.export_dataset(dataset, "csv", tmp_path / "odometry.csv", streams="odometry")
    of_file = rb.score(tmp_path / "odometry.csv", dataset=ID).scores
    assert rb.score(dataset.odometry(), dataset=dataset).scores == of_file
    own = rb.score(dataset.odometry(), reference=dataset.references()["groundtruth"]).scores
    assert own["ate"]["file"] == of_file["ate"]["groundtruth"]


def test_predict_takes_a_plan_s_name():
    assert rb.predict("sim-hall") == rb.predict(rb.open_plan("sim-hall"))


@pytest.mark.parametrize(
    ("call", "advice"),
    [
        (lambda dataset: rb.score([[0, 0, 0, 0]], dataset=ID), "A path or a Trajectory"),
        (lambda dataset: rb.score(dataset.odometry(), reference=dataset), "A path or a Trajectory"),
        (
            lambda dataset: rb.score(dataset.odometry(), dataset=ID, options=rb.ReadOptions(time_offset_s=1)),
            "file",
        ),
        (lambda dataset: rb.compute_features("sim-hall"), "open_plan"),
        (lambda dataset: rb.segment_rooms("sim-hall"), "open_plan"),
        (lambda dataset: rb.explore("sim-hall"), "open_plan"),
        (lambda dataset: rb.run_method("rbpf", dataset), "recording"),
        (lambda dataset: rb.run_method("rbpff", dataset.recording()), "Choose from"),
        (lambda dataset: rb.absolute_trajectory_error("a.txt", "b.txt"), "read_trajectory"),
        (lambda dataset: rb.verify_dataset(dataset), "spec.id"),
        (lambda dataset: rb.remove_dataset(dataset), "spec.id"),
    ],
)
def test_the_wrong_kind_of_argument_is_explained(call, advice, dataset):
    with pytest.raises(rb.BenchError, match=advice):
        call(dataset)


def test_results_print_briefly(dataset, tmp_path):
    run = rb.run_baseline("odometry", dataset, tmp_path / "entry", kidnapped=3)
    plan, evaluation = rb.open_plan("sim-hall"), rb.score(run.folder)
    results = [
        run,
        evaluation,
        *evaluation.ate.values(),
        evaluation.rec,
        dataset.recording(),
        dataset.corners(),
    ]
    results += [plan, rb.segment_rooms(plan), rb.run_method("odometry", dataset.recording())]
    results += [rb.find_corners(run.folder / "output/map.yaml"), rb.train(features=["area_m2"], repeats=1)]
    for result in results:
        assert repr(result).startswith(f"{type(result).__name__}(") and len(repr(result)) < 1000


def test_the_version():
    assert rb.__version__ == version("rawseeds-bench")
