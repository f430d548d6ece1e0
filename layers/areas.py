"""Which kind of area each hydrant stands in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError
from ..files import Origin
from ..language import listing, tr
from ..standards.standard import AreaType, Standard
from .crs import Shapes, reproject
from .hydrants import AREA_TYPE, column_of_area_types
from .network_map import NetworkMap
from .registers.cells import is_blank
from .registers.columns import Column
from .registers.reader import Source, read_register
from .registers.register import TableSchema

PERHAPS_AREA_TYPE = Column("type typ area område zone zon class klass category kategori code kod name namn")


class AreaSource(StrEnum):
    ATTRIBUTE = "attribute"
    POLYGON = "polygon"
    SETTING = "setting"
    ASSUMED = "assumed"


@dataclass(frozen=True, eq=False)
class Zoning:
    """Polygons in the model's coordinates, with the type of each."""

    shapes: Shapes
    types: list[AreaType]


@dataclass(frozen=True, eq=False)
class Areas(Zoning):
    origin: Origin
    read_as: dict[str, Any]
    notes: tuple[str, ...]


def known_area(standard: Standard, spelling: str, where: str) -> AreaType:
    """The area type that the user means, or an error that lists the standard's."""
    if area := standard.area(spelling):
        return area
    raise InputError(f"{where}: {unknown_area(standard, spelling)}")


def unknown_area(standard: Standard, spelling: str) -> str:
    return tr(
        "“{value}” is not an area type of {standard}. Use one of {types}.",
        value=spelling,
        standard=standard.title,
        types=", ".join(standard.areas),
    )


def read_areas(
    source: Source,
    standard: Standard,
    layout: NetworkMap,
    register_crs: pyproj.CRS | None,
    *,
    field: str | None,
    layer: str | None,
    crs: Any,
    encoding: str | None,
) -> Areas:
    """Read polygons. A model without a CRS is taken to share that of the hydrants that lie on it."""
    wanted = TableSchema(
        "Polygon", ("area", "omrade"), (AREA_TYPE, PERHAPS_AREA_TYPE), (field,) if field else ()
    )
    register = read_register(source, wanted, layer=layer, crs=crs, encoding=encoding)
    name = register.origin.name
    heading = register.find(AREA_TYPE, field) or column_of_area_types(register, PERHAPS_AREA_TYPE, standard)
    if heading is None:
        raise InputError(
            tr(
                "{file} has no column of area types among {columns}. Call it area_type, or name it (--areas-field).",
                file=name,
                columns=listing(list(register.cells), 20),
            )
        )
    shapes, types, skipped = [], [], []
    for place, (row, text) in enumerate(zip(register.rows, register.texts(heading), strict=True)):
        where = tr("{file}, row {row}", file=name, row=row)
        shape = register.geometry[place] if register.geometry else None
        if is_blank(text):
            skipped.append(str(row))
        elif shape is None or shape.is_empty or shapely.get_dimensions(shape) != 2:
            raise InputError(tr("{where} is not a polygon. Draw the area, or remove the row.", where=where))
        else:
            types.append(known_area(standard, text, where))
            shapes.append(shape)

    moved = reproject(np.array(shapes, dtype=object), register.crs, layout.crs or register_crs)
    finite = np.isfinite(shapely.get_coordinates(moved)).all()
    if not finite or not shapely.intersects(shapely.envelope(moved), _extent(layout)).any():
        raise InputError(
            tr(
                "No area in {file} lies on the network of {model}. Check the coordinate systems of both "
                "(--areas-crs, --crs), and that the easting comes first.",
                file=name,
                model=layout.name,
            )
        )
    notes = list(register.notes)
    if skipped:
        notes.append(
            tr("{file}: rows without an area type were left out: {rows}.", file=name, rows=listing(skipped))
        )
    return Areas(
        shapely.make_valid(moved),
        types,
        register.origin,
        register.read_as(layer, {"area": heading}),
        tuple(notes),
    )


def _extent(layout: NetworkMap) -> shapely.Geometry:
    drawn = layout.points[~shapely.is_missing(layout.points)]
    extent = shapely.multipoints(drawn).envelope
    return extent.buffer(extent.length / 10)


def assign_area_types(
    own_types: Sequence[str], shapes: Shapes, areas: Zoning | None, given: AreaType | None, standard: Standard
) -> list[tuple[AreaType | None, AreaSource]]:
    """From the row, the strictest polygon that the shape touches, the setting or the default, in that order.

    A type in the row that the standard does not know gives None: a laxer default must not stand in.
    """
    around: dict[int, AreaType] = {}
    if areas is not None:
        for polygon, place in shapely.STRtree(shapes).query(areas.shapes, "intersects").T.tolist():
            found = areas.types[polygon]
            around[place] = max(around.get(place, found), found, key=lambda area: area.strictness)
    known = {spelling: standard.area(spelling) for spelling in set(own_types)}

    def assign(place: int, own: str) -> tuple[AreaType | None, AreaSource]:
        if own:
            return known[own], AreaSource.ATTRIBUTE
        if place in around:
            return around[place], AreaSource.POLYGON
        if given:
            return given, AreaSource.SETTING
        return standard.areas[standard.default_area], AreaSource.ASSUMED

    return [assign(place, own) for place, own in enumerate(own_types)]
