"""Each pressure zone's stored water, against the reservoir that its area types need."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from ....hydraulics.epanet.project import Floats
from ....hydraulics.graph import Graph
from ....layers.writing import records
from ....standards.reasons import Reason
from ....standards.standard import AreaType
from ....standards.verdict import Status
from .problem import CoverageProblem

#: The links that part two zones but let water down from the one to the other, with no pump that can fail.
_ONE_WAY_KINDS = ("prv", "psv", "pbv", "fcv", "check_valve_pipe")


@dataclass(frozen=True, eq=False)
class ZoneStorage:
    """A pressure zone's stored water, as it serves the zone's worst-placed building."""

    pipes: shapely.MultiLineString
    buildings: int
    #: The area type of that building, and the reservoir that it needs.
    area: AreaType
    required_m3: float
    #: The water that stands high enough, in the zone's own tanks and in the zones that feed it by gravity.
    stored_m3: float
    upstream_m3: float
    #: The rest of the water in those tanks, or 0 if it is under 1 m³.
    too_low_m3: float
    tank_ids: list[str]
    #: The model's reservoirs that feed the zone by gravity. They have no volume.
    source_ids: list[str]

    @property
    def verdict(self) -> tuple[Status, Reason]:
        """The zone's status and its reason. Too little water is no failure where a source's volume is unknown."""
        if self.stored_m3 + self.upstream_m3 >= self.required_m3:
            return Status.PASS, Reason.MEETS_REQUIREMENT
        if self.source_ids:
            return Status.NOT_ASSESSED, Reason.UNKNOWN_STORAGE
        return Status.FAIL, Reason.TOO_LITTLE_STORAGE


def judge_zones(problem: CoverageProblem) -> list[ZoneStorage]:
    """Judge each zone whose buildings need a reservoir. Pumps, regulating valves and shut links bound the zones."""
    layers = problem.review.layers
    pipes = records(layers["pipes"])
    open_links = [link for link in (*pipes, *records(layers["valves"])) if link["is_open"]]
    node_ids = [*layers["junctions"]["node_id"], *layers["tanks"]["node_id"]]
    node_index = {node: index for index, node in enumerate(node_ids)}
    graph = Graph(
        len(node_ids), [(node_index[link["from_node"]], node_index[link["to_node"]]) for link in open_links]
    )
    is_two_way = np.array([link["kind"] not in _ONE_WAY_KINDS for link in open_links], bool)
    components = graph.components(np.ones(len(node_ids), bool), is_two_way)
    components.sort(key=lambda nodes: (-len(nodes), min(node_ids[node] for node in nodes)))
    zone_of = {node_ids[node]: zone for zone, nodes in enumerate(components) for node in nodes}

    tanks, lines, needs = (defaultdict[int, list[Any]](list) for _ in range(3))
    for tank in records(layers["tanks"]):
        tanks[zone_of[tank["node_id"]]].append(tank)
    for pipe, line in zip(pipes, layers["pipes"].geometry, strict=True):
        lines[zone_of[pipe["to_node"]]] += [line] if line else []
    mains = shapely.STRtree(problem.review.in_metres("pipes"))
    levels_m = dict(zip(layers["junctions"]["node_id"], layers["junctions"]["elevation_m"], strict=True))
    min_pressure_m = problem.review.standard.limits["min_pressure"].value
    for building, main in mains.query_nearest(problem.shapes_m, all_matches=False).T.tolist():
        if (area := problem.areas[building]) and "reservoir" in area.thresholds:
            ground_m = _ground_m(pipes[main], mains.geometries[main], problem.shapes_m[building], levels_m)
            needs[zone_of[pipes[main]["to_node"]]].append((area, ground_m + min_pressure_m))
    zones = []
    for zone in sorted(needs):
        # Against the flow, a regulating or check valve is followed only from its end to its start.
        feeds_zone = graph.reach(components[zone], is_two_way, np.ones_like(is_two_way))
        above = {zone_of[node_ids[node]] for node in np.flatnonzero(feeds_zone)} - {zone}
        upstream = [tank for other in sorted(above) for tank in tanks[other]]
        zones.append(_zone_storage(lines[zone], needs[zone], tanks[zone], upstream))
    return zones


def _ground_m(pipe: dict[str, Any], line: Any, building: Any, levels_m: dict[str, float]) -> float:
    """Estimate the ground where a main is nearest to a building, from the junctions at its ends."""
    ends = [levels_m[pipe[end]] for end in ("from_node", "to_node") if pipe[end] in levels_m]
    if len(ends) < 2 or not line.length:
        return max(ends, default=-np.inf)
    return float(np.interp(line.project(building.centroid, normalized=True), (0, 1), ends))


def _stored_above(tanks: list[dict[str, Any]], heads_m: Floats) -> Floats:
    """Sum the water in these tanks that stands above each head. It is taken to be spread evenly to the floor."""
    stored = np.zeros(len(heads_m))
    for tank in tanks:
        if tank["stored_m3"] and tank["head_m"] is not None:
            depth_m = max(tank["head_m"] - tank["elevation_m"], 1e-6)
            stored += tank["stored_m3"] * np.clip((tank["head_m"] - heads_m) / depth_m, 0, 1)
    return stored


def _zone_storage(
    lines: list[Any], needs: list[tuple[AreaType, float]], own: list[Any], above: list[Any]
) -> ZoneStorage:
    """Find the water that a zone has for its worst-placed building.

    ``needs`` has each building's area type and the head that it takes. ``own`` and ``above`` are the rows of the
    tanks in the zone and upstream of it.
    """
    heads_m = np.array([head_m for _, head_m in needs])
    required_m3 = np.array([area.thresholds["reservoir"].value for area, _ in needs])
    stored_m3, upstream_m3 = _stored_above(own, heads_m), _stored_above(above, heads_m)
    # A building above every tank is no measure of the storage for the rest, and is uncovered in any case.
    is_served = stored_m3 + upstream_m3 > 0
    spare_m3 = np.where(is_served | ~is_served.any(), stored_m3 + upstream_m3 - required_m3, np.inf)
    worst = int(spare_m3.argmin())
    required, stored, upstream = (float(volumes[worst]) for volumes in (required_m3, stored_m3, upstream_m3))
    too_low = sum(tank["stored_m3"] or 0.0 for tank in (*own, *above)) - stored - upstream
    volumes_m3 = required, stored, upstream, too_low if too_low >= 1 else 0.0
    tank_ids = [tank["node_id"] for tank in own]
    source_ids = [tank["node_id"] for tank in (*own, *above) if tank["kind"] == "reservoir"]
    pipes = shapely.MultiLineString(lines)
    return ZoneStorage(pipes, len(needs), needs[worst][0], *volumes_m3, tank_ids, source_ids)
