"""Area types, which decide the fire flow required: polygons of them, and the type of each hydrant or building."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError, input_error
from ..files import InputOrigin
from ..language import listing, tr
from ..standards.standard import AreaType, Standard
from .crs import Shapes, reproject
from .hydrants import AREA_TYPE, find_area_type_column
from .network_map import NetworkMap
from .registers.cells import is_blank
from .registers.columns import Column
from .registers.reader import TableSource, read_register
from .registers.register import TableSchema

VAGUE_AREA_TYPE = Column("type typ area område zone zon class klass category kategori code kod name namn")


class AreaSource(StrEnum):
    """Where an area type came from: the row, a polygon, the user's setting or the standard's default."""

    ATTRIBUTE = "attribute"
    POLYGON = "polygon"
    SETTING = "setting"
    ASSUMED = "assumed"


@dataclass(frozen=True, eq=False)
class AreaPolygons:
    """Polygons in the model's coordinates, with the area type of each."""

    shapes: Shapes
    types: list[AreaType]


@dataclass(frozen=True, eq=False)
class AreaLayer(AreaPolygons):
    """Polygons of area types as read from a file, with its origin, how it was read, and notes for the user."""

    origin: InputOrigin
    read_settings: dict[str, Any]
    notes: tuple[str, ...]


def parse_area_type(standard: Standard, spelling: str, where: str) -> AreaType:
    """Look up the area type that the user means, or raise an error that lists the standard's types."""
    if area := standard.area(spelling):
        return area
    raise InputError(f"{where}: {unknown_area_message(standard, spelling)}")


def unknown_area_message(standard: Standard, spelling: str) -> str:
    """Word the message for an area type that the standard does not have."""
    return tr(
        "“{value}” is not an area type of {standard}. Use one of {types}.",
        value=spelling,
        standard=standard.title,
        types=", ".join(standard.areas),
    )


def read_areas(
    source: TableSource,
    standard: Standard,
    layout: NetworkMap,
    register_crs: pyproj.CRS | None,
    *,
    field: str | None,
    layer: str | None,
    crs: Any,
    encoding: str | None,
) -> AreaLayer:
    """Read a layer of polygons with area types, and reproject it to the model's coordinates.

    A model without a CRS is taken to be in ``register_crs``, that of the hydrants that lie on it. Rows
    without a type are left out with a note. A layer that misses the network is refused.
    """
    named = (field,) if field else ()
    schema = TableSchema("Polygon", ("area", "omrade"), (AREA_TYPE, VAGUE_AREA_TYPE), named)
    register = read_register(source, schema, layer=layer, crs=crs, encoding=encoding)
    name = register.origin.name
    heading = register.find(AREA_TYPE, field) or find_area_type_column(register, VAGUE_AREA_TYPE, standard)
    if heading is None:
        raise input_error(
            "{file} has no column of area types among {columns}. Call it area_type, or name it (--areas-field).",
            file=name,
            columns=listing(list(register.cells), 20),
        )
    shapes, types, skipped = [], [], []
    for index, (row, text) in enumerate(zip(register.rows, register.texts(heading), strict=True)):
        where = tr("{file}, row {row}", file=name, row=row)
        shape = register.geometry[index] if register.geometry else None
        if is_blank(text):
            skipped.append(str(row))
        elif shape is None or shape.is_empty or shapely.get_dimensions(shape) != 2:
            raise input_error("{where} is not a polygon. Draw the area, or remove the row.", where=where)
        else:
            types.append(parse_area_type(standard, text, where))
            shapes.append(shape)

    model_shapes = reproject(np.array(shapes, dtype=object), register.crs, layout.crs or register_crs)
    finite = np.isfinite(shapely.get_coordinates(model_shapes)).all()
    if not finite or not shapely.intersects(shapely.envelope(model_shapes), _extent(layout)).any():
        raise input_error(
            "No area in {file} lies on the network of {model}. Check the coordinate systems of both "
            "(--areas-crs, --crs), and that the easting comes first.",
            file=name,
            model=layout.name,
        )
    notes = list(register.notes)
    if skipped:
        notes.append(
            tr("{file}: rows without an area type were left out: {rows}.", file=name, rows=listing(skipped))
        )
    read_settings = register.read_settings(layer, {"area": heading})
    return AreaLayer(shapely.make_valid(model_shapes), types, register.origin, read_settings, tuple(notes))


def _extent(layout: NetworkMap) -> shapely.Geometry:
    """Return the bounding box of the network's nodes, with a margin."""
    drawn = layout.points[~shapely.is_missing(layout.points)]
    extent = shapely.multipoints(drawn).envelope
    return extent.buffer(extent.length / 10)


def assign_area_types(
    own_types: Sequence[str],
    shapes: Shapes,
    areas: AreaPolygons | None,
    fallback: AreaType | None,
    standard: Standard,
) -> list[tuple[AreaType | None, AreaSource]]:
    """Give each shape its area type, and say where the type came from.

    The first of these counts: the row's own type, the strictest polygon that the shape touches, ``fallback``
    (the user's setting) and the standard's default. A type in the row that the standard does not know gives
    None, because a laxer default must not stand in for it.
    """
    polygon_types: dict[int, list[AreaType]] = {}
    if areas is not None:
        for polygon, index in shapely.STRtree(shapes).query(areas.shapes, "intersects").T.tolist():
            polygon_types.setdefault(index, []).append(areas.types[polygon])
    by_spelling = {spelling: standard.area(spelling) for spelling in set(own_types)}

    def assign(index: int, own_type: str) -> tuple[AreaType | None, AreaSource]:
        if own_type:
            return by_spelling[own_type], AreaSource.ATTRIBUTE
        if index in polygon_types:
            return max(polygon_types[index], key=lambda area: area.strictness), AreaSource.POLYGON
        if fallback:
            return fallback, AreaSource.SETTING
        return standard.areas[standard.default_area], AreaSource.ASSUMED

    return [assign(index, own_type) for index, own_type in enumerate(own_types)]
