"""Streets with their names, as a backdrop for the maps in documents."""

from dataclasses import dataclass
from itertools import compress
from typing import Any, Self

import shapely

from ...files import InputOrigin
from ..crs import Shapes
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.reader import TableSource
from .reading import NetworkExtent, RoadLayer, read_road_layer

_NAME = Column("street_name gatunamn vägnamn road_name street gata name namn")


@dataclass(frozen=True, eq=False)
class Streets:
    """Centre lines in the metres of a network's projection, each with its name or an empty text.

    ``lines`` are the same in the network's coordinates.
    """

    lines_m: shapely.STRtree
    names: list[str]
    origin: InputOrigin
    lines: Shapes

    @classmethod
    def of(cls, layer: RoadLayer) -> Self:
        """Name a road layer's lines from the column whose heading fits best."""
        register = layer.register
        ranks = {heading: rank for heading in register.cells if (rank := _NAME.rank(heading)) is not None}
        texts = register.texts(min(ranks, key=ranks.__getitem__, default=None))
        names = ["" if is_blank(text) else text for text in compress(texts, layer.is_line)]
        return cls(shapely.STRtree(layer.lines_m), names, register.origin, layer.lines)


def read_streets(source: TableSource, extent: NetworkExtent, **read_options: Any) -> Streets:
    """Read a road layer's lines and names. ``read_options`` go to :func:`read_register`."""
    return Streets.of(read_road_layer(source, extent, **read_options))
