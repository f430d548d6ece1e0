"""Charts of pressure against flow, which Matplotlib draws as vectors for SVG, HTML and PDF."""

import importlib.util
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from reportlab.graphics import renderSVG
from reportlab.graphics.shapes import Drawing
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from ..language import number, tr
from ..units import DisplayUnit

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
PAGE_WIDTH = 500  # of a report's text, in points like every size on paper

_MARGINS = (42, 28, 14, 8)  # left, bottom, right and top
_MIN_LABEL_SPACING = 24


@dataclass(frozen=True)
class ChartSeries:
    """A line in a chart, or with a ``shape`` a set of markers. One without a label is not in the legend."""

    label: str
    colour: str
    points: Sequence[tuple[float, float]]
    shape: str | None = None
    dashed: bool = False


@cache
def font_path(name: str) -> Path:
    """Find one of Matplotlib's fonts, without importing Matplotlib."""
    spec = importlib.util.find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'matplotlib'")
    return Path(spec.origin).parent / f"mpl-data/fonts/ttf/{name}.ttf"


@cache
def load_fonts() -> None:
    """Register Matplotlib's fonts with ReportLab. PDF's own lack ł and ≥."""
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(TTFont(name, str(font_path(name))))


def to_svg(drawing: Drawing) -> str:
    """Write a drawing as the text of an SVG file, with fonts to fall back on."""
    svg = renderSVG.drawToString(drawing)
    return svg.replace(f"font-family: {FONT}", "font-family: DejaVu Sans, Arial, sans-serif")


def round_ticks(top: float, max_steps: int) -> list[float]:
    """Choose round values from zero to the first one at or above ``top``."""
    from matplotlib.ticker import MaxNLocator

    return list(MaxNLocator(max_steps, steps=(1, 2, 5, 10)).tick_values(0, top if top > 0 else 1))


def truncate_curve(
    curve: Sequence[tuple[float, float]], flow: float, pressure: float
) -> list[tuple[float, float]]:
    """Cut a rising curve off where it first reaches a flow or a pressure."""
    flows, pressures = np.array(curve).T
    last = min(flow, float(np.interp(pressure, pressures, flows)))
    return [*(point for point in curve if point[0] < last), (last, float(np.interp(last, flows, pressures)))]


def flow_chart(
    series: Sequence[ChartSeries],
    flow: DisplayUnit,
    pressure: DisplayUnit,
    *,
    exponent: float = 1.0,
    width: float = PAGE_WIDTH,
    height: float = 200,
    titles: tuple[str, str] | None = None,
    also_in: tuple[DisplayUnit | None, DisplayUnit | None] = (None, None),
) -> Drawing:
    """Draw pressure against flow, or the two quantities that ``titles`` name, with both axes from zero.

    The points are in the product's units, and are shown in ``flow`` and ``pressure``. The flow axis is
    scaled by the power ``exponent``: with 1.85, friction losses are straight lines. ``also_in`` gives
    a second unit of flow along the top, and a second unit of pressure on the right.
    """
    from .figures import axes_with_legend, line_style

    x_title, y_title = titles or (tr("Flow"), tr("Pressure"))
    points = [np.reshape(entry.points, (-1, 2)) / (flow.size, pressure.size) for entry in series]
    max_x, max_y = np.vstack([(0, 0), *points]).max(axis=0)
    x_ticks, y_ticks = round_ticks(max_x, 7), round_ticks(1.05 * max_y, 6)
    second_flow, second_pressure = also_in
    left, bottom, right, top = _MARGINS
    margins = left, bottom, left if second_pressure else right, bottom + top if second_flow else top

    def x_labels(ticks: list[float], last: float) -> list[str]:
        """Label the ticks that have room, since the power scale crowds the first."""
        labels, last_labelled = [], -math.inf
        for tick in ticks:
            position = (width - margins[0] - margins[2]) * (tick / last) ** exponent
            has_room = position - last_labelled > _MIN_LABEL_SPACING
            labels.append(number(tick, 3) if has_room else "")
            last_labelled = position if has_room else last_labelled
        return labels

    scale = "" if exponent == 1 else ", " + tr("scale N^{exponent}", exponent=number(exponent, 2))
    with axes_with_legend(width, height, series, margins) as (axes, drawing):
        axes.set(xlim=(0, x_ticks[-1]), ylim=(0, y_ticks[-1]))
        axes.set_xscale("function", functions=(_power(exponent), _power(1 / exponent)))
        axes.set_xticks(x_ticks, x_labels(x_ticks, x_ticks[-1]))
        axes.set_yticks(y_ticks, [number(tick, 3) for tick in y_ticks])
        axes.set(xlabel=f"{x_title} ({flow.label}){scale}", ylabel=f"{y_title} ({pressure.label})")
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#dde1e5", linewidth=0.6)
        axes.tick_params(length=0)
        if second_flow:
            last, upper = x_ticks[-1] * flow.size / second_flow.size, axes.twiny()
            ticks = [tick for tick in round_ticks(last, 8) if tick <= last]
            upper.set_xticks([(tick / last) ** exponent for tick in ticks], x_labels(ticks, last))
            upper.set(xlim=(0, 1), xlabel=f"{x_title} ({second_flow.label})")
        if second_pressure:
            last, beside = y_ticks[-1] * pressure.size / second_pressure.size, axes.twinx()
            ticks = [tick for tick in round_ticks(last, 7) if tick <= last]
            beside.set_yticks(ticks, [number(tick, 3) for tick in ticks])
            beside.set(ylim=(0, last), ylabel=f"{y_title} ({second_pressure.label})")
        for entry, xy in zip(series, points, strict=True):
            axes.plot(*(xy[xy[:, 1] >= 0] if entry.shape else xy).T, zorder=3, **line_style(entry))
    return drawing


def _power(exponent: float) -> Callable[[float], float]:
    """Make the function that raises to a power and keeps the sign, since a scale must also go below zero."""
    return lambda values: np.sign(values) * np.abs(values) ** exponent
