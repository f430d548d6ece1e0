"""The hydrants to assess: from a register, from named nodes, from tags, or every junction."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pyproj
import shapely

from ..errors import InputError, not_none
from ..files import Origin
from ..hydraulics.lateral import Lateral
from ..language import listing, tr
from ..standards.reasons import Reason
from ..standards.standard import Standard
from ..units import BORE, LENGTH
from .alignment import align
from .network_map import NetworkMap
from .registers.cells import is_blank
from .registers.columns import Column
from .registers.reader import Source, read_register
from .registers.register import Register, TableSchema
from .service_status import SERVICE_COLUMNS, read_service_status, values_in_words

AREA_TYPE = Column("area_type områdestyp areatyp område_typ area_class zone_type")
#: The ids of last resort. They only number the rows, so they name no junction.
_SERIAL_ID = Column("unit_id feature_id object_id")
_COLUMNS = {
    "id": Column(
        "hydrant_id brandpost_id bp_id brandpostnummer brandpost_nr bp_nr hydrant_no hydrant_number id "
        "hydrant brandpost beteckning littera facility_id asset_id nummer nr name namn ref "
        + _SERIAL_ID.headings
    ),
    "node": Column("node_id node model_node junction_id junction nod_id nod modellnod knutpunkt"),
    "pipe": Column("pipe_id model_pipe main_id ledning_id ledningsid"),
    "area": AREA_TYPE,
    "ground": Column(
        "ground_level ground_elevation ground markhöjd marknivå elevation elev locknivå lockhöjd höjd z",
        LENGTH,
    ),
    "length": Column("lateral_length servislängd servis_längd", LENGTH),
    "bore": Column("lateral_bore lateral_diameter servisdimension servis_diameter", BORE),
    "k": Column("lateral_k loss_coefficient lateral_loss_coefficient förlustkoefficient"),
}
_PERHAPS_AREA_TYPE = Column("area område zone zon class klass")
_MOST_TWINS = 5
_HYDRANT_TAG = re.compile(r"hydrant|brandpost|^(bp|fh|hyd)$", re.IGNORECASE)
_NEGATED_TAG = re.compile(r"^(no|non|not|ej|ingen)[-_ ]?(hydrant|brandpost)", re.IGNORECASE)


@dataclass(frozen=True)
class LateralSpec:
    """As much of a lateral as is known."""

    length_m: float | None = None
    bore_mm: float | None = None
    loss_coefficient: float | None = None

    def over(self, default: LateralSpec) -> LateralSpec:
        return replace(default, **{name: value for name, value in vars(self).items() if value is not None})

    @property
    def is_valid(self) -> bool:
        losses = (self.length_m or 0.0, self.loss_coefficient or 0.0)
        return min(losses) >= 0 and (max(losses) == 0 or (self.bore_mm or 0.0) > 0)

    def lateral(self) -> Lateral | None:
        if not self.bore_mm or not (self.length_m or self.loss_coefficient):
            return None
        return Lateral(self.length_m or 0.0, self.bore_mm, self.loss_coefficient or 0.0)


@dataclass(frozen=True)
class Hydrant:
    """One hydrant as the user gave it. ``problem`` says why it cannot be assessed, and ``reason`` is its code."""

    id: str
    row: int | None = None
    node: str = ""
    area_type: str = ""
    ground_m: float | None = None
    lateral: LateralSpec = LateralSpec()
    problem: str | None = None
    caveats: tuple[str, ...] = ()
    reason: Reason = Reason.INVALID_INPUT
    #: The main that it stands on, where several are about equally near.
    pipe: str = ""
    #: Whether a junction with the same id may be taken for its place.
    may_name_junction: bool = True


@dataclass(frozen=True, eq=False)
class Hydrants:
    """``crs`` is the register's own. ``xy`` is in it until :func:`on_the_network` has moved it."""

    items: list[Hydrant]
    xy: np.ndarray
    #: How they were chosen or read, for the record of the run.
    read_as: dict[str, Any]
    crs: pyproj.CRS | None = None
    origin: Origin | None = None
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    #: False where junctions merely stand in for hydrants.
    are_real: bool = True
    #: Whether the ground levels came without a unit, and were read as metres.
    has_bare_ground: bool = False


