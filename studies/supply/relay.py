"""A relay of pumps."""

from __future__ import annotations

import os
from collections.abc import Container, Iterable, Iterator
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...catalogue import RELAY
from ...errors import InputError
from ...hydraulics.supply.relay import MOST_PUMPS, Pressures, Profile, Station, level_spacing_m, place_pumps
from ...language import number, tr
from ...layers import styles
from ...layers.crs import MetricProjection, crs_name
from ...layers.palette import METHOD_SYMBOLOGY, OUTLINE
from ...layers.qml import Rule, Style, line
from ...layers.registers.reader import Source
from ...layers.surroundings.terrain import Route, Terrain, read_route
from ...reports.charts import Series, flow_chart, to_svg
from ...standards.supply.equipment import load_equipment
from ...units import BAR, FLOW, LENGTH, LPM, PRESSURE, DisplayUnit, metres
from ..arguments import Asked
from ..bundle import Bundle, table_of
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write
from .kit import chosen_hose, hose_warnings

OUTLET_M, INLET_M = 8 * BAR.size, 1.5 * BAR.size
STATION_COLUMNS = {
    "station": "int",
    "distance_m": "float",
    "height_m": "float",
    "inlet_pressure_m": "float",
    "has_basin": "bool",
    "leg_m": "float",
    "highest_pressure_in_leg_m": "float",
}
_LONGEST_M = 100_000


class RelayResult(Bundle):
    _study = RELAY
    _other_files = ("chart.svg", "stations.csv")


