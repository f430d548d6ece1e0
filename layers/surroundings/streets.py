"""Streets with their names, as a backdrop for the maps in documents."""

from dataclasses import dataclass, field
from typing import Any, Self

import numpy as np
import shapely

from ...errors import input_error
from ...files import InputOrigin
from ..crs import Shapes
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.reader import TableSource, read_register
from ..registers.register import TableSchema
from .reading import NetworkExtent

_NAME = Column("street_name gatunamn vägnamn road_name street gata name namn")


@dataclass(frozen=True, eq=False)
class Streets:
    """Centre lines in the metres of a network's projection, each with its name or an empty text.

    Streets that were read from a file also have its ``origin``, and their ``lines`` in the network's coordinates.
    """

    lines_m: shapely.STRtree
    names: list[str]
    origin: InputOrigin | None = None
    lines: Shapes = field(default_factory=lambda: np.empty(0, dtype=object))

    @classmethod
    def unnamed(cls, lines_m: Shapes) -> Self:
        """Make streets of lines that have no names."""
        return cls(shapely.STRtree(lines_m), [""] * len(lines_m))


def read_streets(source: TableSource, extent: NetworkExtent, **read_options: Any) -> Streets:
    """Read a road layer's lines and names. ``read_options`` go to :func:`read_register`."""
    register = read_register(
        source, TableSchema("Line", ("road", "street", "vag", "gat"), ()), **read_options
    )
    shapes, _ = extent.import_shapes(register, "--roads-crs")
    lines = np.flatnonzero((shapely.get_dimensions(shapes) == 1) & (shapely.length(shapes) > 0))
    if not len(lines):
        raise input_error("{file} holds no lines. Give the roads as centre lines.", file=register.origin.name)
    # Any column that may hold the names will do for a backdrop, so two of them are no error.
    ranks = {heading: rank for heading in register.cells if (rank := _NAME.rank(heading)) is not None}
    texts = register.texts(min(ranks, key=ranks.__getitem__, default=None))
    names = ["" if is_blank(texts[line]) else texts[line] for line in lines.tolist()]
    return Streets(
        shapely.STRtree(extent.projection.shapes(shapes[lines])), names, register.origin, shapes[lines]
    )