def hydrants_at_nodes(layout: NetworkMap, names: Sequence[str] | None) -> Hydrants:
    """The named junctions, or else those tagged as hydrants, or else all."""
    network = layout.network
    assumptions: tuple[str, ...] = ()
    are_real = True
    if names is not None:
        nodes = [_named_junction(layout, name) for name in dict.fromkeys(names)]
    else:
        junctions = np.flatnonzero(network.is_junction).tolist()
        tags = layout.drawing.node_tags
        nodes = [
            node
            for node in junctions
            if _HYDRANT_TAG.search(tags[node]) and not _NEGATED_TAG.match(tags[node])
        ]
        if nodes:
            assumptions = (tr("The hydrants are the junctions that the model tags as hydrants."),)
        else:
            nodes, are_real = junctions, False
            assumptions = (tr("No hydrants were given or tagged, so every junction is assessed as one."),)
        if not nodes:
            assumptions = (tr("The model has no junctions, so there is nothing to assess."),)
    items = [Hydrant(network.node_ids[node], node=network.node_ids[node]) for node in nodes]
    return Hydrants(
        items, layout.drawing.node_xy[nodes], {"nodes": names}, assumptions=assumptions, are_real=are_real
    )


def _named_junction(layout: NetworkMap, name: str) -> int:
    index = layout.network.node_index
    if name not in index:
        alike = [
            known for known in index if known.casefold() == name.casefold()
        ] or difflib.get_close_matches(name, index)
        raise InputError(
            tr(
                "{file} has no node “{node}”. Give ids from the model, such as {examples}.",
                file=layout.name,
                node=name,
                examples=", ".join(alike or list(index)[:3]),
            )
        )
    if not layout.network.is_junction[index[name]]:
        raise InputError(
            tr(
                "In {file}, “{node}” is a tank or reservoir. Draw from a junction.",
                file=layout.name,
                node=name,
            )
        )
    return index[name]


def read_hydrants(
    source: Source,
    standard: Standard,
    fields: dict[str, str | None],
    *,
    layer: str | None,
    crs: Any,
    encoding: str | None,
    in_service: Sequence[str] = (),
) -> Hydrants:
    """Every row of a register. ``fields`` holds the headings that the user named: id, node, area, ground."""
    named = tuple(heading for heading in fields.values() if heading)
    wanted = TableSchema("Point", ("hydrant", "brandpost"), (*_COLUMNS.values(), *SERVICE_COLUMNS), named)
    register = read_register(source, wanted, layer=layer, crs=crs, encoding=encoding)
    name = register.origin.name
    headings = {role: register.find(column, fields.get(role)) for role, column in _COLUMNS.items()}
    headings["id"] = headings["id"] or headings["node"]
    headings["area"] = headings["area"] or column_of_area_types(register, _PERHAPS_AREA_TYPE, standard)
    if register.geometry is None and headings["id"] is None:
        raise InputError(
            tr(
                "{file} has neither positions nor node ids. Its columns are {columns}. Add X and Y, or a column node_id.",
                file=name,
                columns=listing(list(register.cells), 20),
            )
        )

    ids, nodes, pipes, areas = (register.texts(headings[role]) for role in ("id", "node", "pipe", "area"))
    grounds, lengths, bores, ks = (
        register.numbers(headings[role], _COLUMNS[role]) for role in ("ground", "length", "bore", "k")
    )
    statuses, status_values = read_service_status(register, in_service)
    headings["service"] = ", ".join(status_values)
    repeats = Counter(filter(None, ids))
    # Of a few rows with one id, any may be the true one.
    by_id = {
        name: status
        for name, status in zip(ids, statuses, strict=True)
        if status.problem and 0 < repeats[name] <= _MOST_TWINS and headings["id"] != headings["node"]
    }
    items, xy = [], []
    for place, row in enumerate(register.rows):
        status = statuses[place] if statuses[place].problem else by_id.get(ids[place], statuses[place])
        caveats = status.caveats
        positions, wrong_shape = _positions(register.geometry[place] if register.geometry else None)
        if repeats[ids[place]] > 1:
            caveats += (tr("Its id stands on {count} rows of the register.", count=repeats[ids[place]]),)
        if len(positions) > 1:
            caveats += (tr("Its row holds {count} points, each assessed by itself.", count=len(positions)),)
        hydrant = Hydrant(
            id=ids[place] or tr("row {row}", row=row),
            row=row,
            node="" if is_blank(nodes[place]) else nodes[place],
            area_type="" if is_blank(areas[place]) else areas[place],
            ground_m=grounds[place],
            lateral=LateralSpec(lengths[place], bores[place], ks[place]),
            problem=register.problems.get(place) or status.problem or wrong_shape,
            caveats=caveats,
            reason=status.reason
            if status.problem and place not in register.problems
            else Reason.INVALID_INPUT,
            pipe=pipes[place],
            may_name_junction=register.geometry is None or _SERIAL_ID.rank(headings["id"] or "") is None,
        )
        items += [hydrant] * len(positions)
        xy += positions
    columns = {role: heading for role, heading in headings.items() if heading}
    notes = (*register.notes, *_notes(register, ids, repeats, "ground" in columns))
    used = tr(
        "Columns read from {file}: {columns}.", file=name, columns=", ".join(dict.fromkeys(columns.values()))
    )
    placed = _without_placeholders(np.array(xy), register)
    read_as = register.read_as(layer, columns) | {
        "status_values": status_values,
        "in_service": list(in_service),
    }
    assumptions = (used, *values_in_words(name, status_values)) if columns else ()
    is_bare = _lacks_unit(register, headings["ground"])
    return Hydrants(
        items, placed, read_as, register.crs, register.origin, notes, assumptions, has_bare_ground=is_bare
    )


