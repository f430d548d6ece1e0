"""The studies of the pipework inside a building."""

from __future__ import annotations

from dataclasses import replace

from ..language import N_
from ..units import BORE, FLOW, LENGTH, PRESSURE, RATIO
from .choices import ChoiceList
from .description import ABOVE_ZERO, NOT_NEGATIVE, Bounds, Parameter, Study, Type
from .letterhead import ADVANCED_LETTERHEAD_PARAMETERS
from .parameters import PRICES, advanced, option, quantity, shared

_CLASS = option(
    "hazard_class",
    N_("Hazard class"),
    N_("The class in EN 12845: LH, OH1 to OH4, or HHP1 to HHP3."),
    "CLASS",
    picked_from=ChoiceList.HAZARD_CLASSES,
)
_C_HELP = N_("The roughness coefficient of the pipes.")
_C = quantity("c", N_("Hazen-Williams C"), _C_HELP, RATIO, Bounds(40, 160), default=120.0, advanced=True)
_SUPPLY_HELP = N_(
    "What the source can give: one pressure, points such as 0=5bar 1200l/min=4bar, or a table such as a curve.csv."
)
_SUPPLY = Parameter("supply", Type.LIST, N_("Supply"), _SUPPLY_HELP, "Q=P")
_NODES_HELP = N_("A table with the columns id and elevation_m, and for heads also k_factor and min_flow_lpm.")
_PIPES_HELP = N_("A table with the columns id, from, to, length_m, bore_mm and c, and optionally fittings.")
_PIPEWORK = (
    Parameter("nodes", Type.TABLE, N_("Nodes"), _NODES_HELP, "FILE"),
    Parameter("pipes", Type.TABLE, N_("Sprinkler pipes"), _PIPES_HELP, "FILE"),
    option("source", N_("Source"), N_("The id of the node at the sprinkler valve."), "ID"),
)
_HEIGHT_HELP = N_("The height of the heads above the sprinkler valve.")
_FLOOR = (
    _CLASS,
    quantity("length", N_("Length"), N_("The length of the floor."), LENGTH, Bounds(1, 1000)),
    quantity("width", N_("Width"), N_("The width of the floor."), LENGTH, Bounds(1, 1000)),
    quantity("height", N_("Height"), _HEIGHT_HELP, LENGTH, Bounds(0, 200)),
)
_FEED_HELP = N_("The length of pipe from the sprinkler valve to the riser.")
_K_HELP = N_("The K-factor of the heads, in l/min per √bar. By default it is that of the hazard class.")
_FLOOR_SETTINGS = advanced(
    Parameter("dry", Type.SWITCH, N_("Dry system"), N_("A dry-pipe system has a larger area of operation.")),
    quantity("feed_length", N_("Length of the feed"), _FEED_HELP, LENGTH, Bounds(0, 5000), default=0.0),
    quantity(
        "k_factor",
        N_("K-factor"),
        _K_HELP,
        RATIO,
        Bounds(20, 600),
        metavar="K",
        when_empty=N_("By the hazard class"),
    ),
    _C,
)
_KIND_HELP = N_("How the pipes are laid out.")
_KIND = option("kind", N_("Kind"), _KIND_HELP, "KIND", choices=("tree", "loop", "grid"), default="tree")
_METHODS = ("rule_of_thumb", "mean_gradient", "limited_spread", "least_cost")
_METHOD_HELP = N_("How the pipe sizes are chosen. By default the best method is used.")
_MARGIN_HELP = N_("The pressure of the supply that the sizes leave unused.")
_SPREAD_HELP = N_("The flow of the strongest head over that of the weakest, which limited_spread aims for.")
_COST_HELP = N_("What the cost of the pipes is counted in, where no prices are given.")
_SIZING = advanced(
    option("method", N_("Method"), _METHOD_HELP, "NAME", choices=_METHODS, when_empty=N_("The best")),
    quantity("margin", N_("Margin"), _MARGIN_HELP, PRESSURE, NOT_NEGATIVE, default=0.0),
    quantity("spread", N_("Flow spread"), _SPREAD_HELP, RATIO, Bounds(1.01, 3), default=1.2),
    option("cost", N_("Cost"), _COST_HELP, "BY", choices=("surface", "volume"), default="surface"),
    PRICES,
    *shared("encoding"),
)
_COST_OR_PRICES = (("cost", "prices"),)


