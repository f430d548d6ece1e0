"""A network as EPANET understands it, read into arrays in the product's units."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .controls import read_controls
from .demands import Demands
from .epanet.codes import (
    EpanetOption,
    HeadlossFormula,
    LinkKind,
    LinkValue,
    NodeKind,
    NodeValue,
    TimeParameter,
)
from .epanet.project import EpanetProject, Floats, Indices, Mask
from .graph import Graph, SpanningTree
from .inp.islands import ANCHOR_ID
from .inp.text import ModelText
from .velocity import pipe_area_m2

#: A pump may give this many times the last flow of its curve, if it still lifts there.
MAX_PAST_CURVE = 1.25


@dataclass(frozen=True, eq=False)
class Network:
    """The nodes and links of a model in EPANET's order, with junctions first.

    Ids are the user's, and tokens are what stands for them in the text that EPANET reads. The pieces of a split
    pipe all carry that pipe's id. ``ends`` has each link's start and end node.
    """

    text: str
    backend: str
    epanet_version: str
    formula: HeadlossFormula
    length_unit_m: float
    bore_unit_mm: float
    roughness_unit: float
    duration_s: int
    clock_start_s: int
    pressure_driven: bool
    #: The time after which the patterns of demands, reservoirs and pumps repeat.
    pattern_cycle_s: int
    #: Whether the supply can change during a fire: by a tank, by the clock, or by a source's or pump's pattern.
    supply_varies: bool
    node_tokens: list[str]
    node_ids: list[str]
    node_kinds: Indices
    elevation_m: Floats
    #: The junctions that take water at any time.
    is_consumer: Mask
    has_emitter: Mask
    #: The junctions that were added where a hydrant stands on a pipe.
    is_tap: Mask
    link_tokens: list[str]
    link_ids: list[str]
    link_kinds: Indices
    ends: Indices
    length_m: Floats
    bore_mm: Floats
    roughness: Floats
    minor_loss: Floats
    has_constant_power: Mask
    #: The flow at which a pump's curve ends. It is infinite for other links, and for a pump without a curve.
    curve_end_lps: Floats
    max_pump_lps: Floats

    @cached_property
    def node_index(self) -> dict[str, int]:
        """The index of each node, by the user's id."""
        return {name: node for node, name in enumerate(self.node_ids) if name != ANCHOR_ID}

    @cached_property
    def own_nodes(self) -> Mask:
        """A mask of the user's nodes, which are all but the anchor of the islands."""
        return np.array([name != ANCHOR_ID for name in self.node_ids])

    @cached_property
    def own_links(self) -> Mask:
        """A mask of the user's links, which are all but those that tie islands to the anchor."""
        return self.own_nodes[self.ends[:, 0]]  # the anchor is where its pipes start

    @cached_property
    def is_junction(self) -> Mask:
        """A mask of the junctions, taps included."""
        return self.node_kinds == NodeKind.JUNCTION

    @cached_property
    def is_pipe(self) -> Mask:
        """A mask of the user's pipes, with or without a check valve."""
        return (self.link_kinds <= LinkKind.PIPE) & self.own_links

    @cached_property
    def is_source(self) -> Mask:
        """A mask of the tanks and reservoirs of the user's model."""
        return ~self.is_junction & self.own_nodes

    @cached_property
    def sources(self) -> list[int]:
        """The node indices of :attr:`is_source`."""
        return np.flatnonzero(self.is_source).tolist()

    @cached_property
    def tanks(self) -> Indices:
        """The node indices of the tanks."""
        return np.flatnonzero(self.node_kinds == NodeKind.TANK)

    @cached_property
    def pumps(self) -> Indices:
        """The link indices of the pumps."""
        return np.flatnonzero(self.link_kinds == LinkKind.PUMP)

    @cached_property
    def valves(self) -> Indices:
        """The link indices of the control valves."""
        return np.flatnonzero(self.link_kinds > LinkKind.PUMP)

    @cached_property
    def is_one_way(self) -> Mask:
        """A mask of the links that let water through only from their start to their end."""
        kinds = LinkKind.CHECK_VALVE_PIPE, LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV
        return np.isin(self.link_kinds, kinds)

    @cached_property
    def area_m2(self) -> Floats:
        """The cross-section of each link."""
        return pipe_area_m2(self.bore_mm)

    @cached_property
    def graph(self) -> Graph:
        """The adjacency of the nodes, for reachability."""
        return Graph(len(self.node_ids), self.ends.tolist())

    @cached_property
    def _node_by_token(self) -> dict[str, int]:
        return {token: node for node, token in enumerate(self.node_tokens)}

    def indices_of(self, tokens: Iterable[str]) -> Indices:
        """Return the indices of nodes by their tokens. Splitting pipes changes the indices, but not the tokens."""
        return np.array([self._node_by_token[token] for token in tokens], dtype=np.intp)

    def supplied(self, passable: Mask | None = None) -> Mask:
        """Mark the nodes that passable links join to a tank or reservoir, whichever way the links point."""
        return self.graph.reach(self.sources, passable)

    def downstream_of(self, node: int, passable: Mask) -> Mask:
        """Mark the nodes that water from a node can flow to, without passing through a tank or reservoir."""
        from_start, from_end = passable & self.is_junction[self.ends].T
        return self.graph.reach([node], from_start, from_end & ~self.is_one_way)

    def supply_tree(self, passable: Mask) -> SpanningTree:
        """Span the nodes that water can flow to from a source, through one-way links only in their direction."""
        return SpanningTree(self.graph, self.sources, passable, passable & ~self.is_one_way)

    def pieces_by_pipe(self) -> dict[str, list[int]]:
        """Return the links of each pipe by its id. A pipe that is split at its hydrants has several."""
        pieces = defaultdict(list)
        for link in np.flatnonzero(self.is_pipe).tolist():
            pieces[self.link_ids[link]].append(link)
        return pieces

    def tank_outflows_lps(self, flow_lps: Floats) -> Floats:
        """Return the net flow out of each of :attr:`tanks`, from the flows in the links."""
        links, tanks, signs = self._at_tanks
        return np.bincount(tanks, signs * flow_lps[links], len(self.tanks)).astype(float)

    @cached_property
    def _at_tanks(self) -> tuple[Indices, Indices, Indices]:
        """The links at tanks, each with its tank's index among the tanks and the sign of an outflow."""
        links, sides = np.nonzero(self.node_kinds[self.ends] == NodeKind.TANK)
        return links, np.searchsorted(self.tanks, self.ends[links, sides]), 1 - 2 * sides


