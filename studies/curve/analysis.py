"""Trace each chosen outlet's pressure against flow, and find its capacity."""

from dataclasses import dataclass

import pandas as pd

from ...hydraulics.fire_demands import HydrantCurve, trace_curves
from ...hydraulics.limits import Limits, Outlet
from ..common.analysis.snapping import SnappedNetwork
from ..review.analysis.rating import HydrantRating, rate_site


@dataclass(frozen=True, eq=False)
class CurveAnalysis:
    """The curve and the rating of each site of ``snapped``, and the points of all the curves as a table."""

    snapped: SnappedNetwork
    curves: list[HydrantCurve]
    #: These leave out the neighbours that an area may need, so their status is no verdict.
    ratings: list[HydrantRating]
    points: pd.DataFrame


def analyse_curves(snapped: SnappedNetwork, outlets: list[Outlet], limits: Limits) -> CurveAnalysis:
    """Solve each outlet by itself over a range of flows, and rate it by its own capacity."""
    workers, snapshot = snapped.scenario.workers, snapped.state.snapshot
    curves = snapped.model.run(workers, trace_curves, snapped.network, snapshot, limits, outlets)
    traced = list(zip(snapped.sites, curves, strict=True))
    ratings = [rate_site(snapped, site, curve.capacity, None) for site, curve in traced]
    rows = [
        (site.hydrant.id, round(flow_lps, 3), round(pressure_m, 3), within_limits)
        for site, curve in traced
        for flow_lps, pressure_m, within_limits in curve.points
    ]
    points = pd.DataFrame(rows, columns=["hydrant_id", "flow_lps", "pressure_m", "within_limits"])
    return CurveAnalysis(snapped, curves, ratings, points)