def _required(*parameters: Parameter) -> tuple[Parameter, ...]:
    return tuple(replace(parameter, required=True) for parameter in parameters)


CALC = Study(
    name="sprinkler_calc",
    result="CalculationResult",
    title=N_("Calculate a sprinkler system"),
    summary=N_(
        "Solves any tree, loop or grid, and gives the flow and pressure at which every open head gets its minimum "
        "flow, with a calculation sheet and a plan."
    ),
    parameters=(
        *_required(*_PIPEWORK),
        _SUPPLY,
        _CLASS,
        *shared("encoding"),
        *ADVANCED_LETTERHEAD_PARAMETERS,
    ),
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
    parameters=(
        *_required(*_FLOOR),
        _KIND,
        _SUPPLY,
        *_FLOOR_SETTINGS,
        *_SIZING,
        *ADVANCED_LETTERHEAD_PARAMETERS,
    ),
    in_trade_units=True,
    chart="plan.svg",
    not_both=_COST_OR_PRICES,
)

SIZE = Study(
    name="sprinkler_size",
    result="SizingResult",
    title=N_("Size sprinkler pipes"),
    summary=N_(
        "Picks real sizes for a floor or for your own pipework in four ways, checks each with the full solver, "
        "and compares them by pipe surface and volume."
    ),
    parameters=(
        *_required(_SUPPLY),
        *_PIPEWORK,
        *_FLOOR,
        _KIND,
        *_FLOOR_SETTINGS,
        *_SIZING,
        *ADVANCED_LETTERHEAD_PARAMETERS,
    ),
    chart="plan.svg",
    either=(("nodes", "length"),),
    not_both=_COST_OR_PRICES,
)

COMPARE_KINDS = Study(
    name="sprinkler_compare",
    result="LayoutComparison",
    title=N_("Compare tree, loop and grid"),
    summary=N_("Sets the three side by side for one floor and supply: lengths, components, cost and demand."),
    parameters=(*_required(*_FLOOR, _SUPPLY), *_FLOOR_SETTINGS, *_SIZING, *ADVANCED_LETTERHEAD_PARAMETERS),
    not_both=_COST_OR_PRICES,
)

_BORE_HELP = N_("The inner diameter of the pipe. By default it is the smallest steel pipe that will do.")
_RATIO_HELP = N_("The smallest flow along the slot over the greatest, which must be reached.")
_HOLES_HELP = N_("The number of holes that stand for the slot in the simulation.")
SLOT = Study(
    name="sprinkler_slot",
    result="SlotResult",
    title=N_("Size a slot sprinkler"),
    summary=N_(
        "Finds the pipe that gives a slot an even flow, and simulates the flow along it beside the estimates."
    ),
    parameters=(
        *_required(
            quantity("length", N_("Length"), N_("The length of the slot."), LENGTH, Bounds(0.1, 200)),
            quantity("slot_width", N_("Width"), N_("The width of the slot."), BORE, Bounds(0.05, 50)),
            quantity("flow", N_("Flow"), N_("The flow from the slot, such as 800l/min."), FLOW, ABOVE_ZERO),
        ),
        quantity("bore", N_("Bore"), _BORE_HELP, BORE, Bounds(5, 2000)),
        quantity("ratio", N_("Flow ratio"), _RATIO_HELP, RATIO, Bounds(0.1, 0.99), default=0.8),
        Parameter(
            "holes", Type.COUNT, N_("Holes"), _HOLES_HELP, "N", True, bounds=Bounds(2, 2000), default=40
        ),
        _C,
    ),
)
