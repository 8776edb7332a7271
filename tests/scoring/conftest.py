import pytest

from tests.scoring.runs import Scorer


@pytest.fixture
def score(cli, tmp_path):
    return Scorer(cli, tmp_path)
