"""A map that would fill the memory is refused first."""

import numpy as np
import pytest

from rawseeds_bench.core.errors import BenchError
from rawseeds_bench.corners import extraction, samples

TANGLE = np.random.default_rng(0).uniform(0, 30, (400, 2, 2))


@pytest.mark.parametrize(
    ("module", "limit", "source"),
    [
        (extraction, "MAX_WALLS", TANGLE),
        (extraction, "MAX_WALL_PAIRS", TANGLE),
        (samples, "MAX_SAMPLES", TANGLE[:, 0]),
    ],
)
def test_each_limit_is_stated(monkeypatch, module, limit, source):
    monkeypatch.setattr(module, limit, 300)
    with pytest.raises(BenchError, match="limit of 300"):
        extraction.extract_corners(source)
