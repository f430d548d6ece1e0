"""The maps of a report: the whole town, its sheets, and the maps of the further results."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import geopandas as gpd
import numpy as np
import shapely

from ....errors import not_none
from ....hydraulics.epanet.project import Floats
from ....language import ntr, tr
from ....layers import palette
from ....layers.crs import Shapes
from ....layers.palette import Symbology
from ....reports.blocks import Block, Bullets, Heading, Picture
from ....reports.charts import PAGE_WIDTH, ChartSeries
from ....reports.maps import MapSheet
from ..analysis import ReportAnalysis
from ..analysis.map_sheets import SheetExtent

_MIN_HEIGHT, _MAX_HEIGHT = 220.0, 430.0
#: The room round the hydrants, in points, for their labels, the scale bar and the north arrow.
_MARGIN = 28.0
_MIN_WIDTH_M = 200.0
_LABEL_SIZE = 6.0


class ReportMaps:
    """Draws the maps of one report.

    ``codes`` gives each hydrant's key in ``symbology``, and ``labels`` the text beside some of them. Without
    ``shows_network`` no map has a pipe or a tank.
    """

    def __init__(
        self,
        analysis: ReportAnalysis,
        symbology: Mapping[str, Symbology],
        codes: Sequence[str],
        labels: Mapping[int, str],
        shows_network: bool,
    ) -> None:
        self._analysis, self._inputs = analysis, analysis.inputs
        self._symbology, self._codes, self._labels = symbology, np.array(codes), labels
        self._shows_network = shows_network
        self._placed = np.flatnonzero(np.isfinite(analysis.xy_m).all(axis=1))

    @property
    def has_positions(self) -> bool:
        """Whether any hydrant has a position to draw."""
        return len(self._placed) > 0

    def chapter(self, caption: str) -> Iterator[Block]:
        """Yield the map of the whole town and then each sheet. ``caption`` says what the labels are."""
        yield Heading(tr("Maps"))
        if not self.has_positions:
            yield Bullets([tr("No hydrant has a position, so there are no maps.")], small=True)
            return
        sheets, notes = self._analysis.sheets, []
        page = self._overview(_MAX_HEIGHT)
        for number, sheet in enumerate(sheets, 1):
            low, high = sheet.centre - sheet.half_width_m, sheet.centre + sheet.half_width_m
            if len(sheets) > 1:
                page.numbered_frame(shapely.box(*low, *high), str(number))
        if len(sheets) > 1:
            notes.append(tr("The numbered squares are the sheets that follow."))
        if count := len(self._codes) - len(self._placed):
            notes.append(
                ntr(
                    "{count} hydrant has no usable position, and is on no map.",
                    "{count} hydrants have no usable position, and are on no map.",
                    count,
                )
            )
        yield self.picture(page, tr("The hydrants of the whole town"))
        yield Bullets([*notes, caption] if sheets else notes, small=True)
        for number, sheet in enumerate(sheets, 1):
            title = tr("Sheet {number} of {count}", number=number, count=len(sheets))
            yield from (Heading(title, 2), self._sheet(sheet, title))

    def small_overview(self, max_height: float) -> Picture:
        """Draw the hydrants of the whole town, without the sheets."""
        return self.picture(self._overview(max_height), tr("The hydrants of the whole town"))

    def _overview(self, max_height: float) -> MapSheet:
        page = self._page(self._analysis.xy_m[self._placed], self._legend(), max_height)
        self._add_hydrants(
            page, self._placed, float(np.clip(0.1 * max_height / np.sqrt(len(self._placed)), 1.1, 3.5))
        )
        return page

    def _legend(self) -> list[ChartSeries]:
        legend = [legend_entry(symbology) for symbology in self._symbology.values()]
        return [*legend, ChartSeries(tr("Mains"), palette.PIPE, ())] if self._shows_network else legend

    def _sheet(self, sheet: SheetExtent, title: str) -> Picture:
        """Draw a sheet's hydrants, with those of other sheets that fall in the frame."""
        xy_m, hydrants = self._analysis.xy_m, sheet.hydrants
        page = self._page(xy_m[hydrants], self._legend(), PAGE_WIDTH, min_width_m=2 * sheet.half_width_m)
        visible = self._placed[
            shapely.contains_xy(page.window.buffer(-5 / page.scale), *xy_m[self._placed].T)
        ]
        self._add_hydrants(page, visible, 3.0)
        worst_first = list(self._symbology).index
        for hydrant in sorted(hydrants.tolist(), key=lambda hydrant: worst_first(self._codes[hydrant])):
            if hydrant in self._labels:
                page.label(xy_m[hydrant], self._labels[hydrant], size=_LABEL_SIZE)
        for hydrant in np.setdiff1d(visible, hydrants).tolist():
            if hydrant in self._labels:
                page.label(xy_m[hydrant], self._labels[hydrant], size=_LABEL_SIZE, is_optional=True)
        return self.picture(page, title)

    def whole_town(self, legend: Sequence[ChartSeries], further_xy: Floats | None = None) -> MapSheet:
        """Start a map that shows every hydrant's place and any further points, with the streets and the mains."""
        xy_m = self._analysis.xy_m[self._placed]
        return self._page(xy_m if further_xy is None else np.vstack((xy_m, further_xy)), legend, _MAX_HEIGHT)

    def _page(
        self,
        xy_m: Floats,
        legend: Sequence[ChartSeries],
        max_height: float,
        min_width_m: float = _MIN_WIDTH_M,
    ) -> MapSheet:
        size_m = np.maximum(np.ptp(xy_m, axis=0), (min_width_m, 1.0))
        room = np.array((PAGE_WIDTH, max_height)) - 2 * _MARGIN
        scale = float((room / size_m).min())
        height = min(max(scale * size_m[1] + 2 * _MARGIN, _MIN_HEIGHT), max_height)
        page = MapSheet((xy_m.min(axis=0) + xy_m.max(axis=0)) / 2, height / 2 / scale, legend, height)
        page.streets(self._inputs.streets)
        if self._shows_network:
            visible = self._pipes_m.query(page.window)
            bores = self._inputs.review.layers["pipes"]["bore_mm"].to_numpy()[visible]
            classes = np.searchsorted([bore for bore, _ in palette.PIPE_WIDTHS], bores, side="right")
            for index, (_, width) in enumerate(palette.PIPE_WIDTHS):
                page.line(self._pipes_m.geometries[visible[classes == index]], palette.PIPE, 1.8 * width)
        return page

    @cached_property
    def _pipes_m(self) -> shapely.STRtree:
        return shapely.STRtree(self._inputs.review.in_metres("pipes"))

    def _add_hydrants(self, page: MapSheet, hydrants: np.ndarray, radius: float) -> None:
        for code, symbology in reversed(list(self._symbology.items())):  # the worst lie on top
            # A triangle looks smaller than a circle, and must still stand out in a crowd.
            own_radius = max(radius, 1.7) if symbology.shape == "triangle" else radius
            xy_m = self._analysis.xy_m[hydrants[self._codes[hydrants] == code]]
            page.marks(legend_entry(symbology), xy_m, own_radius)

    def in_metres(self, layer: gpd.GeoDataFrame) -> Shapes:
        """Project the shapes of a further result's layer to the maps' metres."""
        projection = not_none(self._inputs.extent, "the report's extent").projection
        return projection.shapes(np.array(layer.geometry.array, dtype=object))

    def picture(self, page: MapSheet, description: str) -> Picture:
        """Finish a map. That of a model without a CRS has no north arrow and no scale."""
        has_crs = bool(self._inputs.extent and self._inputs.extent.crs)
        return Picture(page.finish(has_crs, shows_north=has_crs), description)


def legend_entry(symbology: Symbology) -> ChartSeries:
    """Make the mark of a status, with its translated label."""
    return ChartSeries(tr(symbology.label), symbology.colour, (), symbology.shape)
