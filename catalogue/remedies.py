"""The studies of what to mend, what may break, and what has changed."""

from __future__ import annotations

from ..language import N_
from .description import Parameter, Study, Type
from .parameters import MAP_PARAMETERS, NETWORK_LAYERS, PRICES, REVIEW_PARAMETERS, VALVES, option, setting

REMEDY = Study(
    name="remedy",
    result="RemedyResult",
    title=N_("Find what to replace"),
    summary=N_(
        "Proposes the cheapest pipe replacements that it can find to make the failing hydrants pass, in order "
        "of hydrants mended per cost, and proves them with a fresh review."
    ),
    parameters=(
        *REVIEW_PARAMETERS,
        option("budget", N_("Budget"), N_("In the unit of the prices. By default there is none."), "COST"),
        PRICES,
        setting(
            "spare",
            N_("Flow to spare"),
            N_("Over the required, such as 0.1. The default is 0."),
            "SHARE",
        ),
        setting(
            "roughness",
            N_("Roughness of new pipes"),
            N_("By the model's formula. The default is C 140, 0.1 mm or n 0.011."),
            "VALUE",
        ),
        setting("min_bore", N_("Least bore of a new main"), N_("By default the standard's, or 90 mm."), "MM"),
        *MAP_PARAMETERS,
    ),
    geopackage="remedy.gpkg",
    layers=("hydrants", "works", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "outcome", "flow_before_lps", "available_flow_lps", "step"),
)

OUTAGE = Study(
    name="outage",
    result="OutageResult",
    title=N_("Try pipes out of service"),
    summary=N_(
        "Gives each hydrant's flow with its worst pipe or valve segment shut, and ranks the pipes by the "
        "hydrants that depend on them."
    ),
    parameters=(
        *REVIEW_PARAMETERS,
        VALVES,
        Parameter(
            "every_pipe",
            Type.SWITCH,
            N_("Try every pipe"),
            N_("Does without the screen, which takes many times as long."),
            advanced=True,
        ),
        *MAP_PARAMETERS,
    ),
    geopackage="outage.gpkg",
    layers=("hydrants", "outages", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "status", "worst_flow_lps", "required_flow_lps", "worst_outage_id"),
)

COMPARE = Study(
    name="compare",
    result="ComparisonResult",
    title=N_("Compare two reviews"),
    summary=N_(
        "Shows which hydrants changed from one review to another, and by how much, and what else differs."
    ),
    parameters=(
        Parameter(
            "before",
            Type.FOLDER,
            N_("Before"),
            N_("The result folder of a review."),
            "A",
            is_positional=True,
        ),
        Parameter(
            "after",
            Type.FOLDER,
            N_("After"),
            N_("The result folder of a review."),
            "B",
            is_positional=True,
        ),
        *MAP_PARAMETERS,
    ),
    geopackage="compare.gpkg",
    layers=("hydrants", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "change", "flow_before_lps", "flow_after_lps"),
)
