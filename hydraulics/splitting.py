"""The splitting of pipes, which adds junctions along them without changing what they do."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace

from .epanet.codes import NodeKind
from .epanet.project import Floats
from .inp.text import InpRow, ModelText
from .network import Network


@dataclass(frozen=True, order=True)
class Tap:
    """A point on a pipe, ``along_m`` from its start by the model's length."""

    pipe: int
    along_m: float

    def name(self, network: Network) -> str:
        """Return the id of the tap's junction, such as ``P1@12.5``."""
        return f"{network.link_ids[self.pipe]}@{self.along_m:.1f}"

    def between_ends(self, network: Network, levels_m: Floats) -> float:
        """Interpolate a level of the pipe's two nodes at the tap.

        A reservoir's level says nothing of the ground, so it is left out.
        """
        ends = network.ends[self.pipe]
        start, end = levels_m[ends]
        start_is_reservoir, end_is_reservoir = network.node_kinds[ends] == NodeKind.RESERVOIR
        if start_is_reservoir != end_is_reservoir:
            return float(end if start_is_reservoir else start)
        return float(start + (end - start) * self.along_m / network.length_m[self.pipe])


def split_pipes(text: ModelText, network: Network, taps: Iterable[Tap]) -> tuple[ModelText, dict[Tap, str]]:
    """Split pipes by inserting a junction at each tap. Returns the new model text and the junctions' tokens.

    The last piece keeps the pipe's token and with it the status, the controls and any check valve. A tap on a
    pipe with a check valve is thus fed from upstream alone, which holds wherever the valve really is. The minor
    loss is shared out by length.
    """
    ordered = sorted(set(taps))
    if not ordered:
        return text, {}
    text, junctions = text.with_aliases(tap.name(network) for tap in ordered)
    text, pieces = text.with_aliases(network.link_ids[tap.pipe] for tap in ordered)
    on_pipe = defaultdict(list)
    for tap, junction, piece in zip(ordered, junctions, pieces, strict=True):
        on_pipe[network.link_tokens[tap.pipe]].append((tap, junction, piece))

    levels = [tap.between_ends(network, network.elevation_m) / network.length_unit_m for tap in ordered]
    rows = [InpRow("JUNCTIONS", (token, repr(level))) for token, level in zip(junctions, levels, strict=True)]
    for row in text.rows:
        cuts = on_pipe.get(row.tokens[0]) if row.section in ("PIPES", "LEAKAGE") else None
        if not cuts:
            rows.append(row)
        elif row.section == "LEAKAGE":  # given per length, so each piece has the same figures
            rows += [row, *(InpRow(row.section, (piece, *row.tokens[1:])) for *_, piece in cuts)]
        else:
            rows += _pieces(row, cuts, network)
    return replace(text, rows=tuple(rows)), dict(zip(ordered, junctions, strict=True))


def _pieces(row: InpRow, cuts: list[tuple[Tap, str, str]], network: Network) -> list[InpRow]:
    """Turn a pipe's row into a row for each piece. A cut is a tap, its junction's token and its piece's token."""
    pipe = cuts[0][0].pipe
    length_m = float(network.length_m[pipe])
    bore = f"{network.bore_mm[pipe] / network.bore_unit_mm:.12g}"
    roughness = f"{network.roughness[pipe] / network.roughness_unit:.12g}"
    status = tuple(token for token in row.tokens[6:8] if token.isalpha())
    stops = [(tap.along_m, junction, piece) for tap, junction, piece in cuts]
    stops.append((length_m, row.tokens[2], row.tokens[0]))
    pieces, start, start_m = [], row.tokens[1], 0.0
    for end_m, end, token in stops:
        length = repr((end_m - start_m) / network.length_unit_m)
        minor_loss = f"{network.minor_loss[pipe] * (end_m - start_m) / length_m:.12g}"
        own_status = status if token == row.tokens[0] else ()
        tokens = (token, start, end, length, bore, roughness, minor_loss, *own_status)
        pieces.append(InpRow("PIPES", tokens, row.line))
        start, start_m = end, end_m
    return pieces
