"""What a study shows on the map, on top of the network."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import geopandas as gpd

from ...layers.palette import Symbology


@dataclass(frozen=True)
class MapPoint:
    """A point on the map with a popup, such as a hydrant, which is also an entry in the panel's list.

    Among points of one status the list puts a low ``rank`` first, and shows ``list_text`` beside the id.
    ``figures`` are the popup's values, one for each of the view's captions, and None leaves a row out.
    ``over_max_pressure`` draws a ring for a pressure over the maximum. ``node`` and ``pipe`` are the ids of the
    elements that are highlighted while the popup is open.
    """

    id: str
    status: str
    rank: float
    list_text: str
    message: str
    figures: list[str | None]
    over_max_pressure: bool = False
    node: str | None = None
    pipe: str | None = None


@dataclass(frozen=True, eq=False)
class MapOverlay:
    """An extra layer that the reader can switch off: lines, or points that have ``names``.

    Lines lie under the points with popups, and named points over them. ``size`` is a line's width or a
    point's radius, in pixels.
    """

    label: str
    colour: str
    shapes: gpd.GeoSeries
    names: list[str] | None = None
    size: float = 4


@dataclass(frozen=True, eq=False)
class MapView:
    """A study's part of the web map: its points with their legend, and what else it highlights.

    ``symbols`` holds each status's symbol, worst first, and ``meanings`` its explanation in the legend.
    ``captions`` name the values in a popup, and ``locations`` holds where each of the points lies.
    Each of ``marked_pipes`` is a label, a colour and the true-or-false column that selects pipes to
    highlight. With ``with_summary`` the panel also shows the run's summary. ``addresses`` is empty, or has
    one for each point.
    """

    subtitle: str
    symbols: Mapping[str, Symbology]
    meanings: Mapping[str, str]
    captions: list[str]
    points: list[MapPoint]
    locations: gpd.GeoSeries
    marked_pipes: Sequence[tuple[str, str, str]] = ()
    with_summary: bool = False
    overlays: Sequence[MapOverlay] = ()
    addresses: Sequence[str] = ()
