"""Which pipes have a shut-off valve."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from ..errors import InputError
from ..files import Origin
from ..hydraulics.network import Network
from ..language import tr
from .alignment import align
from .network_map import NetworkMap
from .registers.columns import Column
from .registers.reader import Source, read_register
from .registers.register import TableSchema

_ID = Column("valve_id ventil_id id littera beteckning name namn")


@dataclass(frozen=True)
class Valves:
    """The valve on each link of the network that was solved, by the link's place."""

    origin: Origin
    on_link: dict[int, str]
    notes: tuple[str, ...]
    counts: dict[int, int]


def read_valves(
    source: Source, layout: NetworkMap, solved: Network, tolerance_m: float, encoding: str | None
) -> Valves:
    """Each valve sits on the nearest main, and there on the piece that it is beside."""
    register = read_register(source, TableSchema("Point", ("valve", "ventil"), (_ID,)), encoding=encoding)
    name = register.origin.name
    places = shapely.centroid(np.array(register.geometry or [], dtype=object))
    xy, rows = shapely.get_coordinates(places, return_index=True)
    if not len(xy) or not len(layout.mains):
        raise InputError(tr("The valves in {file} and the model's pipes both need coordinates.", file=name))
    aligned = align(xy, register.crs, name, layout, tolerance_m)
    usable = ~np.isnan(aligned.xy[:, 0])
    points = shapely.points(layout.projection.xy(aligned.xy[usable]))
    found, mains = layout.mains_m.query_nearest(points, tolerance_m, all_matches=False)
    shares = np.nan_to_num(
        shapely.line_locate_point(layout.mains_m.geometries[mains], points[found], normalized=True)
    )

    pieces = defaultdict(list)  # in order along each pipe
    for link, pipe_id in enumerate(solved.link_ids):
        pieces[pipe_id].append(link)
    ids = register.texts(register.find(_ID))
    on_link = {}
    counts = Counter[int]()
    for place, main, share in zip(rows[usable][found].tolist(), mains.tolist(), shares.tolist(), strict=True):
        own = pieces[layout.network.link_ids[layout.mains[main]]]
        ends_m = np.cumsum(solved.length_m[own])
        link = own[int(np.searchsorted(ends_m, share * ends_m[-1]))]
        on_link[link], counts[link] = (
            ids[place] or tr("row {row}", row=register.rows[place]),
            counts[link] + 1,
        )
    notes = [*register.notes, *aligned.notes]
    if lost := len(register.rows) - len(found):
        notes.append(
            tr("Valves in {file} that lie on no main and were left out: {count}.", file=name, count=lost)
        )
    return Valves(register.origin, on_link, tuple(notes), counts)
