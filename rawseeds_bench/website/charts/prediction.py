"""Plots of predicted against measured errors. Every prediction in them was made without its building."""

from collections.abc import Mapping, Sequence

import numpy as np
from markupsafe import Markup

from rawseeds_bench.formats.figures import figure
from rawseeds_bench.prediction.models import HeldOut, Model
from rawseeds_bench.website.charts.axes import Axis
from rawseeds_bench.website.charts.chart import Chart
from rawseeds_bench.website.studies import Quantity, building_address, building_name

_ASPECT = 1.25


def _point(chart: Chart, x: float, y: float, floor: HeldOut, quantity: Quantity) -> Markup:
    """It links from a page in `prediction/` to the building's."""
    measured, value = (figure(quantity.factor * error) for error in (floor.measured, floor.value))
    name = ", ".join(filter(None, (building_name(floor.name), floor.robot)))
    title = f"{name}: measured {measured}, predicted {value} {quantity.unit}"
    style = "s0" if floor.low <= floor.measured <= floor.high else "s1 hollow"
    return chart.point(x, y, style, title, f"../{building_address(floor.name)}")


def predicted_against_measured(floors: Sequence[HeldOut], quantity: Quantity) -> Markup:
    values = quantity.factor * np.array([(f.measured, f.value, f.low, f.high) for f in floors])
    x, y = (
        Axis.logarithmic(f"{name} ({quantity.unit}, logarithmic)", values)
        for name in ("Measured", "Predicted")
    )
    chart = Chart(x, y, _ASPECT)
    marks = [
        chart.lines([[(m, low), (m, high)] for m, _, low, high in values], "s0 thin faint"),
        chart.curve([x.low, x.high], [y.low, y.high], "guide"),
        *(
            _point(chart, m, value, floor, quantity)
            for floor, (m, value, *_) in zip(floors, values, strict=True)
        ),
    ]
    key = [("guide", "exact"), ("s0 thin faint", "90% interval"), ("dots s0", "held"), ("ring s1", "missed")]
    return chart.draw(f"{quantity.name}: predicted against measured, for each floor", marks, key)


def residuals(floors: Sequence[HeldOut], quantity: Quantity, *, as_ratios: bool) -> Markup:
    predicted, measured = quantity.factor * np.array([(floor.value, floor.measured) for floor in floors]).T
    if as_ratios:
        misses, exact = measured / predicted, 1
        x = Axis.logarithmic(f"Predicted ({quantity.unit}, logarithmic)", predicted)
        y = Axis.logarithmic("Measured ÷ predicted", [misses, 1 / misses])
    else:
        misses, exact = measured - predicted, 0
        x = Axis.covering(f"Predicted ({quantity.unit})", predicted)
        y = Axis.covering(f"Measured − predicted ({quantity.unit})", [misses, -misses])
    chart = Chart(x, y, _ASPECT)
    marks = [chart.curve([x.low, x.high], [exact, exact], "guide")]
    marks += [
        _point(chart, value, miss, floor, quantity)
        for floor, value, miss in zip(floors, predicted, misses, strict=True)
    ]
    return chart.draw(f"{quantity.name}: the residuals", marks)


def error_by_feature_count(rmse: Sequence[float], default_rmse: float, quantity: Quantity) -> Markup:
    points = np.column_stack([np.arange(1, len(rmse) + 1), quantity.factor * np.array(rmse)])
    level = quantity.factor * default_rmse
    # From zero to at least six, so that every tick is a whole number.
    x = Axis.covering("Features", [6, len(rmse)])
    chart = Chart(x, Axis.covering(f"RMSE ({quantity.unit})", [*points[:, 1], level]), 2.0)
    marks = [
        chart.curve([x.low, x.high], [level] * 2, "guide"),
        chart.lines([points], "s0"),
        chart.dots(points, "medium s0"),
    ]
    key = [("s0", "F-regression"), ("guide", "the default model")]
    return chart.draw(f"{quantity.name}: the RMSE against the number of features", marks, key)


def error_by_area(floors: Sequence[HeldOut], areas_m2: Mapping[str, float], line: Model) -> Markup:
    """The measured mean translational errors, and a `line` on the square root of the area with its interval."""
    area_m2 = np.array([areas_m2[floor.name] for floor in floors])
    steps_m2 = np.geomspace(area_m2.min(), area_m2.max(), 40)
    value_m = np.maximum(line.intercept + line.coefficients["area_root_m"] * np.sqrt(steps_m2), line.least)
    low_m, high_m = value_m / line.interval_factor, value_m * line.interval_factor
    y = Axis.covering("Mean translational error (m)", [*high_m, *(floor.measured for floor in floors)])
    chart = Chart(Axis.logarithmic("Floor area (m², logarithmic)", area_m2), y, 1.6)
    band = chart.curve([*steps_m2, *steps_m2[::-1]], [*low_m, *high_m[::-1]], "fill faint s0")
    marks = [band, chart.curve(steps_m2, value_m, "s0 bold")]
    for floor, area in zip(floors, area_m2, strict=True):
        title = f"{building_name(floor.name)}: {area:,.0f} m², measured {figure(floor.measured)} m"
        marks.append(chart.point(area, floor.measured, "wall", title, f"../{building_address(floor.name)}"))
    key = [("dots wall", "a measured floor"), ("s0 bold", "estimate"), ("fill faint s0", "90% interval")]
    return chart.draw("The measured error against the floor area", marks, key)
