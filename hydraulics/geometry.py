"""The coordinates and tags of a model's nodes and links, as WNTR reads them."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..scratch import temporary_folder
from .epanet.project import Floats
from .inp.text import InpRow, render
from .model import Model
from .study_cache import cached


@dataclass(frozen=True, eq=False)
class NetworkGeometry:
    """The map of a network, in the order of its nodes and links. A node without coordinates has NaN."""

    node_xy: Floats
    vertices: list[list[tuple[float, float]]]
    node_tags: list[str]
    link_tags: list[str]


def read_geometry(model: Model) -> NetworkGeometry:
    """Load the model's layout in WNTR.

    WNTR refuses or misreads many files that EPANET solves, so it is given only the topology that
    EPANET found, with those of the user's map rows that refer to it.
    """
    sources = ("geometry", model.source, model.network.text, model.network.backend, model.text.aliased)
    return cached(sources, lambda: _read_in_wntr(model))


def _read_in_wntr(model: Model) -> NetworkGeometry:
    import wntr

    network, text = model.network, model.text
    nodes, links = network.node_tokens, network.link_tokens
    known = {"NODE": set(nodes), "LINK": set(links)}
    coordinates = [row for row in text.section("COORDINATES") if _is_point_of(row, known["NODE"])]
    vertices = [row for row in text.section("VERTICES") if _is_point_of(row, known["LINK"])]
    rows = [InpRow("OPTIONS", ("UNITS", "LPS")), *(InpRow("JUNCTIONS", (node, "0")) for node in nodes)]
    for link, (start, end) in zip(links, network.ends.tolist(), strict=True):
        rows.append(InpRow("PIPES", (link, nodes[start], nodes[end], "1", "1", "1", "0", "OPEN")))
    rows += [*coordinates, *(InpRow(row.section, row.tokens[:3]) for row in vertices)]
    for row in text.section("TAGS"):
        if len(row.tokens) > 2 and row.tokens[1] in known.get(row.tokens[0].upper(), ()):
            rows.append(InpRow(row.section, (row.tokens[0].upper(), *row.tokens[1:])))
    with temporary_folder() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "layout.inp")
        path.write_text(render(rows), encoding="ascii")
        layout = wntr.network.read_inpfile(str(path))

    located = {row.tokens[0] for row in coordinates}
    xy = [layout.get_node(node).coordinates if node in located else (math.nan, math.nan) for node in nodes]
    return NetworkGeometry(
        node_xy=_without_placeholders(np.array(xy, dtype=float)),
        vertices=[list(layout.get_link(link).vertices) for link in links],
        node_tags=[text.name(layout.get_node(node).tag or "") for node in nodes],
        link_tags=[text.name(layout.get_link(link).tag or "") for link in links],
    )


def _is_point_of(row: InpRow, elements: set[str]) -> bool:
    """Tell whether a row gives finite coordinates for one of these elements."""
    try:
        return row.tokens[0] in elements and math.isfinite(float(row.tokens[1]) + float(row.tokens[2]))
    except (IndexError, ValueError):
        return False


def _without_placeholders(xy: Floats) -> Floats:
    """Turn 0, 0 into NaN where it lies far from the rest of the network.

    Programs write it for a node without a location, but in a sketch it can also be a real corner.
    """
    at_origin = (xy == 0).all(axis=1)
    others = xy[~at_origin & ~np.isnan(xy[:, 0])]
    if len(others) == 0 or np.hypot(*others.T).min() > max(3 * np.hypot(*np.ptp(others, axis=0)), 50_000):
        xy[at_origin] = np.nan
    return xy
