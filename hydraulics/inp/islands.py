"""The anchoring of islands: parts that no link joins to a source, which would make the model unsolvable."""

from dataclasses import replace

from ..graph import Graph
from .text import LINK_SECTIONS, InpRow, ModelText

# So far below any ground that no draw from an island can ever keep its pressure.
_ANCHOR_HEAD = "-5000"
ANCHOR_ID = ""


def anchor_islands(text: ModelText) -> ModelText:
    """Tie each island to a reservoir of our own, which touches nothing else.

    The reservoir and its pipes have the empty id, which no element of the user's can have.
    """
    sources = [row.tokens[0] for row in text.section("RESERVOIRS", "TANKS")]
    tokens = list(dict.fromkeys([*sources, *(row.tokens[0] for row in text.section("JUNCTIONS"))]))
    index = {token: node for node, token in enumerate(tokens)}
    ends = [row.tokens[1:3] for row in text.section(*LINK_SECTIONS)]
    if not sources or not all(len(pair) == 2 and pair[0] in index and pair[1] in index for pair in ends):
        return text  # for EPANET to complain about
    graph = Graph(len(tokens), [(index[start], index[end]) for start, end in ends])
    islands = graph.components(~graph.reach(index[source] for source in sources))
    if not islands:
        return text
    text, (anchor, *ties) = text.with_aliases([ANCHOR_ID] * (len(islands) + 1))
    rows = [InpRow("RESERVOIRS", (anchor, _ANCHOR_HEAD))]
    # A roughness of 1 is valid in all three headloss formulas.
    for tie, island in zip(ties, islands, strict=True):
        rows.append(InpRow("PIPES", (tie, anchor, tokens[island[0]], "1", "100", "1")))
    return replace(text, rows=(*text.rows, *rows))
