"""Each pressure zone's stored water, against the reservoir that its areas need."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import networkx as nx
import numpy as np
import shapely

from ...hydraulics.epanet.project import Floats
from ...language import listing, number, tr
from ...layers.writing import records
from ...standards.reasons import Reason
from ...standards.standard import AreaType
from ...standards.verdict import Status
from .scene import Scene

COLUMNS = {
    "zone_id": "str",
    "status": "str",
    "stored_m3": "float",
    "upstream_m3": "float",
    "required_m3": "float",
    "area_type": "str",
    "tank_ids": "object",
    "buildings": "int",
    "message": "str",
    "reason": "str",
}
_REGULATORS = ("prv", "psv", "pbv", "fcv")


def find_zones(scene: Scene) -> tuple[list[dict[str, Any]], list[Any]]:
    """A row and the pipes of each zone that has buildings. Pumps, regulating valves and shut links part zones."""
    layers = scene.review.layers
    pipes, valves = records(layers["pipes"]), records(layers["valves"])
    joined = nx.Graph()
    joined.add_nodes_from([*layers["junctions"]["node_id"], *layers["tanks"]["node_id"]])
    joined.add_edges_from(
        (link["from_node"], link["to_node"])
        for link in (*pipes, *valves)
        if link["is_open"] and link["kind"] not in (*_REGULATORS, "check_valve_pipe")
    )
    parts = sorted(nx.connected_components(joined), key=lambda part: (-len(part), min(part)))
    zone_of = {node: zone for zone, part in enumerate(parts) for node in part}

    # Water comes down from another zone through a check valve or a regulator, with no pump to fail.
    downhill = nx.DiGraph()
    downhill.add_nodes_from(range(len(parts)))
    downhill.add_edges_from(
        (zone_of[link["from_node"]], zone_of[link["to_node"]])
        for link in (*pipes, *valves)
        if link["is_open"] and link["kind"] in (*_REGULATORS, "check_valve_pipe")
    )
    stores, lines, areas = (defaultdict[int, list[Any]](list) for _ in range(3))
    for tank in records(layers["tanks"]):
        stores[zone_of[tank["node_id"]]].append(tank)
    for pipe, line in zip(pipes, layers["pipes"].geometry, strict=True):
        lines[zone_of[pipe["to_node"]]] += [line] if line else []
    mains = shapely.STRtree(scene.review.in_metres("pipes"))
    levels_m = dict(zip(layers["junctions"]["node_id"], layers["junctions"]["elevation_m"], strict=True))
    least_m = scene.review.standard.limits["min_pressure"].value
    for building, pipe in mains.query_nearest(scene.shapes_m, all_matches=False).T.tolist():
        if (area := scene.areas[building]) and "reservoir" in area.figures:
            ground_m = _ground_m(pipes[pipe], mains.geometries[pipe], scene.shapes_m[building], levels_m)
            areas[zone_of[pipes[pipe]["to_node"]]].append((area, ground_m + least_m))

    rows = [
        {"zone_id": f"Z{rank}"}
        | _judged(
            areas[zone],
            stores[zone],
            [tank for above in nx.ancestors(downhill, zone) for tank in stores[above]],
        )
        for rank, zone in enumerate(sorted(areas), start=1)
    ]
    return rows, [shapely.MultiLineString(lines[zone]) for zone in sorted(areas)]


def _ground_m(pipe: dict[str, Any], line: Any, building: Any, levels_m: dict[str, float]) -> float:
    """The ground where a main is nearest to a building, from the junctions at its ends."""
    ends = [levels_m[pipe[end]] for end in ("from_node", "to_node") if pipe[end] in levels_m]
    if len(ends) < 2 or not line.length:
        return max(ends, default=-np.inf)
    return float(np.interp(line.project(building.centroid, normalized=True), (0, 1), ends))


def _stored_above(tanks: list[dict[str, Any]], heads_m: Floats) -> Floats:
    """The water in these tanks that stands above each head. It is taken to be spread evenly down to the floor."""
    stored = np.zeros(len(heads_m))
    for tank in tanks:
        if tank["stored_m3"] and tank["head_m"] is not None:
            depth_m = max(tank["head_m"] - tank["elevation_m"], 1e-6)
            stored += tank["stored_m3"] * np.clip((tank["head_m"] - heads_m) / depth_m, 0, 1)
    return stored


def _judged(
    needs: list[tuple[AreaType, float]], own: list[dict[str, Any]], above: list[dict[str, Any]]
) -> dict[str, Any]:
    """Judge a zone by its worst building. ``needs`` has each building's area type and the head that it takes."""
    heads_m = np.array([head_m for _, head_m in needs])
    required_m3 = np.array([area.figures["reservoir"].value for area, _ in needs])
    stored_m3, upstream_m3 = _stored_above(own, heads_m), _stored_above(above, heads_m)
    # A building above every tank is no measure of the storage for the rest, and is uncovered in any case.
    served = stored_m3 + upstream_m3 > 0
    spare_m3 = np.where(served | ~served.any(), stored_m3 + upstream_m3 - required_m3, np.inf)
    worst = int(spare_m3.argmin())
    area, required, stored, upstream = (
        needs[worst][0],
        *(float(one[worst]) for one in (required_m3, stored_m3, upstream_m3)),
    )
    sentences = [
        tr(
            "It stores {stored} m³, where {area} needs {required} m³.",
            stored=int(stored),
            area=area.name,
            required=number(required),
        )
    ]
    if upstream:
        sentences.append(
            tr("Another {stored} m³ can come down from other zones, which share it.", stored=int(upstream))
        )
    if (too_low := sum(tank["stored_m3"] or 0.0 for tank in (*own, *above)) - stored - upstream) >= 1:
        sentences.append(
            tr("Another {stored} m³ lies too low to give the least pressure.", stored=int(too_low))
        )
    reason = Reason.MEETS_REQUIREMENT if stored + upstream >= required else Reason.TOO_LITTLE_STORAGE
    status = Status.PASS if stored + upstream >= required else Status.FAIL
    sources = [tank["node_id"] for tank in (*own, *above) if tank["kind"] == "reservoir"]
    if status is Status.FAIL and sources:
        status, reason = Status.NOT_ASSESSED, Reason.UNKNOWN_STORAGE
        sentences.append(tr("The model gives no volume for the source {sources}.", sources=listing(sources)))
    elif status is Status.FAIL:
        sentences.append(tr("Water that must be pumped in is not counted."))
    return {
        "status": status.value,
        "stored_m3": round(stored, 1),
        "upstream_m3": round(upstream, 1),
        "required_m3": required,
        "area_type": area.name,
        "tank_ids": ", ".join(tank["node_id"] for tank in own) or None,
        "buildings": len(needs),
        "message": " ".join(sentences),
        "reason": reason.value,
    }
