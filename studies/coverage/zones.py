"""Each pressure zone's stored water, against the reservoir that its areas need."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import networkx as nx
import shapely

from ...language import listing, number, tr
from ...layers.writing import records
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
    for building, pipe in mains.query_nearest(scene.shapes_m, all_matches=False).T.tolist():
        if (area := scene.areas[building]) and "reservoir" in area.figures:
            areas[zone_of[pipes[pipe]["to_node"]]].append(area)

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


def _judged(areas: list[AreaType], own: list[dict[str, Any]], above: list[dict[str, Any]]) -> dict[str, Any]:
    area = max(areas, key=lambda area: area.figures["reservoir"].value)
    required = area.figures["reservoir"].value
    stored, upstream = (sum(tank["stored_m3"] or 0.0 for tank in tanks) for tanks in (own, above))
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
    status = Status.PASS if stored + upstream >= required else Status.FAIL
    sources = [tank["node_id"] for tank in (*own, *above) if tank["kind"] == "reservoir"]
    if status is Status.FAIL and sources:
        status = Status.NOT_ASSESSED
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
        "buildings": len(areas),
        "message": " ".join(sentences),
    }
