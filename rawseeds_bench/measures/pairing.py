"""Pairing a trajectory with a reference in time."""

from dataclasses import dataclass

import numpy as np

from rawseeds_bench.core import BenchError, Bools, Floats, Ints, Trajectory, expect
from rawseeds_bench.measures.statistics import median

_ROUNDING_S = 4e-7
"""Under a microsecond, and over the rounding of a Unix time in a float, so that ends stay included."""


class NothingToScoreError(BenchError):
    """A measure has no samples or pairs, which must not pass for an error of zero."""


@dataclass(frozen=True, eq=False)
class Pairing:
    """The reference's samples within a trajectory's span, and the trajectory at their times."""

    estimate: Trajectory
    truth: Trajectory
    coverage: float
    largest_gap_s: float


def within(time_s: Floats, span_s: tuple[float, float], slack_s: float = _ROUNDING_S) -> Bools:
    return (time_s >= span_s[0] - slack_s) & (time_s <= span_s[1] + slack_s)


def pair_in_time(trajectory: Trajectory, reference: Trajectory) -> Pairing:
    for given in (trajectory, reference):
        expect(given, Trajectory, "`read_trajectory(path).trajectory` reads one.")
    inside = within(reference.time_s, trajectory.span_s)
    if np.count_nonzero(inside) < 2:
        raise NothingToScoreError(
            "Fewer than two of the reference's samples lie within the trajectory's span."
        )
    truth, ordered = reference if inside.all() else reference.select(inside), trajectory.in_time_order()
    gap_s = largest_gap_bridged(ordered.time_s, truth.time_s)
    return Pairing(ordered.interpolate(truth.time_s), truth, float(inside.mean()), gap_s)


def stamps_within(trajectory: Trajectory, reference: Trajectory) -> Floats:
    """The trajectory's own stamps, except those beyond the reference's ends or in its gaps."""
    time_s, known_s = trajectory.in_time_order().time_s, reference.in_time_order().time_s
    if len(known_s) < 2:
        return np.empty(0)
    time_s = time_s[within(time_s, reference.span_s)]
    after = np.searchsorted(known_s, time_s).clip(1, len(known_s) - 1)
    later_s, earlier_s = known_s[after] - time_s, time_s - known_s[after - 1]
    is_known = np.minimum(later_s, earlier_s) <= _ROUNDING_S
    return np.asarray(time_s[is_known | (later_s + earlier_s <= 3 * median(np.diff(known_s)))])


def largest_gap_bridged(known_s: Floats, wanted_s: Floats) -> float:
    """The longest interval between two of the sorted `known_s` that has a wanted time strictly inside."""
    after = np.searchsorted(known_s, wanted_s).clip(0, len(known_s) - 1)
    later, earlier = known_s[after], known_s[(after - 1).clip(0)]
    is_inside = np.minimum(later - wanted_s, wanted_s - earlier) > _ROUNDING_S
    return float((later - earlier)[is_inside].max(initial=0.0))


def nearest_rows(time_s: Floats, wanted_s: Floats) -> Ints:
    """For each wanted time, the row with the nearest stamp; on a tie, the first in the file."""
    stamps, first_row = np.unique(time_s, return_index=True)
    after = np.searchsorted(stamps, wanted_s).clip(0, len(stamps) - 1)
    before = (after - 1).clip(0)
    lead = np.abs(stamps[after] - wanted_s) - np.abs(stamps[before] - wanted_s)
    take_after = (lead < 0) | ((lead == 0) & (first_row[after] < first_row[before]))
    return first_row[np.where(take_after, after, before)]
