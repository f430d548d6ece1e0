"""A tree, a looped tree and a grid for one floor."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

import pandas as pd

from ...catalogue import COMPARE_KINDS
from ...hydraulics.sprinklers.areas import areas_of
from ...hydraulics.sprinklers.layouts import KINDS, components, lay_out
from ...language import number, tr
from ...layers.registers.reader import Source
from ...reports.blocks import Block, Heading, Picture, Table, Title, notes_of
from ..arguments import Asked
from ..bundle import Bundle
from ..case import Arguments
from ..common.argument_types import Progress, Quantity
from ..result import record_of, run_and_write
from .brief import KIND_LABELS, METHOD_LABELS, Sizing, convergence_as_input_error, given_floor, given_supply
from .design import sized_by, too_narrow
from .plan import plan_drawing
from .standings import standing, standing_in_words, standings


class LayoutComparison(Bundle):
    _study = COMPARE_KINDS
    _other_files = ("report.pdf", "report.html", "kinds.csv")


def sprinkler_compare(
    hazard_class: str,
    length: Quantity,
    width: Quantity,
    height: Quantity,
    supply: Iterable[str] | Quantity | os.PathLike[str],
    *,
    dry: bool = False,
    feed_length: Quantity | None = None,
    k_factor: Quantity | None = None,
    c: Quantity | None = None,
    method: str | None = None,
    margin: Quantity | None = None,
    spread: Quantity | None = None,
    cost: str | None = None,
    prices: Source | None = None,
    encoding: str | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
    progress: Progress | None = None,
) -> LayoutComparison:
    """Lay out and size each kind of system. ``tables["kinds"]`` has their lengths, components, costs and demands.

    The arguments are the flags of ``hydrantflow sprinkler compare``.
    """
    return run_and_write(LayoutComparison, _compare, locals())


@convergence_as_input_error()
def _compare(given: Arguments) -> LayoutComparison:
    asked = Asked(COMPARE_KINDS, given)
    floor, design, assumptions = given_floor(asked)
    supply, supply_origin = given_supply(asked)
    sizing = Sizing.given(asked)
    method = sizing.method or "least_cost"
    layouts = {kind: lay_out(kind, floor, design) for kind in KINDS}
    solved = {
        kind: sized_by([method], sizing, layout.system, areas_of(layout), supply, layout)[method]
        for kind, layout in layouts.items()
        if layout
    }
    rows = [
        {
            "kind": kind,
            **standing(one, sizing),
            "favourable_flow_lpm": round(60 * one.points["favourable_point"].total_lps, 2),
            "pipe_length_m": round(float(one.system.length_m.sum()), 2),
            "heads": int((one.system.k > 0).sum()),
            **components(one.system),
        }
        for kind, one in solved.items()
    ]
    labels = [tr(KIND_LABELS[kind]) for kind in solved]
    holding = [row for row in rows if row["status"] == "pass"]
    cheapest = min(holding, key=lambda row: row["cost"])["kind"] if holding else None
    headline = (
        tr("The cheapest that holds: {kind}", kind=tr(KIND_LABELS[cheapest]))
        if cheapest
        else tr("None of them holds on this supply")
    )
    record = record_of(
        COMPARE_KINDS,
        None,
        inputs={"supply": supply_origin, "prices": sizing.origin},
        settings=asked.as_record(),
        summary=[headline, *map(standing_in_words, labels, rows)],
        assumptions=[
            *assumptions,
            tr("The pipes are sized by: {method}.", method=tr(METHOD_LABELS[method])),
            sizing.assumption,
        ],
        warnings=[too_narrow(kind) for kind in KINDS if kind not in solved],
    )
    report: list[Block] = [
        Title(
            tr(COMPARE_KINDS.title),
            f"{given['hazard_class']} · {number(floor.length_m)} × {number(floor.width_m)} m · {headline}",
        ),
        standings(labels, rows, sizing),
        Heading(tr("Components")),
        _components(labels, rows),
        *notes_of(record),
    ]
    for label, one in zip(labels, solved.values(), strict=True):
        report += [Heading(label), Picture(plan_drawing(one), label)]
    return LayoutComparison(
        {}, record | {"cheapest": cheapest}, tables={"kinds": pd.DataFrame(rows)}, _report=report
    )


def _components(labels: list[str], rows: list[dict[str, Any]]) -> Table:
    counted = {
        "pipe_length_m": f"{tr('Length')}, m",
        "heads": tr("Heads"),
        "elbows": tr("Elbows"),
        "tees": tr("Tees"),
        "crosses": tr("Crosses"),
        "favourable_flow_lpm": f"{tr('Largest flow')}, l/min",
    }
    cells = [
        [label, *(number(row[name], 0) for name in counted)] for label, row in zip(labels, rows, strict=True)
    ]
    return Table(["", *counted.values()], cells, [0.19, *[0.12] * 5, 0.21])
