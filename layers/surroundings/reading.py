"""Buildings and roads, read into the coordinates of a reviewed network."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyproj
import shapely

from ...errors import input_error
from ...files import InputOrigin
from ...language import listing, name_options, ntr, tr
from ...standards.standard import Standard
from ..areas import VAGUE_AREA_TYPE
from ..crs import MetricProjection, Shapes, reproject
from ..hydrants import AREA_TYPE, find_area_type_column
from ..registers.cells import is_blank
from ..registers.columns import Column
from ..registers.reader import TableSource, read_register
from ..registers.register import Register, TableSchema
from .distances import RoadNetwork

_ID = Column("building_id byggnad_id byggnadsid id address adress objektidentitet osm_id name namn fid")
_NEAR_M = 5000


@dataclass(frozen=True, eq=False)
class NetworkExtent:
    """Where a network lies: its CRS, its projection to metres, and its bounding box in metres."""

    crs: pyproj.CRS | None
    projection: MetricProjection
    extent_m: shapely.Geometry

    def import_shapes(self, register: Register, flag: str) -> tuple[Shapes, list[str]]:
        """Reproject a register's shapes to the network's coordinates, and return them with notes for the user.

        A row without a position gets None. X and Y are swapped if only that brings the shapes near the
        network. If nothing does, the error names ``flag``, the option that sets the register's CRS.
        """
        name = register.origin.name
        shapes = shapely.force_2d(np.array(register.geometry or [None] * len(register.rows), dtype=object))
        swapped = tr("In {file} X is the northing, so X and Y were swapped.", file=name)
        for order, notes in ((1, []), (-1, [swapped])):
            oriented = shapes if order == 1 else shapely.transform(shapes, lambda xy: xy[:, ::-1])
            model_shapes = reproject(oriented, register.crs, self.crs)
            model_shapes[~np.isfinite(shapely.bounds(model_shapes)).all(axis=1)] = None
            boxes_m = shapely.envelope(self.projection.shapes(model_shapes))
            if shapely.dwithin(boxes_m, self.extent_m, _NEAR_M).any():
                return model_shapes, [*register.notes, *notes]
        raise input_error(
            "Nothing in {file} lies near the reviewed network. Check that it has positions, and its "
            "coordinate system ({flag}).",
            file=name,
            flag=name_options(flag),
        )


@dataclass(frozen=True, eq=False)
class Buildings:
    """The buildings of a register, in the network's coordinates.

    Attributes
    ----------
    area_types
        The type that each row gives, or an empty text.
    shapes
        An outline or a point for each, or None.
    problems
        Why a building cannot be assessed, by its index.
    read_settings
        How the register was read, for the record of the run.
    """

    origin: InputOrigin
    ids: list[str]
    area_types: list[str]
    shapes: Shapes
    problems: dict[int, str]
    read_settings: dict[str, Any]
    notes: list[str]


def read_buildings(
    source: TableSource,
    extent: NetworkExtent,
    standard: Standard,
    id_field: str | None,
    area_field: str | None,
    **read_options: Any,
) -> Buildings:
    """Read buildings as outlines or points. ``read_options`` go to :func:`read_register`."""
    named = tuple(filter(None, (id_field, area_field)))
    # "Po" matches both Point and Polygon.
    schema = TableSchema("Po", ("building", "byggnad", "adress", "address", "hus"), (_ID, AREA_TYPE), named)
    register = read_register(source, schema, **read_options)
    headings = {
        "id": register.find(_ID, id_field),
        "area": register.find(AREA_TYPE, area_field)
        or find_area_type_column(register, VAGUE_AREA_TYPE, standard),
    }
    shapes, notes = extent.import_shapes(register, "--buildings-crs")
    type_ids = shapely.get_type_id(shapes)
    problems = dict(register.problems)
    is_outline = np.isin(type_ids, (shapely.GeometryType.POLYGON, shapely.GeometryType.MULTIPOLYGON))
    is_point = np.isin(type_ids, (shapely.GeometryType.POINT, shapely.GeometryType.MULTIPOINT))
    is_point &= shapely.get_num_coordinates(shapes) == 1
    for index in np.flatnonzero(~is_outline & ~is_point).tolist():
        problems.setdefault(index, tr("It is neither an outline nor one point. Give it a position."))
        shapes[index] = None
    shapes[is_point] = shapely.centroid(shapes[is_point])
    id_texts = register.texts(headings["id"])
    ids = [text or tr("row {row}", row=row) for text, row in zip(id_texts, register.rows, strict=True)]
    if repeated := [key for key, count in Counter(ids).items() if count > 1]:
        name = register.origin.name
        notes.append(tr("Ids that stand on several rows of {file}: {ids}.", file=name, ids=listing(repeated)))
    area_types = ["" if is_blank(text) else text for text in register.texts(headings["area"])]
    columns = {role: heading for role, heading in headings.items() if heading}
    read_settings = register.read_settings(read_options["layer"], columns)
    return Buildings(register.origin, ids, area_types, shapes, problems, read_settings, notes)


@dataclass(frozen=True, eq=False)
class RoadLayer:
    """The centre lines of a register, in the network's coordinates and in metres.

    ``is_line`` marks the register's rows that they come from.
    """

    register: Register
    is_line: np.ndarray
    lines: Shapes
    lines_m: Shapes
    notes: list[str]

    def road_network(self, join_crossings: bool) -> tuple[RoadNetwork, InputOrigin, list[str]]:
        """Join the lines into a road network, and return it with its origin and notes for the user."""
        register, notes = self.register, list(self.notes)
        name = register.origin.name
        if skipped := [str(register.rows[index]) for index in np.flatnonzero(~self.is_line)]:
            notes.append(
                tr("{file}: rows that are not lines were left out: {rows}.", file=name, rows=listing(skipped))
            )
        roads = RoadNetwork(self.lines_m, join_crossings)
        if bridges := roads.count_bridges():
            notes.append(
                ntr(
                    "{count} road crossing in {file} has no shared vertex, and is taken as a bridge. "
                    "If it is a junction, join the roads (--join-crossings).",
                    "{count} road crossings in {file} have no shared vertex, and are taken as bridges. "
                    "If they are junctions, join the roads (--join-crossings).",
                    bridges,
                    file=name,
                )
            )
        return roads, register.origin, notes


def read_road_layer(source: TableSource, extent: NetworkExtent, **read_options: Any) -> RoadLayer:
    """Read the centre lines of roads. ``read_options`` go to :func:`read_register`."""
    schema = TableSchema("Line", ("road", "street", "vag", "gat"), ())
    register = read_register(source, schema, **read_options)
    shapes, notes = extent.import_shapes(register, "--roads-crs")
    is_line = (shapely.get_dimensions(shapes) == 1) & (shapely.length(shapes) > 0)
    if not is_line.any():
        raise input_error("{file} holds no lines. Give the roads as centre lines.", file=register.origin.name)
    return RoadLayer(register, is_line, shapes[is_line], extent.projection.shapes(shapes[is_line]), notes)
