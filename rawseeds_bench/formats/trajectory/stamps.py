"""Making sense of a trajectory's stamps: their unit, their precision and their order."""

from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from rawseeds_bench.core import Bools, Floats, InputError, Trajectory
from rawseeds_bench.formats.table import MAX_ROWS, table_from_text
from rawseeds_bench.formats.text import read_text
from rawseeds_bench.formats.trajectory.spelling import with_unix_times
from rawseeds_bench.formats.units import TICKS_PER_SECOND, TIME_NAMES

Span = tuple[float, float]

_UNIT_NAMES = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}
_UNIX_TIME_S = (1e8, 1e10)
_MAX_REPEATED_SHARE = 0.2


def usual_stamps(stamps: Floats) -> Bools:
    """False for the few that lie absurdly far from the rest, as a zero or a wall-clock time does."""
    if len(stamps) < 20:
        return np.ones(len(stamps), dtype=bool)
    edge = max(1, len(stamps) // 50)
    low, high = np.partition(stamps, [edge, -1 - edge])[[edge, -1 - edge]]
    reach = max(100 * (high - low), 86_400.0)
    return np.asarray((stamps >= low - reach) & (stamps <= high + reach))


def are_indices(stamps: Floats) -> bool:
    """Whether the stamps may only number the poses."""
    return bool(0 <= stamps[0] < MAX_ROWS and (np.abs(stamps - np.rint(stamps)) < 1e-5).all())


def stamps_from_file(times: Path, indices: Floats, *, is_cut: bool = False) -> tuple[Floats, str | None]:
    """The stamps of the poses so numbered, and their unit. `times` has one on each line, perhaps after its number."""
    table = table_from_text(times, with_unix_times(times, read_text(times))[0])
    named = table.column("timestamp", *TIME_NAMES)
    values = table.numbers([0])[:, 0]
    is_numbered = table.width > 1 and named != 0 and are_indices(values)
    column = int(is_numbered) if named is None else named
    stamps, unit = table.numbers([column])[:, 0], table.unit(column)
    if is_numbered:
        rows = np.argsort(values)[np.searchsorted(np.sort(values), indices).clip(0, len(values) - 1)]
        fits = (values[rows] == indices).all()
    elif len(stamps) == len(indices):
        rows, fits = np.argsort(np.argsort(indices)), True
    else:  # Keyframes, or a file whose last line was cut off.
        rows = np.rint(indices).astype(np.int64)
        is_sparse = np.ptp(rows) >= len(rows)
        fits = (
            rows.min() >= 0 and rows.max() < len(stamps) and (is_sparse or len(stamps) == len(rows) + is_cut)
        )
    if not fits:
        cause = f"has {len(stamps)} rows, which do not match the {len(indices)} poses"
        raise InputError(times, cause, "Give a line for each pose: its stamp, or its number and its stamp.")
    return stamps[rows], unit if unit in TICKS_PER_SECOND else None


def seconds_from_stamps(
    path: Path, stamps: Floats, unit: str | None, offset_s: float, expected_s: Span | None
) -> tuple[Floats, list[str]]:
    """Convert and shift. An unknown unit is found from the overlap with `expected_s`, or from the size."""
    span = float(stamps.min()), float(stamps.max())
    if expected_s is None:
        is_unix = [u for u, n in TICKS_PER_SECOND.items() if _UNIX_TIME_S[0] < span[0] / n < _UNIX_TIME_S[1]]
        unit = unit or next(iter(is_unix), "s")
    else:
        unit = _overlapping_unit(path, span, unit, offset_s, expected_s)
    time_s = stamps / TICKS_PER_SECOND[unit] + offset_s
    warnings = (
        [] if unit == "s" else [f"{path.name}: stamps were converted from {_UNIT_NAMES[unit]} ({unit})."]
    )
    if offset_s:
        warnings.append(f"{path.name}: stamps were shifted by {offset_s:+.6f} s, as asked.")
    elif expected_s is not None and _counts_from_zero(_in_seconds(span, unit, 0.0), expected_s):
        warnings.append(
            f"{path.name}: stamps count from zero, but the reference starts at {expected_s[0]:.3f} s and ends "
            f"that much later. If they count from its start, pass --time-offset {expected_s[0]:.6f}."
        )
    return time_s, warnings


def _in_seconds(span: Span, unit: str, offset_s: float) -> Span:
    return span[0] / TICKS_PER_SECOND[unit] + offset_s, span[1] / TICKS_PER_SECOND[unit] + offset_s


def _counts_from_zero(span_s: Span, expected_s: Span) -> bool:
    lead_s = expected_s[0] - span_s[0]
    return (
        abs(span_s[0]) < lead_s / 2 and lead_s > 0.5 and abs(expected_s[1] - span_s[1] - lead_s) < lead_s / 2
    )


def _overlap(one: Span, other: Span) -> tuple[float, float]:
    """The time that two spans share, and its share of the time that either covers."""
    shared_s = min(one[1], other[1]) - max(one[0], other[0])
    return shared_s, shared_s / (max(one[1], other[1]) - min(one[0], other[0])) if shared_s > 0 else 0.0


def _overlapping_unit(path: Path, span: Span, given: str | None, offset_s: float, expected_s: Span) -> str:
    likeness = {}
    for unit in [given] if given else TICKS_PER_SECOND:
        shared_s, share = _overlap(_in_seconds(span, unit, offset_s), expected_s)
        # Any run shrinks to an instant in a small enough unit, and that instant may fall anywhere.
        if shared_s > (0 if given or unit == "s" else 0.01 * (expected_s[1] - expected_s[0])):
            likeness[unit] = share
    for unit in ("ms", "us", "ns"):
        if _overlap(_in_seconds(span, given or "s", offset_s), _in_seconds(expected_s, unit, 0.0))[1] > 0.5:
            cause = f"its stamps are about {TICKS_PER_SECOND[unit]:,.0f} times smaller than the reference's"
            fix = f"If the reference is in {_UNIT_NAMES[unit]}, pass --reference-time-unit {unit}."
            raise InputError(path, cause, fix)
    if not likeness:
        raise _no_overlap(path, span, given, offset_s, expected_s)
    best = max(likeness, key=likeness.__getitem__)
    if len(likeness) > 1 and best != "s":
        cause = f"its stamps overlap the reference as {' and as '.join(_UNIT_NAMES[u] for u in likeness)}"
        fix = f"They fit best as {_UNIT_NAMES[best]}: pass --time-unit {best}, or name the column timestamp_{best}."
        raise InputError(path, cause, fix)
    return best


def _no_overlap(path: Path, span: Span, given: str | None, offset_s: float, expected_s: Span) -> InputError:
    own_s = _in_seconds(span, given or "s", offset_s)
    cause = (
        f"does not overlap the reference in time: it runs {_describe(own_s)} and the reference "
        f"{_describe(expected_s)}"
    )
    if span[0] == span[1]:
        cause = f"has only one stamp, {span[0]:.3f}"
        fix = "Give more poses, and print stamps with all their digits (%.6f)."
    elif expected_s[0] == expected_s[1]:
        fix = "The reference has only one stamp. Give it more poses, with all their stamps' digits (%.6f)."
    elif abs(span[0]) <= 0.5 * (span[1] - span[0]):
        fix = (
            "Its stamps count from zero. Use the dataset's own, or, if zero is the reference's start, "
            f"pass --time-offset {expected_s[0]:.6f}."
        )
        if span[0] in (0, 1) and span[1].is_integer():
            fix += " If they only number the poses, give the stamps with --times FILE."
    elif (zone_s := _zone_between(own_s, expected_s)) is not None:
        fix = (
            f"They are {abs(zone_s) / 3600:g} hours apart, as two time zones are. If it is a run on this dataset, "
            f"pass --time-offset {offset_s + zone_s:.0f}."
        )
    else:
        fix = (
            "Check that it is a run on this dataset and carries the dataset's stamps, not the clock's. "
            f"To line up the two starts, pass --time-offset {expected_s[0] - own_s[0] + offset_s:.6f}."
        )
    return InputError(path, cause, fix)


def _zone_between(own_s: Span, expected_s: Span) -> float | None:
    zone_s = 900.0 * round((expected_s[0] - own_s[0]) / 900)
    is_near = abs(own_s[0] + zone_s - expected_s[0]) < min(120, (expected_s[1] - expected_s[0]) / 4)
    return zone_s if is_near and 3600 <= abs(zone_s) <= 14 * 3600 else None


def _describe(span_s: Span) -> str:
    text = f"from {span_s[0]:.3f} to {span_s[1]:.3f} s"
    if _UNIX_TIME_S[0] < span_s[0] < _UNIX_TIME_S[1]:
        text += f" ({datetime.fromtimestamp(span_s[0], UTC):%Y-%m-%d %H:%M} UTC)"
    return text


def check_precision(path: Path, stamps: Floats, position: Floats) -> None:
    """Many different poses on one stamp mean that digits were lost, and no score would be right."""
    repeats = np.flatnonzero(np.diff(stamps) == 0)
    shared = np.count_nonzero((position[repeats] != position[repeats + 1]).any(axis=1))
    if shared > max(2, _MAX_REPEATED_SHARE * len(stamps)):
        cause = (
            f"{shared} of {len(stamps)} poses repeat the stamp before them, so the stamps were probably "
            "printed with too few digits or kept in a 32-bit float"
        )
        raise InputError(path, cause, "Write times as Unix seconds, with microsecond precision (%.6f).")


def order_warnings(path: Path, trajectory: Trajectory) -> list[str]:
    steps_s, warnings = np.diff(trajectory.time_s), []
    if back := int(np.count_nonzero(steps_s < 0)):
        restarts = len(trajectory) > 20 and -steps_s.min() > 0.5 * np.ptp(trajectory.time_s)
        warnings.append(
            f"{path.name}: {_stamps_are(back)} out of order (by up to {-steps_s.min():.3f} s). "
            "Poses are used in order of time."
            + " If the file holds several runs, keep only one."
            * bool(restarts)
        )
    if repeated := len(trajectory) - len(trajectory.in_time_order()):
        warnings.append(f"{path.name}: {_stamps_are(repeated)} repeated. The first pose of each is used.")
    return warnings


def _stamps_are(count: int) -> str:
    return "1 stamp is" if count == 1 else f"{count} stamps are"


def looks_rounded(time_s: Floats, expected_s: Span | None) -> bool:
    """Whether Unix stamps are round without being those of a steady clock or of an equally round reference."""

    def is_round(stamps: Floats) -> bool:
        return bool(np.abs(stamps * 10 - np.rint(stamps * 10)).max() < 1e-5)

    if len(time_s) <= 10 or time_s[0] < _UNIX_TIME_S[0] or not (is_round(time_s[:10]) and is_round(time_s)):
        return False
    if expected_s is not None and is_round(np.array(expected_s[1:])):
        return False
    # Rounding makes steps that differ by one digit. Longer ones are gaps.
    excess_s = np.diff(time_s) - np.diff(time_s).min()
    digit_s = 0.1 if (time_s % 1).any() else 1.0
    return bool((np.abs(excess_s - digit_s) < 1e-5).any())
