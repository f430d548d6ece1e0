"""The chart and the map of a letter. The map shows no mains, since a letter leaves the utility."""

import numpy as np
from reportlab.graphics.shapes import Drawing

from ....hydraulics.headloss import TRADE_FLOW_EXPONENT
from ....language import tr
from ....layers import palette
from ....layers.surroundings.streets import Streets
from ....reports.charts import ChartSeries, flow_chart
from ....reports.maps import MapSheet
from ....units import BAR, LPM
from .wording import StatementWording

_CHART_HEIGHT, _MAP_HEIGHT, _MIN_REACH_M = 175, 150, 90.0
_BLUE, _GREY = palette.STATUS_SYMBOLOGY["pass"].colour, palette.STATUS_SYMBOLOGY["not_assessed"].colour


def supply_chart(wording: StatementWording) -> Drawing:
    """Draw the curve on the scale N^1.85, up to where it ends, with the least pressure and the need."""
    curve, place = wording.statement.curve, wording.statement.place
    points, least_m = sorted(curve.pressures_m.items()), wording.standard.limits["min_pressure"].value
    series = [
        ChartSeries(tr("Pressure at the main"), _BLUE, points),
        ChartSeries(tr("End of the curve, which may not be extended"), _BLUE, points[-1:], "circle"),
        ChartSeries(tr("Least pressure"), _GREY, [(0, least_m), (curve.flow_lps, least_m)], dashed=True),
    ]
    # A need far beyond the curve would squeeze it into a corner.
    if place.needed_lps and place.needed_m is not None and place.needed_lps <= 2 * curve.flow_lps:
        need = [(place.needed_lps, place.needed_m)]
        series.append(ChartSeries(tr("The applicant's need"), palette.HIGHLIGHT, need, "diamond"))
    return flow_chart(series, LPM, BAR, exponent=TRADE_FLOW_EXPONENT, height=_CHART_HEIGHT)


def place_map(wording: StatementWording, streets: Streets, hydrant_names: list[str]) -> Drawing:
    """Draw the place and its nearest hydrants among the streets."""
    layout, statement = wording.analysis.snapped.scenario.layout, wording.statement
    xy_m = layout.projection.xy(np.array([statement.place.xy, *(one.xy for one in statement.hydrants)]))
    has_flow = np.array([not one.reason and one.curve.flow_lps > 0 for one in statement.hydrants], bool)
    is_placed = np.isfinite(xy_m[1:]).all(axis=1)
    marks = [
        (ChartSeries(tr("Hydrant"), _BLUE, [], "circle"), xy_m[1:][is_placed & has_flow]),
        (
            ChartSeries(tr("Hydrant without a stated flow"), _GREY, [], "square"),
            xy_m[1:][is_placed & ~has_flow],
        ),
        (ChartSeries(tr("The requested place"), palette.HIGHLIGHT, [], "diamond"), xy_m[:1]),
    ]
    marks = [(symbol, xy) for symbol, xy in marks if len(xy)]
    shown = np.vstack([xy for _, xy in marks])
    sheet = MapSheet.around(shown, _MIN_REACH_M, [symbol for symbol, _ in marks], _MAP_HEIGHT)
    sheet.streets(streets)
    for symbol, xy in marks:
        sheet.marks(symbol, xy)
    for index in np.flatnonzero(is_placed).tolist():
        sheet.label(xy_m[1 + index], hydrant_names[index], size=7)
    return sheet.finish(layout.crs is not None, shows_north=layout.crs is not None)
