"""The studies that draw water at chosen places."""

from __future__ import annotations

from ..language import N_
from .description import Bounds, Parameter, Study, Type
from .letterhead import ADVANCED_UTILITY_PARAMETERS
from .parameters import MAP_PARAMETERS, MODEL_PARAMETERS, XY_CRS, hydrant_parameters, option

_AT = Parameter(
    "at",
    Type.LIST,
    N_("Where"),
    N_(
        "A hydrant, a junction or X,Y. For a draw add its flow, as in BP12=20, or =max for the most that it gives."
    ),
    "ID[=FLOW]",
)

DRAW = Study(
    name="draw",
    result="DrawResult",
    title=N_("Draw water"),
    summary=N_(
        "Opens the chosen hydrants or sprinklers together, and shows who loses pressure, which pipes run "
        "too fast or reverse, and whether the tanks last."
    ),
    parameters=(
        *MODEL_PARAMETERS,
        _AT,
        Parameter(
            "close", Type.LIST, N_("Closed links"), N_("Pipes, pumps or valves to shut first."), "LINK"
        ),
        option(
            "duration",
            N_("Duration"),
            N_("How long to keep drawing while the tanks drain, in hours or as H:MM."),
            "H:MM",
            bounds=Bounds(0, 168, excludes_low=True),
            when_empty=N_("The first moment only"),
        ),
        XY_CRS,
        *hydrant_parameters(without=("area", "nodes", "workers")),
        *MAP_PARAMETERS,
        *ADVANCED_UTILITY_PARAMETERS,
    ),
    geopackage="draw.gpkg",
    layers=("draws", "nodes", "tanks", "pumps", "valves", "pipes"),
    table="nodes",
    table_columns=("node_id", "effect", "pressure_m", "pressure_drop_m"),
    detail_table="draws",
    detail_columns=("draw_id", "status", "flow_lps", "pressure_m"),
    needs_any=(("at",),),
    clicked="at",
)

CURVE = Study(
    name="curve",
    result="CurveResult",
    title=N_("A hydrant's curve"),
    summary=N_("Gives a hydrant's pressure against flow, with the requirement marked."),
    parameters=(*MODEL_PARAMETERS, _AT, XY_CRS, *hydrant_parameters(without=("nodes", "workers"))),
    geopackage="curve.gpkg",
    layers=("hydrants",),
    needs_any=(("at",),),
    clicked="at",
    chart="curve.svg",
)
