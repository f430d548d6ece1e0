"""A hydrant's pressure against flow."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import cycle
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import pandas as pd

from ..catalogue import CURVE
from ..catalogue.profiles import DEFAULT_STANDARD
from ..hydraulics.fire_demands import HydrantCurve, trace_curves
from ..language import tr
from ..layers import palette, styles
from ..layers.crs import points_at
from ..layers.registers.reader import Source
from ..layers.writing import records, write_csv
from ..reports.charts import Series, flow_chart, to_svg
from ..standards.standard import Standard
from .case import Arguments
from .common.analysis.sites import Site
from .common.argument_types import Quantity
from .common.choosing import choose, outlets_of
from .common.inputs import read_town
from .common.option_groups import MAX_FLOW_LPS, SNAP_TOLERANCE_M
from .common.scenario import Scenario
from .draw.orders import split_places
from .result import Result, run_record, run_study
from .review.analysis.rating import COLUMNS, Rater

if TYPE_CHECKING:
    from .common.argument_types import NetworkSource

_LINE_COLOURS = (palette.STATUS_SYMBOLOGY["pass"].colour, *palette.RAMP[2:])


@dataclass(frozen=True, eq=False, repr=False)
class CurveResult(Result):
    """``points`` has ``hydrant_id``, ``flow_lps``, ``pressure_m`` and ``within_limits``."""

    points: pd.DataFrame = field(kw_only=True)
    _chart: str = field(kw_only=True)

    _study = CURVE
    _other_files = ("curve.svg", "curve.csv")

    def _as_json(self) -> dict[str, Any]:
        return self.record | {"hydrants": records(self.layers["hydrants"]), "points": records(self.points)}

    def _write_other_files(self, folder: Path) -> None:
        write_csv(folder / "curve.csv", self.points)
        (folder / "curve.svg").write_text(self._chart, encoding="utf-8")


def curve(
    network: NetworkSource,
    at: Iterable[str] | str = (),
    *,
    xy_crs: Any = None,
    standard: str | os.PathLike[str] = DEFAULT_STANDARD,
    crs: Any = None,
    time: str | float = "peak",
    demand_factor: Quantity = 1.0,
    encoding: str | None = None,
    ignore_unsupported: bool = False,
    hydrants: Source | None = None,
    id_field: str | None = None,
    node_field: str | None = None,
    ground_field: str | None = None,
    in_service: Iterable[str] | str | None = None,
    hydrants_layer: str | None = None,
    hydrants_crs: Any = None,
    snap_tolerance: Quantity = SNAP_TOLERANCE_M,
    system_pressure: Quantity | None = None,
    max_velocity: Quantity | None = None,
    min_pressure: Quantity | None = None,
    max_flow: Quantity = MAX_FLOW_LPS,
    lateral_length: Quantity | None = None,
    lateral_bore: Quantity | None = None,
    lateral_k: Quantity | None = None,
    area_field: str | None = None,
    areas: Source | None = None,
    areas_field: str | None = None,
    areas_layer: str | None = None,
    areas_crs: Any = None,
    area_type: str | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> CurveResult:
    """Solve the pressure against flow at each of ``at`` by itself: hydrants, junctions or ``"X,Y"``.

    The other arguments are those of :func:`review`.
    """
    return run_study(CurveResult, _curve, locals())


def _curve(case: Scenario, given: Arguments) -> CurveResult:
    town = read_town(case, given)
    standard = town.case.standard
    chosen = choose(town, [place for place, _ in split_places(given["at"])], given["xy_crs"])
    survey = town.survey(chosen).on_thinnest_mains()
    traced = survey.model.run(
        case.workers, trace_curves, survey.network, survey.state.moment, town.limits, outlets_of(survey)
    )

    # The verdict is the review's to give, since it may take the neighbours too.
    rater = Rater(survey.network, survey.state, survey.notes, standard)
    rows = [rater.row(site, one.capacity, None) for site, one in zip(survey.sites, traced, strict=True)]
    table = (
        pd.DataFrame(rows, columns=list(COLUMNS))
        .astype(COLUMNS)
        .drop(columns=["status", "group_flow_lps", "group_ids"])
    )
    points = pd.DataFrame(
        [
            (site.hydrant.id, round(flow, 3), round(pressure, 3), holds)
            for site, one in zip(survey.sites, traced, strict=True)
            for flow, pressure, holds in one.points
        ],
        columns=["hydrant_id", "flow_lps", "pressure_m", "within_limits"],
    )
    assumptions = list(survey.notes.assumptions)
    if any(site.area and site.area.total_lps > site.area.required_lps for site in survey.sites):
        assumptions.append(
            tr("The area also needs a total from several hydrants at once, which a review checks.")
        )
    record = run_record(
        CURVE,
        town.case,
        survey.state,
        inputs=town.inputs,
        settings=town.recorded_settings() | {"at": [hydrant.id for hydrant in chosen.items]},
        summary=[
            tr("Pressure against flow in {model}", model=case.model.origin.name),
            *(f"{row['hydrant_id']}: {row['message']}" for row in rows),
        ],
        assumptions=assumptions,
        warnings=[*survey.notes.warnings, *town.notes],
    )
    chart = flow_chart(
        list(_series(survey.sites, traced, standard)), standard.flow, standard.pressure, width=300, height=230
    )
    return CurveResult(
        {
            "hydrants": gpd.GeoDataFrame(
                table, geometry=gpd.GeoSeries(points_at(chosen.xy), crs=case.layout.crs)
            )
        },
        record,
        points=points,
        _chart=to_svg(chart),
        _styles={"hydrants": styles.point_styles(palette.DRAW_LOOK, "hydrant_id")},
    )


def _series(sites: list[Site], traced: list[HydrantCurve], standard: Standard) -> Iterator[Series]:
    least_m = standard.limits["min_pressure"].value
    last_lps = max((flow for one in traced for flow, *_ in one.points), default=1.0)
    yield Series(
        "", palette.STATUS_SYMBOLOGY["not_assessed"].colour, [(0, least_m), (last_lps, least_m)], dashed=True
    )
    for site, one, colour in zip(sites, traced, cycle(_LINE_COLOURS), strict=False):
        yield Series(site.hydrant.id, colour, [point[:2] for point in one.points])
        available = one.capacity.available_flow_lps
        if site.area and (ends := [point[:2] for point in one.points if point[0] == available]):
            yield Series(
                f"{tr('Available flow')}: {standard.flow.against(available, site.area.required_lps)}",
                colour,
                ends,
                "circle",
            )
    look = palette.STATUS_SYMBOLOGY["marginal"]
    for required in sorted({site.area.required_lps for site in sites if site.area}):
        label = tr(
            "Required: {flow} at {pressure}",
            flow=standard.flow(required),
            pressure=standard.pressure(least_m),
        )
        yield Series(label, look.colour, [(required, least_m)], look.shape)
