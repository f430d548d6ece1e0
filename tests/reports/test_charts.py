"""Charts and maps, read back from the SVG and the PDF that people get."""

import re
import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pypdf
import pytest
import shapely
from reportlab.graphics import renderPDF

from hydrantflow.language import use_language
from hydrantflow.reports.charts import ChartSeries, flow_chart, to_svg
from hydrantflow.reports.maps import MapSheet
from hydrantflow.units import BAR, LPM

RED, RED_IN_SVG = "#ff0000", "rgb(100%,0%,0%)"
SVG = "{http://www.w3.org/2000/svg}"


def chart(points, label="Supply", shape=None, **options):
    """A chart of one red series, whose points are in l/min and bar."""
    points = [(flow * LPM.size, pressure * BAR.size) for flow, pressure in points]
    return flow_chart([ChartSeries(label, RED, points, shape)], LPM, BAR, **options)


def elements(drawing, tag):
    return list(ElementTree.fromstring(to_svg(drawing)).iter(SVG + tag))


def texts(drawing):
    return [text.text.strip() for text in elements(drawing, "text")]


def red_paths(drawing):
    return [
        np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)
        for path in elements(drawing, "path")
        if RED_IN_SVG in path.get("style")
    ]


def test_a_chart_has_round_ticks_titles_and_a_legend():
    shown = texts(chart([(0, 5.5), (580, 1)]))
    assert {"0", "100", "600", "6", "Flow (l/min)", "Pressure (bar)", "Supply"} <= set(shown)


def test_swedish_has_a_decimal_comma():
    with use_language("sv"):
        shown = texts(chart([(0, 1), (3, 0.2)], exponent=1.85))
    assert {"2,5", "0,2", "Flöde (l/min), skala N^1,85"} <= set(shown)


@pytest.mark.parametrize("exponent", [1, 1.85])
def test_a_loss_by_the_power_of_the_axis_is_a_straight_line(exponent):
    curve = [(flow, 5 - 4 * (flow / 600) ** exponent) for flow in range(0, 601, 100)]
    x, y = red_paths(chart(curve, exponent=exponent))[0].T
    assert (x - x[0]) / (x[-1] - x[0]) == pytest.approx(np.linspace(0, 1, 7) ** exponent, abs=1e-4)
    assert y == pytest.approx(np.interp(x, x[[0, -1]], y[[0, -1]]), abs=0.01)


def test_what_lies_below_zero_is_cut_off():
    zero = red_paths(chart([(0, 5), (600, 0)], ""))[0][-1, 1]
    assert red_paths(chart([(0, 5), (600, -5)], ""))[0][-1, 1] == pytest.approx(zero, abs=1.1)
    assert len(red_paths(chart([(0, 5), (600, -0.01)], "", "square"))) == 1


@pytest.mark.parametrize("points", [[], [(0, 0)], [(10, -3), (20, -4)]])
def test_a_chart_of_next_to_nothing_is_still_drawn(points):
    assert "Supply" in texts(chart(points))


@pytest.mark.parametrize("label", ["$5 or $x^{$", "_BP 1", "<b>A & B</b>", r"Łódź ≥ \alpha"])
def test_a_users_text_stays_text(label, tmp_path):
    drawing = chart([(0, 5), (600, 1)], label)
    assert label in texts(drawing)
    renderPDF.drawToFile(drawing, str(tmp_path / "chart.pdf"))
    page = pypdf.PdfReader(tmp_path / "chart.pdf").pages[0]
    assert label in page.extract_text()
    assert not page.images


def test_the_users_matplotlib_settings_are_neither_used_nor_changed():
    plain = to_svg(chart([(0, 5), (600, 1)]))
    with matplotlib.rc_context({"font.size": 30, "axes.facecolor": "black", "text.usetex": True}):
        before = matplotlib.rcParams.copy()
        assert to_svg(chart([(0, 5), (600, 1)])) == plain
        assert dict.__eq__(matplotlib.rcParams, before)


def test_matplotlib_is_imported_only_to_draw_and_a_new_process_draws_the_same():
    script = f"""
import sys
from hydrantflow.reports import charts, formats, maps
from hydrantflow.units import BAR, LPM
assert "matplotlib" not in sys.modules
print(charts.to_svg(charts.flow_chart([charts.{ChartSeries.__name__}("A", "#ff0000", [(0, 5), (9, 1)])], LPM, BAR)))
assert "matplotlib.pyplot" not in sys.modules
"""
    done = subprocess.run([sys.executable, "-P", "-c", script], capture_output=True, text=True, check=True)
    assert done.stdout == to_svg(flow_chart([ChartSeries("A", RED, [(0, 5), (9, 1)])], LPM, BAR)) + "\n"


def test_a_map_is_to_scale_and_cuts_its_lines_at_the_frame():
    page = MapSheet(np.array([500_000.0, 6_400_000.0]), 100, [], 200)  # a point for each metre
    page.line(shapely.LineString([(500_000, 6_400_000), (500_030, 6_400_040)]), RED, 1)
    page.line(shapely.LineString([(500_000, 6_400_000), (509_000, 6_400_000)]), RED, 1)
    page.label(np.array([500_000, 6_400_000]), "$P_1$")
    drawing = page.finish()
    short, long = red_paths(drawing)
    assert short[1] - short[0] == pytest.approx((30, 40))
    assert long[1, 0] == pytest.approx(drawing.width, abs=1.1)
    assert texts(drawing) == ["$P_1$", "50 m"]
