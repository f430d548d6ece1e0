"""Shut-off valves, read from a register and snapped to the pipes."""

from collections import Counter, defaultdict
from dataclasses import dataclass

import numpy as np
import shapely

from ..errors import input_error
from ..files import InputOrigin
from ..hydraulics.network import Network
from ..language import ntr, tr
from .alignment import align_to_network
from .network_map import NetworkMap
from .registers.columns import Column
from .registers.reader import TableSource, read_register
from .registers.register import TableSchema

_ID = Column("valve_id ventil_id id littera beteckning name namn")


@dataclass(frozen=True)
class ShutoffValves:
    """The shut-off valves on the links of the network that is solved.

    Attributes
    ----------
    on_link
        The id of a valve on each link that has one, by the link's index.
    counts
        How many valves each of those links has.
    """

    origin: InputOrigin
    id_by_link: dict[int, str]
    notes: tuple[str, ...]
    counts: dict[int, int]


def read_valves(
    source: TableSource, layout: NetworkMap, solved: Network, tolerance_m: float, encoding: str | None
) -> ShutoffValves:
    """Read a register of shut-off valves, and snap each to the nearest main within the tolerance.

    Where ``solved`` has split that main, the valve goes on the piece that it is beside.
    """
    register = read_register(source, TableSchema("Point", ("valve", "ventil"), (_ID,)), encoding=encoding)
    name = register.origin.name
    centroids = shapely.centroid(np.array(register.geometry or [], dtype=object))
    xy, rows = shapely.get_coordinates(centroids, return_index=True)
    if not len(xy) or not len(layout.mains):
        raise input_error("The valves in {file} and the model's pipes both need coordinates.", file=name)
    aligned = align_to_network(xy, register.crs, name, layout, tolerance_m)
    usable = ~np.isnan(aligned.xy[:, 0])
    points = shapely.points(layout.projection.xy(aligned.xy[usable]))
    snapped, mains = layout.mains_m.query_nearest(points, tolerance_m, all_matches=False)
    lines = layout.mains_m.geometries[mains]
    shares = np.nan_to_num(shapely.line_locate_point(lines, points[snapped], normalized=True))

    pieces = defaultdict(list)  # in order along each pipe
    for link, pipe_id in enumerate(solved.link_ids):
        pieces[pipe_id].append(link)
    ids = register.texts(register.find(_ID))
    id_by_link = {}
    counts = Counter[int]()
    indices = rows[usable][snapped].tolist()
    for index, main, share in zip(indices, mains.tolist(), shares.tolist(), strict=True):
        links = pieces[layout.network.link_ids[layout.mains[main]]]
        ends_m = np.cumsum(solved.length_m[links])
        link = links[int(np.searchsorted(ends_m, share * ends_m[-1]))]
        id_by_link[link] = ids[index] or tr("row {row}", row=register.rows[index])
        counts[link] += 1
    notes = [*register.notes, *aligned.notes]
    if unsnapped := len(register.rows) - len(snapped):
        notes.append(
            ntr(
                "{count} valve in {file} lies on no main, and was left out.",
                "{count} valves in {file} lie on no main, and were left out.",
                unsnapped,
                file=name,
            )
        )
    return ShutoffValves(register.origin, id_by_link, tuple(notes), counts)
