"""Bring buildings and roads into the coordinates of a reviewed network."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from ...errors import InputError
from ...files import Origin
from ...language import listing, tr
from ...standards.standard import Standard
from ..areas import PERHAPS_AREA_TYPE
from ..crs import MetricProjection, Shapes, reproject
from ..hydrants import AREA_TYPE, column_of_area_types
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.reader import Source, read_register
from ..registers.register import Register, TableSchema
from .distances import Roads

_ID = Column("building_id byggnad_id byggnadsid id address adress objektidentitet osm_id name namn fid")
_NEAR_M = 5000


@dataclass(frozen=True, eq=False)
class Frame:
    """The coordinates of a network, and its outline in metres."""

    crs: pyproj.CRS | None
    projection: MetricProjection
    extent_m: shapely.Geometry

    def take(self, register: Register, flag: str) -> tuple[Shapes, list[str]]:
        """A register's shapes in these coordinates, with None for those that have no place."""
        name = register.origin.name
        shapes = shapely.force_2d(np.array(register.geometry or [None] * len(register.rows), dtype=object))
        swapped = tr("In {file} X is the northing, so X and Y were swapped.", file=name)
        for order, notes in ((1, []), (-1, [swapped])):
            turned = shapes if order == 1 else shapely.transform(shapes, lambda xy: xy[:, ::-1])
            moved = reproject(turned, register.crs, self.crs)
            moved[~np.isfinite(shapely.bounds(moved)).all(axis=1)] = None
            if shapely.dwithin(shapely.envelope(self.projection.shapes(moved)), self.extent_m, _NEAR_M).any():
                return moved, [*register.notes, *notes]
        raise InputError(
            tr(
                "Nothing in {file} lies near the reviewed network. Check that it has positions, and its "
                "coordinate system ({flag}).",
                file=name,
                flag=flag,
            )
        )


@dataclass(frozen=True, eq=False)
class Buildings:
    """``shapes`` are outlines or points. An empty area type is one that the row does not give."""

    origin: Origin
    ids: list[str]
    area_types: list[str]
    shapes: Shapes
    problems: dict[int, str]
    read_as: dict[str, Any]
    notes: list[str]


def read_buildings(
    source: Source, frame: Frame, standard: Standard, id_field: str | None, area_field: str | None, **how: Any
) -> Buildings:
    named = tuple(filter(None, (id_field, area_field)))
    wanted = TableSchema("Po", ("building", "byggnad", "adress", "address", "hus"), (_ID, AREA_TYPE), named)
    register = read_register(source, wanted, **how)
    headings = {
        "id": register.find(_ID, id_field),
        "area": register.find(AREA_TYPE, area_field)
        or column_of_area_types(register, PERHAPS_AREA_TYPE, standard),
    }
    shapes, notes = frame.take(register, "--buildings-crs")
    kinds = shapely.get_type_id(shapes)
    problems = dict(register.problems)
    is_outline = np.isin(kinds, (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON))
    is_point = np.isin(kinds, (shapely.GeometryType.POINT, shapely.GeometryType.MULTIPOINT))
    is_point &= shapely.get_num_coordinates(shapes) == 1
    for place in np.flatnonzero(~is_outline & ~is_point).tolist():
        problems.setdefault(place, tr("It is neither an outline nor one point. Give it a position."))
        shapes[place] = None
    shapes[is_point] = shapely.centroid(shapes[is_point])
    ids = [
        text or tr("row {row}", row=row)
        for text, row in zip(register.texts(headings["id"]), register.rows, strict=True)
    ]
    if repeated := [key for key, count in Counter(ids).items() if count > 1]:
        notes.append(
            tr(
                "Ids that stand on several rows of {file}: {ids}.",
                file=register.origin.name,
                ids=listing(repeated),
            )
        )
    return Buildings(
        register.origin,
        ids,
        ["" if is_blank(text) else text for text in register.texts(headings["area"])],
        shapes,
        problems,
        register.read_as(how["layer"], {role: heading for role, heading in headings.items() if heading}),
        notes,
    )


def read_roads(
    source: Source, frame: Frame, join_crossings: bool, **how: Any
) -> tuple[Roads, Origin, list[str]]:
    register = read_register(source, TableSchema("Line", ("road", "street", "vag", "gat"), ()), **how)
    name = register.origin.name
    shapes, notes = frame.take(register, "--roads-crs")
    is_line = (shapely.get_dimensions(shapes) == 1) & (shapely.length(shapes) > 0)
    if not is_line.any():
        raise InputError(tr("{file} holds no lines. Give the roads as centre lines.", file=name))
    if skipped := [str(register.rows[place]) for place in np.flatnonzero(~is_line)]:
        notes.append(
            tr("{file}: rows that are not lines were left out: {rows}.", file=name, rows=listing(skipped))
        )
    roads = Roads(frame.projection.shapes(shapes[is_line]), join_crossings)
    if bridges := roads.bridges():
        notes.append(
            tr(
                "Places in {file} where roads cross without a shared vertex, taken as bridges: {count}. "
                "If they are junctions, join them (--join-crossings).",
                file=name,
                count=bridges,
            )
        )
    return roads, register.origin, notes
