"""The data that the script of the fire service's map draws and searches."""

import math
from collections import defaultdict
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely

from ...hydraulics.epanet.project import Floats
from ...language import ntr, tr
from ...layers.crs import WGS84, coordinates_of, reproject_xy
from ...layers.palette import CREW_SYMBOLOGY
from .basemap import basemap_words

#: A flow beside any other use could be read as a promise.
_USES_WITH_FLOW = ("usable", "limited")


def crew_content(
    hydrants: gpd.GeoDataFrame, streets: gpd.GeoDataFrame | None, addresses: gpd.GeoDataFrame | None
) -> dict[str, Any]:
    """Gather everything that ``crew.js`` draws and says, ready to be written as JSON."""
    crs = hydrants.crs
    listed = _hydrants(hydrants)
    return {
        "schematic": crs is None,
        "symbology": {use: one._asdict() | {"label": tr(one.label)} for use, one in CREW_SYMBOLOGY.items()},
        "hydrants": listed,
        "streets": [] if streets is None else _streets(streets, crs),
        "addresses": [] if addresses is None else _addresses(addresses, crs),
        "words": _words(sum(hydrant["at"] is None for hydrant in listed)),
    }


def _hydrants(hydrants: gpd.GeoDataFrame) -> list[dict[str, Any]]:
    rows = hydrants[["hydrant_id", "address", "use", "flow_lpm", "remark"]].itertuples(index=False, name=None)
    positions = _positions(coordinates_of(hydrants.geometry.to_numpy()), hydrants.crs)
    return [
        {
            "id": _text(name),
            "address": _text(address),
            **_use_and_flow(use, flow),
            "remark": _text(remark),
            "at": at,
        }
        for (name, address, use, flow, remark), at in zip(rows, positions, strict=True)
    ]


def _use_and_flow(use: str, flow_lpm: Any) -> dict[str, Any]:
    """Give a flow only to a hydrant that can be used, and show none as usable without its flow."""
    if use not in CREW_SYMBOLOGY:
        raise ValueError(f"{use!r} is not a use of a hydrant")
    if use not in _USES_WITH_FLOW:
        return {"use": use, "flow": None}
    if pd.isna(flow_lpm):
        return {"use": "not_assessed", "flow": None}
    return {"use": use, "flow": math.floor(flow_lpm)}


def _streets(streets: gpd.GeoDataFrame, crs: pyproj.CRS | None) -> list[dict[str, Any]]:
    """List the lines of each name, joined where they meet so that the name has room along them."""
    parts, rows = shapely.get_parts(streets.geometry.to_numpy(), return_index=True)
    is_line = (shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING) & ~shapely.is_empty(parts)
    names = [_text(name) for name in streets["name"]]
    lines: dict[str, list[shapely.LineString]] = defaultdict(list)
    for line, row in zip(parts[is_line], rows[is_line], strict=True):
        lines[names[row]].append(line)
    listed = []
    for name, own_lines in lines.items():
        joined = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(own_lines)))
        paths = (_positions(shapely.get_coordinates(line), crs) for line in joined)
        listed.append({"name": name, "lines": [path for path in paths if path and None not in path]})
    return listed


def _addresses(addresses: gpd.GeoDataFrame, crs: pyproj.CRS | None) -> list[tuple[str, list[float]]]:
    """Pair each address with its position. One that lacks either cannot be shown, and is left out."""
    positions = _positions(coordinates_of(shapely.centroid(addresses.geometry.to_numpy())), crs)
    pairs = zip(map(_text, addresses["address"]), positions, strict=True)
    return [(address, at) for address, at in pairs if address and at]


def _positions(xy: Floats, crs: pyproj.CRS | None) -> list[list[float] | None]:
    """Convert points to Leaflet's [y, x], in degrees or else metres, with None for one missing or off the Earth."""
    converted = np.round(xy, 1) if crs is None else np.round(reproject_xy(xy, crs, WGS84), 6)
    return [[y, x] if math.isfinite(x + y) else None for x, y in converted.tolist()]


def _text(value: Any) -> str:
    return "" if pd.isna(value) else str(value).strip()


def _words(unplaced_count: int) -> dict[str, str]:
    """Translate what the script says. It fills in the placeholders that are left."""
    unplaced = ntr(
        "{count} hydrant has no position, and is neither on the map nor among the nearest.",
        "{count} hydrants have no position, and are neither on the map nor among the nearest.",
        unplaced_count,
    )
    return basemap_words() | {
        "noMatch": tr("Nothing matches."),
        "noNumber": tr("That number was not found. Choose the street, or another address."),
        "more": tr("Type more to see the rest."),
        "searchForMore": tr("Search to see the rest."),
        "street": tr("Street"),
        "near": tr("Near hydrant {id}", id="{id}"),
        "fromPoint": tr("Nearest hydrants, in a straight line"),
        "fromStreet": tr("Nearest hydrants, in a straight line from the street"),
        "fromHydrant": tr("Other hydrants, in a straight line from this one"),
        "noHydrants": tr("No hydrant to list."),
        "nearestUsable": tr("The nearest that can be used"),
        "noPosition": tr("Its position is unknown."),
        "unplaced": unplaced if unplaced_count else "",
        "withoutPosition": tr("Hydrants without a position"),
        "chosenPlace": tr("Chosen place"),
        "myPosition": tr("My position"),
        "located": tr("My position at {time}, ± {distance}", time="{time}", distance="{distance}"),
        "locating": tr("Finding your position…"),
        "notLocated": tr(
            "The browser gave no position. Search for an address, or press and hold on the map."
        ),
    }
