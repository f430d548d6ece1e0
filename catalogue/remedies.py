"""The studies of what to mend, what may break, and what has changed."""

from __future__ import annotations

from ..language import later
from .description import Parameter, Study, Type
from .parameters import MAP_PARAMETERS, NETWORK_LAYERS, PRICES, REVIEW_PARAMETERS, VALVES, option, setting

REMEDY = Study(
    name="remedy",
    title=later("Find what to replace"),
    summary=later(
        "Proposes the cheapest pipe replacements that it can find to make the failing hydrants pass, in order "
        "of hydrants mended per cost, and proves them with a fresh review."
    ),
    parameters=(
        *REVIEW_PARAMETERS,
        option(
            "budget", later("Budget"), later("In the unit of the prices. By default there is none."), "COST"
        ),
        PRICES,
        setting(
            "spare",
            later("Flow to spare"),
            later("Over the required, such as 0.1. The default is 0."),
            "SHARE",
        ),
        setting(
            "roughness",
            later("Roughness of new pipes"),
            later("By the model's formula. The default is C 140, 0.1 mm or n 0.011."),
            "VALUE",
        ),
        setting(
            "min_bore", later("Least bore of a new main"), later("By default the standard's, or 90 mm."), "MM"
        ),
        *MAP_PARAMETERS,
    ),
    geopackage="remedy.gpkg",
    layers=("hydrants", "works", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "outcome", "flow_before_lps", "available_flow_lps", "step"),
)

OUTAGE = Study(
    name="outage",
    title=later("Try pipes out of service"),
    summary=later(
        "Gives each hydrant's flow with its worst pipe or valve segment shut, and ranks the pipes by the "
        "hydrants that depend on them."
    ),
    parameters=(
        *REVIEW_PARAMETERS,
        VALVES,
        Parameter(
            "every_pipe",
            Type.SWITCH,
            later("Try every pipe"),
            later("Does without the screen, which takes many times as long."),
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
    title=later("Compare two reviews"),
    summary=later(
        "Shows which hydrants changed from one review to another, and by how much, and what else differs."
    ),
    parameters=(
        Parameter(
            "before",
            Type.FOLDER,
            later("Before"),
            later("The result folder of a review."),
            "A",
            is_positional=True,
        ),
        Parameter(
            "after",
            Type.FOLDER,
            later("After"),
            later("The result folder of a review."),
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
