"""The result of tracing hydrants' curves: its table, chart and record."""

from typing import Any

import geopandas as gpd
import pandas as pd

from ...catalogue import CURVE
from ...language import tr
from ...layers import palette, styles
from ...layers.crs import points_at
from ...layers.own_columns import own_columns_record, own_table
from ...layers.writing import records
from ..common.inputs import StudyInputs
from ..common.output.state_notes import StateNotes
from ..common.record import model_run_record
from ..common.result import Result, table_of
from ..review.output import COLUMNS
from ..review.output.messages import describe_rating
from .analysis import CurveAnalysis
from .chart import curve_chart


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


def build_result(inputs: StudyInputs, analysis: CurveAnalysis) -> CurveResult:
    """Put the curves into a table and a chart, with the record of the run."""
    scenario, standard, snapped = inputs.scenario, inputs.scenario.standard, analysis.snapped
    rows = [rating.row | {"message": describe_rating(rating)} for rating in analysis.ratings]
    table = table_of(rows, COLUMNS).drop(columns="status")  # the verdict is the review's to give
    table = table.join(own_table(site.hydrant.own_cells for site in snapped.sites))
    points = gpd.GeoSeries(points_at(snapped.xy), crs=scenario.layout.crs)
    notes = StateNotes(snapped)
    record = model_run_record(
        CURVE,
        snapped,
        inputs=inputs.origins,
        settings=inputs.recorded_settings() | {"at": [site.hydrant.id for site in snapped.sites]},
        summary=[
            tr("Pressure against flow in {model}", model=scenario.model.origin.name),
            *(f"{row['hydrant_id']}: {row['message']}" for row in rows),
        ],
        assumptions=notes.assumptions,
        warnings=[*notes.warnings, *inputs.warnings],
    )
    return CurveResult(
        {"hydrants": gpd.GeoDataFrame(table, geometry=points)},
        record | own_columns_record(table.columns),
        tables={"curve": analysis.points},
        _files={"curve.svg": curve_chart(rows, analysis.curves, standard).encode()},
        _styles={"hydrants": styles.point_styles(palette.PLACE_SYMBOLOGY, "hydrant_id")},
    )
