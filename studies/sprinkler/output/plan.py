"""A plan of the pipework, coloured by pressure."""

from itertools import pairwise

import networkx as nx
import numpy as np
import shapely
from reportlab.graphics.shapes import Drawing

from ....hydraulics.epanet.project import Floats
from ....hydraulics.sprinklers.system import SprinklerSystem
from ....language import number, tr
from ....layers.palette import DRAW_SYMBOLOGY, RAMP, STATUS_SYMBOLOGY
from ....reports.charts import ChartSeries
from ....reports.maps import MapSheet
from ....units import BAR
from ..analysis.calculation import SystemCalculation

_MAX_LABELS = 40
_MAX_SPRING_LAYOUT_NODES = 300
_NO_FLOW_COLOUR = "#c9ced4"


def plan_drawing(calculation: SystemCalculation) -> Drawing:
    """Draw the pipework at the demand of the worst area.

    Pipes without flow are grey, and the width of a pipe follows its bore.
    """
    system, flows, favourable = calculation.system, calculation.flows, calculation.favourable
    has_coordinates = not np.isnan(system.xy).any() and bool(np.ptp(system.xy, axis=0).any())
    xy = system.xy if has_coordinates else _schematic(system)
    flowing = np.abs(flows.pipe_lps) > 1e-3
    bar = flows.pressure_m[system.ends].mean(axis=1) / BAR.size
    # The classes have equal ratios. With equal steps the riser would take most colours, and the heads get one.
    breaks = np.geomspace(max(bar[flowing].min(), 0.05), max(bar[flowing].max(), 0.05) * 1.001, len(RAMP) + 1)
    classes = np.clip(np.searchsorted(breaks, bar, side="right") - 1, 0, len(RAMP) - 1)
    worst_mark = ChartSeries(tr("Open heads"), STATUS_SYMBOLOGY["fail"].colour, (), "circle")
    favourable_mark = ChartSeries(tr("The most favourable area"), "#ffffff", (), "diamond")
    source_mark = ChartSeries(tr("Source"), DRAW_SYMBOLOGY.colour, (), "square")
    legend = [
        ChartSeries(f"{number(low, 2)}–{number(high, 2)} bar", colour, ())
        for (low, high), colour in zip(pairwise(breaks), RAMP, strict=True)
    ]
    legend += [ChartSeries(tr("No flow"), _NO_FLOW_COLOUR, ()), worst_mark]
    legend += [source_mark] if favourable is None else [favourable_mark, source_mark]
    page = MapSheet.around(xy, 1.0, legend, 250)
    for pipe in np.argsort(flowing, kind="stable").tolist():
        width = float(np.clip(system.bore_mm[pipe] / 24 * min(page.scale / 5, 1), 0.4, 6))
        colour = RAMP[classes[pipe]] if flowing[pipe] else _NO_FLOW_COLOUR
        page.line(shapely.LineString(xy[system.ends[pipe]]), colour, width)
    radius = float(np.clip(0.6 * page.scale, 1, 3.5))
    page.marks(ChartSeries("", _NO_FLOW_COLOUR, (), "circle"), xy[system.k > 0], radius / 2.5)
    page.marks(favourable_mark, xy[[] if favourable is None else favourable], radius)
    page.marks(worst_mark, xy[calculation.worst], radius)
    page.marks(source_mark, xy[[system.source]])
    # Where the labels are crowded, those of the source and of the open heads come first.
    labelled = (
        [system.source, *calculation.worst, *range(len(xy))] if len(xy) <= _MAX_LABELS else [system.source]
    )
    by_position: dict[tuple[float, ...], int] = {}
    for node in labelled:
        by_position.setdefault(tuple(xy[node]), node)
    for node in by_position.values():
        page.label(xy[node], system.node_ids[node], size=7, is_optional=node != system.source)
    return page.finish(to_scale=has_coordinates)


def _schematic(system: SprinklerSystem) -> Floats:
    """Make up positions for nodes that have no coordinates."""
    graph = nx.Graph(system.ends.tolist())
    positions = nx.bfs_layout(graph, system.source)
    if len(graph) <= _MAX_SPRING_LAYOUT_NODES:
        positions = nx.kamada_kawai_layout(graph, pos=positions)
    return 20 * np.array([positions[node] for node in range(len(system.node_ids))])
