"""Charts as vector drawings."""

from __future__ import annotations

import importlib.util
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
import shapely
from reportlab.graphics import renderSVG
from reportlab.graphics.shapes import Circle, Drawing, Group, Line, Polygon, PolyLine, Rect, String
from reportlab.lib.colors import HexColor, white
from reportlab.pdfbase import pdfmetrics
from reportlab.pdfbase.ttfonts import TTFont

from ..language import number, tr
from ..layers import palette
from ..units import DisplayUnit

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
PAGE_WIDTH = 500

INK, _GRID = HexColor(palette.OUTLINE), HexColor("#dde1e5")
_TEXT, _LINE = 8, 12
_CORNERS = {
    "triangle": ((0, 1.3), (1.2, -0.9), (-1.2, -0.9)),
    "diamond": ((0, 1.3), (1.2, 0), (0, -1.3), (-1.2, 0)),
    "square": ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9)),
}


@dataclass(frozen=True)
class Series:
    """A line, or with a ``shape`` a set of markers."""

    label: str
    colour: str
    points: Sequence[tuple[float, float]]
    shape: str | None = None
    dashed: bool = False


@cache
def load_fonts() -> None:
    """PDF's own fonts lack ł and ≥, so those that come with Matplotlib are embedded."""
    spec = importlib.util.find_spec("matplotlib")
    if spec is None or spec.origin is None:
        raise ModuleNotFoundError("No module named 'matplotlib'")
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(
            TTFont(name, str(Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"{name}.ttf"))
        )


def to_svg(drawing: Drawing) -> str:
    svg = renderSVG.drawToString(drawing).replace(
        f"font-family: {FONT}", "font-family: DejaVu Sans, Arial, sans-serif"
    )
    return svg.replace("<polyline ", '<polyline fill="none" ')  # Qt would fill them


def caption(x: float, y: float, text: str, anchor: str = "start") -> String:
    load_fonts()
    return String(x, y, text, fontName=FONT, fontSize=_TEXT, fillColor=INK, textAnchor=anchor)


def plot(
    drawing: Drawing,
    series: Series,
    points: Sequence[Sequence[float]],
    width: float = 1.8,
    radius: float = 4.0,
) -> None:
    colour = HexColor(series.colour)
    if series.shape is None:
        flat = [part for point in points for part in point]
        drawing.add(
            PolyLine(
                flat, strokeColor=colour, strokeWidth=width, strokeDashArray=[4, 3] if series.dashed else None
            )
        )
        return
    style = {"fillColor": colour, "strokeColor": INK, "strokeWidth": 0.5}
    for x, y in points:
        corners = [
            part for dx, dy in _CORNERS.get(series.shape, ()) for part in (x + radius * dx, y + radius * dy)
        ]
        drawing.add(Polygon(corners, **style) if corners else Circle(x, y, 0.95 * radius, **style))


def sheet(width: float, height: float, series: Sequence[Series]) -> tuple[Drawing, float]:
    """An empty drawing with a legend at its foot, and the height of that."""
    labelled = [one for one in series if one.label]
    columns = 2 if width >= PAGE_WIDTH else 1
    foot = _LINE * math.ceil(len(labelled) / columns) + 4
    drawing = Drawing(width, height + foot)
    drawing.add(Rect(0, 0, width, height + foot, fillColor=white, strokeColor=None))
    for place, one in enumerate(labelled):
        x, y = 8 + place % columns * width / columns, foot - _LINE * (place // columns + 1)
        plot(drawing, one, [(x + 9, y + 3)] if one.shape else [(x, y + 3), (x + 18, y + 3)])
        drawing.add(caption(x + 24, y, one.label))
    return drawing, foot


def ticks(top: float, count: int) -> list[float]:
    """Round values from zero to the first one at or above ``top``."""
    rough = max(top, 1e-6) / count
    step = next(
        size for factor in (1, 2, 5, 10) if (size := factor * 10 ** math.floor(math.log10(rough))) >= rough
    )
    return [step * place for place in range(math.ceil(top / step - 1e-9) + 1)] if top > 0 else [0, step]


def up_to(curve: Sequence[tuple[float, float]], flow: float, pressure: float) -> list[tuple[float, float]]:
    """A rising curve, cut off where it reaches a flow or a pressure."""
    flows, pressures = np.array(curve).T
    last = min(flow, float(np.interp(pressure, pressures, flows)))
    return [*(point for point in curve if point[0] < last), (last, float(np.interp(last, flows, pressures)))]


def flow_chart(
    series: Sequence[Series],
    flow: DisplayUnit,
    pressure: DisplayUnit,
    *,
    exponent: float = 1.0,
    width: float = PAGE_WIDTH,
    height: float = 200,
    titles: tuple[str, str] | None = None,
) -> Drawing:
    """Pressure against flow, or what ``titles`` name, from zero. With the exponent 1.85 friction draws straight lines."""
    across, up = titles or (tr("Flow"), tr("Pressure"))
    drawing, foot = sheet(width, height, series)
    left, bottom, right, top = 42, foot + 28, width - 14, foot + height - 8
    every = np.array([point for one in series for point in one.points]).reshape(-1, 2)
    flows = ticks(every[:, 0].max(initial=0) / flow.size, 7)
    pressures = ticks(1.05 * every[:, 1].max(initial=0) / pressure.size, 6)

    def x_of(value: float) -> float:
        return left + (right - left) * (value / flows[-1]) ** exponent

    def y_of(value: float) -> float:
        return bottom + (top - bottom) * value / pressures[-1]

    labelled_x = -math.inf
    for tick in flows:
        drawing.add(
            Line(x_of(tick), bottom, x_of(tick), top, strokeColor=_GRID if tick else INK, strokeWidth=0.6)
        )
        if x_of(tick) - labelled_x > 24:
            labelled_x = x_of(tick)
            drawing.add(caption(labelled_x, bottom - 11, number(tick, 3), "middle"))
    for tick in pressures:
        drawing.add(
            Line(left, y_of(tick), right, y_of(tick), strokeColor=_GRID if tick else INK, strokeWidth=0.6)
        )
        drawing.add(caption(left - 4, y_of(tick) - 3, number(tick, 3), "end"))
    scale = "" if exponent == 1 else ", " + tr("scale N^{exponent}", exponent=number(exponent, 2))
    drawing.add(caption((left + right) / 2, bottom - 23, f"{across} ({flow.label}){scale}", "middle"))
    upright = Group(caption(0, 0, f"{up} ({pressure.label})", "middle"))
    upright.translate(12, (bottom + top) / 2)
    upright.rotate(90)
    drawing.add(upright)
    for one in series:
        points = [(x_of(x / flow.size), y_of(y / pressure.size)) for x, y in one.points]
        if one.shape:
            plot(drawing, one, [point for point in points if point[1] >= bottom])
        elif len(points) > 1:
            for part in shapely.get_parts(
                shapely.clip_by_rect(shapely.LineString(points), 0, bottom, width, top + 8)
            ):
                plot(drawing, one, part.coords)
    return drawing
