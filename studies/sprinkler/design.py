"""Lay a system out, and size its pipes."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence

import pandas as pd

from ...catalogue import LAYOUT, SIZE
from ...errors import InputError
from ...files import Origin
from ...hydraulics.epanet.project import Indices
from ...hydraulics.sprinklers.areas import areas_of
from ...hydraulics.sprinklers.layouts import KINDS, Layout, lay_out
from ...hydraulics.sprinklers.sizing import METHODS
from ...hydraulics.sprinklers.system import Supply, System
from ...language import tr
from ...layers.pipework import read_pipework
from ...layers.registers.reader import Source
from ...reports.blocks import Heading
from ...standards.verdict import Status
from ..arguments import Asked
from ..case import Arguments
from ..common.argument_types import Progress, Quantity
from ..result import run_and_write
from .brief import KIND_LABELS, METHOD_LABELS, Sizing, convergence_as_input_error, given_floor, given_supply
from .calculation import Calculation
from .result import SYSTEM_FILES, Sprinklers, assemble
from .standings import shortfall_m, standing, standing_in_words, standings


class LayoutResult(Sprinklers):
    _study = LAYOUT


class SizingResult(Sprinklers):
    _study = SIZE
    _other_files = (*SYSTEM_FILES, "methods.csv")


def sprinkler_layout(
    hazard_class: str,
    length: Quantity,
    width: Quantity,
    height: Quantity,
    *,
    kind: str | None = None,
    supply: Iterable[str] | Quantity | os.PathLike[str] | None = None,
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
) -> LayoutResult:
    """Make and size a system for a rectangular floor, and search out its worst and most favourable area.

    The arguments are the flags of ``hydrantflow sprinkler layout``. The result can be given to
    :func:`connection` as its ``system``.
    """
    return run_and_write(LayoutResult, _layout, locals())


def sprinkler_size(
    supply: Iterable[str] | Quantity | os.PathLike[str],
    *,
    nodes: Source | None = None,
    pipes: Source | None = None,
    source: str | None = None,
    hazard_class: str | None = None,
    length: Quantity | None = None,
    width: Quantity | None = None,
    height: Quantity | None = None,
    kind: str | None = None,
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
) -> SizingResult:
    """Size a floor's system, or your own pipework, in four ways. ``tables["methods"]`` compares them.

    The arguments are the flags of ``hydrantflow sprinkler size``. The rest of the result is the
    cheapest that holds, or that of ``method``.
    """
    return run_and_write(SizingResult, _size, locals())


def sized_by(
    methods: Sequence[str],
    sizing: Sizing,
    system: System,
    areas: Sequence[Indices],
    supply: Supply | None,
    layout: Layout | None,
) -> dict[str, Calculation]:
    sizer = sizing.sizer(system, areas, supply)
    found = {method: sizer.size(method) for method in methods}
    return {
        method: Calculation.after(one.system, supply, areas, one.found, layout)
        for method, one in found.items()
    }


def _given_layout(asked: Asked) -> tuple[Layout, list[str]]:
    floor, design, assumptions = given_floor(asked)
    if (layout := lay_out(kind := asked.choice("kind", KINDS, "tree"), floor, design)) is None:
        raise InputError(too_narrow(kind) + " " + tr("Choose a tree."))
    return layout, assumptions


def too_narrow(kind: str) -> str:
    return tr("{kind}: the floor is too narrow.", kind=tr(KIND_LABELS[kind]))


def _sized_as(method: str) -> str:
    return tr("The pipes are sized by: {method}.", method=tr(METHOD_LABELS[method]))


@convergence_as_input_error()
def _layout(given: Arguments) -> LayoutResult:
    asked = Asked(LAYOUT, given)
    layout, assumptions = _given_layout(asked)
    supply, supply_origin = given_supply(asked)
    sizing = Sizing.given(asked)
    method = sizing.method or ("least_cost" if supply else "rule_of_thumb")
    if supply is None and method != "rule_of_thumb":
        raise InputError(tr("{where} is missing. Give it.", where=asked.where("supply")))
    solved = sized_by([method], sizing, layout.system, areas_of(layout), supply, layout)[method]
    inputs = {"supply": supply_origin, "prices": sizing.origin}
    return assemble(
        LayoutResult, asked, solved, inputs=inputs, assumptions=assumptions, more_lines=[_sized_as(method)]
    )


@convergence_as_input_error()
def _size(given: Arguments) -> SizingResult:
    asked, layout, notes = Asked(SIZE, given), None, list[str]()
    asked.one_of("nodes", "length")
    supply, supply_origin = given_supply(asked)
    sizing = Sizing.given(asked)
    inputs: dict[str, Origin | None] = {"supply": supply_origin, "prices": sizing.origin}
    if given["nodes"] is None:
        layout, assumptions = _given_layout(asked)
        system, areas = layout.system, areas_of(layout)
    else:
        read = read_pipework(
            given["nodes"], asked.needed("pipes"), str(asked.needed("source")), given["encoding"]
        )
        system = read.system
        areas = [heads for heads in (read.open, read.favourable) if len(heads)]
        inputs, notes = read.inputs | inputs, read.notes
        assumptions = [
            tr(
                "The sizes hold for the open and the favourable heads only. Pipes that those do not use keep their bores."
            )
        ]
    solved = sized_by(METHODS, sizing, system, areas, supply, layout)
    rows = [{"method": method, **standing(one, sizing)} for method, one in solved.items()]
    best = min(
        solved,
        key=lambda method: (
            solved[method].status is not Status.PASS,
            shortfall_m(solved[method]),
            sizing.cost(solved[method].system),
        ),
    )
    chosen = sizing.method or best
    labels = [tr(METHOD_LABELS[method]) for method in solved]
    return assemble(
        SizingResult,
        asked,
        solved[chosen],
        inputs=inputs,
        assumptions=[*assumptions, sizing.assumption],
        warnings=notes,
        more_lines=[_sized_as(chosen), *map(standing_in_words, labels, rows)],
        more_tables={"methods": pd.DataFrame(rows)},
        more_blocks=[Heading(_sized_as(chosen)), standings(labels, rows, sizing)],
    )
