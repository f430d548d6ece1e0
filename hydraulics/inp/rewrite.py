"""The rewriting of figures in a user's model file, which changes no other byte."""

import re
from collections.abc import Mapping

from ...files import reversible_codec
from ..network import Network
from .normalise import LINE_END, TOKEN
from .text import ModelText

_FIRST_FIGURE = 3  # in a row of [PIPES]: then come length, bore and roughness


def rewrite_pipes(
    source: bytes,
    text: ModelText,
    network: Network,
    roughness: Mapping[int, float],
    bore_mm: Mapping[int, float] | None = None,
) -> bytes:
    """Return the model file with a new roughness, and perhaps a new bore, for some pipes.

    The figures are by link, in the product's units. The file keeps its encoding, comments and spacing.
    """
    codec = reversible_codec(source)
    parts = re.split(f"({LINE_END.pattern})", source.decode(codec))
    by_token = {network.link_tokens[link]: link for link in roughness}
    for row in text.section("PIPES"):
        if (link := by_token.get(row.tokens[0])) is None:
            continue
        line = parts[2 * (row.line - 1)]
        words = [word for word in TOKEN.finditer(line.partition(";")[0]) if word[0].strip("\xa0\xc2")]
        figures = (
            f"{network.length_m[link] / network.length_unit_m:.12g}",
            f"{(bore_mm[link] if bore_mm else network.bore_mm[link]) / network.bore_unit_mm:.8g}",
            f"{roughness[link] / network.roughness_unit:.5g}",
        )
        # EPANET 2.3 has defaults for a row that stops short.
        end = words[-1].end()
        line = " ".join([line[:end], *figures[len(words) - _FIRST_FIGURE :]]) + line[end:]
        for column in (2, 1) if bore_mm else (2,):
            for word in words[_FIRST_FIGURE + column :][:1]:
                line = line[: word.start()] + figures[column] + line[word.end() :]
        parts[2 * (row.line - 1)] = line
    return "".join(parts).encode(codec)
