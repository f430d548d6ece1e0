"""A network as EPANET understands it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .epanet.codes import Formula, LinkKind, LinkValue, NodeKind, NodeValue, Option, Time
from .epanet.project import Floats, Indices, Mask, Project
from .graph import Graph
from .inp.islands import ANCHOR_ID
from .inp.text import ModelText


@dataclass(frozen=True, eq=False)
class Network:
    """Nodes and links in EPANET's order: junctions first. Ids are the user's, tokens are the text's.

    The pieces of a split pipe all carry that pipe's id.
    """

    text: str
    backend: str
    epanet_version: str
    formula: Formula
    length_unit_m: float
    bore_unit_mm: float
    roughness_unit: float
    duration_s: int
    clock_start_s: int
    pressure_driven: bool
    node_tokens: list[str]
    node_ids: list[str]
    node_kinds: Indices
    elevation_m: Floats
    link_tokens: list[str]
    link_ids: list[str]
    link_kinds: Indices
    ends: Indices
    length_m: Floats
    bore_mm: Floats
    roughness: Floats
    minor_loss: Floats
    has_constant_power: Mask

    @cached_property
    def node_index(self) -> dict[str, int]:
        return {name: node for node, name in enumerate(self.node_ids) if name != ANCHOR_ID}

    @cached_property
    def own_nodes(self) -> Mask:
        """All nodes but the anchor of the islands."""
        return np.array([name != ANCHOR_ID for name in self.node_ids])

    @cached_property
    def own_links(self) -> Mask:
        return self.own_nodes[self.ends[:, 0]]  # the anchor is where its pipes start

    @cached_property
    def is_junction(self) -> Mask:
        return self.node_kinds == NodeKind.JUNCTION

    @cached_property
    def is_pipe(self) -> Mask:
        return (self.link_kinds <= LinkKind.PIPE) & self.own_links

    @cached_property
    def is_one_way(self) -> Mask:
        return np.isin(
            self.link_kinds, (LinkKind.CHECK_VALVE_PIPE, LinkKind.PUMP, LinkKind.PRV, LinkKind.PSV)
        )

    @cached_property
    def area_m2(self) -> Floats:
        return np.pi * (self.bore_mm / 2000) ** 2

    @cached_property
    def graph(self) -> Graph:
        return Graph(len(self.node_ids), self.ends.tolist())

    @cached_property
    def _node_by_token(self) -> dict[str, int]:
        return {token: node for node, token in enumerate(self.node_tokens)}

    def places_of(self, tokens: Iterable[str]) -> Indices:
        """Where nodes stand in this network's lists. Splitting pipes moves them, but keeps their tokens."""
        return np.array([self._node_by_token[token] for token in tokens], dtype=np.intp)

    def supplied(self, passable: Mask | None = None) -> Mask:
        """The nodes that passable links join to a tank or reservoir."""
        return self.graph.reach(np.flatnonzero(~self.is_junction & self.own_nodes).tolist(), passable)


def read_network(text: ModelText, backend: str) -> Network:
    """Open the text in one EPANET and read back what it made of it."""
    with Project(text.for_epanet, backend) as project:
        nodes, links = range(1, project.node_count + 1), range(1, project.link_count + 1)
        node_tokens = [project.get("s", "getnodeid", node) for node in nodes]
        link_tokens = [project.get("s", "getlinkid", link) for link in links]
        formula = Formula(int(project.option(Option.HEADLOSS_FORMULA)))
        # Darcy-Weisbach roughness is in mm or in thousandths of a foot.
        roughness_unit = project.length_m if formula is Formula.DARCY_WEISBACH else 1.0
        return Network(
            text=text.for_epanet,
            backend=backend,
            epanet_version=project.version,
            formula=formula,
            length_unit_m=project.length_m,
            bore_unit_mm=project.bore_mm,
            roughness_unit=roughness_unit,
            duration_s=project.time(Time.DURATION),
            clock_start_s=project.time(Time.CLOCK_START),
            pressure_driven=project.get("iddd", "getdemandmodel")[0] != 0,
            node_tokens=node_tokens,
            node_ids=[text.name(token) for token in node_tokens],
            node_kinds=np.array([project.get("i", "getnodetype", node) for node in nodes]),
            elevation_m=project.node_values(NodeValue.ELEVATION) * project.length_m,
            link_tokens=link_tokens,
            link_ids=[text.name(token) for token in link_tokens],
            link_kinds=np.array([project.get("i", "getlinktype", link) for link in links]),
            ends=np.array([project.get("ii", "getlinknodes", link) for link in links], np.intp).reshape(-1, 2)
            - 1,
            length_m=project.link_values(LinkValue.LENGTH) * project.length_m,
            bore_mm=project.link_values(LinkValue.DIAMETER) * project.bore_mm,
            roughness=project.link_values(LinkValue.ROUGHNESS) * roughness_unit,
            minor_loss=project.link_values(LinkValue.MINOR_LOSS),
            has_constant_power=project.link_values(LinkValue.PUMP_POWER) > 0,
        )
