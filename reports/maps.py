"""Small maps and plans for reports, which Matplotlib draws in the same way as the charts."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import shapely
from reportlab.graphics.shapes import Drawing

from ..hydraulics.epanet.project import Floats
from ..language import number, tr
from ..layers import palette
from ..layers.crs import Shapes
from ..layers.network_map import NetworkMap
from ..layers.surroundings.streets import Streets
from .charts import PAGE_WIDTH, ChartSeries, round_ticks
from .map_labels import LabelPlacer, MapLabel

#: How far from its centre a site map reaches to show the highlighted pipes.
_MAX_PIPE_REACH_M = 450.0
_STREET_COLOUR, _STREET_WIDTH_M = "#e9e4d8", 12.0
_STREET_NAME_COLOUR, _STREET_NAME_SIZE = "#756b55", 6.0


class MapSheet:
    """A framed map with a legend and a scale bar. Coordinates are in metres, and sizes on paper in points.

    ``scale`` is the points on paper for each metre, and ``window`` is the area that the map shows.
    Marks lie over lines, and otherwise what is added later lies on top.
    """

    def __init__(self, centre: Floats, reach_m: float, legend: Sequence[ChartSeries], height: float) -> None:
        """Start an empty map that reaches ``reach_m`` from its centre to its top edge."""
        self._centre, self._reach_m, self._legend, self._height = centre, reach_m, legend, height
        self.scale = height / 2 / reach_m
        half_size = np.array((PAGE_WIDTH, height)) / 2 / self.scale
        self.window = shapely.box(*(centre - half_size), *(centre + half_size))
        self._lines: list[tuple[Floats, str, float]] = []
        self._marks: list[tuple[ChartSeries, Floats, float]] = []
        self._labels: list[MapLabel] = []
        self._kept_clear: list[tuple[Floats, float]] = []
        self._frame_numbers: list[tuple[float, float, str]] = []
        self._street_names: list[tuple[str, shapely.LineString]] = []

    @classmethod
    def around(cls, xy: Floats, min_reach_m: float, legend: Sequence[ChartSeries], height: float) -> Self:
        """Start a map that shows all these points, with a margin."""
        half_width, half_height = 1.18 * np.ptp(xy, axis=0) / 2
        reach_m = max(min_reach_m, half_height, half_width * height / PAGE_WIDTH)
        return cls((xy.min(axis=0) + xy.max(axis=0)) / 2, reach_m, legend, height)

    def _on_paper(self, xy: Floats) -> Floats:
        return (xy - self._centre) * self.scale + (PAGE_WIDTH / 2, self._height / 2)

    def line(self, line: shapely.Geometry | Shapes, colour: str, width: float) -> None:
        """Add a line, each part of a multi-line, or an array of them."""
        xy, part = shapely.get_coordinates(shapely.get_parts(line), return_index=True)
        if len(xy):  # as one path with gaps, which is far quicker to draw than many paths
            path = np.insert(self._on_paper(xy), np.flatnonzero(np.diff(part)) + 1, np.nan, axis=0)
            self._lines.append((path, colour, width))

    def streets(self, streets: Streets | None) -> None:
        """Add streets, with their names where there is room. Add them first, so that they lie under the rest."""
        if streets is None:
            return
        visible = streets.lines_m.query(self.window)
        lines = shapely.clip_by_rect(streets.lines_m.geometries[visible], *self.window.bounds)
        self.line(lines, _STREET_COLOUR, float(np.clip(_STREET_WIDTH_M * self.scale, 1.2, 9)))
        by_name: dict[str, list[shapely.Geometry]] = {}
        for index, line in zip(visible.tolist(), lines, strict=True):
            if streets.names[index] and not line.is_empty:
                by_name.setdefault(streets.names[index], []).extend(shapely.get_parts(line))
        for name, parts in by_name.items():
            joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(parts)))
            if len(joined):
                longest = max(joined, key=shapely.length)
                self._street_names.append((name, shapely.transform(longest, self._on_paper)))

    def numbered_frame(self, rectangle: shapely.Polygon, text: str) -> None:
        """Add the outline of another map's sheet, with its number in the upper left of the part that is shown."""
        self.line(rectangle.exterior, palette.OUTLINE, 0.5)
        left, _, _, top = rectangle.intersection(self.window).bounds
        x, y = self._on_paper(np.array((left, top)))
        self._frame_numbers.append((x + 3, y - 9.5, text))

    def marks(self, symbol: ChartSeries, xy: Floats, radius: float = 4.0) -> None:
        """Add a marker in the shape and colour of ``symbol`` at each point."""
        self._marks.append((symbol, self._on_paper(xy), radius))

    def keep_clear(self, xy: Floats, radius: float) -> None:
        """Keep labels off these points, such as those along a bold line."""
        self._kept_clear.append((self._on_paper(xy), radius))

    def label(self, xy: Floats, text: str, *, size: float = 8.0, is_optional: bool = False) -> None:
        """Add a text beside a point, on a side where it covers no mark and no earlier label.

        Where no side is free, an optional text is left out, and any other goes where it covers least.
        """
        x, y = self._on_paper(xy)
        self._labels.append(MapLabel(x, y, text, size, is_optional))

    def finish(self, to_scale: bool = True, *, shows_north: bool = False) -> Drawing:
        """Draw the map. A schematic one says that it is not to scale, in place of the scale bar."""
        from .figures import axes_with_legend, line_style

        bar_m = round_ticks(self._reach_m, 3)[1]
        scale_text = f"{number(bar_m)} m" if to_scale else tr("Not to scale")
        with axes_with_legend(PAGE_WIDTH, self._height, self._legend, (1, 1, 1, 1)) as (axes, drawing):
            axes.set(xlim=(1, PAGE_WIDTH - 1), ylim=(1, self._height - 1), xticks=[], yticks=[])
            placer = LabelPlacer(PAGE_WIDTH, self._height)
            for path, colour, width in self._lines:
                axes.plot(*path.T, color=colour, linewidth=width, zorder=1)
            for symbol, xy, radius in self._marks:
                axes.plot(*xy.T, **line_style(symbol, radius))
                placer.avoid_marks(xy, radius)
            for xy, radius in self._kept_clear:
                placer.avoid_marks(xy, radius)
            if to_scale:
                axes.plot((12, 12 + bar_m * self.scale), (12, 12), color=palette.OUTLINE, linewidth=1.5)
            placer.reserve((10, 9, 14 + max(bar_m * self.scale, 60), 26))
            if shows_north:
                x, y = PAGE_WIDTH - 16, self._height - 38
                axes.fill(
                    (x, x + 5, x, x - 5), (y + 19, y, y + 5, y), color=palette.OUTLINE, linewidth=0, zorder=3
                )
                axes.text(x - 3, y + 22, "N")
                placer.reserve((x - 7, y - 2, x + 7, y + 32))
            for left, bottom, text in self._frame_numbers:
                backing = {"facecolor": "white", "linewidth": 0, "pad": 0.8}
                axes.text(left, bottom, text, size=7.5, bbox=backing)
                placer.reserve((left, bottom, left + 5 * len(text), bottom + 8))
            for label in self._labels:
                if corner := placer.beside_point(label):
                    for row, text in enumerate(reversed(label.lines)):
                        axes.text(corner[0], corner[1] + row * label.size, text, size=label.size)
            for name, line in self._street_names:
                if place := placer.along_line(name, line, _STREET_NAME_SIZE):
                    rotation: dict[str, Any] = {"rotation": place[2], "rotation_mode": "anchor"}
                    axes.text(*place[:2], name, size=_STREET_NAME_SIZE, color=_STREET_NAME_COLOUR, **rotation)
            axes.text(12, 17, scale_text)
        return drawing


