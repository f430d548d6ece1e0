"""The fire service's web map: hydrants, streets and addresses in one file for a phone."""

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd

from ..letterhead import Letterhead
from .basemap import Basemap


@dataclass(frozen=True, eq=False)
class CrewMap:
    """What the fire service's map shows."""

    title: str
    subtitle: str
    notes: list[str]
    warnings: list[str]
    hydrants: gpd.GeoDataFrame
    streets: gpd.GeoDataFrame | None
    addresses: gpd.GeoDataFrame | None


def write_crew_map(path: Path, content: CrewMap, letterhead: Letterhead, basemap: Basemap | None) -> None:
    """Write the fire service's map as one HTML file."""
    path.write_text("<!DOCTYPE html>\n", encoding="utf-8")
