"""The result of a pump relay."""

from collections.abc import Iterable, Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....catalogue import RELAY
from ....hydraulics.supply.relay import RelayStation
from ....language import N_, ntr, number, tr
from ....layers import styles
from ....layers.crs import MetricProjection, crs_name
from ....layers.palette import METHOD_SYMBOLOGY, OUTLINE
from ....layers.qml import LayerStyle, StyleRule, line
from ....layers.surroundings.terrain import HoseRoute, Terrain
from ....reports.charts import ChartSeries, flow_chart, to_svg
from ....units import BAR, LENGTH, LPM, DisplayUnit, format_metres
from ...common.result import Result, table_of
from ..analysis.relay import RelayAnalysis
from ..options import RelayOptions
from .shared import hose_warnings, supply_record

STATION_COLUMNS = {
    "station": "int",
    "distance_m": "float",
    "height_m": "float",
    "inlet_pressure_m": "float",
    "has_basin": "bool",
    "leg_m": "float",
    "highest_pressure_in_leg_m": "float",
}
_SYMBOLOGY = METHOD_SYMBOLOGY["relay"]


class RelayResult(Result):
    """The pumps of a relay, and where they stand.

    ``tables["stations"]`` has a row for each pump. The layers ``stations`` and ``routes`` are empty unless the
    route is a line. ``record`` has ``pumps``, which is None if no relay brings the flow, ``max_spacing_m``,
    ``length_m``, ``loss_per_100_m``, ``end_pressure_m`` and ``hose_lengths``.
    """

    _study = RELAY
    _other_files = ("chart.svg", "stations.csv")


def relay_result(
    options: RelayOptions,
    route: HoseRoute | None,
    terrain: Terrain | None,
    is_even_slope: bool,
    relay: RelayAnalysis,
) -> RelayResult:
    """Put a relay into sentences, a table, layers and a chart."""
    origins = {"route": route.origin if route else None, "terrain": terrain.origin if terrain else None}
    sentences = {
        "summary": list(_summary(options, relay)),
        "assumptions": list(_assumptions(options, is_even_slope)),
        "warnings": [*hose_warnings([relay.load]), *(route.notes if route else ())],
    }
    record = supply_record(RELAY, options, None, origins, **sentences)
    record |= {
        "pumps": len(relay.stations) or None,
        "max_spacing_m": round(relay.max_spacing_m, 1),
        "length_m": round(relay.profile.length_m, 1),
        "loss_per_100_m": round(100 * relay.gradient, 3),
        "end_pressure_m": round(relay.stations[-1].arrives_m, 2) if relay.stations else None,
        "hose_lengths": relay.hose_lengths,
    }
    projection = route.projection if route else MetricProjection(None, None, 1.0)
    record["settings"]["crs"] = projection.crs and crs_name(projection.crs)
    table, label = table_of(list(station_rows(relay.stations)), STATION_COLUMNS), tr(_SYMBOLOGY.label)
    return RelayResult(
        _layers(table, route, projection),
        record,
        tables={"stations": table},
        _files={"chart.svg": _chart(relay, options.outlet_pressure_m).encode()},
        _styles={
            "stations": styles.point_styles(_SYMBOLOGY, "station"),
            "routes": [LayerStyle(label, [StyleRule(label, line(_SYMBOLOGY.colour, 0.8))])],
        },
    )


def station_rows(stations: Iterable[RelayStation]) -> Iterator[dict[str, Any]]:
    """Yield a row with the ``STATION_COLUMNS`` for each pump of a relay."""
    for ordinal, station in enumerate(stations, start=1):
        yield {
            "station": ordinal,
            "distance_m": round(station.distance_m, 1),
            "height_m": round(station.height_m, 1),
            "inlet_pressure_m": None if station.inlet_m is None else round(station.inlet_m, 2),
            "has_basin": station.has_basin,
            "leg_m": round(station.leg_m, 1),
            "highest_pressure_in_leg_m": round(station.highest_m, 2),
        }


