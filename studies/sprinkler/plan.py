"""A plan of the pipework, coloured by pressure."""

from __future__ import annotations

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely
from reportlab.graphics.shapes import Drawing

from ...hydraulics.epanet.project import Floats
from ...hydraulics.sprinklers.system import System
from ...language import number, tr
from ...layers.palette import DRAW_LOOK, RAMP, STATUS_SYMBOLOGY
from ...reports.charts import Series
from ...reports.maps import MapSheet
from ...units import BAR
from .calculation import Calculation

_MOST_LABELS = 40
_MOST_SPRUNG = 300
_DRY = "#c9ced4"


def plan_drawing(solved: Calculation) -> Drawing:
    """At the demand of the worst area. Pipes without flow are grey, and a pipe's width follows its bore."""
    system, flows = solved.system, solved.flows
    is_drawn = not np.isnan(system.xy).any() and bool(np.ptp(system.xy, axis=0).any())
    xy = system.xy if is_drawn else _schematic(system)
    flowing = np.abs(flows.pipe_lps) > 1e-3
    bar = flows.pressure_m[system.ends].mean(axis=1) / BAR.size
    # Equal ratios, or the riser would take most of the colours and leave the heads one.
    breaks = np.geomspace(max(bar[flowing].min(), 0.05), max(bar[flowing].max(), 0.05) * 1.001, len(RAMP) + 1)
    classes = np.clip(np.searchsorted(breaks, bar, side="right") - 1, 0, len(RAMP) - 1)
    marks = {
        "worst": Series(tr("Open heads"), STATUS_SYMBOLOGY["fail"].colour, (), "circle"),
        "favourable": Series(tr("The most favourable area"), "#ffffff", (), "diamond"),
        "source": Series(tr("Source"), DRAW_LOOK.colour, (), "square"),
    }
    legend = [
        Series(f"{number(low, 2)}–{number(high, 2)} bar", colour, ())
        for (low, high), colour in zip(pairwise(breaks), RAMP, strict=True)
    ]
    legend += [
        Series(tr("No flow"), _DRY, ()),
        *(mark for name, mark in marks.items() if name != "favourable" or solved.favourable is not None),
    ]
    page = MapSheet.around(xy, 1.0, legend, 250)
    for pipe in np.argsort(flowing, kind="stable").tolist():
        width = float(np.clip(system.bore_mm[pipe] / 24 * min(page.scale / 5, 1), 0.4, 6))
        page.line(
            shapely.LineString(xy[system.ends[pipe]]), RAMP[classes[pipe]] if flowing[pipe] else _DRY, width
        )
    radius = float(np.clip(0.6 * page.scale, 1, 3.5))
    page.marks(Series("", _DRY, (), "circle"), xy[system.k > 0], radius / 2.5)
    page.marks(marks["favourable"], xy[[] if solved.favourable is None else solved.favourable], radius)
    page.marks(marks["worst"], xy[solved.worst], radius)
    page.marks(marks["source"], xy[[system.source]])
    named = range(len(xy)) if len(xy) <= _MOST_LABELS else [system.source]
    for place in {tuple(xy[node]): node for node in reversed(named)}.values():
        page.label(xy[place], system.node_ids[place])
    return page.finish(to_scale=is_drawn)


def _schematic(system: System) -> Floats:
    """For nodes without coordinates."""
    joined = nx.Graph(system.ends.tolist())
    places = nx.bfs_layout(joined, system.source)
    if len(joined) <= _MOST_SPRUNG:
        places = nx.kamada_kawai_layout(joined, pos=places)
    return 20 * np.array([places[node] for node in range(len(system.node_ids))])
