"""Our scores against those of the RAWSEEDS toolkit and the Freiburg evaluator."""

import csv
from functools import cache, reduce

import pytest

from rawseeds_bench.api import score
from rawseeds_bench.submissions.folder import read_submission
from rawseeds_bench.submissions.scores_file import differences, read_scores
from tests.conftest import ROOT


def test_every_reference_score_is_reproduced(shared):
    @cache
    def scores(dataset, trajectory):
        return score(shared / trajectory, dataset=dataset).scores

    with (shared / "reference/scores.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert len(rows) >= 44
    for row in rows:
        found = reduce(dict.__getitem__, row["key"].split("."), scores(row["dataset"], row["trajectory"]))
        tolerance = 0 if row["key"].endswith("count") else 1e-4 if ".gps." in row["key"] else 1e-5
        assert abs(found - float(row["value"])) <= tolerance, row


def test_only_the_backward_solution_gets_a_warning_about_its_heading(shared):
    folder = shared / "mirror/rawseeds"
    assert (
        "about 180° off"
        in score(folder / "Bovisa_2008-10-04/EKF Monocular.csv", dataset="bovisa_2008-10-04").warnings[-1]
    )
    assert not score(
        folder / "Bicocca_2009-02-25b/H-SLAM Trinocular.csv", dataset="Bicocca_2009-02-25b"
    ).warnings


@pytest.mark.parametrize(
    "folder", sorted(ROOT.glob("submissions/*/*/")), ids=lambda f: f"{f.parent.name}/{f.name}"
)
def test_a_committed_entry_has_its_true_scores(folder, request):
    submission = read_submission(folder)
    if submission.spec.family != "simulated":
        request.getfixturevalue("shared")
    assert list(differences(read_scores(submission), score(folder).scores)) == []
