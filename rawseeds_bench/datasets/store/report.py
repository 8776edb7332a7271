"""What validation found in a dataset, as data and as warnings."""

from collections.abc import Container
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from rawseeds_bench.formats.sensors import Stream

_RATE_TOLERANCE = 0.1


@dataclass(frozen=True)
class StreamReport:
    rows: int
    start_s: float | None = None
    end_s: float | None = None
    rate_hz: float | None = None
    """Outside the gaps."""
    gaps: int = 0
    gap_threshold_s: float | None = None
    gap_total_s: float = 0.0
    longest_gap_s: float = 0.0
    repeated_stamps: int = 0
    backward_stamps: int = 0
    no_return_share: float | None = None
    bad_reading_share: float | None = None
    out_of_range: dict[str, int] = field(default_factory=dict)
    """How many values, by column."""
    doubts: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Source:
    """The file that a stream was made from."""

    name: str
    sha256: str
    format: str
    imported: bool = False


@dataclass(frozen=True)
class StoredStream:
    stream: "Stream"
    source: Source
    report: StreamReport

    @property
    def warnings(self) -> list[str]:
        stream, report = self.stream, self.report
        found = list(report.doubts)
        for reason, count in stream.dropped.items():
            line = stream.first_dropped_line.get(reason)
            found.append(
                f"{_counted(count, 'row')} dropped: {reason}" + (f" (first at line {line})" if line else "")
            )
        if report.backward_stamps:
            found.append(
                f"stamps step back {_counted(report.backward_stamps, 'time')}; the file's order is kept"
            )
        if report.repeated_stamps:
            found.append(f"{_counted(report.repeated_stamps, 'stamp')} repeated; every row is kept")
        found += [f"{_counted(n, 'value')} of {name} out of range" for name, n in report.out_of_range.items()]
        if (report.no_return_share or 0) + (report.bad_reading_share or 0) > 0.9:
            found.append("over 90% of the readings are invalid: check that the ranges are in metres")
        # A reference is expected to have gaps: it exists only where it could be measured.
        if stream.kind not in ("pose", "gps"):
            if report.gaps:
                found.append(f"{_counted(report.gaps, 'gap')}, the longest of {report.longest_gap_s:.2f} s")
            if (
                stream.rate_hz
                and report.rate_hz
                and abs(report.rate_hz / stream.rate_hz - 1) > _RATE_TOLERANCE
            ):
                found.append(f"the rate is {report.rate_hz:.3g} Hz, against a nominal {stream.rate_hz:g} Hz")
        return [f"{stream.name}: {message}" for message in found]

    def as_json(self) -> dict[str, Any]:
        stream, report = self.stream, self.report
        start_s, end_s = report.start_s, report.end_s
        return {
            "kind": stream.kind,
            **{key: value for key, value in asdict(report).items() if key != "doubts"},
            "span_s": None if start_s is None or end_s is None else end_s - start_s,
            "nominal_rate_hz": stream.rate_hz,
            "dropped_rows": sum(stream.dropped.values()),
            "dropped": stream.dropped,
            "mount": stream.mount and stream.mount._asdict(),
            "min_range_m": stream.min_range_m,
            "max_range_m": stream.max_range_m,
            "time_offset_s": stream.time_offset_s,
            "sweep_s": stream.sweep_s,
            "version": stream.version,
            "source": asdict(self.source),
            "notes": stream.notes,
        }


@dataclass(frozen=True)
class DatasetReport:
    """The streams that are stored, by name."""

    streams: dict[str, StoredStream]

    @property
    def spans_s(self) -> dict[str, tuple[float, float]]:
        reports = {name: stored.report for name, stored in self.streams.items()}
        return {
            name: (report.start_s, report.end_s)
            for name, report in reports.items()
            if report.start_s is not None and report.end_s is not None
        }

    @property
    def overlap_s(self) -> tuple[float, float] | None:
        """The time that every stream covers, if there is any."""
        if not (spans := self.spans_s.values()):
            return None
        start, end = max(start for start, _ in spans), min(end for _, end in spans)
        return (start, end) if start <= end else None

    @property
    def warnings(self) -> list[str]:
        return self.warnings_about(self.streams)

    def warnings_about(self, names: Container[str]) -> list[str]:
        found = [
            message for name, stored in self.streams.items() if name in names for message in stored.warnings
        ]
        if (spans := self.spans_s) and self.overlap_s is None:
            early, late = min(spans, key=lambda n: spans[n][1]), max(spans, key=lambda n: spans[n][0])
            apart_s = spans[late][0] - spans[early][1]
            found.append(
                f"the streams do not overlap in time: {early} ends {apart_s:,.1f} s before {late} starts"
            )
        return found


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
