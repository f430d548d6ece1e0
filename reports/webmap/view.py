"""What a study shows on the map, on top of the network."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd

from ...layers.palette import Symbology


@dataclass(frozen=True)
class Spot:
    """A point with a popup. The list puts a low ``rank`` first. Opening it marks its ``node`` and ``pipe``."""

    id: str
    status: str
    rank: float
    brief: str
    message: str
    figures: list[str | None]
    #: Ringed for too high a pressure.
    high: bool = False
    node: str | None = None
    pipe: str | None = None


@dataclass(frozen=True, eq=False)
class Overlay:
    """Lines under the spots, or points with ``names`` over them. ``size`` is a width or a radius in pixels."""

    label: str
    colour: str
    shapes: gpd.GeoSeries
    names: list[str] | None = None
    size: float = 4


@dataclass(frozen=True, eq=False)
class View:
    """``looks`` are worst first, ``captions`` name the spots' figures, and ``places`` follow the spots.

    Each of ``marked_pipes`` is a label, a colour and a true-or-false column of the pipes.
    """

    subtitle: str
    looks: Mapping[str, Symbology]
    meanings: Mapping[str, str]
    captions: list[str]
    spots: list[Spot]
    places: gpd.GeoSeries
    marked_pipes: Sequence[tuple[str, str, str]] = ()
    with_summary: bool = False
    overlays: Sequence[Overlay] = ()
