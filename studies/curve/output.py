"""The result of tracing hydrants' curves: its table, chart and record."""

from collections.abc import Iterator
from itertools import cycle
from typing import Any

import geopandas as gpd
import pandas as pd

from ...catalogue import CURVE
from ...hydraulics.epanet.project import Floats
from ...language import tr
from ...layers import palette, styles
from ...layers.crs import points_at
from ...layers.writing import records
from ...reports.charts import ChartSeries, flow_chart, to_svg
from ...standards.standard import Standard
from ..common.inputs import StudyInputs
from ..common.output.state_notes import StateNotes
from ..common.record import model_run_record
from ..common.result import Result, table_of
from ..review.output import COLUMNS
from ..review.output.messages import describe_rating
from .analysis import CurveAnalysis

_LINE_COLOURS = (palette.STATUS_SYMBOLOGY["pass"].colour, *palette.RAMP[2:])


class CurveResult(Result):
    """The pressure against flow at each chosen outlet.

    The layer ``hydrants`` has each outlet's capacity, with a review's columns but no status. The table
    ``curve`` is :attr:`points`.
    """

    _study = CURVE
    _other_files = ("curve.svg", "curve.csv")

    @property
    def points(self) -> pd.DataFrame:
        """The solved points, with the columns ``hydrant_id``, ``flow_lps``, ``pressure_m`` and ``within_limits``."""
        return self.tables["curve"]

    def _as_json(self) -> dict[str, Any]:
        return self.record | {"hydrants": records(self.layers["hydrants"]), "points": records(self.points)}


def build_result(inputs: StudyInputs, xy: Floats, analysis: CurveAnalysis) -> CurveResult:
    """Put the curves of the outlets at ``xy`` into a table and a chart, with the record of the run."""
    scenario, standard, snapped = inputs.scenario, inputs.scenario.standard, analysis.snapped
    rows = [rating.row | {"message": describe_rating(rating)} for rating in analysis.ratings]
    # The verdict is the review's to give, since it may take the neighbours too.
    table = table_of(rows, COLUMNS).drop(columns=["status", "group_flow_lps", "group_ids"])
    notes = StateNotes(snapped)
    assumptions = notes.assumptions
    if any(site.area and site.area.total_lps > site.area.required_lps for site in snapped.sites):
        assumptions.append(
            tr("The area also needs a total from several hydrants at once, which a review checks.")
        )
    record = model_run_record(
        CURVE,
        snapped,
        inputs=inputs.origins,
        settings=inputs.recorded_settings() | {"at": [site.hydrant.id for site in snapped.sites]},
        summary=[
            tr("Pressure against flow in {model}", model=scenario.model.origin.name),
            *(f"{row['hydrant_id']}: {row['message']}" for row in rows),
        ],
        assumptions=assumptions,
        warnings=[*notes.warnings, *inputs.warnings],
    )
    series = list(_chart_series(analysis, standard))
    chart = flow_chart(series, standard.flow, standard.pressure, width=300, height=230)
    return CurveResult(
        {"hydrants": gpd.GeoDataFrame(table, geometry=gpd.GeoSeries(points_at(xy), crs=scenario.layout.crs))},
        record,
        tables={"curve": analysis.points},
        _files={"curve.svg": to_svg(chart).encode()},
        _styles={"hydrants": styles.point_styles(palette.DRAW_SYMBOLOGY, "hydrant_id")},
    )


def _chart_series(analysis: CurveAnalysis, standard: Standard) -> Iterator[ChartSeries]:
    """Give the line of the least pressure, each curve with its available flow, and the required flows."""
    sites, min_m = analysis.snapped.sites, standard.limits["min_pressure"].value
    last_lps = max((flow for curve in analysis.curves for flow, *_ in curve.points), default=1.0)
    grey, marker = palette.STATUS_SYMBOLOGY["not_assessed"].colour, palette.STATUS_SYMBOLOGY["marginal"]
    yield ChartSeries("", grey, [(0, min_m), (last_lps, min_m)], dashed=True)
    for site, curve, colour in zip(sites, analysis.curves, cycle(_LINE_COLOURS), strict=False):
        yield ChartSeries(site.hydrant.id, colour, [point[:2] for point in curve.points])
        available_lps = curve.capacity.available_flow_lps
        if site.area and (ends := [point[:2] for point in curve.points if point[0] == available_lps]):
            flow = standard.flow.against(available_lps, site.area.required_lps)
            yield ChartSeries(f"{tr('Available flow')}: {flow}", colour, ends, "circle")
    for required_lps in sorted({site.area.required_lps for site in sites if site.area}):
        flow, pressure = standard.flow(required_lps), standard.pressure(min_m)
        label = tr("Required: {flow} at {pressure}", flow=flow, pressure=pressure)
        yield ChartSeries(label, marker.colour, [(required_lps, min_m)], marker.shape)