def supply_relay(
    flow: Quantity,
    hose: str | None = None,
    length: Quantity | None = None,
    *,
    rise: Quantity | None = None,
    route: Source | None = None,
    route_layer: str | None = None,
    route_crs: Any = None,
    terrain: str | os.PathLike[str] | None = None,
    outlet_pressure: Quantity | None = None,
    inlet_pressure: Quantity | None = None,
    end_pressure: Quantity | None = None,
    lines: int | None = None,
    basins: Iterable[int | str] | str | None = None,
    whole_lengths: bool = False,
    equipment: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> RelayResult:
    """Place the fewest pumps that bring a flow through a hose.

    The arguments are the flags of ``hydrantflow supply relay``. The figures are in ``record`` and ``tables``.
    """
    return run_and_write(RelayResult, _relay, locals())


def _relay(given: Arguments) -> RelayResult:
    asked = Asked(RELAY, given)
    equipment = load_equipment(given["equipment"])
    hose = chosen_hose(asked, equipment)
    lines = asked.count("lines")
    flow_lps = asked.number("flow", FLOW.positive)
    pressures = _pressures(asked)
    terrain = None if given["terrain"] is None else Terrain(given["terrain"])
    profile, route, assumptions = _ground(asked, terrain)
    gradient = hose.loss_m(flow_lps / lines, 1.0)
    stations = place_pumps(
        profile, gradient, pressures, _basins(asked), hose.length_m if given["whole_lengths"] else None
    )
    spacing_m = level_spacing_m(gradient, pressures)

    lengths = lines * sum(hose.lengths(station.leg_m) for station in stations or ())
    words = {"flow": LPM(flow_lps), "length": metres(profile.length_m), "hose": f"{lines} × {hose.name}"}
    assumptions.append(
        tr(
            "Every pump gives {outlet} at this flow, and needs {inlet} unless it draws from a basin.",
            outlet=BAR(pressures.outlet_m),
            inlet=BAR(pressures.inlet_m),
        )
    )
    if not given["whole_lengths"]:
        assumptions.append(tr("A pump can stand anywhere. At couplings it may take more (--whole-lengths)."))
    highest_m = max((station.highest_m for station in stations or ()), default=0.0)
    projection = route.projection if route else MetricProjection(None, None, 1.0)
    record = record_of(
        RELAY,
        None,
        inputs={
            "route": route.origin if route else None,
            "terrain": terrain.origin if terrain else None,
            "equipment": equipment.origin,
        },
        settings=asked.as_record() | {"crs": projection.crs and crs_name(projection.crs)},
        summary=list(_summary(stations, words, spacing_m, lengths)),
        assumptions=assumptions,
        warnings=[*hose_warnings(hose, flow_lps / lines, highest_m), *(route.notes if route else ())],
    )
    record |= {
        "pumps": stations and len(stations),
        "max_spacing_m": round(spacing_m, 1),
        "length_m": round(profile.length_m, 1),
        "loss_per_100_m": round(100 * gradient, 3),
        "end_pressure_m": stations and round(stations[-1].arrives_m, 2),
        "hose_lengths": lengths,
    }
    table = table_of(list(station_rows(stations or [])), STATION_COLUMNS)
    look = METHOD_SYMBOLOGY["relay"]
    return RelayResult(
        _layers(table, route, projection),
        record,
        tables={"stations": table},
        _files={"chart.svg": _chart(profile, stations or [], pressures).encode()},
        _styles={
            "stations": styles.point_styles(look, "station"),
            "routes": [Style(tr(look.label), [Rule(tr(look.label), line(look.colour, 0.8))])],
        },
    )


def _pressures(asked: Asked) -> Pressures:
    outlet_m = asked.number("outlet_pressure", PRESSURE.positive, OUTLET_M)
    inlet_m = asked.number("inlet_pressure", PRESSURE.not_negative, INLET_M)
    pressures = Pressures(outlet_m, inlet_m, asked.number("end_pressure", PRESSURE.not_negative, inlet_m))
    if inlet_m >= outlet_m or pressures.end_m > outlet_m:
        raise InputError(
            tr(
                "{where} must be above the inlet pressure, and no less than that at the end. A bare number is in m.",
                where=asked.where("outlet_pressure"),
            )
        )
    return pressures


def _ground(asked: Asked, terrain: Terrain | None) -> tuple[Profile, Route | None, list[str]]:
    asked.one_of("length", "route")
    asked.one_of("rise", "terrain", or_none=True)
    route = None if asked["route"] is None else read_route(asked["route"], **asked.reading("route"))
    if terrain:
        if not route or not route.line_m:
            raise InputError(tr("A terrain model needs a route that is a line (--route)."))
        return terrain.profile(route.line_m, route.projection), route, []
    if route and route.profile:
        asked.one_of("rise", "route")
        return route.profile, route, []
    length_m = (
        route.line_m.length
        if route and route.line_m
        else asked.within("length", LENGTH.positive, 1, _LONGEST_M)
    )
    rise_m = asked.number("rise", LENGTH.parse, 0.0)
    even = tr(
        "The ground rises evenly by {rise}. A crest on the way can need more pumps.", rise=metres(rise_m)
    )
    return Profile(np.array([0, length_m]), np.array([0, rise_m])), route, [even]


def _basins(asked: Asked) -> Container[int]:
    words = [word for text in asked.texts("basins") for word in text.lower().replace(",", " ").split()]
    if words == ["all"]:
        return range(MOST_PUMPS + 2)
    if not all(word.isdecimal() for word in words):
        raise InputError(tr("{where} must be the numbers of pumps, or all.", where=asked.where("basins")))
    return set(map(int, words))


def station_rows(stations: list[Station]) -> Iterator[dict[str, Any]]:
    for place, station in enumerate(stations, start=1):
        yield {
            "station": place,
            "distance_m": round(station.distance_m, 1),
            "height_m": round(station.height_m, 1),
            "inlet_pressure_m": None if station.inlet_m is None else round(station.inlet_m, 2),
            "has_basin": station.has_basin,
            "leg_m": round(station.leg_m, 1),
            "highest_pressure_in_leg_m": round(station.highest_m, 2),
        }


def _summary(
    stations: list[Station] | None, words: dict[str, str], spacing_m: float, lengths: int
) -> Iterator[str]:
    if stations:
        yield tr("Pumps for {flow} through {length} of hose {hose}: {count}", count=len(stations), **words)
    else:
        yield tr(
            "No relay brings {flow} through {length} of hose {hose}. Take a wider hose, or more lines.",
            **words,
        )
    yield tr("On level ground they can stand {spacing} apart.", spacing=metres(int(spacing_m)))
    for place, station in enumerate(stations or (), start=1):
        where = tr(
            "Pump {number} at {distance}, height {height} m",
            number=place,
            distance=metres(int(station.distance_m)),
            height=number(station.height_m),
        )
        yield where + (f", {tr('from a basin')}." if station.has_basin else ".")
    if stations:
        yield tr(
            "It arrives with {pressure}. Hose lengths: {count}.",
            pressure=BAR(stations[-1].arrives_m),
            count=lengths,
        )


def _layers(
    table: pd.DataFrame, route: Route | None, projection: MetricProjection
) -> dict[str, gpd.GeoDataFrame]:
    """Empty unless the route is a line."""
    drawn = [route.line_m] if route and route.line_m else []
    placed = table if drawn else table[:0]
    points = shapely.line_interpolate_point(drawn or None, placed["distance_m"].to_numpy())
    return {
        "stations": gpd.GeoDataFrame(placed, geometry=projection.back(points), crs=projection.crs),
        "routes": gpd.GeoDataFrame(
            pd.DataFrame({"length_m": shapely.length(drawn).round(1)}),
            geometry=projection.back(np.array(drawn, dtype=object)),
            crs=projection.crs,
        ),
    }


def _chart(profile: Profile, stations: list[Station], pressures: Pressures) -> str:
    low_m = float(profile.height_m.min())
    look = METHOD_SYMBOLOGY["relay"]
    plain = DisplayUnit(LENGTH, "m")
    pressure_line = [
        point
        for one in stations
        for point in (
            (one.distance_m, one.height_m + pressures.outlet_m - low_m),
            (
                one.distance_m + one.leg_m,
                float(profile.at(one.distance_m + one.leg_m)) + one.arrives_m - low_m,
            ),
        )
    ]
    series = [
        Series(tr("Ground"), OUTLINE, list(zip(profile.distance_m, profile.height_m - low_m, strict=True))),
        Series(tr("Pressure line"), look.colour, pressure_line),
        Series(
            tr("Pumps"), look.colour, [(one.distance_m, one.height_m - low_m) for one in stations], look.shape
        ),
    ]
    return to_svg(flow_chart(series, plain, plain, titles=(tr("Distance"), tr("Above the lowest point"))))
