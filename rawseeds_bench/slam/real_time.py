"""A replay on a slow processor: scans that arrive while the method is busy are dropped.

Time is counted from the work done, not by a clock, so that a replay repeats exactly.
"""

import copy
from collections.abc import Callable
from typing import Protocol

import numpy as np

from rawseeds_bench.core import Floats, Recording, between, compose


class Worker(Protocol):
    odometry: Floats
    work_s: float

    def advance(self, index: int) -> Floats: ...


def replay_in_real_time(
    make: Callable[[Recording], Worker], recording: Recording, slowdown: float
) -> tuple[Floats, Floats]:
    """For each scan, the pose that was known before the next one came, and the time spent so far.

    That pose is the last finished result, with the odometry since its scan.
    """
    # The worker sees the scans that it takes as a recording of their own, filled in as it goes.
    taken = copy.deepcopy(recording)
    worker, count = make(taken), 0
    odometry, time_s = recording.odometry.poses, np.maximum.accumulate(recording.odometry.time_s)
    columns = [(worker.odometry, odometry)] + [
        (getattr(taken.laser, name), getattr(recording.laser, name))
        for name in ("time_s", "ranges_m", "angle_min_rad", "angle_step_rad")
        if recording.laser is not None
    ]
    rows, results, spent_s = np.zeros(len(time_s), int), np.empty_like(odometry), np.empty(len(time_s))
    finished = running = 0, odometry[0]
    free_s = -np.inf
    for row, next_s in enumerate(np.append(time_s[1:], time_s[-1] + np.ptp(time_s[-2:]))):
        if time_s[row] >= free_s:
            for own, every in columns:
                own[count] = every[row]
            before_s = worker.work_s
            running, count = (row, worker.advance(count).copy()), count + 1
            free_s = time_s[row] + slowdown * (worker.work_s - before_s)
        if free_s <= next_s:
            finished = running
        (rows[row], results[row]), spent_s[row] = finished, slowdown * worker.work_s
    return compose(results, between(odometry[rows], odometry)), spent_s
