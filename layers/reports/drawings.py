"""Charts and small maps, as vector drawings."""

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

from ...language import number, tr
from ...units import Display
from .. import palette
from ..network_map import NetworkMap

FONT, BOLD = "DejaVuSans", "DejaVuSans-Bold"
PAGE_WIDTH = 500

_INK, _GRID = HexColor(palette.OUTLINE), HexColor("#dde1e5")
_FARTHEST_M = 450.0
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
    assert spec is not None and spec.origin is not None
    for name in (FONT, BOLD):
        pdfmetrics.registerFont(
            TTFont(name, str(Path(spec.origin).parent / "mpl-data/fonts/ttf" / f"{name}.ttf"))
        )


def to_svg(drawing: Drawing) -> str:
    svg = renderSVG.drawToString(drawing).replace(
        f"font-family: {FONT}", "font-family: DejaVu Sans, Arial, sans-serif"
    )
    return svg.replace("<polyline ", '<polyline fill="none" ')  # Qt would fill them


def _text(x: float, y: float, text: str, anchor: str = "start") -> String:
    load_fonts()
    return String(x, y, text, fontName=FONT, fontSize=_TEXT, fillColor=_INK, textAnchor=anchor)


def _plot(drawing: Drawing, series: Series, points: Sequence[Sequence[float]], width: float = 1.8) -> None:
    colour = HexColor(series.colour)
    if series.shape is None:
        flat = [part for point in points for part in point]
        drawing.add(
            PolyLine(
                flat, strokeColor=colour, strokeWidth=width, strokeDashArray=[4, 3] if series.dashed else None
            )
        )
        return
    style = {"fillColor": colour, "strokeColor": _INK, "strokeWidth": 0.5}
    for x, y in points:
        corners = [part for dx, dy in _CORNERS.get(series.shape, ()) for part in (x + 4 * dx, y + 4 * dy)]
        drawing.add(Polygon(corners, **style) if corners else Circle(x, y, 3.8, **style))


