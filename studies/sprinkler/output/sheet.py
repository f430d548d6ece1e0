"""The calculation sheet: the demand, the graph, the heads, and the pipes from the remotest head back to the source."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from reportlab.graphics.shapes import Drawing

from ....hydraulics.headloss import TRADE_FLOW_EXPONENT, trade_gradient
from ....hydraulics.sprinklers.pipes import FITTINGS
from ....hydraulics.sprinklers.system import SprinklerSystem
from ....hydraulics.velocity import velocity_ms
from ....language import N_, number, tr
from ....layers.palette import DRAW_SYMBOLOGY, STATUS_SYMBOLOGY
from ....reports.blocks import (
    Banner,
    Block,
    Bullets,
    Heading,
    Picture,
    ReportTable,
    Title,
    note_blocks,
    signature,
)
from ....reports.charts import ChartSeries, flow_chart, truncate_curve
from ....reports.column_widths import fitted_widths
from ....units import BAR, LPM
from ...common.output.input_table import input_blocks
from ...common.record import issue_date
from ..analysis.calculation import SystemCalculation
from .sentences import summarise

_MIN_LISTED_LPS = 0.05 / 60
FITTING_LABELS = {
    "elbow": N_("elbow"),
    "welded-elbow": N_("welded elbow"),
    "elbow-45": N_("45° elbow"),
    "tee": N_("tee"),
    "gate-valve": N_("gate valve"),
    "swing-valve": N_("swing valve"),
    "mushroom-valve": N_("mushroom valve"),
    "butterfly-valve": N_("butterfly valve"),
    "globe-valve": N_("globe valve"),
}


def calculation_sheet(
    calculation: SystemCalculation, record: dict[str, Any], plan: Drawing, study_blocks: Sequence[Block]
) -> Iterator[Block]:
    """Make the report of a calculation. ``study_blocks`` go right after its verdict."""
    about = [record["hazard_class"], issue_date(record).isoformat()]
    yield Title(tr("Hydraulic calculation of a sprinkler system"), " · ".join(filter(None, about)))
    headline, *details = summarise(calculation)
    yield Banner(headline, STATUS_SYMBOLOGY[calculation.status].colour, details)
    yield from study_blocks
    yield from (Heading(tr("Supply against demand")), _graph(calculation))
    yield from (Heading(tr("Plan")), Picture(plan, tr("Plan")))
    yield from (Heading(tr("Open heads")), _head_table(calculation))
    yield from (Heading(tr("Sprinkler pipes")), _pipe_table(calculation))
    key = tr(
        "q leaves by the head and Q runs in the stretch. Le is the fittings' equivalent length, Pf the friction, "
        "Pe the rise, and Pt the pressure at the upstream end."
    )
    yield Bullets([key], small=True)
    yield from note_blocks(record)
    yield from input_blocks(record)
    yield signature()


def _graph(calculation: SystemCalculation) -> Picture:
    """Chart the supply curve against the demand curves."""
    flows, points = calculation.flows, calculation.operating_points.values()
    blue, red = STATUS_SYMBOLOGY["pass"].colour, STATUS_SYMBOLOGY["fail"].colour
    last_lps = 1.15 * max(point.total_lps for point in (flows, *points))
    top_m = 1.3 * max(flows.source_m, calculation.supply.at(0) if calculation.supply else 0)
    labels = {"demand_curve": tr("The worst area"), "favourable_curve": tr("The most favourable area")}
    series = [
        ChartSeries(labels[name], red, truncate_curve(curve, last_lps, top_m), dashed=name != "demand_curve")
        for name, curve in calculation.demand_curves.items()
    ]
    if supply := calculation.supply:
        known = np.linspace(0, min(supply.known_lps, last_lps), 30).tolist()
        series.append(ChartSeries(tr("Supply"), blue, [(flow, supply.at(flow)) for flow in known]))
        crossings = [(point.total_lps, point.source_m) for point in points]
        series.append(ChartSeries(tr("Operating point"), DRAW_SYMBOLOGY.colour, crossings, "circle"))
    series.append(ChartSeries(tr("Sprinkler demand"), red, [(flows.total_lps, flows.source_m)], "triangle"))
    chart = flow_chart(series, LPM, BAR, exponent=TRADE_FLOW_EXPONENT, height=180)
    return Picture(chart, tr("Supply against demand"))


def _bar(pressure_m: float) -> str:
    return number(pressure_m / BAR.size, 3)


def _head_table(calculation: SystemCalculation) -> ReportTable:
    """Tabulate the open heads, the one with the smallest flow first."""
    system, flows = calculation.system, calculation.flows
    discharges = zip(flows.heads.tolist(), flows.head_lps.tolist(), strict=True)
    rows = [
        [
            system.node_ids[head],
            number(system.elevation_m[head], 2),
            number(system.k[head]),
            _bar(flows.pressure_m[head]),
            number(60 * system.min_flow_lps[head]),
            number(60 * flow),
        ]
        for head, flow in sorted(discharges, key=lambda pair: pair[1])
    ]
    header = [
        tr("Node"),
        f"{tr('Height')}, m",
        "K",
        f"{tr('Pressure')}, bar",
        f"{tr('Required flow')}, l/min",
        f"{tr('Flow')}, l/min",
    ]
    return ReportTable(
        header, rows, [0.16, 0.14, 0.12, 0.18, 0.24, 0.16], number_columns=frozenset(range(1, 6))
    )


def _stretches(calculation: SystemCalculation) -> Iterator[tuple[int, int, list[int]]]:
    """Group the pipes that follow one another with the same flow and size into stretches.

    Each stretch is given as its upstream node, its downstream node and its pipes.
    """
    system, chains = calculation.system, calculation.system.chains
    sizes = np.column_stack((system.bore_mm, system.c))[chains.pipes]
    begins = (
        chains.begins_run
        | np.isin(chains.start, calculation.worst)
        | np.insert((sizes[1:] != sizes[:-1]).any(axis=1), 0, True)
    )
    for part in np.split(np.arange(len(begins)), np.flatnonzero(begins)[1:]):
        flow = calculation.flows.pipe_lps[chains.pipes[part[0]]] * chains.sign[part[0]]
        ends = (int(chains.start[part[0]]), int(chains.end[part[-1]]))
        if abs(flow) >= _MIN_LISTED_LPS:
            yield *(ends if flow > 0 else (ends[1], ends[0])), chains.pipes[part].tolist()


def _describe_fittings(system: SprinklerSystem, pipes: list[int]) -> str:
    """Count the fittings of a stretch by their names, and add any length that is given outright."""
    counts, extra_m = system.fittings[pipes].sum(axis=0).tolist(), system.extra_m[pipes].sum()
    parts = [
        tr(FITTING_LABELS[name]) if count == 1 else f"{number(count)} × {tr(FITTING_LABELS[name])}"
        for name, count in zip(FITTINGS, counts, strict=True)
        if count
    ]
    return " + ".join([*parts, f"{number(extra_m, 2)} m"] if extra_m else parts)


def _pipe_table(calculation: SystemCalculation) -> ReportTable:
    """Tabulate the stretches from the remotest head back to the source, and mark those that run too fast."""
    system, flows = calculation.system, calculation.flows
    discharge_lps = dict(zip(flows.heads.tolist(), flows.head_lps.tolist(), strict=True))
    head_m = flows.pressure_m + system.elevation_m
    fast = {breach["pipe"] for breach in calculation.velocity_breaches}
    stretches = sorted(_stretches(calculation), key=lambda stretch: head_m[stretch[1]])
    rows, marked = [], set()
    for index, (upstream, downstream, members) in enumerate(stretches):
        flow, bore, c = abs(flows.pipe_lps[members[0]]), system.bore_mm[members[0]], system.c[members[0]]
        length_m, total_m = system.length_m[members].sum(), system.total_length_m[members].sum()
        gradient = trade_gradient(flow, bore, c)
        if any(system.pipe_ids[pipe] in fast for pipe in members):
            marked.add(index)
        rows.append(
            [
                f"{system.node_ids[downstream]} ← {system.node_ids[upstream]}",
                number(60 * discharge_lps[downstream]) if downstream in discharge_lps else "",
                number(60 * flow),
                f"{number(bore)}/{number(c)}",
                _describe_fittings(system, members),
                number(length_m, 2),
                number(total_m, 2),
                number(gradient / BAR.size, 4),
                _bar(gradient * total_m),
                _bar(system.elevation_m[downstream] - system.elevation_m[upstream]),
                _bar(flows.pressure_m[upstream]),
                number(velocity_ms(flow, bore)),
            ]
        )
    result_columns = ["L m", "L+Le m", "bar/m", "Pf bar", "Pe bar", "Pt bar", "v m/s"]
    header = [tr("Stretch"), "q l/min", "Q l/min", "d mm / C", tr("Fittings"), *result_columns]
    number_columns = frozenset(range(1, len(header))) - {header.index(tr("Fittings"))}
    widths = fitted_widths(header, rows, number_columns)
    return ReportTable(header, rows, widths, frozenset(marked), number_columns)
