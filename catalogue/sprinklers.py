"""The studies of the pipework inside a building."""

from __future__ import annotations

from dataclasses import replace

from ..language import N_
from .connection import APPLICATION_PARAMETERS
from .description import Parameter, Study, Type
from .parameters import PRICES, option, setting, shared

_DRY = next(parameter for parameter in APPLICATION_PARAMETERS if parameter.name == "dry")
_CLASS = option("hazard_class", N_("Hazard class"), N_("LH, OH1 to OH4, or HHP1 to HHP3."), "CLASS")
_C = setting("c", N_("Hazen-Williams C"), N_("The default is 120."), "C")
_SUPPLY = Parameter(
    "supply",
    Type.LIST,
    N_("Supply"),
    N_("At the source: a pressure, points such as 0=5bar 1200l/min=4bar, or a table such as a curve.csv."),
    "Q=P",
)
_PIPEWORK = (
    Parameter(
        "nodes",
        Type.TABLE,
        N_("Nodes"),
        N_("id, elevation_m, and for heads k_factor and min_flow_lpm."),
        "FILE",
    ),
    Parameter(
        "pipes",
        Type.TABLE,
        N_("Pipes"),
        N_("id, from, to, length_m, bore_mm, c, and any fittings."),
        "FILE",
    ),
    option("source", N_("Source"), N_("The id of the node at the sprinkler valve."), "ID"),
)
_FLOOR = (
    _CLASS,
    option("length", N_("Length"), N_("Of the floor."), "M"),
    option("width", N_("Width"), N_("Of the floor."), "M"),
    option("height", N_("Height"), N_("Of the heads above the sprinkler valve."), "M"),
)
_FLOOR_SETTINGS = (
    replace(_DRY, help=N_("Takes the larger area of operation.")),
    setting(
        "feed_length",
        N_("Length of the feed"),
        N_("From the valve to the riser. The default is 0."),
        "M",
    ),
    setting("k_factor", N_("K-factor"), N_("In l/min per √bar. By default the hazard class's."), "K"),
    _C,
)
_KIND = option("kind", N_("Kind"), N_("tree, loop or grid. The default is tree."), "KIND")
_SIZING = (
    setting(
        "method",
        N_("Method"),
        N_("rule_of_thumb, mean_gradient, limited_spread or least_cost. By default the best."),
        "NAME",
    ),
    setting("margin", N_("Margin"), N_("Pressure that the sizes leave unused. The default is 0."), "P"),
    setting(
        "spread",
        N_("Flow spread"),
        N_("The greatest head's flow over the least's. The default is 1.2."),
        "RATIO",
    ),
    setting("cost", N_("Cost"), N_("surface (the default) or volume, where there are no prices."), "BY"),
    PRICES,
    *shared("encoding"),
)


def _needed(*parameters: Parameter) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, required=True) for parameter in parameters)


CALC = Study(
    name="sprinkler_calc",
    result="CalculationResult",
    title=N_("Calculate a sprinkler system"),
    summary=N_(
        "Solves any tree, loop or grid, and gives the flow and pressure at which the worst head just gets its due, "
        "with a calculation sheet and a plan."
    ),
    parameters=(*_needed(*_PIPEWORK), _SUPPLY, _CLASS, *shared("encoding")),
    chart="plan.svg",
)

LAYOUT = Study(
    name="sprinkler_layout",
    result="LayoutResult",
    title=N_("Lay out a sprinkler system"),
    summary=N_(
        "Makes a tree, a looped tree or a grid for a rectangular floor and a hazard class, sizes it, and finds "
        "its worst and its most favourable area of operation."
    ),
    parameters=(*_needed(*_FLOOR), _KIND, _SUPPLY, *_FLOOR_SETTINGS, *_SIZING),
    chart="plan.svg",
)

SIZE = Study(
    name="sprinkler_size",
    result="SizingResult",
    title=N_("Size sprinkler pipes"),
    summary=N_(
        "Picks real sizes for a floor or for your own pipework in four ways, checks each with the full solver, "
        "and compares them by pipe surface and volume."
    ),
    parameters=(*_needed(_SUPPLY), *_PIPEWORK, *_FLOOR, _KIND, *_FLOOR_SETTINGS, *_SIZING),
    chart="plan.svg",
)

COMPARE_KINDS = Study(
    name="sprinkler_compare",
    result="LayoutComparison",
    title=N_("Compare tree, loop and grid"),
    summary=N_("Sets the three side by side for one floor and supply: lengths, components, cost and demand."),
    parameters=(*_needed(*_FLOOR, _SUPPLY), *_FLOOR_SETTINGS, *_SIZING),
)

SLOT = Study(
    name="sprinkler_slot",
    result="SlotResult",
    title=N_("Size a slot sprinkler"),
    summary=N_(
        "Finds the pipe that gives a slot an even flow, and simulates the flow along it beside the estimates."
    ),
    parameters=(
        *_needed(
            option("length", N_("Length"), N_("Of the slot."), "M"),
            option("slot_width", N_("Width"), N_("Of the slot."), "MM"),
            option("flow", N_("Flow"), N_("Such as 800l/min."), "Q"),
        ),
        option("bore", N_("Bore"), N_("By default the least steel pipe that will do."), "MM"),
        option(
            "ratio",
            N_("Flow ratio"),
            N_("The least flow over the greatest. The default is 0.8."),
            "RATIO",
        ),
        Parameter(
            "holes",
            Type.COUNT,
            N_("Holes"),
            N_("That stand for the slot. The default is 40."),
            "N",
            True,
        ),
        _C,
    ),
)
