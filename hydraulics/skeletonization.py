"""Skeletonization: solving a large network through a smaller one that answers a draw in the same way.

A dead end without an outlet takes the same flow whatever is drawn, so it becomes a demand where it begins. Pipes
in series become one where the demands between them are too small to matter.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np

from ..errors import not_none
from ..units import GRAVITY
from .chains import PipeChains
from .epanet.codes import HeadlossFormula, LinkKind
from .epanet.project import Floats, Indices, Mask
from .extended_period import Snapshot
from .headloss import relative_resistance
from .network import Network
from .solver import Solution, Solver

#: A series of pipes is cut where its own demands could shift a head by this much.
_MAX_ERROR_M = 0.001
#: Darcy's f for that estimate: that of a badly rusted pipe.
_ROUGH_FRICTION = 0.1
_MAX_BASE_ERROR_M = 0.02
_WITHOUT_ELEMENTS = ("PATTERNS", "CURVES", "TIMES", "OPTIONS")
_REWRITTEN = ("JUNCTIONS", "DEMANDS", "PIPES")

Record = TypeVar("Record", Network, Snapshot)


@dataclass(frozen=True, eq=False)
class Skeleton:
    """A skeletonized network, with the ``nodes`` and ``links`` of the whole one that it keeps.

    The other fields map a solution back. A node's head changes as that of ``between`` two kept nodes, at
    ``share`` of the way. A link's flow changes as that of the kept link that it ``follows``, times its ``sign``,
    which is 0 in a dead end. ``moved_demand_lps`` has the demands that were moved to kept nodes.
    """

    network: Network
    snapshot: Snapshot
    moved_demand_lps: dict[int, float]
    nodes: Indices
    links: Indices
    between: Indices
    share: Floats
    follows: Indices
    sign: Floats


def skeletonize(network: Network, snapshot: Snapshot, outlets: Collection[int]) -> Skeleton:
    """Trim a network's dead ends and merge its pipes in series, keeping the nodes of the outlets."""
    lines = _parse_lines(network)
    is_plain, is_fixed = _removable(network, lines, outlets)
    node_count, link_count = len(network.node_ids), len(network.link_ids)
    load_lps, anchor, is_left = _trim_branches(network, snapshot, is_fixed)

    between = np.tile(np.arange(node_count)[:, None], 2)
    share = np.zeros(node_count)
    follows, sign = np.arange(link_count), is_left.astype(float)
    ends, length_m = network.ends.copy(), network.length_m.copy()
    for pipes, signs, nodes in _series(network, np.flatnonzero(is_left & is_plain), is_fixed, load_lps):
        equivalent_m = network.length_m[pipes] * _resistance(network, pipes) / _resistance(network, pipes[:1])
        along_m = np.cumsum(equivalent_m)
        between[nodes[1:-1]], share[nodes[1:-1]] = (nodes[0], nodes[-1]), along_m[:-1] / along_m[-1]
        follows[pipes], sign[pipes], is_left[pipes[1:]] = pipes[0], signs, False
        ends[pipes[0]], length_m[pipes[0]] = (nodes[0], nodes[-1]), along_m[-1]
    between, share = between[anchor], share[anchor]

    is_kept = between[:, 0] == np.arange(node_count)
    node_index = np.cumsum(is_kept) - 1
    link_index = np.cumsum(is_left) - 1
    moved = snapshot.demand_lps * ~is_kept
    between = node_index[between]
    moved_to_node = sum(
        np.bincount(between[:, end], moved * part, int(is_kept.sum()))
        for end, part in enumerate((1 - share, share))
    )
    nodes, links = np.flatnonzero(is_kept), np.flatnonzero(is_left)
    whole = replace(network, ends=ends, length_m=length_m)
    text = _skeleton_text(lines, whole, is_kept, is_left, is_left & (length_m != network.length_m))
    return Skeleton(
        replace(_subset(whole, nodes, links), text=text, ends=node_index[ends[links]]),
        _subset(snapshot, nodes, links),
        {node: flow for node, flow in enumerate(np.asarray(moved_to_node).tolist()) if flow},
        nodes,
        links,
        between,
        share,
        np.maximum(link_index[follows], 0),
        sign,
    )


