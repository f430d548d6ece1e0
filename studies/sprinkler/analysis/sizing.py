"""Size the pipes of a system, and compare the designs that different methods or layouts give."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from ....hydraulics.sprinklers.areas import areas_of, most_favourable
from ....hydraulics.sprinklers.layouts import (
    KINDS,
    DesignCriteria,
    ProtectedFloor,
    SprinklerLayout,
    count_fittings,
    lay_out,
)
from ....hydraulics.sprinklers.sizing import METHODS, PipeSizer
from ....layers.pipework import Pipework
from ....standards.verdict import Status
from ..inputs import SprinklerInputs
from .calculation import SystemCalculation, in_bar, in_trade_units


@dataclass(frozen=True, eq=False)
class DesignComparison:
    """Several designs of one system, by their sizing method or their kind of layout, with a row of figures each."""

    calculations: dict[str, SystemCalculation]
    rows: list[dict[str, Any]]
    #: The method that sized the design in the result, or that sized every kind.
    method: str
    #: The cheapest kind that passes, where kinds are compared.
    cheapest_kind: str | None = None
    too_narrow_for: Sequence[str] = ()


def layout_method(inputs: SprinklerInputs) -> str:
    """Choose how a layout is sized. Only the rule of thumb works without a supply."""
    return inputs.options.sizing.method or ("least_cost" if inputs.supply else "rule_of_thumb")


def size_pipes(
    inputs: SprinklerInputs, unsized: SprinklerLayout | Pipework, methods: Sequence[str]
) -> dict[str, SystemCalculation]:
    """Size a system by each method, and calculate the results.

    The sizes leave the margin unused, but the results are judged against the whole supply.
    """
    if isinstance(unsized, SprinklerLayout):
        layout, areas = unsized, areas_of(unsized)
    else:
        layout, areas = None, [heads for heads in (unsized.open, unsized.favourable) if len(heads)]
    supply, options = inputs.supply, inputs.options.sizing
    usable_supply = supply and replace(supply, pressure_m=supply.pressure_m - options.margin_m)
    progress = inputs.options.progress
    sizer = PipeSizer(unsized.system, areas, inputs.sizes, usable_supply, options.spread, progress)
    calculations = {}
    for method in methods:
        sized = sizer.size(method)
        system, search = sized.system, sized.area_search
        has_choice = layout or len(areas) > 1
        favourable = areas[most_favourable(system, areas, search, supply)] if has_choice else None
        worst, fastest, max_lps = areas[search.worst], areas[search.fastest], float(search.flow_lps.max())
        calculations[method] = SystemCalculation(
            system, supply, worst, favourable, fastest, len(areas), layout, max_lps
        )
    return calculations


def compare_methods(inputs: SprinklerInputs, unsized: SprinklerLayout | Pipework) -> DesignComparison:
    """Size a system by every method, and choose the user's method or else the best.

    The best is the cheapest that passes. If none passes, it is the one that is the least short of pressure.
    """
    calculations = size_pipes(inputs, unsized, METHODS)

    def rank(method: str) -> tuple[bool, float, float]:
        calculation = calculations[method]
        return calculation.status is not Status.PASS, calculation.shortfall_m, _cost(inputs, calculation)

    rows = [{"method": method, **_design_metrics(inputs, calculations[method])} for method in calculations]
    return DesignComparison(calculations, rows, inputs.options.sizing.method or min(calculations, key=rank))


def compare_kinds(inputs: SprinklerInputs, floor: ProtectedFloor, design: DesignCriteria) -> DesignComparison:
    """Lay out and size each kind of system that fits the floor, and find the cheapest that passes."""
    method = inputs.options.sizing.method or "least_cost"
    calculations = {
        kind: size_pipes(inputs, layout, [method])[method]
        for kind in KINDS
        if (layout := lay_out(kind, floor, design))
    }
    rows = [
        {
            "kind": kind,
            **_design_metrics(inputs, calculation),
            "favourable_flow_lpm": round(60 * calculation.operating_points["favourable_point"].total_lps, 2),
            "pipe_length_m": round(float(calculation.system.length_m.sum()), 2),
            "heads": int((calculation.system.k > 0).sum()),
            **count_fittings(calculation.system),
        }
        for kind, calculation in calculations.items()
    ]
    passing = [row for row in rows if row["status"] == Status.PASS]
    cheapest = min(passing, key=lambda row: row["cost"])["kind"] if passing else None
    too_narrow_for = [kind for kind in KINDS if kind not in calculations]
    return DesignComparison(calculations, rows, method, cheapest, too_narrow_for)


def _cost(inputs: SprinklerInputs, calculation: SystemCalculation) -> float:
    return float((calculation.system.length_m * inputs.sizes.price_of(calculation.system.bore_mm)).sum())


def _design_metrics(inputs: SprinklerInputs, calculation: SystemCalculation) -> dict[str, Any]:
    """Return the figures that designs are compared by."""
    return {
        "status": calculation.status.value,
        **in_trade_units(calculation.flows.total_lps, calculation.flows.source_m),
        "margin_bar": in_bar(calculation.margin_m or 0.0),
        "flow_spread": calculation.flow_spread["solved"],
        "velocity_breaches": len(calculation.velocity_breaches),
        "pipe_surface_m2": round(calculation.system.surface_m2, 2),
        "pipe_volume_l": round(calculation.system.volume_l, 1),
        "cost": round(_cost(inputs, calculation), 2),
    }
