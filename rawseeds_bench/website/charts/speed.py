"""Error against running time. Times compare only on one machine, so each machine has a plot of its own."""

from collections.abc import Iterator
from statistics import geometric_mean
from typing import NamedTuple

from markupsafe import Markup

from rawseeds_bench.leaderboard.overall import Order
from rawseeds_bench.leaderboard.rows import Record
from rawseeds_bench.website.charts.axes import Axis
from rawseeds_bench.website.charts.chart import Chart
from rawseeds_bench.website.page import method_address

_LABEL_HEIGHT, _LABEL_WIDTH = 0.06, 0.25


class SpeedPlot(NamedTuple):
    machine: str
    datasets: int
    svg: Markup


def speed_plots(order: Order) -> Iterator[SpeedPlot]:
    timed: dict[str, dict[str, dict[str, Record]]] = {}
    for own in order.contenders:
        for dataset in own.points:
            record = own.rows[dataset].record
            if record.machine and record.rec_real_time_factor and record.ranking_mean_m:
                timed.setdefault(record.machine, {}).setdefault(own.algorithm, {})[dataset] = record
    for machine, methods in timed.items():
        datasets = {dataset for records in methods.values() for dataset in records}
        points = {
            name: (
                geometric_mean(record.rec_real_time_factor for record in records.values()),
                geometric_mean(record.ranking_mean_m or 0 for record in records.values()),
            )
            for name, records in methods.items()
            if len(records) == len(datasets)
        }
        if len(points) > 1:
            yield SpeedPlot(machine, len(datasets), _draw(points))


def _draw(points: dict[str, tuple[float, float]]) -> Markup:
    seconds, errors_m = zip(*points.values(), strict=True)
    x = Axis.logarithmic("Seconds per second of data (logarithmic)", seconds)
    chart = Chart(x, Axis.logarithmic("Error (m, logarithmic)", errors_m), 1.45)
    marks, taken = [], list[tuple[float, float]]()
    for name, (time_s, error_m) in sorted(points.items(), key=lambda item: item[1][1]):
        across, up = float(x.fraction(time_s)), float(chart.y.fraction(error_m)) + _LABEL_HEIGHT / 2
        up = max([up, *(y + _LABEL_HEIGHT for at, y in taken if abs(at - across) < _LABEL_WIDTH)])
        taken.append((across, up))
        title = f"{name}: {error_m:.3g} m, {time_s:.2g} s per second"
        marks += [
            chart.label(name, (time_s, error_m), up),
            chart.point(time_s, error_m, "s0", title, method_address(name)),
        ]
    return chart.draw("Each method's error against its running time", marks)
