"""The calculation sheet: the demand, the graph, the heads, and the pipes from the remotest head back to the source."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from reportlab.graphics.shapes import Drawing

from ...hydraulics.sprinklers import pipes
from ...language import number, tr
from ...layers.palette import DRAW_LOOK, STATUS_SYMBOLOGY
from ...layers.pipework import fittings_text
from ...reports.blocks import Banner, Block, Bullets, Heading, Picture, Signature, Table, Title, notes_of
from ...reports.charts import Series, flow_chart, up_to
from ...units import BAR, LPM
from .calculation import Calculation

_LEAST_LISTED_LPS = 0.05 / 60


def sheet(
    solved: Calculation, record: dict[str, Any], plan: Drawing, more: Sequence[Block]
) -> Iterator[Block]:
    about = [
        record["hazard_class"],
        *(source["name"] for source in record["inputs"].values()),
        record["created"][:10],
    ]
    yield Title(tr("Hydraulic calculation of a sprinkler system"), " · ".join(filter(None, about)))
    yield Banner(record["summary"][0], STATUS_SYMBOLOGY[solved.status].colour, list(solved.in_words())[1:])
    yield from more
    yield from (Heading(tr("Supply against demand")), _graph(solved))
    yield from (Heading(tr("Plan")), Picture(plan, tr("Plan")))
    yield from (Heading(tr("Open heads")), _heads(solved))
    yield from (Heading(tr("Pipes")), _pipes(solved))
    key = tr(
        "q leaves by the head and Q runs in the stretch. Le is the fittings' equivalent length, Pf the friction, "
        "Pe the rise, and Pt the pressure at the upstream end."
    )
    yield Bullets([key], small=True)
    yield from notes_of(record)
    yield Signature([tr("Place and date"), tr("Signature"), tr("Name in block letters")])


def _graph(solved: Calculation) -> Picture:
    flows = solved.flows
    blue = STATUS_SYMBOLOGY["pass"].colour
    red = STATUS_SYMBOLOGY["fail"].colour
    last_lps = 1.15 * max(point.total_lps for point in (flows, *solved.points.values()))
    top_m = 1.3 * max(flows.source_m, solved.supply.at(0) if solved.supply else 0)
    labels = {"demand_curve": tr("The worst area"), "favourable_curve": tr("The most favourable area")}
    series = [
        Series(labels[name], red, up_to(curve, last_lps, top_m), dashed=name != "demand_curve")
        for name, curve in solved.curves.items()
    ]
    if supply := solved.supply:
        known = np.linspace(0, min(supply.known_lps, last_lps), 30).tolist()
        series.append(Series(tr("Supply"), blue, [(flow, supply.at(flow)) for flow in known]))
        series.append(
            Series(
                tr("Operating point"),
                DRAW_LOOK.colour,
                [(one.total_lps, one.source_m) for one in solved.points.values()],
                "circle",
            )
        )
    series.append(Series(tr("Sprinkler demand"), red, [(flows.total_lps, flows.source_m)], "triangle"))
    return Picture(
        flow_chart(series, LPM, BAR, exponent=pipes.EXPONENT, height=180), tr("Supply against demand")
    )


def _bar(pressure_m: float) -> str:
    return number(pressure_m / BAR.size, 3)


def _heads(solved: Calculation) -> Table:
    system, flows = solved.system, solved.flows
    rows = [
        [
            system.node_ids[head],
            number(system.elevation_m[head], 2),
            number(system.k[head]),
            _bar(flows.pressure_m[head]),
            number(60 * system.due_lps[head]),
            number(60 * flow),
        ]
        for head, flow in sorted(
            zip(flows.heads.tolist(), flows.head_lps.tolist(), strict=True), key=lambda pair: pair[1]
        )
    ]
    header = [
        tr("Node"),
        f"{tr('Height')}, m",
        "K",
        f"{tr('Pressure')}, bar",
        f"{tr('Required flow')}, l/min",
        f"{tr('Flow')}, l/min",
    ]
    return Table(header, rows, [0.16, 0.14, 0.12, 0.18, 0.24, 0.16])


def _stretches(solved: Calculation) -> Iterator[tuple[int, int, list[int]]]:
    """Pipes in a row with one flow and one size count as one: its upstream node, its downstream node and its pipes."""
    system, chains = solved.system, solved.system.chains
    sizes = np.column_stack((system.bore_mm, system.c))[chains.pipes]
    begins = (
        chains.begins_run
        | np.isin(chains.start, solved.worst)
        | np.insert((sizes[1:] != sizes[:-1]).any(axis=1), 0, True)
    )
    for part in np.split(np.arange(len(begins)), np.flatnonzero(begins)[1:]):
        flow = solved.flows.pipe_lps[chains.pipes[part[0]]] * chains.sign[part[0]]
        ends = (int(chains.start[part[0]]), int(chains.end[part[-1]]))
        if abs(flow) >= _LEAST_LISTED_LPS:
            yield *(ends if flow > 0 else (ends[1], ends[0])), chains.pipes[part].tolist()


def _pipes(solved: Calculation) -> Table:
    system, flows = solved.system, solved.flows
    given = dict(zip(flows.heads.tolist(), flows.head_lps.tolist(), strict=True))
    head_m = flows.pressure_m + system.elevation_m
    fast = {breach["pipe"] for breach in solved.breaches}
    marked = set()
    rows = list[list[str]]()
    for upper, lower, own in sorted(_stretches(solved), key=lambda stretch: head_m[stretch[1]]):
        flow = abs(flows.pipe_lps[own[0]])
        bore = system.bore_mm[own[0]]
        c = system.c[own[0]]
        length_m, total_m = system.length_m[own].sum(), system.total_length_m[own].sum()
        gradient = pipes.gradient(flow, bore, c)
        marked |= {len(rows)} if any(system.pipe_ids[pipe] in fast for pipe in own) else set()
        rows.append(
            [
                f"{system.node_ids[lower]} ← {system.node_ids[upper]}",
                number(60 * given[lower]) if lower in given else "",
                number(60 * flow),
                f"{number(bore)} / {number(c)}",
                " + ".join(filter(None, (fittings_text(system, pipe) for pipe in own))),
                number(length_m, 2),
                number(total_m, 2),
                number(gradient / BAR.size, 4),
                _bar(gradient * total_m),
                _bar(system.elevation_m[lower] - system.elevation_m[upper]),
                _bar(flows.pressure_m[upper]),
                number(pipes.speed_ms(flow, bore)),
            ]
        )
    header = [
        tr("Stretch"),
        "q l/min",
        "Q l/min",
        "d mm / C",
        tr("Fittings"),
        "L m",
        "L+Le m",
        "bar/m",
        "Pf bar",
        "Pe bar",
        "Pt bar",
        "v m/s",
    ]
    return Table(
        header,
        rows,
        [0.17, 0.065, 0.075, 0.11, 0.115, 0.065, 0.07, 0.075, 0.065, 0.065, 0.07, 0.055],
        frozenset(marked),
    )
