"""A stamp of 0: the start of a simulator's clock, or a header that nobody filled in."""

from collections.abc import Callable

import numpy as np

from rawseeds_bench.core import NS_PER_S, Bools, Ints

_START_NS = 10 * NS_PER_S


def missing_stamps(stamps: Ints) -> Bools:
    """Every 0, except those at the start of a clock that goes on from there."""
    missing: Bools = stamps == 0
    if len(given := np.flatnonzero(stamps)):
        period_ns = np.median(np.diff(stamps[given])) if len(given) > 1 else 0
        if stamps[given[0]] <= max(_START_NS, 2 * period_ns):
            missing[: given[0]] = False
    return missing


def fill_stamps(times: Ints, others: Callable[[], Ints]) -> Ints:
    """The stamps, from rows of the time of recording and the stamp. `others` gives another topic's rows.

    A missing stamp is the time of recording, carried over to the headers' clock: a simulator's bag is often
    recorded by the wall clock, which is decades ahead and runs at another speed.
    """
    recorded, stamps = times[:, 0], times[:, 1]
    if not (missing := missing_stamps(stamps)).any():
        return stamps
    known = times if stamps.any() else others()
    if len(known := known[~missing_stamps(known[:, 1])]):
        # Differences keep the nanoseconds that a float of a Unix time would lose.
        lead_ns = known[:, 0] - known[:, 1]
        drift_ns = np.interp(recorded - known[0, 0], known[:, 0] - known[0, 0], lead_ns - lead_ns[0])
        recorded = np.maximum(recorded - lead_ns[0] - drift_ns.round().astype(np.int64), 0)
    return np.where(missing, recorded, stamps)