def _parse_lines(network: Network) -> list[tuple[str, list[str], str]]:
    """Split the model text into lines, each as its section, its words and its text."""
    lines, section = [], ""
    for line in network.text.splitlines():
        section = line[1:-1] if line.startswith("[") else section
        lines.append((section, [] if line.startswith("[") else line.partition(";")[0].split(), line))
    return lines


def _removable(
    network: Network, lines: list[tuple[str, list[str], str]], outlets: Collection[int]
) -> tuple[Mask, Mask]:
    """Mark the open pipes between junctions that nothing else in the model names, and the nodes that must stay."""
    named = {
        word
        for section, words, _ in lines
        if section not in (*_REWRITTEN, *_WITHOUT_ELEMENTS, "")
        for word in (words if section in ("CONTROLS", "RULES") else words[:1])  # those that may be an id
    }
    closed_pipes = {
        words[0]
        for section, words, _ in lines
        if section == "PIPES" and any(word.upper() == "CLOSED" for word in words[6:])
    }
    is_plain = (network.link_kinds == LinkKind.PIPE) & network.is_junction[network.ends].all(axis=1)
    is_plain &= np.array([token not in named and token not in closed_pipes for token in network.link_tokens])
    is_fixed = ~network.is_junction | np.array([token in named for token in network.node_tokens])
    is_fixed[[*outlets, *network.ends[~is_plain].ravel()]] = True
    return is_plain, is_fixed


def _trim_branches(network: Network, snapshot: Snapshot, is_fixed: Mask) -> tuple[Floats, Indices, Mask]:
    """Remove the dead ends, from their tips inward.

    Returns each node's demand with that of its dead ends, the node where its dead end begins, and a mask of the
    links that are left.
    """
    neighbours = network.graph.neighbours
    fixed = is_fixed.tolist()
    degree = [len(links) for links in neighbours]
    load = snapshot.demand_lps.tolist()
    is_left = [True] * len(network.link_ids)
    tips = [node for node, count in enumerate(degree) if count == 1 and not fixed[node]]
    trimmed = []
    for tip in tips:
        link, parent, _ = next(step for step in neighbours[tip] if is_left[step[0]])
        is_left[link], load[parent], degree[parent] = False, load[parent] + load[tip], degree[parent] - 1
        trimmed.append((tip, parent))
        if degree[parent] == 1 and not fixed[parent]:
            tips.append(parent)
    anchor = list(range(len(degree)))
    for tip, parent in reversed(trimmed):
        anchor[tip] = anchor[parent]
    return np.array(load), np.array(anchor), np.array(is_left)


def _resistance(network: Network, pipes: Indices) -> Floats:
    """Return figures in proportion to the pipes' resistance per metre.

    With Darcy-Weisbach only like pipes are merged, so there they are all 1.
    """
    if network.formula is HeadlossFormula.DARCY_WEISBACH:
        return np.ones(len(pipes))
    return relative_resistance(network.formula, network.bore_mm[pipes], network.roughness[pipes])


def _series(
    network: Network, plain: Indices, is_fixed: Mask, load_lps: Floats
) -> list[tuple[Indices, Indices, Indices]]:
    """Find the series of two or more pipes that can be merged: their pipes, signs along the series, and nodes."""
    chains = PipeChains.of(len(is_fixed), network.ends[plain], np.flatnonzero(is_fixed).tolist())
    pipes = plain[chains.pipes]
    sizes = np.column_stack((network.bore_mm[pipes], network.roughness[pipes]))
    has_minor = network.minor_loss[pipes] > 0
    is_apart = chains.begins_run | has_minor | np.roll(has_minor, 1)
    if network.formula is HeadlossFormula.DARCY_WEISBACH:
        is_apart |= (sizes != np.roll(sizes, 1, axis=0)).any(axis=1)
    velocity_heads = _ROUGH_FRICTION * network.length_m[pipes] / (sizes[:, 0] / 1000)
    squares = velocity_heads / (2 * GRAVITY) / (1000 * network.area_m2[pipes]) ** 2
    firsts, square, demand_lps, first_node = [], 0.0, 0.0, -1
    columns = is_apart, squares, chains.start, chains.end, np.abs(load_lps[chains.start])
    steps = zip(*(column.tolist() for column in columns), strict=True)
    for index, (apart, own_square, start, end, load) in enumerate(steps):
        square, demand_lps = square + own_square, demand_lps + load
        if apart or end == first_node or square * (demand_lps / 2) ** 2 > _MAX_ERROR_M:
            firsts.append(index)
            square, demand_lps, first_node = own_square, 0.0, start
    series = [slice(first, after) for first, after in pairwise([*firsts, len(pipes)]) if after - first > 1]
    return [
        (pipes[run], chains.sign[run], np.append(chains.start[run.start], chains.end[run])) for run in series
    ]


