"""Sprinkler pipework read from a table of nodes and a table of pipes, and a supply curve read from a table."""

import math
import re
from collections import Counter
from dataclasses import dataclass
from unicodedata import normalize

import numpy as np
import shapely

from ..errors import InputError, input_error
from ..files import InputOrigin, unknown_key_error
from ..hydraulics.chains import PipeChains
from ..hydraulics.epanet.project import Floats, Indices
from ..hydraulics.graph import Graph
from ..hydraulics.sprinklers.pipes import FITTINGS
from ..hydraulics.sprinklers.system import SprinklerSystem
from ..language import N_, listing, tr
from ..units import BORE, FLOW, LENGTH, PRESSURE
from .registers.cells import is_blank
from .registers.columns import Column, normalise_heading
from .registers.reader import TableSource, read_register
from .registers.register import Register, TableSchema
from .service_status import NO, YES

_ID = Column("id node_id pipe_id name namn")
_ELEVATION = Column("elevation height z höjd nivå", LENGTH)
_K = Column("k_factor k k_faktor")
_MIN_FLOW = Column("min_flow_lpm min_flow_l_min minsta_flöde_lpm")
_OPEN, _FAVOURABLE = Column("open öppen"), Column("favourable favorable gynnsam")
_X, _Y = Column("x", LENGTH), Column("y", LENGTH)
_FROM, _TO = Column("from from_node från"), Column("to to_node till")
_LENGTH = Column("length längd", LENGTH)
_BORE = Column("bore inner_diameter innerdiameter", BORE)
_C = Column("c c_factor c_faktor")
_FITTINGS = Column("fittings fitting rördelar equivalent_length_m ekvivalent_längd_m")
_GROUP = Column("group grupp")
_FLOW, _PRESSURE = Column("flow flöde", FLOW), Column("pressure tryck", PRESSURE)
_WITHIN_LIMITS = Column("within_limits")
_NODE_SCHEMA = TableSchema("Point", ("node", "nod"), (_ID, _ELEVATION, _K, _MIN_FLOW))
_PIPE_SCHEMA = TableSchema("Line", ("pipe", "ror"), (_ID, _FROM, _TO, _LENGTH, _BORE))
_PIPE_RESULTS = frozenset(("equivalent_length_m", "flow_lpm", "velocity_ms", "loss_bar"))

_INCOMPLETE_HEAD = N_("A head needs both k_factor and min_flow_lpm above zero.")
_SYNONYMS = {
    "elbow90": "elbow",
    "bend": "elbow",
    "cross": "tee",
    "alarmvalve": "swing-valve",
    "checkvalve": "swing-valve",
}
_FITTING_NAMES = {normalise_heading(name): name for name in FITTINGS} | _SYNONYMS
_COUNTED_FITTING = re.compile(r"(?:(\d{1,3})\s*[x×*]?\s*)?(\D.*?)(?:\s*[x×*:]\s*(\d{1,3}))?")
_EQUIVALENT_LENGTH = re.compile(r"(\d+(?:[.,]\d+)?)\s*m?")


@dataclass(frozen=True, eq=False)
class Pipework:
    """A sprinkler system as read from the user's tables.

    Attributes
    ----------
    open
        The node indices of the heads in the area of operation.
    favourable
        Those of the heads that are marked as the most favourable area. It is empty if none is marked.
    inputs
        The origins of the two tables.
    """

    system: SprinklerSystem
    open: Indices
    favourable: Indices
    inputs: dict[str, InputOrigin | None]
    notes: list[str]


def _locate_row(register: Register, row_index: int) -> str:
    """Name a row for an error message, by its file, its number and its id."""
    where = tr("{file}, row {row}", **register.locate(row_index))
    name = register.texts(register.find(_ID))[row_index]
    return f"{where} ({name})" if name else where


def _refuse_rows(register: Register, is_wrong: np.ndarray, reason: str) -> None:
    """Raise an error for the first row that is wrong, if any is."""
    if is_wrong.any():
        raise InputError(f"{_locate_row(register, int(is_wrong.argmax()))}: {reason}")


def _names(register: Register, column: Column) -> list[str]:
    """Read a column of ids in one Unicode form.

    A Mac may store ö as two characters in one file and as one in the other.
    """
    return [normalize("NFC", text) for text in register.texts(register.require_heading(column))]


def _ids(register: Register) -> list[str]:
    """Read a table's ids, and refuse one that is empty or repeated."""
    ids = _names(register, _ID)
    id_counts = Counter(ids)
    is_wrong = np.array([not name or id_counts[name] > 1 for name in ids])
    _refuse_rows(register, is_wrong, tr("It needs an id that no other row has."))
    return ids


