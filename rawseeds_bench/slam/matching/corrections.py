"""From better poses at a few scans to better poses at all of them."""

import numpy as np

from rawseeds_bench.core import Floats, Ints, between, compose


def spread_corrections(followed: Floats, rows: Ints, corrected: Floats) -> Floats:
    """`followed`, bent to pass through `corrected` at `rows`. Each correction is spread over the motion before it."""
    passed = np.searchsorted(rows, np.arange(len(followed)), side="right")
    before, after = np.maximum(passed - 1, 0), np.minimum(passed, len(rows) - 1)
    forwards = compose(corrected[before], between(followed[rows[before]], followed))
    backwards = compose(corrected[after], between(followed[rows[after]], followed))
    motion = np.cumsum(np.linalg.norm(between(np.roll(followed, 1, axis=0), followed), axis=1))
    done, whole = motion - motion[rows[before]], motion[rows[after]] - motion[rows[before]]
    share = np.divide(done, whole, out=np.zeros_like(done), where=whole > 0)
    return compose(forwards, share[:, None] * between(forwards, backwards))
