import re
from xml.etree import ElementTree

import numpy as np
import pytest

from rawseeds_bench.website.charts.axes import Axis
from rawseeds_bench.website.charts.chart import Chart
from rawseeds_bench.website.charts.shapes import envelope_lines, error_classes
from tests.sample_entries import HOSTILE_TITLE


def test_a_point_lands_where_the_axes_say():
    chart = Chart(Axis("x", 0, 10), Axis("y", 1, 100, log=True))
    assert 'cx="25.00%" cy="50.00%"' in chart.point(2.5, 10, "s0", "")
    assert 'd="M0 1200l1200-1200"' in chart.curve([0, 10], [1, 100], "s0")


def test_a_map_has_one_scale_for_both_axes():
    chart = Chart.map_of(np.array([[0, 0], [3, 80]]))
    assert (chart.x.high - chart.x.low) / (chart.y.high - chart.y.low) == pytest.approx(chart.aspect)
    assert chart.y.low < 0 < 80 < chart.y.high


@pytest.mark.parametrize("values", [[0], [5, 5], [0, 1e-12], [1e300, 1e300], [-3e6, 7e6]])
def test_odd_ranges_still_get_a_few_ticks(values):
    for axis in (
        Chart.map_of(np.column_stack([values, values])).x,
        Axis.covering("", np.clip(values, 0, 1e15)),
    ):
        assert 2 <= len(axis.ticks()) <= 7


def test_thinning_keeps_the_peak_and_the_gap():
    time_s = np.append(np.arange(0, 100, 0.01), np.arange(200, 300, 0.01))
    error_m = np.where(np.arange(len(time_s)) == 4321, 7.0, 1.0)
    early, late = envelope_lines(time_s, error_m)
    assert len(early) + len(late) < 700
    assert early[:, 1].max() == 7 and early[-1, 0] < 100 < 200 <= late[0, 0]


def test_error_classes_match_their_key():
    error_m = np.linspace(0, 1.3, 131) + 0.005
    classes, scale = error_classes(error_m)
    lows = np.array([float(label) for _, label in scale])
    assert (classes == np.searchsorted(lows, error_m) - 1).all()


def test_text_in_a_chart_stays_text():
    chart = Chart(Axis(HOSTILE_TITLE, 0, 1), Axis("y", 0, 1))
    svg = chart.draw(HOSTILE_TITLE, [chart.point(0, 0, "s0", HOSTILE_TITLE)], [("s0", HOSTILE_TITLE)])
    assert "".join(ElementTree.fromstring(svg).itertext()).count(HOSTILE_TITLE) == 3
    assert not re.search("<img|</script", svg)