def _sheet(width: float, height: float, series: Sequence[Series]) -> tuple[Drawing, float]:
    """An empty drawing with a legend at its foot, and the height of that."""
    labelled = [one for one in series if one.label]
    columns = 2 if width >= PAGE_WIDTH else 1
    foot = _LINE * math.ceil(len(labelled) / columns) + 4
    drawing = Drawing(width, height + foot)
    drawing.add(Rect(0, 0, width, height + foot, fillColor=white, strokeColor=None))
    for place, one in enumerate(labelled):
        x, y = 8 + place % columns * width / columns, foot - _LINE * (place // columns + 1)
        _plot(drawing, one, [(x + 9, y + 3)] if one.shape else [(x, y + 3), (x + 18, y + 3)])
        drawing.add(_text(x + 24, y, one.label))
    return drawing, foot


def _ticks(top: float, count: int) -> list[float]:
    """Round values from zero to the first one at or above ``top``."""
    rough = max(top, 1e-6) / count
    step = next(
        size for factor in (1, 2, 5, 10) if (size := factor * 10 ** math.floor(math.log10(rough))) >= rough
    )
    return [step * place for place in range(math.ceil(top / step - 1e-9) + 1)] if top > 0 else [0, step]


def flow_chart(
    series: Sequence[Series],
    flow: Display,
    pressure: Display,
    *,
    exponent: float = 1.0,
    width: float = PAGE_WIDTH,
    height: float = 200,
) -> Drawing:
    """Pressure against flow, from zero. With the exponent 1.85 friction alone draws straight lines."""
    drawing, foot = _sheet(width, height, series)
    left, bottom, right, top = 42, foot + 28, width - 14, foot + height - 8
    every = np.array([point for one in series for point in one.points]).reshape(-1, 2)
    flows = _ticks(every[:, 0].max(initial=0) / flow.size, 7)
    pressures = _ticks(1.05 * every[:, 1].max(initial=0) / pressure.size, 6)

    def x_of(value: float) -> float:
        return left + (right - left) * (value / flows[-1]) ** exponent

    def y_of(value: float) -> float:
        return bottom + (top - bottom) * value / pressures[-1]

    labelled_x = -math.inf
    for tick in flows:
        drawing.add(
            Line(x_of(tick), bottom, x_of(tick), top, strokeColor=_GRID if tick else _INK, strokeWidth=0.6)
        )
        if x_of(tick) - labelled_x > 24:
            labelled_x = x_of(tick)
            drawing.add(_text(labelled_x, bottom - 11, number(tick, 3), "middle"))
    for tick in pressures:
        drawing.add(
            Line(left, y_of(tick), right, y_of(tick), strokeColor=_GRID if tick else _INK, strokeWidth=0.6)
        )
        drawing.add(_text(left - 4, y_of(tick) - 3, number(tick, 3), "end"))
    scale = "" if exponent == 1 else ", " + tr("scale N^{exponent}", exponent=number(exponent, 2))
    drawing.add(_text((left + right) / 2, bottom - 23, f"{tr('Flow')} ({flow.label}){scale}", "middle"))
    upright = Group(_text(0, 0, f"{tr('Pressure')} ({pressure.label})", "middle"))
    upright.translate(12, (bottom + top) / 2)
    upright.rotate(90)
    drawing.add(upright)
    for one in series:
        points = [(x_of(x / flow.size), y_of(y / pressure.size)) for x, y in one.points]
        if one.shape:
            _plot(drawing, one, [point for point in points if point[1] >= bottom])
        elif len(points) > 1:
            for part in shapely.get_parts(
                shapely.clip_by_rect(shapely.LineString(points), 0, bottom, width, top + 8)
            ):
                _plot(drawing, one, part.coords)
    return drawing


def site_map(
    layout: NetworkMap, marks: Sequence[Series], pipes: dict[int, str], height: float = 230
) -> Drawing:
    """The mains around some marks, which are in the model's coordinates. The first is at the centre.

    ``pipes`` are drawn bold, with their id, in the colour given. A mark without points is in the legend only.
    """
    drawing, foot = _sheet(PAGE_WIDTH, height, marks)
    placed = [(mark, layout.ruler.xy(np.array(mark.points))) for mark in marks if mark.points]
    centre = placed[0][1][0]
    reach_m = max(140.0, *(1.25 * float(np.abs(xy - centre).max()) for _, xy in placed))
    marked = layout.mains_m.geometries[np.isin(layout.mains, list(pipes))]
    reach_m = max(
        reach_m,
        min(1.15 * float(np.abs(shapely.get_coordinates(marked) - centre).max(initial=0)), _FARTHEST_M),
    )
    scale = height / 2 / reach_m
    frame = (1, foot + 1, PAGE_WIDTH - 1, foot + height - 1)

    def on_paper(xy: np.ndarray) -> np.ndarray:
        return (xy - centre) * scale + (PAGE_WIDTH / 2, foot + height / 2)

    labels = []
    near = layout.mains_m.query(shapely.Point(centre).buffer(PAGE_WIDTH / scale))
    for found in sorted(near.tolist(), key=lambda found: layout.mains[found] in pipes):
        pipe, line = int(layout.mains[found]), shapely.transform(layout.mains_m.geometries[found], on_paper)
        width = (
            next(width for bore, width in palette.PIPE_WIDTHS if layout.network.bore_mm[pipe] < bore) * 2.8
        )
        for part in shapely.get_parts(shapely.clip_by_rect(line, *frame)):
            _plot(
                drawing,
                Series("", pipes.get(pipe, palette.PIPE), ()),
                part.coords,
                3 if pipe in pipes else width,
            )
            if pipe in pipes:
                at = max(
                    (part.interpolate(share, normalized=True) for share in (0.25, 0.75)),
                    key=shapely.Point(on_paper(centre)).distance,
                )
                labels.append(
                    _text(
                        min(at.x + 5, frame[2] - 40),
                        min(at.y + 5, frame[3] - _LINE),
                        layout.network.link_ids[pipe],
                    )
                )
    for mark, xy in placed:
        _plot(drawing, mark, on_paper(xy).tolist())
    bar_m = _ticks(reach_m, 3)[1]
    drawing.add(Line(12, foot + 12, 12 + bar_m * scale, foot + 12, strokeColor=_INK, strokeWidth=1.5))
    for label in (*labels, _text(12, foot + 17, f"{number(bar_m)} m")):
        drawing.add(label)
    drawing.add(
        Rect(*frame[:2], PAGE_WIDTH - 2, height - 2, fillColor=None, strokeColor=_INK, strokeWidth=0.5)
    )
    return drawing
