"""The results that set designs side by side: the sizing methods, or the kinds of layout."""

from typing import Any

import pandas as pd

from ....catalogue import COMPARE_KINDS, SIZE
from ....hydraulics.sprinklers.layouts import DesignCriteria, ProtectedFloor
from ....language import N_, number, tr
from ....layers.palette import STATUS_SYMBOLOGY
from ....layers.pipework import Pipework
from ....reports.blocks import Block, Heading, Picture, ReportTable, Title, note_blocks
from ...common.output.input_table import input_blocks
from ...common.record import run_record
from ...common.result import Result
from ..analysis.sizing import DesignComparison
from ..inputs import KIND_LABELS, SprinklerInputs, describe_too_narrow
from .plan import plan_drawing
from .sentences import METHOD_LABELS, describe_method, floor_assumptions
from .system import SprinklerSystemResult, system_result

_DECIMALS = {
    "flow_lpm": 0,
    "pressure_bar": 2,
    "margin_bar": 2,
    "flow_spread": 2,
    "pipe_surface_m2": 1,
    "pipe_volume_l": 0,
    "cost": 0,
}
_MARKED_HEADS_ONLY = N_(
    "The sizes hold for the open and the favourable heads only. Pipes that those do not use keep their bores."
)


class SizingResult(SprinklerSystemResult):
    """A system with its pipes sized, and the four sizing methods side by side.

    ``tables["methods"]`` has the status, demand, pipe surface, volume and cost of each method. The ``record``
    and the tables ``heads``, ``nodes`` and ``pipes`` are as in :class:`CalculationResult`. They are those of
    the ``method`` that was chosen, or else of the cheapest design that passes.
    """

    _study = SIZE
    _other_files = (*SprinklerSystemResult._other_files, "methods.csv")


class LayoutComparison(Result):
    """A tree, a looped tree and a grid for one floor, side by side.

    ``tables["kinds"]`` has the status, demand, pipe length, components and cost of each kind that fits the
    floor. ``record["cheapest"]`` is the cheapest kind that passes, or None.
    """

    _study = COMPARE_KINDS
    _other_files = ("report.pdf", "report.html", "kinds.csv")


def sizing_result(
    inputs: SprinklerInputs,
    comparison: DesignComparison,
    *,
    design: DesignCriteria | None = None,
    pipework: Pipework | None = None,
) -> SizingResult:
    """Put the comparison of the sizing methods into a result, for a floor's ``design`` or for ``pipework``."""
    labels, rows = [tr(METHOD_LABELS[method]) for method in comparison.calculations], comparison.rows
    assumptions = floor_assumptions(design) if design else [tr(_MARKED_HEADS_ONLY)]
    chosen_method = describe_method(comparison.method)
    return system_result(
        SizingResult,
        inputs,
        comparison.calculations[comparison.method],
        pipework,
        assumptions=[*assumptions, _cost_assumption(inputs)],
        summary=[chosen_method, *map(_describe_design, labels, rows)],
        tables={"methods": pd.DataFrame(rows)},
        blocks=[Heading(chosen_method), _metrics_table(inputs, labels, rows)],
    )


def comparison_result(
    inputs: SprinklerInputs, comparison: DesignComparison, floor: ProtectedFloor, design: DesignCriteria
) -> LayoutComparison:
    """Put the comparison of the kinds of layout into a result."""
    labels, rows = [tr(KIND_LABELS[kind]) for kind in comparison.calculations], comparison.rows
    if cheapest := comparison.cheapest_kind:
        headline = tr("The cheapest that holds: {kind}", kind=tr(KIND_LABELS[cheapest]))
    else:
        headline = tr("None of them holds on this supply")
    assumptions = [*floor_assumptions(design), describe_method(comparison.method), _cost_assumption(inputs)]
    record = run_record(
        COMPARE_KINDS,
        None,
        inputs=inputs.origins,
        settings=inputs.options.as_entered,
        summary=[headline, *map(_describe_design, labels, rows)],
        assumptions=assumptions,
        warnings=[describe_too_narrow(kind) for kind in comparison.too_narrow_for],
    )
    floor_size = f"{number(floor.length_m)} × {number(floor.width_m)} m"
    report: list[Block] = [
        Title(tr(COMPARE_KINDS.title), f"{inputs.options.hazard_class} · {floor_size} · {headline}"),
        _metrics_table(inputs, labels, rows),
        Heading(tr("Components")),
        _components_table(labels, rows),
        *note_blocks(record),
        *input_blocks(record),
    ]
    for label, calculation in zip(labels, comparison.calculations.values(), strict=True):
        report += [Heading(label), Picture(plan_drawing(calculation), label)]
    record |= {"cheapest": cheapest}
    return LayoutComparison({}, record, tables={"kinds": pd.DataFrame(rows)}, _report=report)


def _cost_assumption(inputs: SprinklerInputs) -> str:
    if inputs.prices_origin:
        return tr("Costs are by {file}, for the pipes alone.", file=inputs.prices_origin.name)
    if inputs.options.sizing.cost == "surface":
        return tr("Costs are relative: the pipes' surface.")
    return tr("Costs are relative: the pipes' volume.")


def _cells(row: dict[str, Any]) -> dict[str, str]:
    """Format a design's status and figures."""
    figures = {name: number(row[name], decimals) for name, decimals in _DECIMALS.items()}
    return {"status": tr(STATUS_SYMBOLOGY[row["status"]].label), **figures}


def _describe_design(label: str, row: dict[str, Any]) -> str:
    text = N_(
        "{status}. {flow_lpm} l/min at {pressure_bar} bar, {pipe_surface_m2} m² and {pipe_volume_l} l of pipe."
    )
    return f"{label}: {tr(text, **_cells(row))}"


def _metrics_table(inputs: SprinklerInputs, labels: list[str], rows: list[dict[str, Any]]) -> ReportTable:
    """Tabulate the designs, and mark those that do not pass."""
    cost_unit = "" if inputs.prices_origin else {"surface": "m²", "volume": "l"}[inputs.options.sizing.cost]
    margin, cost = f"{tr('Margin')}, bar", f"{tr('Cost')} {cost_unit}"
    header = ["", tr("Status"), "l/min", "bar", margin, tr("Flow ratio"), "m²", "l", cost]
    cells = [[label, *_cells(row).values()] for label, row in zip(labels, rows, strict=True)]
    failing = frozenset(index for index, row in enumerate(rows) if row["status"] != "pass")
    return ReportTable(
        header,
        cells,
        [0.19, 0.14, 0.08, 0.08, 0.14, 0.11, 0.08, 0.08, 0.1],
        failing,
        frozenset(range(2, len(header))),
    )


def _components_table(labels: list[str], rows: list[dict[str, Any]]) -> ReportTable:
    headings = {
        "pipe_length_m": f"{tr('Length')}, m",
        "heads": tr("Heads"),
        "elbows": tr("Elbows"),
        "tees": tr("Tees"),
        "crosses": tr("Crosses"),
        "favourable_flow_lpm": f"{tr('Largest flow')}, l/min",
    }
    cells = [
        [label, *(number(row[name], 0) for name in headings)] for label, row in zip(labels, rows, strict=True)
    ]
    return ReportTable(
        ["", *headings.values()], cells, [0.19, *[0.12] * 5, 0.21], number_columns=frozenset(range(1, 7))
    )
