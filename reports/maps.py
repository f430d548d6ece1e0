"""Small maps and plans, as vector drawings."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely
from reportlab.graphics.shapes import Drawing, Line, Rect

from ..hydraulics.epanet.project import Floats
from ..language import number, tr
from ..layers import palette
from ..layers.network_map import NetworkMap
from .charts import INK, PAGE_WIDTH, Series, caption, plot, sheet, ticks

_FARTHEST_M = 450.0


class MapSheet:
    """A framed map with a legend. Everything that is drawn on it is in metres."""

    def __init__(self, centre: Floats, reach_m: float, legend: Sequence[Series], height: float) -> None:
        """``reach_m`` is from the centre to the top edge."""
        self._drawing, self._foot = sheet(PAGE_WIDTH, height, legend)
        self._centre, self._reach_m, self._height = centre, reach_m, height
        self.scale = height / 2 / reach_m
        self._frame = (1, self._foot + 1, PAGE_WIDTH - 1, self._foot + height - 1)
        self._labels: list[tuple[float, float, str]] = []

    @classmethod
    def around(cls, xy: Floats, least_m: float, legend: Sequence[Series], height: float) -> MapSheet:
        wide, high = 1.18 * np.ptp(xy, axis=0) / 2
        return cls(
            (xy.min(axis=0) + xy.max(axis=0)) / 2,
            max(least_m, high, wide * height / PAGE_WIDTH),
            legend,
            height,
        )

    @property
    def window(self) -> shapely.Polygon:
        half = np.array((PAGE_WIDTH, self._height)) / 2 / self.scale
        return shapely.box(*(self._centre - half), *(self._centre + half))

    def _on_paper(self, xy: Floats) -> Floats:
        return (xy - self._centre) * self.scale + (PAGE_WIDTH / 2, self._foot + self._height / 2)

    def line(self, line: shapely.Geometry, colour: str, width: float, dashed: bool = False) -> None:
        for part in shapely.get_parts(
            shapely.clip_by_rect(shapely.transform(line, self._on_paper), *self._frame)
        ):
            plot(self._drawing, Series("", colour, (), dashed=dashed), part.coords, width)

    def marks(self, look: Series, xy: Floats, radius: float = 4.0) -> None:
        plot(self._drawing, look, self._on_paper(xy).tolist(), radius=radius)

    def label(self, xy: Floats, text: str) -> None:
        x, y = self._on_paper(xy) + 5
        self._labels.append((min(x, self._frame[2] - 40), min(y, self._frame[3] - 12), text))

    def finish(self, to_scale: bool = True) -> Drawing:
        bar_m, low = ticks(self._reach_m, 3)[1], self._foot + 12
        if to_scale:
            self._drawing.add(Line(12, low, 12 + bar_m * self.scale, low, strokeColor=INK, strokeWidth=1.5))
        for label in (*self._labels, (12, low + 5, f"{number(bar_m)} m" if to_scale else tr("Not to scale"))):
            self._drawing.add(caption(*label))
        self._drawing.add(
            Rect(
                *self._frame[:2],
                PAGE_WIDTH - 2,
                self._height - 2,
                fillColor=None,
                strokeColor=INK,
                strokeWidth=0.5,
            )
        )
        return self._drawing


def main_width(bore_mm: float) -> float:
    return next(width for bore, width in palette.PIPE_WIDTHS if bore_mm < bore) * 2.8


def site_map(
    layout: NetworkMap, marks: Sequence[Series], pipes: dict[int, str], height: float = 230
) -> Drawing:
    """The mains around some marks, which are in the model's coordinates. The first is at the centre.

    ``pipes`` are drawn bold, with their id, in the colour given. A mark without points is in the legend only.
    """
    placed = [(mark, layout.projection.xy(np.array(mark.points))) for mark in marks if mark.points]
    centre = placed[0][1][0]
    marked = layout.mains_m.geometries[np.isin(layout.mains, list(pipes))]
    reach_m = max(
        140.0,
        *(1.25 * float(np.abs(xy - centre).max()) for _, xy in placed),
        min(1.15 * float(np.abs(shapely.get_coordinates(marked) - centre).max(initial=0)), _FARTHEST_M),
    )
    page = MapSheet(centre, reach_m, marks, height)
    for found in sorted(
        layout.mains_m.query(page.window).tolist(), key=lambda found: layout.mains[found] in pipes
    ):
        pipe = int(layout.mains[found])
        line = layout.mains_m.geometries[found]
        page.line(
            line,
            pipes.get(pipe, palette.PIPE),
            3 if pipe in pipes else main_width(layout.network.bore_mm[pipe]),
        )
        for part in (
            shapely.get_parts(shapely.clip_by_rect(line, *page.window.bounds)) if pipe in pipes else ()
        ):
            at = max(
                (part.interpolate(share, normalized=True) for share in (0.25, 0.75)),
                key=shapely.Point(centre).distance,
            )
            page.label(np.array(at.coords[0]), layout.network.link_ids[pipe])
    for mark, xy in placed:
        page.marks(mark, xy)
    return page.finish()
