"""The names that readers are given for the junctions which were inserted into mains."""

import re

from ..analysis.snapping import SnappedNetwork

_OFFSET = re.compile(r"(\S+)(@\d+\.\d)")


def without_tap_offsets(text: str, snapped: SnappedNetwork) -> str:
    """Name each inserted junction in a text by its main: ``P61`` for ``P61@14.5``. The model's own ids are kept."""
    own_nodes = snapped.scenario.model.network.node_index

    def shortened(match: re.Match[str]) -> str:
        return match[0] if match[0].lstrip("(“”") in own_nodes else match[1]

    return _OFFSET.sub(shortened, text)
