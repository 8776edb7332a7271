"""A stopwatch with which a Python SLAM loop writes `timing.csv`."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from rawseeds_bench.core import BenchError
from rawseeds_bench.formats.entry import write_timing

_LONGEST_S = 7 * 86_400


class Timer:
    """Sums the time spent inside `step` blocks, so that loading and plotting do not count."""

    def __init__(self, clock: Callable[[], float] = time.perf_counter) -> None:
        self._clock = clock
        self._stamps_s: list[float] = []
        self._spent_s: list[float] = []

    @contextmanager
    def step(self, timestamp_s: float) -> Iterator[None]:
        """Time the work on the measurement that has this stamp, in seconds."""
        start_s = self._clock()
        try:
            yield
        finally:
            self._spent_s.append(self._clock() - start_s)
            self._stamps_s.append(float(timestamp_s))

    def write(self, path: Path | str) -> None:
        """One row for each second of data, counted from the first stamp."""
        if not self._stamps_s:
            raise BenchError("The timer has no steps. Put the work in `with timer.step(timestamp):` blocks.")
        # In real logs stamps step back at times; the data has then still been processed up to the latest.
        data_s = np.maximum.accumulate(self._stamps_s) - self._stamps_s[0]
        if not data_s[-1] < _LONGEST_S:
            raise BenchError("The timer's stamps span over a week. Give them in seconds.")
        seconds = np.arange(1.0, max(2.0, np.ceil(data_s[-1])) + 1)
        done = np.searchsorted(data_s, seconds, side="right")
        write_timing(Path(path), seconds, np.cumsum(self._spent_s)[done - 1])
