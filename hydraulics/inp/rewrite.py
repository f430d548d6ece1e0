"""Change figures in a user's model file, and not a byte else."""

from __future__ import annotations

import re
from collections.abc import Mapping

from ...files import reversible_codec
from ..network import Network
from .normalise import LINE_END, TOKEN
from .text import ModelText

_ROUGHNESS = 5  # its place in a row of [PIPES]


def with_roughness(source: bytes, text: ModelText, network: Network, roughness: Mapping[int, float]) -> bytes:
    """``roughness`` is by link, in the product's units. The file keeps its encoding, comments and spacing."""
    codec = reversible_codec(source)
    parts = re.split(f"({LINE_END.pattern})", source.decode(codec))
    by_token = {network.link_tokens[link]: link for link in roughness}
    for row in text.section("PIPES"):
        if (link := by_token.get(row.tokens[0])) is None:
            continue
        line = parts[2 * (row.line - 1)]
        words = [word for word in TOKEN.finditer(line.partition(";")[0]) if word[0].strip("\xa0\xc2")]
        value = f"{roughness[link] / network.roughness_unit:.5g}"
        if len(words) > _ROUGHNESS:
            start, end = words[_ROUGHNESS].span()
        else:  # EPANET 2.3 has defaults for a row that stops short
            start = end = words[-1].end()
            sizes = (
                network.length_m[link] / network.length_unit_m,
                network.bore_mm[link] / network.bore_unit_mm,
            )
            value = "".join(f" {size:.12g}" for size in sizes[len(words) - 3 :]) + f" {value}"
        parts[2 * (row.line - 1)] = line[:start] + value + line[end:]
    return "".join(parts).encode(codec)