def _flags(register: Register, column: Column) -> np.ndarray | None:
    """Read a column of yes and no, in which an empty cell is no.

    Return None if the table lacks the column.
    """
    if (heading := register.find(column)) is None:
        return None
    words = [normalise_heading(text) for text in register.texts(heading)]
    is_wrong = np.array([word not in {*YES, *NO, ""} for word in words])
    _refuse_rows(register, is_wrong, f"{heading}: " + tr("Give true or false."))
    return np.array([word in YES for word in words])


def read_pipework(nodes: TableSource, pipes: TableSource, source: str, encoding: str | None) -> Pipework:
    """Read and check a sprinkler system. ``source`` is the id of the node where the water enters."""
    points = read_register(nodes, _NODE_SCHEMA, encoding=encoding)
    lines = read_register(pipes, _PIPE_SCHEMA, encoding=encoding)
    node_ids, pipe_ids = _ids(points), _ids(lines)
    index = {name: node for node, name in enumerate(node_ids)}
    if (source := normalize("NFC", source)) not in index:
        raise input_error(
            "{file} has no node “{node}” to be the source. Check --source.",
            file=points.origin.name,
            node=source,
        )
    k, min_flow_lpm = _sprinkler_heads(points, index[source])
    heads, favourable = _operating_areas(points, k)

    ends = _ends(lines, index, points.origin.name)
    length_m, bore_mm, c = (np.array(lines.require_numbers(column)) for column in (_LENGTH, _BORE, _C))
    _refuse_rows(lines, ~((bore_mm >= 5) & (bore_mm <= 2000)), tr("Its bore must be from 5 to 2000 mm."))
    _refuse_rows(lines, ~((length_m >= 0) & (length_m <= 1e5)), tr("Its length must be zero or more, in m."))
    _refuse_rows(lines, ~((c >= 40) & (c <= 160)), tr("Its C must be from 40 to 160. Steel has 120."))
    is_fed = Graph(len(node_ids), ends.tolist()).reach([index[source]])
    if not is_fed.all():
        order = np.argsort(k == 0, kind="stable")
        raise input_error(
            "{file}: no pipe joins {nodes} to the source. Add the pipe, or remove them.",
            file=lines.origin.name,
            nodes=listing([node_ids[node] for node in order if not is_fed[node]]),
        )
    texts = lines.texts(lines.find(_FITTINGS))
    parsed = {
        text: _parse_fittings(text, _locate_row(lines, texts.index(text))) for text in dict.fromkeys(texts)
    }
    fittings = [parsed[text] for text in texts]
    xy = np.column_stack([points.require_numbers(column, math.nan) for column in (_X, _Y)])
    if points.geometry and np.isnan(xy).all():
        centres = shapely.centroid(np.array(points.geometry, dtype=object))
        xy = np.column_stack((shapely.get_x(centres), shapely.get_y(centres)))
    system = SprinklerSystem(
        node_ids=node_ids,
        elevation_m=np.array(points.require_numbers(_ELEVATION)),
        k=k,
        min_flow_lps=min_flow_lpm / 60,
        xy=xy,
        source=index[source],
        pipe_ids=pipe_ids,
        ends=ends,
        length_m=length_m,
        bore_mm=bore_mm,
        c=c,
        fittings=np.array([counts for counts, _ in fittings]),
        extra_m=np.array([extra for _, extra in fittings]),
        groups=[group or name for group, name in zip(lines.texts(lines.find(_GROUP)), pipe_ids, strict=True)],
        chains=PipeChains.of(len(node_ids), ends, [index[source]]),
    )
    notes = [*points.notes, *lines.notes, *_unread_column_notes(lines)]
    return Pipework(system, heads, favourable, {"nodes": points.origin, "pipes": lines.origin}, notes)


def _unread_column_notes(lines: Register) -> list[str]:
    """Warn of columns in the pipe table that are not read, since fittings left there would lower the demand."""
    read = {lines.find(column) for column in (_ID, _FROM, _TO, _LENGTH, _BORE, _C, _FITTINGS, _GROUP)}
    if _PIPE_RESULTS.issubset(lines.cells):  # an earlier result, calculated again
        read |= _PIPE_RESULTS
    if not (unread := [name for name, cells in lines.cells.items() if name not in read and any(cells)]):
        return []
    return [
        tr(
            "{file}: these columns are not read: {columns}. Give all fittings and equivalent lengths under fittings.",
            file=lines.origin.name,
            columns=listing(unread),
        )
    ]