def _skeleton_text(
    lines: list[tuple[str, list[str], str]], network: Network, is_kept: Mask, is_left: Mask, is_merged: Mask
) -> str:
    """Write the model text without what is removed, and with the new ends and lengths of merged pipes."""
    nodes = {network.node_tokens[node] for node in np.flatnonzero(is_kept)}
    links = {network.link_tokens[link]: link for link in np.flatnonzero(is_left).tolist()}
    kept = []
    for section, words, line in lines:
        is_element = words and section in _REWRITTEN and words[0].upper() != "MULTIPLY"
        if is_element and words[0] not in (links if section == "PIPES" else nodes):
            continue
        if words and section == "PIPES" and is_merged[link := links[words[0]]]:
            start, end = (network.node_tokens[node] for node in network.ends[link])
            length = repr(float(network.length_m[link] / network.length_unit_m))
            line = " ".join([words[0], start, end, length, *words[4:]])
        kept.append(line)
    return "\n".join([*kept, ""])


def _subset(whole: Record, nodes: Indices, links: Indices) -> Record:
    """Cut every list and array of a network or a snapshot down to these nodes and links."""
    of_nodes = (
        *("node_tokens", "node_ids", "node_kinds", "elevation_m", "is_consumer", "has_emitter", "is_tap"),
        *("demand_lps", "head_m", "stored_m3"),
    )

    parts: dict[str, Any] = {}
    for field in fields(whole):
        values, chosen = getattr(whole, field.name), nodes if field.name in of_nodes else links
        if isinstance(values, np.ndarray):
            parts[field.name] = values[chosen]
        elif isinstance(values, list):
            parts[field.name] = [values[index] for index in chosen.tolist()]
    return replace(whole, **parts)


class SkeletonSolver:
    """A solver that takes draws at the outlets, solves the skeleton, and gives solutions of the whole network."""

    def __init__(self, whole: Solver, outlets: Collection[int]) -> None:
        self._skeleton = skeleton = skeletonize(whole.network, whole.snapshot, outlets)
        self._base = not_none(whole.base, "the solution without a draw")
        self._solver = Solver(skeleton.network, skeleton.snapshot, moved_demand_lps=skeleton.moved_demand_lps)
        self._node_index = {node: index for index, node in enumerate(skeleton.nodes.tolist())}
        base = self._solver.base
        #: Whether its solution without a draw is that of the whole network. If not, it must not be used.
        self.is_faithful = bool(
            base
            and np.array_equal(base.states, self._base.states)
            and np.abs(base.head_m - self._base.head_m[skeleton.nodes])[self._solver.supplied(base)].max()
            <= _MAX_BASE_ERROR_M
        )

    @property
    def solves(self) -> int:
        """The number of solves that have been made on the skeleton."""
        return self._solver.solves

    def solve(self, draws_lps: Mapping[int, float], *, warm_start: bool = False) -> Solution | None:
        """Solve as :meth:`Solver.solve` does, by adding the skeleton's changes to the whole network's base."""
        skeleton, base = self._skeleton, self._solver.base
        draws = {self._node_index[node]: flow for node, flow in draws_lps.items()}
        solution = self._solver.solve(draws, warm_start=warm_start)
        if solution is None or base is None:
            return None
        rise = solution.head_m - base.head_m
        first = rise[skeleton.between[:, 0]]
        head_m = self._base.head_m + first + skeleton.share * (rise[skeleton.between[:, 1]] - first)
        flow_lps = self._base.flow_lps + skeleton.sign * (solution.flow_lps - base.flow_lps)[skeleton.follows]
        return replace(solution, head_m=head_m, flow_lps=flow_lps)
