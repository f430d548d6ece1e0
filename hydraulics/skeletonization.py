"""Solve a large network through a smaller one that answers a draw in the same way.

A dead end without an outlet takes the same flow whatever is drawn, so it becomes a demand where it begins.
Pipes in a row become one where the demands between them are too small to matter.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar

import numpy as np

from ..errors import not_none
from ..units import GRAVITY
from .chains import Chains
from .epanet.codes import Formula, LinkKind
from .epanet.project import Floats, Indices, Mask
from .extended_period import Snapshot
from .headloss import relative_resistance
from .network import Network
from .solver import Solution, Solver

#: A row is cut where its own demands could shift a head by this much.
_MOST_ERROR_M = 0.001
#: Darcy's f for that estimate: that of a badly rusted pipe.
_ROUGH = 0.1
_MOST_BASE_ERROR_M = 0.02
_NAME_NO_ELEMENT = ("PATTERNS", "CURVES", "TIMES", "OPTIONS")
_REWRITTEN = ("JUNCTIONS", "DEMANDS", "PIPES")

Record = TypeVar("Record", Network, Snapshot)


@dataclass(frozen=True, eq=False)
class Skeleton:
    """The smaller network, with the ``nodes`` and ``links`` of the whole one that it keeps.

    A node's head changes as that of ``between`` two kept nodes, at ``share`` of the way. A link's flow
    changes as that of the kept link that it ``follows``, times its ``sign``, which is 0 in a dead end.
    """

    network: Network
    moment: Snapshot
    standing_lps: dict[int, float]
    nodes: Indices
    links: Indices
    between: Indices
    share: Floats
    follows: Indices
    sign: Floats


def skeletonize(network: Network, moment: Snapshot, outlets: Collection[int]) -> Skeleton:
    lines = _lines(network)
    is_plain, is_fixed = _foldable(network, lines, outlets)
    node_count, link_count = len(network.node_ids), len(network.link_ids)
    load_lps, anchor, is_left = _prune(network, moment, is_fixed)

    between = np.tile(np.arange(node_count)[:, None], 2)
    share = np.zeros(node_count)
    follows, sign = np.arange(link_count), is_left.astype(float)
    ends, length_m = network.ends.copy(), network.length_m.copy()
    for pipes, signs, nodes in _rows(network, np.flatnonzero(is_left & is_plain), is_fixed, load_lps):
        along_m = np.cumsum(
            network.length_m[pipes] * _resistance(network, pipes) / _resistance(network, pipes[:1])
        )
        between[nodes[1:-1]], share[nodes[1:-1]] = (nodes[0], nodes[-1]), along_m[:-1] / along_m[-1]
        follows[pipes], sign[pipes], is_left[pipes[1:]] = pipes[0], signs, False
        ends[pipes[0]], length_m[pipes[0]] = (nodes[0], nodes[-1]), along_m[-1]
    between, share = between[anchor], share[anchor]

    is_kept = between[:, 0] == np.arange(node_count)
    node_place = np.cumsum(is_kept) - 1
    link_place = np.cumsum(is_left) - 1
    moved = moment.demand_lps * ~is_kept
    between = node_place[between]
    standing = sum(
        np.bincount(between[:, end], moved * part, int(is_kept.sum()))
        for end, part in enumerate((1 - share, share))
    )
    nodes, links = np.flatnonzero(is_kept), np.flatnonzero(is_left)
    whole = replace(network, ends=ends, length_m=length_m)
    text = _text(lines, whole, is_kept, is_left, is_left & (length_m != network.length_m))
    return Skeleton(
        replace(_part(whole, nodes, links), text=text, ends=node_place[ends[links]]),
        _part(moment, nodes, links),
        {node: flow for node, flow in enumerate(np.asarray(standing).tolist()) if flow},
        nodes,
        links,
        between,
        share,
        np.maximum(link_place[follows], 0),
        sign,
    )


def _lines(network: Network) -> list[tuple[str, list[str], str]]:
    """Each line of the text, with its section and its words."""
    found, section = [], ""
    for line in network.text.splitlines():
        section = line[1:-1] if line.startswith("[") else section
        found.append((section, [] if line.startswith("[") else line.partition(";")[0].split(), line))
    return found


def _foldable(
    network: Network, lines: list[tuple[str, list[str], str]], outlets: Collection[int]
) -> tuple[Mask, Mask]:
    """The open pipes between junctions that nothing else in the model names, and the nodes that must stay."""
    named = {
        word
        for section, words, _ in lines
        if section not in (*_REWRITTEN, *_NAME_NO_ELEMENT, "")
        for word in _ids(section, words)
    }
    is_shut = {
        words[0]
        for section, words, _ in lines
        if section == "PIPES" and any(word.upper() == "CLOSED" for word in words[6:])
    }
    is_plain = (network.link_kinds == LinkKind.PIPE) & network.is_junction[network.ends].all(axis=1)
    is_plain &= np.array([token not in named and token not in is_shut for token in network.link_tokens])
    is_fixed = ~network.is_junction | np.array([token in named for token in network.node_tokens])
    is_fixed[[*outlets, *network.ends[~is_plain].ravel()]] = True
    return is_plain, is_fixed


def _ids(section: str, words: list[str]) -> list[str]:
    return words if section in ("CONTROLS", "RULES") else words[:1]


def _prune(network: Network, moment: Snapshot, is_fixed: Mask) -> tuple[Floats, Indices, Mask]:
    """Each node's demand with its dead ends', the node where its dead end begins, and the links that are left."""
    neighbours = network.graph.neighbours
    fixed = is_fixed.tolist()
    degree = [len(links) for links in neighbours]
    load = moment.demand_lps.tolist()
    is_left = [True] * len(network.link_ids)
    tips = [node for node, count in enumerate(degree) if count == 1 and not fixed[node]]
    taken = []
    for tip in tips:
        link, parent, _ = next(step for step in neighbours[tip] if is_left[step[0]])
        is_left[link], load[parent], degree[parent] = False, load[parent] + load[tip], degree[parent] - 1
        taken.append((tip, parent))
        if degree[parent] == 1 and not fixed[parent]:
            tips.append(parent)
    anchor = list(range(len(degree)))
    for tip, parent in reversed(taken):
        anchor[tip] = anchor[parent]
    return np.array(load), np.array(anchor), np.array(is_left)


def _resistance(network: Network, pipes: Indices) -> Floats:
    """For a metre, in proportion. With Darcy-Weisbach only like pipes are joined, so there it does not matter."""
    if network.formula is Formula.DARCY_WEISBACH:
        return np.ones(len(pipes))
    return relative_resistance(network.formula, network.bore_mm[pipes], network.roughness[pipes])


def _rows(
    network: Network, plain: Indices, is_fixed: Mask, load_lps: Floats
) -> list[tuple[Indices, Indices, Indices]]:
    """Two or more pipes that can be one: the pipes, their signs along the row, and its nodes."""
    chains = Chains.of(len(is_fixed), network.ends[plain], np.flatnonzero(is_fixed).tolist())
    pipes = plain[chains.pipes]
    sizes = np.column_stack((network.bore_mm[pipes], network.roughness[pipes]))
    has_minor = network.minor_loss[pipes] > 0
    is_apart = chains.begins_run | has_minor | np.roll(has_minor, 1)
    if network.formula is Formula.DARCY_WEISBACH:
        is_apart |= (sizes != np.roll(sizes, 1, axis=0)).any(axis=1)
    squares = (
        _ROUGH
        * network.length_m[pipes]
        / (sizes[:, 0] / 1000)
        / (2 * GRAVITY)
        / (1000 * network.area_m2[pipes]) ** 2
    )
    firsts, square, taken, first_node = [], 0.0, 0.0, -1
    columns = is_apart, squares, chains.start, chains.end, np.abs(load_lps[chains.start])
    steps = zip(*(column.tolist() for column in columns), strict=True)
    for place, (apart, own_square, start, end, load) in enumerate(steps):
        square, taken = square + own_square, taken + load
        if apart or end == first_node or square * (taken / 2) ** 2 > _MOST_ERROR_M:
            firsts.append(place)
            square, taken, first_node = own_square, 0.0, start
    return [
        (
            pipes[first:after],
            chains.sign[first:after],
            np.append(chains.start[first], chains.end[first:after]),
        )
        for first, after in zip(firsts, [*firsts[1:], len(pipes)], strict=False)
        if after - first > 1
    ]


def _text(
    lines: list[tuple[str, list[str], str]], network: Network, is_kept: Mask, is_left: Mask, is_row: Mask
) -> str:
    nodes = {network.node_tokens[node] for node in np.flatnonzero(is_kept)}
    links = {network.link_tokens[link]: link for link in np.flatnonzero(is_left).tolist()}
    kept = []
    for section, words, line in lines:
        if (
            words
            and section in _REWRITTEN
            and words[0] not in (links if section == "PIPES" else nodes)
            and words[0].upper() != "MULTIPLY"
        ):
            continue
        if words and section == "PIPES" and is_row[link := links[words[0]]]:
            start, end = (network.node_tokens[node] for node in network.ends[link])
            length = repr(float(network.length_m[link] / network.length_unit_m))
            line = " ".join([words[0], start, end, length, *words[4:]])
        kept.append(line)
    return "\n".join([*kept, ""])


def _part(whole: Record, nodes: Indices, links: Indices) -> Record:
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
    """Takes draws at the outlets of a whole network's solver, and gives solutions of the whole."""

    def __init__(self, whole: Solver, outlets: Collection[int]) -> None:
        self._fold = folded = skeletonize(whole.network, whole.moment, outlets)
        self._base = not_none(whole.base, "the solution without a draw")
        self._small = Solver(folded.network, folded.moment, standing_lps=folded.standing_lps)
        self._place = {node: place for place, node in enumerate(folded.nodes.tolist())}
        small = self._small.base
        #: Whether it has the whole's solution without a draw. If not, it must not be used.
        self.is_true = bool(
            small
            and np.array_equal(small.states, self._base.states)
            and np.abs(small.head_m - self._base.head_m[folded.nodes])[self._small.supplied(small)].max()
            <= _MOST_BASE_ERROR_M
        )

    @property
    def solves(self) -> int:
        return self._small.solves

    def solve(self, draws_lps: Mapping[int, float], *, carry_on: bool = False) -> Solution | None:
        folded, base = self._fold, self._small.base
        found = self._small.solve(
            {self._place[node]: flow for node, flow in draws_lps.items()}, carry_on=carry_on
        )
        if found is None or base is None:
            return None
        rise = found.head_m - base.head_m
        first = rise[folded.between[:, 0]]
        return replace(
            found,
            head_m=self._base.head_m + first + folded.share * (rise[folded.between[:, 1]] - first),
            flow_lps=self._base.flow_lps + folded.sign * (found.flow_lps - base.flow_lps)[folded.follows],
        )