def site_map(
    layout: NetworkMap,
    marks: Sequence[ChartSeries],
    pipes: dict[int, str],
    height: float = 230,
    streets: Streets | None = None,
) -> Drawing:
    """Draw the mains around some marks, which are in the model's coordinates. The first is at the centre.

    ``pipes`` gives a colour by link index to the pipes that are drawn bold and labelled with their id.
    A mark without points is in the legend only.
    """
    placed = [(mark, layout.projection.xy(np.array(mark.points))) for mark in marks if mark.points]
    centre = placed[0][1][0]
    highlighted = layout.mains_m.geometries[np.isin(layout.mains, list(pipes))]
    pipe_reach_m = float(np.abs(shapely.get_coordinates(highlighted) - centre).max(initial=0))
    mark_reach_m = max(float(np.abs(xy - centre).max()) for _, xy in placed)
    reach_m = max(140.0, 1.25 * mark_reach_m, min(1.15 * pipe_reach_m, _MAX_PIPE_REACH_M))
    page = MapSheet(centre, reach_m, marks, height)
    page.streets(streets)
    visible = layout.mains_m.query(page.window).tolist()
    for index in sorted(visible, key=lambda index: layout.mains[index] in pipes):
        pipe, line = int(layout.mains[index]), layout.mains_m.geometries[index]
        if pipe not in pipes:
            width = next(width for bore, width in palette.PIPE_WIDTHS if layout.network.bore_mm[pipe] < bore)
            page.line(line, palette.PIPE, 2.8 * width)
            continue
        page.line(line, pipes[pipe], 3)
        for part in shapely.get_parts(shapely.clip_by_rect(line, *page.window.bounds)):
            # The label goes on the half of the pipe that is farther from the marks at the centre.
            quarters = (part.interpolate(share, normalized=True) for share in (0.25, 0.75))
            anchor = max(quarters, key=shapely.Point(centre).distance)
            page.label(np.array(anchor.coords[0]), layout.network.link_ids[pipe])
    for mark, xy in placed:
        page.marks(mark, xy)
    return page.finish(shows_north=layout.crs is not None)