def _summary(options: RelayOptions, relay: RelayAnalysis) -> Iterator[str]:
    stations, hose = relay.stations, f"{options.lines} × {relay.load.hose.name}"
    words = {"flow": LPM(options.flow_lps), "length": format_metres(relay.profile.length_m), "hose": hose}
    if stations:
        yield ntr(
            "{count} pump brings {flow} through {length} of hose {hose}",
            "{count} pumps bring {flow} through {length} of hose {hose}",
            len(stations),
            **words,
        )
    else:
        text = N_("No relay brings {flow} through {length} of hose {hose}. Take a wider hose, or more lines.")
        yield tr(text, **words)
    spacing = format_metres(int(relay.max_spacing_m))
    yield tr("On level ground the pumps can stand {spacing} apart.", spacing=spacing)
    for ordinal, station in enumerate(stations, start=1):
        distance, height = format_metres(int(station.distance_m)), number(station.height_m)
        text = N_("Pump {number} at {distance}, height {height} m")
        ending = f", {tr('from a basin')}." if station.has_basin else "."
        yield tr(text, number=ordinal, distance=distance, height=height) + ending
    if stations:
        yield ntr(
            "The water arrives with {pressure}. The relay takes {count} length of hose.",
            "The water arrives with {pressure}. The relay takes {count} lengths of hose.",
            relay.hose_lengths,
            pressure=BAR(stations[-1].arrives_m),
        )


def _assumptions(options: RelayOptions, is_even_slope: bool) -> Iterator[str]:
    if is_even_slope:
        text = N_("The ground rises evenly by {rise}. A crest on the way can need more pumps.")
        yield tr(text, rise=format_metres(options.rise_m or 0.0))
    text = N_("Every pump gives {outlet} at this flow, and needs {inlet} unless it draws from a basin.")
    yield tr(text, outlet=BAR(options.outlet_pressure_m), inlet=BAR(options.inlet_pressure_m))
    if not options.whole_lengths:
        yield tr("A pump can stand anywhere. At couplings it may take more (--whole-lengths).")


def _layers(
    table: pd.DataFrame, route: HoseRoute | None, projection: MetricProjection
) -> dict[str, gpd.GeoDataFrame]:
    """Make the layers of the pumps and the route. They are empty unless the route is a line."""
    lines_m = [route.line_m] if route and route.line_m else []
    stations = table if lines_m else table[:0]
    points = shapely.line_interpolate_point(lines_m or None, stations["distance_m"].to_numpy())
    routes = pd.DataFrame({"length_m": shapely.length(lines_m).round(1)})
    lines = projection.to_model(np.array(lines_m, dtype=object))
    return {
        "stations": gpd.GeoDataFrame(stations, geometry=projection.to_model(points), crs=projection.crs),
        "routes": gpd.GeoDataFrame(routes, geometry=lines, crs=projection.crs),
    }


def _chart(relay: RelayAnalysis, outlet_m: float) -> str:
    """Draw the ground, the pressure line and the pumps along the route as SVG."""
    profile, unit = relay.profile, DisplayUnit(LENGTH, "m")
    lowest_m, pumps, pressure_line = float(profile.height_m.min()), [], []
    for station in relay.stations:
        end_m = station.distance_m + station.leg_m
        pumps.append((station.distance_m, station.height_m - lowest_m))
        pressure_line.append((station.distance_m, station.height_m + outlet_m - lowest_m))
        pressure_line.append((end_m, float(profile.at(end_m)) + station.arrives_m - lowest_m))
    ground = list(zip(profile.distance_m, profile.height_m - lowest_m, strict=True))
    series = [
        ChartSeries(tr("Ground"), OUTLINE, ground),
        ChartSeries(tr("Pressure line"), _SYMBOLOGY.colour, pressure_line),
        ChartSeries(tr("Pumps"), _SYMBOLOGY.colour, pumps, _SYMBOLOGY.shape),
    ]
    return to_svg(flow_chart(series, unit, unit, titles=(tr("Distance"), tr("Above the lowest point"))))