def read_network(text: ModelText, backend: str) -> Network:
    """Open the text in one EPANET and read back what it made of it."""
    with EpanetProject(text.for_epanet, backend) as project:
        nodes, links = range(1, project.node_count + 1), range(1, project.link_count + 1)
        node_tokens = [project.get("s", "getnodeid", node) for node in nodes]
        link_tokens = [project.get("s", "getlinkid", link) for link in links]
        formula = HeadlossFormula(int(project.option(EpanetOption.HEADLOSS_FORMULA)))
        # Darcy-Weisbach roughness is in mm or in thousandths of a foot.
        roughness_unit = project.length_m if formula is HeadlossFormula.DARCY_WEISBACH else 1.0
        node_kinds = np.array([project.get("i", "getnodetype", node) for node in nodes])
        link_kinds = np.array([project.get("i", "getlinktype", link) for link in links])
        pumps = np.flatnonzero(link_kinds == LinkKind.PUMP)
        pump_flows = np.full((len(links), 2), math.inf)
        for pump in pumps.tolist():
            pump_flows[pump] = _end_and_max_flow(_pump_curve(project, text, pump))
        demands = Demands(project)
        reservoirs = np.flatnonzero(node_kinds == NodeKind.RESERVOIR)
        head_patterns = project.node_values(NodeValue.PATTERN, reservoirs)
        speed_patterns = project.link_values(LinkValue.PATTERN, pumps)
        supply_patterns = {int(pattern) for pattern in (*head_patterns, *speed_patterns)}
        taps = {row.tokens[0] for row in text.section("JUNCTIONS") if not row.line}
        ends = np.array([project.get("ii", "getlinknodes", link) for link in links], np.intp).reshape(-1, 2)
        return Network(
            text=text.for_epanet,
            backend=backend,
            epanet_version=project.version,
            formula=formula,
            length_unit_m=project.length_m,
            bore_unit_mm=project.bore_mm,
            roughness_unit=roughness_unit,
            duration_s=project.time(TimeParameter.DURATION),
            clock_start_s=project.time(TimeParameter.CLOCK_START),
            pressure_driven=project.get("iddd", "getdemandmodel")[0] != 0,
            pattern_cycle_s=demands.cycle_s(supply_patterns),
            supply_varies=bool((node_kinds == NodeKind.TANK).any())
            or read_controls(project).is_timed
            or any(map(demands.varies, supply_patterns)),
            node_tokens=node_tokens,
            node_ids=[text.name(token) for token in node_tokens],
            node_kinds=node_kinds,
            elevation_m=project.node_values(NodeValue.ELEVATION) * project.length_m,
            is_consumer=demands.consumers(),
            has_emitter=project.node_values(NodeValue.EMITTER) > 0,
            is_tap=np.array([token in taps for token in node_tokens]),
            link_tokens=link_tokens,
            link_ids=[text.name(token) for token in link_tokens],
            link_kinds=link_kinds,
            ends=ends - 1,
            length_m=project.link_values(LinkValue.LENGTH) * project.length_m,
            bore_mm=project.link_values(LinkValue.DIAMETER) * project.bore_mm,
            roughness=project.link_values(LinkValue.ROUGHNESS) * roughness_unit,
            minor_loss=project.link_values(LinkValue.MINOR_LOSS),
            has_constant_power=project.link_values(LinkValue.PUMP_POWER) > 0,
            curve_end_lps=pump_flows[:, 0] * project.flow_lps,
            max_pump_lps=pump_flows[:, 1] * project.flow_lps,
        )


def _pump_curve(project: EpanetProject, text: ModelText, pump: int) -> list[list[float]]:
    """Read the flows and heads of a pump's curve, in the model's units. A pump given by its power has none."""
    if curve := project.get("i", "getheadcurveindex", pump + 1):
        points = range(1, project.get("i", "getcurvelen", curve) + 1)
        return [project.get("dd", "getcurvevalue", curve, point) for point in points]
    # EPANET 1 writes a power, one head and flow, or a shut-off head and two such pairs, on the pump's row.
    token = project.get("s", "getlinkid", pump + 1)
    figures = next(row.tokens[3:] for row in text.section("PUMPS") if row.tokens[0] == token)
    if len(figures) < 2 or figures[0][0].isalpha():
        return []
    pairs = [figures] if len(figures) == 2 else [figures[1:3], figures[3:5]]
    return [[float(flow), float(head)] for head, flow in pairs]


def _end_and_max_flow(curve: list[list[float]]) -> tuple[float, float]:
    """Return the flow at which a pump's curve ends, and the maximum flow that the pump may give."""
    if not curve:
        return math.inf, math.inf
    # EPANET draws a curve of one point down to no head at twice its flow.
    flow, head = (2 * curve[0][0], 0.0) if len(curve) == 1 else curve[-1]
    return flow, flow * (MAX_PAST_CURVE if head > 0 else 1.0)
