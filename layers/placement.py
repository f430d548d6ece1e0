"""Snap each hydrant to the junction, or the point on a main, at which it draws."""

import math
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..hydraulics.epanet.project import Floats
from ..hydraulics.splitting import Tap
from ..language import number, tr
from .hydrants import Hydrant
from .network_map import NetworkMap

_AT_JUNCTION_M = 0.5  # nearer than this to a pipe's end is at that end
_TIE_M = 0.01
_MIN_SHARE_OF_IDS = 0.9
#: Another main is about as near if it is within twice the distance and this much more, or at most 5 m farther.
_SLACK_M, _MAX_FARTHER_M = 0.5, 5.0


@dataclass(frozen=True)
class Placement:
    """Where a hydrant draws: a junction or a tap on a pipe, or else the reason why there is neither."""

    at: int | Tap | None
    distance_m: float = math.nan
    problem: str | None = None
    caveats: tuple[str, ...] = ()
    #: The main that it was snapped to, and its placements on other mains that are about as near.
    pipe: int | None = None
    alternatives: tuple["Placement", ...] = ()


def place_on_mains(
    hydrants: list[Hydrant], xy: Floats, layout: NetworkMap, tolerance_m: float
) -> list[Placement]:
    """Place each hydrant at the junction that its row names, or one with its id close by, or else the nearest main."""
    network = layout.network
    xy_m, nodes_m = layout.projection.xy(xy), layout.projection.xy(layout.geometry.node_xy)
    junctions = {name: node for name, node in network.node_index.items() if network.is_junction[node]}
    # Where no position can vouch for it, a numeric id is trusted only if the register's ids are the model's.
    ids_are_nodes = sum(hydrant.id in junctions for hydrant in hydrants) >= _MIN_SHARE_OF_IDS * len(hydrants)

    def place_one(hydrant: Hydrant, point: Floats) -> Placement:
        def at_junction(name: str) -> Placement:
            return Placement(junctions[name], float(np.hypot(*(point - nodes_m[junctions[name]]))))

        if hydrant.node in junctions:
            named = at_junction(hydrant.node)
            if named.distance_m > tolerance_m:
                caveat = tr(
                    "It lies {distance} m from the node that its row names.",
                    distance=number(named.distance_m, 0),
                )
                return replace(named, caveats=(caveat,))
            return named
        unknown = (tr("The model has no junction “{node}”.", node=hydrant.node),) if hydrant.node else ()
        if hydrant.id in junctions and hydrant.may_name_junction:
            namesake = at_junction(hydrant.id)
            may_be_chance = hydrant.id.isdigit() and not ids_are_nodes
            if namesake.distance_m <= tolerance_m:
                # A number may equal a junction's by chance, so the main that it stands on is tried too.
                snapped = _snap(point, layout, tolerance_m, hydrant.pipe) if may_be_chance else namesake
                others = () if snapped.at in (None, namesake.at) else (snapped, *snapped.alternatives)
                return replace(namesake, caveats=unknown, alternatives=others)
            if math.isnan(namesake.distance_m) and not unknown and not may_be_chance:
                return replace(namesake, caveats=(tr("It is matched to the model by its id alone."),))
        snapped = _snap(point, layout, tolerance_m, hydrant.pipe)
        if snapped.problem:
            return replace(snapped, problem=" ".join((*unknown, snapped.problem)))
        return replace(snapped, caveats=unknown)

    return [place_one(hydrant, point) for hydrant, point in zip(hydrants, xy_m, strict=True)]


def _snap(xy_m: Floats, layout: NetworkMap, tolerance_m: float, named_pipe: str) -> Placement:
    """Snap a point to the nearest main, or to the one that its row names, and keep those about as near."""
    if not np.isfinite(xy_m).all():
        return Placement(None, problem=tr("It has no position, and names no junction of the model."))
    if not len(layout.mains):
        problem = tr("The model has no coordinates, and the row names no junction of it.")
        return Placement(None, problem=problem)
    network = layout.network
    tree = layout.mains_m
    point = shapely.Point(xy_m)
    distance = float(point.distance(tree.geometries[tree.nearest(point)]))
    if distance > tolerance_m:
        problem = tr(
            "The nearest main is {distance} m away, beyond the tolerance of {tolerance} m.",
            distance=number(distance, 0),
            tolerance=number(tolerance_m),
        )
        return Placement(None, distance, problem)
    about_as_near = tree.query(point, "dwithin", distance + min(distance + _SLACK_M, _MAX_FARTHER_M))
    in_reach = tree.query(point, "dwithin", tolerance_m) if named_pipe else ()
    candidates = {*about_as_near, *in_reach}
    named = [main for main in candidates if network.link_ids[layout.mains[main]] == named_pipe]
    placements = [_on_main(point, int(main), layout) for main in named or about_as_near]
    # Of mains that are equally near, the thinnest comes first.
    tied_m = distance + _TIE_M
    placements.sort(key=lambda main: (max(main.distance_m, tied_m), network.bore_mm[main.pipe], main.pipe))
    nearest = placements[0]
    # The junctions at the ends of its own main are no other main.
    taken = {nearest.at, *network.ends[nearest.pipe].tolist()}
    others = {placement.at: placement for placement in reversed(placements) if placement.at not in taken}
    return replace(nearest, alternatives=tuple(reversed(others.values())))


def _on_main(point: shapely.Point, main: int, layout: NetworkMap) -> Placement:
    """Find the nearest placement to a point on one of the drawn mains."""
    network, pipe, line = layout.network, int(layout.mains[main]), layout.mains_m.geometries[main]
    distance = float(point.distance(line))
    share = line.project(point, normalized=True) if line.length else 0.5
    length_m = float(network.length_m[pipe])
    along_m = share * length_m
    end = int(network.ends[pipe, int(share > 0.5)])
    if min(along_m, length_m - along_m) <= _AT_JUNCTION_M and network.is_junction[end]:
        return Placement(end, distance, pipe=pipe)
    margin_m = min(_AT_JUNCTION_M, length_m / 2)
    tap = Tap(pipe, min(max(round(along_m, 1), margin_m), length_m - margin_m))
    return Placement(tap, distance, pipe=pipe)
