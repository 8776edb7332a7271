"""The checks that every stream passes through on its way into the store. They report, and change nothing."""

from collections import Counter
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from rawseeds_bench.core import NS_PER_S, Floats, Floats32, Ints, wrap_angle
from rawseeds_bench.datasets.store.report import StreamReport
from rawseeds_bench.formats.sensors import IMU_COLUMNS, Stream, numbers, ragged

GAP_PERIODS = 5
SHORTEST_GAP_S = 0.1

# Magnitudes that a ground robot's sensors do not reach. Beyond them, the unit or the column is likely wrong.
_LIMITS = {
    "x_m": 1e7,
    "y_m": 1e7,
    "angle_min_rad": 2 * np.pi + 0.01,
    "angle_step_rad": 0.8,
    **dict.fromkeys(IMU_COLUMNS[:3], 160.0),
    **dict.fromkeys(IMU_COLUMNS[3:], 35.0),
}
_LONGEST_RANGE_M = 1000.0
_FASTEST_M_S = 50.0
_KEPT_COLUMNS = ("time_ns", "start_ns", "end_ns", "x_m", "y_m", "heading_rad", "ticks_left", "ticks_right")


class Validator:
    """Sees a stream batch by batch. It keeps a few numbers per row, and no ranges."""

    def __init__(self, stream: Stream) -> None:
        self._stream = stream
        self.rows = 0
        self._kept: dict[str, list[Any]] = {}
        self._out_of_range: Counter[str] = Counter()
        self._readings = self._no_returns = self._bad_readings = 0

    def add(self, batch: pa.RecordBatch) -> None:
        self.rows += len(batch)
        for name in batch.schema.names:
            if name in _KEPT_COLUMNS:
                self._kept.setdefault(name, []).append(numbers(batch[name]))
            if name in _LIMITS:
                self._out_of_range[name] += int(
                    np.count_nonzero(~(np.abs(numbers(batch[name])) <= _LIMITS[name]))
                )
            if name == "ranges_m":
                self._add_ranges(ragged(batch[name]).values)

    def _add_ranges(self, ranges: Floats32) -> None:
        self._readings += len(ranges)
        self._no_returns += int(np.count_nonzero(self._stream.no_return(ranges)))
        self._bad_readings += int(np.count_nonzero(self._stream.bad_reading(ranges)))
        if not (ranges.min(initial=0) >= 0 and ranges.max(initial=0) <= _LONGEST_RANGE_M):
            absurd = np.isfinite(ranges) & ((ranges < 0) | (ranges > _LONGEST_RANGE_M))
            self._out_of_range["ranges_m"] += int(np.count_nonzero(absurd))

    def report(self) -> StreamReport:
        columns = {name: np.concatenate(parts) for name, parts in self._kept.items()}
        found: dict[str, Any] = {}
        if "time_ns" in columns:
            found = _timing(columns["time_ns"], self._stream.rate_hz)
        elif "start_ns" in columns:
            found = _span(np.concatenate([columns["start_ns"], columns["end_ns"]]))
            self._stream.note(_describe_pairs(columns["start_ns"], columns["end_ns"]))
        if self._readings:
            found["no_return_share"] = self._no_returns / self._readings
            found["bad_reading_share"] = self._bad_readings / self._readings
        doubts = _motion_doubts(columns) if "time_ns" in columns and "x_m" in columns else []
        return StreamReport(self.rows, out_of_range=dict(+self._out_of_range), doubts=doubts, **found)


def _span(time_ns: Ints) -> dict[str, Any]:
    return {"start_s": int(time_ns.min()) / NS_PER_S, "end_s": int(time_ns.max()) / NS_PER_S}


def _timing(time_ns: Ints, nominal_hz: float | None) -> dict[str, Any]:
    """Gaps are sought in time order, so that a stamp that steps back does not also count as one."""
    ordered = np.unique(time_ns)
    found = _span(time_ns) | {
        "repeated_stamps": len(time_ns) - len(ordered),
        "backward_stamps": int(np.count_nonzero(time_ns[1:] < time_ns[:-1])),
    }
    if len(ordered) < 2:
        return found
    steps_s = np.diff(ordered.astype(np.uint64)).astype(np.float64) / NS_PER_S
    # Some loggers stamp in bursts, which makes the median step too short a measure of the period.
    period_s = max(float(np.quantile(steps_s, 0.9, method="lower")), 1 / nominal_hz if nominal_hz else 0)
    threshold_s = max(GAP_PERIODS * period_s, SHORTEST_GAP_S)
    gaps_s = steps_s[steps_s > threshold_s]
    return found | {
        "rate_hz": (len(time_ns) - 1 - len(gaps_s)) / float(steps_s[steps_s <= threshold_s].sum()),
        "gaps": len(gaps_s),
        "gap_threshold_s": threshold_s,
        "gap_total_s": float(gaps_s.sum()),
        "longest_gap_s": float(gaps_s.max(initial=0)),
    }


def _describe_pairs(start_ns: Ints, end_ns: Ints) -> str:
    repeated = len(start_ns) - len(set(zip(start_ns.tolist(), end_ns.tolist(), strict=True)))
    backward = np.count_nonzero(end_ns < start_ns)
    return f"{backward:,} pairs run back in time and {repeated:,} repeat. All are kept."


def _motion_doubts(columns: dict[str, Any]) -> list[str]:
    """Whether positions, headings and wheel ticks tell the same story."""
    position = columns["x_m"] + 1j * columns["y_m"]
    step, step_s = np.diff(position), np.abs(np.diff(columns["time_ns"])) / NS_PER_S
    doubts = []
    if jumps := np.count_nonzero(np.abs(step) > np.maximum(_FASTEST_M_S * step_s, 2.0)):
        doubts.append(f"the position jumps {jumps:,} times, faster than {_FASTEST_M_S:g} m/s")
    if "heading_rad" not in columns:
        return doubts
    turn = wrap_angle(np.diff(columns["heading_rad"]))
    if np.count_nonzero(np.abs(turn) > 1) > max(len(turn) / 4, 10):
        doubts.append("the heading leaps from row to row: it may be in degrees")
    ahead = step * np.exp(-1j * (columns["heading_rad"][:-1] + turn / 2))
    if (off_deg := _travel_off_heading_deg(ahead[step_s < 2])) > 30:
        doubts.append(f"the robot travels about {off_deg:.0f}° off its heading: x may not be forward")
    if "ticks_left" in columns and _wheels_swapped(columns["ticks_right"], columns["ticks_left"], turn):
        doubts.append("the ticks turn against the heading: the left and right wheels seem swapped")
    return doubts


def _travel_off_heading_deg(ahead: NDArray[np.complex128]) -> float:
    """The direction of the summed travel in the robot's frame, where it has a clear one."""
    total = ahead.sum()
    clear = abs(total) > max(1.0, 0.5 * float(np.abs(ahead).sum()))
    return abs(float(np.degrees(np.angle(total)))) if clear else 0.0


def _wheels_swapped(right: Ints, left: Ints, turn: Floats) -> bool:
    """In a left turn the right wheel runs further. Signs are compared, as the counters roll over."""
    agreement = np.sign(np.diff(right - left)) * turn
    return bool(agreement.sum() < -max(0.5, 0.5 * np.abs(agreement).sum()))