def _sprinkler_heads(points: Register, source: int) -> tuple[Floats, Floats]:
    """Read each node's K-factor and minimum flow in l/min. Both are 0 where there is no head."""
    k, min_flow_lpm = (np.array(points.require_numbers(column, 0.0)) for column in (_K, _MIN_FLOW))
    _refuse_rows(points, (k < 0) | (min_flow_lpm < 0) | ((k > 0) != (min_flow_lpm > 0)), tr(_INCOMPLETE_HEAD))
    _refuse_rows(points, (k > 0) & (np.arange(len(k)) == source), tr("The source cannot be a head."))
    return k, min_flow_lpm


def _operating_areas(points: Register, k: Floats) -> tuple[Indices, Indices]:
    """Find the open heads, and those of the most favourable area."""
    marked, favourable = _flags(points, _OPEN), _flags(points, _FAVOURABLE)
    for flags in (marked, favourable):
        _refuse_rows(points, (k == 0) & (False if flags is None else flags), tr(_INCOMPLETE_HEAD))
    if marked is not None:  # a head that is not marked either way must not drop out of the demand
        marked |= (k > 0) & np.array([not text for text in points.texts(points.find(_OPEN))])
    if not len(heads := np.flatnonzero(k > 0 if marked is None else marked)):
        raise input_error(
            "{file} has no open head. Give k_factor and min_flow_lpm for each.", file=points.origin.name
        )
    return heads, np.flatnonzero([] if favourable is None else favourable)


def _ends(lines: Register, index: dict[str, int], nodes_file: str) -> Indices:
    """Find the node indices at the two ends of each pipe."""
    pairs = list(zip(_names(lines, _FROM), _names(lines, _TO), strict=True))
    for row_index, pair in enumerate(pairs):
        for name in pair:
            if name not in index:
                unknown = tr(
                    "{file} has no node “{node}”. Add it, or correct the id.", file=nodes_file, node=name
                )
                raise InputError(f"{_locate_row(lines, row_index)}: {unknown}")
    is_loop = np.array([start == end for start, end in pairs])
    _refuse_rows(lines, is_loop, tr("It starts and ends at the same node."))
    return np.array([[index[name] for name in pair] for pair in pairs])


def _parse_fittings(text: str, where: str) -> tuple[list[float], float]:
    """Parse a text such as ``2 elbow + tee + 1.5 m`` into a count of each fitting and an extra length in m."""
    counts, extra_m = dict.fromkeys(FITTINGS, 0.0), 0.0
    parts = re.split(r"[+;|]|(?<!\d),|,(?!\d)", "" if is_blank(text) else text)
    for part in filter(None, map(str.strip, parts)):
        if length := _EQUIVALENT_LENGTH.fullmatch(part):
            extra_m += float(length[1].replace(",", "."))
        elif (named := _COUNTED_FITTING.fullmatch(part)) and normalise_heading(named[2]) in _FITTING_NAMES:
            counts[_FITTING_NAMES[normalise_heading(named[2])]] += int(named[1] or 1) * int(named[3] or 1)
        else:
            raise unknown_key_error(where, part, [*FITTINGS, "2.5 m"])
    return list(counts.values()), extra_m


def fittings_text(system: SprinklerSystem, pipe: int) -> str:
    """Write a pipe's fittings in the form that :func:`read_pipework` reads."""
    counted = zip(FITTINGS, system.fittings[pipe].tolist(), strict=True)
    parts = [name if count == 1 else f"{count:g} {name}" for name, count in counted if count]
    return " + ".join([*parts, *([f"{system.extra_m[pipe]:g} m"] if system.extra_m[pipe] else [])])


def read_supply_curve(
    source: TableSource, encoding: str | None
) -> tuple[list[tuple[float, float]], InputOrigin]:
    """Read a supply curve, such as a hydrant's ``curve.csv``, as flows in L/s with pressures in m.

    The curve ends before the lowest flow that is marked as outside the limits.
    """
    schema = TableSchema("", ("curve", "supply"), (_FLOW, _PRESSURE))
    register = read_register(source, schema, encoding=encoding)
    for column in (_FLOW, _PRESSURE):
        if not column.states_unit(heading := register.require_heading(column)):
            raise input_error(
                "{file}: end the heading {column} in its unit, as in flow_lpm or pressure_bar.",
                file=register.origin.name,
                column=heading,
            )
    points = list(zip(register.require_numbers(_FLOW), register.require_numbers(_PRESSURE), strict=True))
    if (within := _flags(register, _WITHIN_LIMITS)) is not None:
        breach_lps = min((points[index][0] for index in np.flatnonzero(~within)), default=math.inf)
        points = [point for point in points if point[0] < breach_lps]
    return points, register.origin