def _lacks_unit(register: Register, heading: str | None) -> bool:
    """Whether neither the heading of the ground levels nor any of its cells ends in a unit."""
    if heading is None:
        return False
    column, last_word = _COLUMNS["ground"], re.split(r"[\W_]+", heading.strip(" )]"))[-1]
    if LENGTH.unit(last_word) or (column.rank(heading) is not None and column.states_unit(heading)):
        return False
    return not any(cell[-1].isalpha() for cell in register.texts(heading) if not is_blank(cell))


def on_the_network(hydrants: Hydrants, layout: NetworkMap, tolerance_m: float) -> Hydrants:
    """A register with its positions in the model's coordinates."""
    name = not_none(hydrants.origin, "the register's file").name
    aligned = align(hydrants.xy, hydrants.crs, name, layout, tolerance_m)
    return replace(hydrants, xy=aligned.xy, notes=hydrants.notes + aligned.notes)


def column_of_area_types(register: Register, column: Column, standard: Standard) -> str | None:
    """A column with a vague heading, if it does hold area types and not, say, names of districts."""
    return next(
        (
            heading
            for heading, cells in register.cells.items()
            if column.rank(heading) is not None and any(standard.area(cell) for cell in set(cells))
        ),
        None,
    )


def _positions(shape: shapely.Geometry | None) -> tuple[list[list[float]], str | None]:
    if shape is None or shape.is_empty:
        return [[np.nan, np.nan]], None
    if shape.geom_type not in ("Point", "MultiPoint"):
        return [[np.nan, np.nan]], tr("Its geometry is a {kind}, not a point.", kind=shape.geom_type)
    return shapely.get_coordinates(shape).tolist(), None


def _without_placeholders(xy: np.ndarray, register: Register) -> np.ndarray:
    """0, 0 stands for "no position", except in a register drawn on a sketch around that point."""
    at_origin = (xy == 0).all(axis=1)
    if register.crs is not None or (np.abs(xy) > 50_000).any():
        xy[at_origin] = np.nan
    return xy


def _notes(register: Register, ids: list[str], repeats: Counter[str], has_ground: bool) -> list[str]:
    name, notes = register.origin.name, []
    if missing := ids.count(""):
        notes.append(
            tr(
                "Rows without an id in {file}, named after their row instead: {count}.",
                file=name,
                count=missing,
            )
        )
    if repeated := [key for key, count in repeats.items() if count > 1]:
        notes.append(tr("Ids that stand on several rows of {file}: {ids}.", file=name, ids=listing(repeated)))
    if not has_ground and register.geometry and shapely.has_z(register.geometry).any():
        notes.append(
            tr(
                "The Z values in {file} were not used, as they may be the depth of the pipe. "
                "Copy them to a column ground_level if they are the ground.",
                file=name,
            )
        )
    return notes
