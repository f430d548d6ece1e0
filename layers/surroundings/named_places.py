"""Districts and addresses: shapes that are read only for their names."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ...errors import input_error
from ...files import InputOrigin
from ...language import listing, name_options, tr
from ..crs import Shapes
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.reader import TableSource, read_register
from ..registers.register import Register, TableSchema
from .reading import NetworkExtent

_DISTRICT = Column("district district_name stadsdel kommundel tätort distrikt name namn område ort")
_ADDRESS = Column("address adress street_address gatuadress belägenhetsadress adres adresse")


@dataclass(frozen=True, eq=False)
class NamedPlaces:
    """Shapes in a network's coordinates, each with a name. ``notes`` say which rows were left out."""

    origin: InputOrigin
    names: list[str]
    shapes: Shapes
    notes: list[str]


def read_districts(
    source: TableSource, extent: NetworkExtent, field: str | None, **read_options: Any
) -> NamedPlaces:
    """Read named polygons. ``read_options`` go to :func:`read_register`."""
    schema = TableSchema(
        "Polygon", ("district", "stadsdel", "tatort", "omrade"), (_DISTRICT,), (field,) if field else ()
    )
    register = read_register(source, schema, **read_options)
    return _named_places(register, extent, register.find(_DISTRICT, field), "--districts", min_dimensions=2)


def read_addresses(
    source: TableSource, extent: NetworkExtent, field: str | None, **read_options: Any
) -> NamedPlaces:
    """Read addresses from points or outlines. ``read_options`` go to :func:`read_register`."""
    schema = TableSchema(
        "Po", ("adress", "address", "building", "byggnad"), (_ADDRESS,), (field,) if field else ()
    )
    register = read_register(source, schema, **read_options)
    return _named_places(register, extent, register.find(_ADDRESS, field), "--addresses", min_dimensions=0)


def _named_places(
    register: Register, extent: NetworkExtent, heading: str | None, flag: str, min_dimensions: int
) -> NamedPlaces:
    file = register.origin.name
    if heading is None:
        raise input_error(
            "{file} has no column that is known to hold the names. Say which one does ({flag}).",
            file=file,
            flag=name_options(f"{flag}-field"),
        )
    shapes, notes = extent.import_shapes(register, f"{flag}-crs")
    texts = [" ".join(text.split()) for text in register.texts(heading)]
    has_shape = (shapely.get_dimensions(shapes) >= min_dimensions) & ~shapely.is_empty(shapes)
    is_usable = has_shape & np.array([not is_blank(text) for text in texts])
    if not is_usable.any():
        raise input_error(
            "No row of {file} has both a name and the right kind of shape. Check that it is the right layer.",
            file=file,
        )
    if left_out := [str(register.rows[index]) for index in np.flatnonzero(~is_usable)]:
        text = tr(
            "{file}: rows without a name or a shape were left out: {rows}.", file=file, rows=listing(left_out)
        )
        notes = [*notes, text]
    names = [texts[index] for index in np.flatnonzero(is_usable)]
    return NamedPlaces(register.origin, names, shapely.make_valid(shapes[is_usable]), notes)
