"""Which kind of area each hydrant stands in."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError
from ..files import Origin
from ..hydraulics.epanet.project import Floats
from ..language import listing, tr
from ..standards.standard import AreaType, Standard
from .crs import Shapes, reproject
from .hydrants import AREA_TYPE, Hydrant, column_of_area_types
from .network_map import NetworkMap
from .registers.cells import is_blank
from .registers.columns import Column
from .registers.reader import Source, read_register
from .registers.register import Wanted

_PERHAPS_AREA_TYPE = Column("type typ area område zone zon class klass category kategori code kod name namn")


class AreaSource(StrEnum):
    ATTRIBUTE = "attribute"
    POLYGON = "polygon"
    SETTING = "setting"
    ASSUMED = "assumed"


@dataclass(frozen=True, eq=False)
class Areas:
    """Polygons in the model's coordinates, with the type of each."""

    origin: Origin
    shapes: Shapes
    types: list[AreaType]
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
    wanted = Wanted("Polygon", ("area", "omrade"), (AREA_TYPE, _PERHAPS_AREA_TYPE), (field,) if field else ())
    register = read_register(source, wanted, layer=layer, crs=crs, encoding=encoding)
    name = register.origin.name
    heading = register.find(AREA_TYPE, field) or column_of_area_types(register, _PERHAPS_AREA_TYPE, standard)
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
        register.origin,
        shapely.make_valid(moved),
        types,
        register.read_as(layer, {"area": heading}),
        tuple(notes),
    )


def _extent(layout: NetworkMap) -> shapely.Geometry:
    drawn = layout.points[~shapely.is_missing(layout.points)]
    extent = shapely.multipoints(drawn).envelope
    return extent.buffer(extent.length / 10)


def assign_area_types(
    hydrants: list[Hydrant], xy: Floats, areas: Areas | None, given: AreaType | None, standard: Standard
) -> list[tuple[AreaType | None, AreaSource]]:
    """From the hydrant's row, the strictest polygon around it, the setting or the default, in that order.

    A type in the row that the standard does not know gives None: a laxer default must not stand in.
    """
    around: dict[int, AreaType] = {}
    if areas is not None:
        placed = np.flatnonzero(~np.isnan(xy[:, 0]))
        for point, polygon in shapely.STRtree(areas.shapes).query(shapely.points(xy[placed]), "intersects").T:
            found = areas.types[polygon]
            around[placed[point]] = max(
                around.get(placed[point], found), found, key=lambda area: area.strictness
            )

    def assign(place: int, hydrant: Hydrant) -> tuple[AreaType | None, AreaSource]:
        if hydrant.area_type:
            return standard.area(hydrant.area_type), AreaSource.ATTRIBUTE
        if place in around:
            return around[place], AreaSource.POLYGON
        if given:
            return given, AreaSource.SETTING
        return standard.areas[standard.default_area], AreaSource.ASSUMED

    return [assign(place, hydrant) for place, hydrant in enumerate(hydrants)]
