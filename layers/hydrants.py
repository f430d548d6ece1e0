"""The hydrants to assess, which come from a register, from named or tagged junctions, or from every junction."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pyproj
import shapely

from ..errors import input_error, not_none
from ..files import InputOrigin
from ..hydraulics.lateral import Lateral
from ..language import listing, ntr, tr
from ..standards.reasons import Reason
from ..standards.standard import Standard
from ..units import BORE, LENGTH
from .alignment import align_to_network
from .network_map import NetworkMap
from .own_columns import OwnCells, read_own_cells
from .registers.cells import is_blank
from .registers.columns import Column
from .registers.reader import TableSource, read_register
from .registers.register import Register, TableSchema
from .service_status import SERVICE_COLUMNS, describe_status_values, read_service_status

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
_VAGUE_AREA_TYPE = Column("area område zone zon class klass")
_MAX_ROWS_PER_ID = 5
_HYDRANT_TAG = re.compile(r"hydrant|brandpost|^(bp|fh|hyd)$", re.IGNORECASE)
_NEGATED_TAG = re.compile(r"^(no|non|not|ej|ingen)[-_ ]?(hydrant|brandpost)", re.IGNORECASE)


@dataclass(frozen=True)
class LateralSpec:
    """What is known of a lateral, the short pipe from the main to the hydrant. Unknown values are None."""

    length_m: float | None = None
    bore_mm: float | None = None
    loss_coefficient: float | None = None

    def with_defaults(self, default: Self) -> Self:
        """Return this lateral with its unknown values taken from ``default``."""
        return replace(default, **{name: value for name, value in vars(self).items() if value is not None})

    @property
    def is_valid(self) -> bool:
        """Whether the length and the loss coefficient are not negative, and there is a bore if either is set."""
        losses = (self.length_m or 0.0, self.loss_coefficient or 0.0)
        return min(losses) >= 0 and (max(losses) == 0 or (self.bore_mm or 0.0) > 0)

    def lateral(self) -> Lateral | None:
        """Build the lateral for the hydraulics, or return None if it would lose no head."""
        if not self.bore_mm or not (self.length_m or self.loss_coefficient):
            return None
        return Lateral(self.length_m or 0.0, self.bore_mm, self.loss_coefficient or 0.0)


@dataclass(frozen=True)
class Hydrant:
    """One hydrant as the user gave it, before it is placed on the network.

    Attributes
    ----------
    row
        Its row in the register, if it came from one.
    node
        The id of the junction that its row names, if any.
    problem, reason
        Why it cannot be assessed, in words and as a code. The code counts only if there is a problem.
    caveats
        Remarks that go with its verdict.
    pipe
        The id of the main that it stands on, which decides where several are about equally near.
    may_name_junction
        Whether it may be placed at a junction that has the same id.
    own_cells
        What its row holds in the register's own columns, such as the address.
    """

    id: str
    row: int | None = None
    node: str = ""
    area_type: str = ""
    ground_m: float | None = None
    lateral: LateralSpec = LateralSpec()
    problem: str | None = None
    caveats: tuple[str, ...] = ()
    reason: Reason = Reason.INVALID_INPUT
    pipe: str = ""
    may_name_junction: bool = True
    own_cells: OwnCells = ()


@dataclass(frozen=True, eq=False)
class HydrantSet:
    """The hydrants of a study, with their positions and where they came from.

    Attributes
    ----------
    xy
        A position for each item, or NaN. These are in ``crs`` until :func:`align_hydrants` has moved them.
    read_settings
        How the hydrants were chosen or read, for the record of the run.
    crs
        The register's own CRS.
    are_real
        False where junctions merely stand in for hydrants.
    ground_lacks_unit
        Whether the ground levels came without a unit, and were read as metres.
    """

    items: list[Hydrant]
    xy: np.ndarray
    read_settings: dict[str, Any]
    crs: pyproj.CRS | None = None
    origin: InputOrigin | None = None
    notes: tuple[str, ...] = ()
    assumptions: tuple[str, ...] = ()
    are_real: bool = True
    ground_lacks_unit: bool = False


def hydrants_at_nodes(layout: NetworkMap, names: Sequence[str] | None) -> HydrantSet:
    """Make hydrants of the named junctions, or else of those tagged as hydrants, or else of all junctions."""
    network = layout.network
    assumptions: tuple[str, ...] = ()
    are_real = True
    if names is not None:
        nodes = [_named_junction(layout, name) for name in dict.fromkeys(names)]
    else:
        junctions = np.flatnonzero(network.is_junction).tolist()
        tags = layout.geometry.node_tags
        tagged = [node for node in junctions if _HYDRANT_TAG.search(tags[node])]
        nodes = [node for node in tagged if not _NEGATED_TAG.match(tags[node])]
        if nodes:
            assumptions = (tr("The hydrants are the junctions that the model tags as hydrants."),)
        else:
            nodes, are_real = junctions, False
            assumptions = (tr("No hydrants were given or tagged, so every junction is assessed as one."),)
        if not nodes:
            assumptions = (tr("The model has no junctions, so there is nothing to assess."),)
    items = [Hydrant(network.node_ids[node], node=network.node_ids[node]) for node in nodes]
    xy = layout.geometry.node_xy[nodes]
    return HydrantSet(items, xy, {"nodes": names}, assumptions=assumptions, are_real=are_real)


def _named_junction(layout: NetworkMap, name: str) -> int:
    """Return the index of the junction with this id, or raise an error that suggests similar ids."""
    index = layout.network.node_index
    if name not in index:
        similar = [node_id for node_id in index if node_id.casefold() == name.casefold()]
        similar = similar or difflib.get_close_matches(name, index)
        raise input_error(
            "{file} has no node “{node}”. Give ids from the model, such as {examples}.",
            file=layout.name,
            node=name,
            examples=", ".join(similar or list(index)[:3]),
        )
    if not layout.network.is_junction[index[name]]:
        raise input_error(
            "In {file}, “{node}” is a tank or reservoir. Draw from a junction.", file=layout.name, node=name
        )
    return index[name]


def read_hydrants(
    source: TableSource,
    standard: Standard,
    fields: dict[str, str | None],
    *,
    layer: str | None,
    crs: Any,
    encoding: str | None,
    in_service: Sequence[str] = (),
) -> HydrantSet:
    """Read a hydrant register. Every row gives a hydrant, and one that cannot be assessed carries its problem.

    ``fields`` holds the headings that the user named, under the keys ``id``, ``node``, ``area`` and
    ``ground``. ``in_service`` holds further status values that mean in service.
    """
    named = tuple(heading for heading in fields.values() if heading)
    schema = TableSchema("Point", ("hydrant", "brandpost"), (*_COLUMNS.values(), *SERVICE_COLUMNS), named)
    register = read_register(source, schema, layer=layer, crs=crs, encoding=encoding)
    name = register.origin.name
    headings = {role: register.find(column, fields.get(role)) for role, column in _COLUMNS.items()}
    headings["id"] = headings["id"] or headings["node"]
    headings["area"] = headings["area"] or find_area_type_column(register, _VAGUE_AREA_TYPE, standard)
    if register.geometry is None and headings["id"] is None:
        raise input_error(
            "{file} has neither positions nor node ids. Its columns are {columns}. Add X and Y, or a column node_id.",
            file=name,
            columns=listing(list(register.cells), 20),
        )

    ids, nodes, pipes, areas = (register.texts(headings[role]) for role in ("id", "node", "pipe", "area"))
    grounds, lengths, bores, ks = (
        register.numbers(headings[role], _COLUMNS[role]) for role in ("ground", "length", "bore", "k")
    )
    statuses, status_values = read_service_status(register, in_service)
    headings["service"] = ", ".join(status_values)
    id_counts = Counter(filter(None, ids))
    # Where a few rows share an id, any may be the true one, so a problem with one's status holds for all.
    problem_by_id = {
        row_id: status
        for row_id, status in zip(ids, statuses, strict=True)
        if status.problem and 0 < id_counts[row_id] <= _MAX_ROWS_PER_ID and headings["id"] != headings["node"]
    }
    own_cells = read_own_cells(register, [headings[role] for role in _COLUMNS if role != "pipe"])
    items, xy = [], []
    for index, row in enumerate(register.rows):
        if not (status := statuses[index]).problem:
            status = problem_by_id.get(ids[index], status)
        caveats = status.caveats
        positions, shape_problem = _positions(register.geometry[index] if register.geometry else None)
        if id_counts[ids[index]] > 1:
            caveats += (tr("Its id stands on {count} rows of the register.", count=id_counts[ids[index]]),)
        if len(positions) > 1:
            caveats += (tr("Its row holds {count} points, each assessed by itself.", count=len(positions)),)
        is_status_problem = status.problem and index not in register.problems
        hydrant = Hydrant(
            id=ids[index] or tr("row {row}", row=row),
            row=row,
            node="" if is_blank(nodes[index]) else nodes[index],
            area_type="" if is_blank(areas[index]) else areas[index],
            ground_m=grounds[index],
            lateral=LateralSpec(lengths[index], bores[index], ks[index]),
            problem=register.problems.get(index) or status.problem or shape_problem,
            caveats=caveats,
            reason=status.reason if is_status_problem else Reason.INVALID_INPUT,
            pipe=pipes[index],
            may_name_junction=register.geometry is None or _SERIAL_ID.rank(headings["id"] or "") is None,
            own_cells=own_cells[index],
        )
        items += [hydrant] * len(positions)
        xy += positions
    columns = {role: heading for role, heading in headings.items() if heading}
    notes = (*register.notes, *_notes(register, ids, id_counts, "ground" in columns))
    columns_read = tr(
        "Columns read from {file}: {columns}.", file=name, columns=", ".join(dict.fromkeys(columns.values()))
    )
    positions_xy = _without_placeholders(np.array(xy), register)
    read_settings = register.read_settings(layer, columns) | {
        "status_values": status_values,
        "in_service": list(in_service),
    }
    assumptions = (columns_read, *describe_status_values(name, status_values)) if columns else ()
    hydrants = HydrantSet(
        items, positions_xy, read_settings, register.crs, register.origin, notes, assumptions
    )
    return replace(hydrants, ground_lacks_unit=_lacks_unit(register, headings["ground"]))


def _lacks_unit(register: Register, heading: str | None) -> bool:
    """Tell whether neither the heading of the ground levels nor any of its cells ends in a unit."""
    if heading is None:
        return False
    column, last_word = _COLUMNS["ground"], re.split(r"[\W_]+", heading.strip(" )]"))[-1]
    if LENGTH.unit(last_word) or (column.rank(heading) is not None and column.states_unit(heading)):
        return False
    return not any(cell[-1].isalpha() for cell in register.texts(heading) if not is_blank(cell))


def align_hydrants(hydrants: HydrantSet, layout: NetworkMap, tolerance_m: float) -> HydrantSet:
    """Return a register's hydrants with their positions in the model's coordinates, checked against the mains."""
    name = not_none(hydrants.origin, "the register's file").name
    aligned = align_to_network(hydrants.xy, hydrants.crs, name, layout, tolerance_m)
    return replace(hydrants, xy=aligned.xy, notes=hydrants.notes + aligned.notes)


def find_area_type_column(register: Register, column: Column, standard: Standard) -> str | None:
    """Find a column with a vague heading that does hold area types, and not, say, names of districts."""
    for heading, cells in register.cells.items():
        if column.rank(heading) is not None and any(standard.area(cell) for cell in set(cells)):
            return heading
    return None


def _positions(shape: shapely.Geometry | None) -> tuple[list[list[float]], str | None]:
    """Return the points of a row's geometry, or one of NaN, and the problem if it is of another type."""
    if shape is None or shape.is_empty:
        return [[np.nan, np.nan]], None
    if shape.geom_type not in ("Point", "MultiPoint"):
        return [[np.nan, np.nan]], tr("Its geometry is a {kind}, not a point.", kind=shape.geom_type)
    return shapely.get_coordinates(shape).tolist(), None


def _without_placeholders(xy: np.ndarray, register: Register) -> np.ndarray:
    """Replace 0, 0, which stands for "no position", with NaN.

    It is kept in a register without a CRS whose coordinates are small, as that may be drawn around the
    origin.
    """
    if register.crs is not None or (np.abs(xy) > 50_000).any():
        xy[(xy == 0).all(axis=1)] = np.nan
    return xy


def _notes(register: Register, ids: list[str], id_counts: Counter[str], has_ground: bool) -> list[str]:
    """Word the notes on missing ids, repeated ids and unused Z values."""
    name, notes = register.origin.name, []
    if missing := ids.count(""):
        notes.append(
            ntr(
                "{count} row in {file} has no id, and is named after its row number.",
                "{count} rows in {file} have no id, and are named after their row numbers.",
                missing,
                file=name,
            )
        )
    if repeated := [key for key, count in id_counts.items() if count > 1]:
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
