"""The studies of pipe replacements, of outages, and of what changed between two reviews."""

from __future__ import annotations

from ..language import N_
from ..units import BORE, RATIO
from .description import ANY_NUMBER, NOT_NEGATIVE, Bounds, Parameter, Study, Type
from .letterhead import ADVANCED_UTILITY_PARAMETERS
from .parameters import MAP_PARAMETERS, NETWORK_LAYERS, PRICES, REVIEW_PARAMETERS, VALVES, quantity

#: The model with the proposed works that a remedy writes, and the warning on a result that is made from it.
UPGRADED_FILE = "upgraded.inp"
PLANNED_WORKS_WARNING = N_(
    "The flows count on works that may not be built yet. Do not rely on them until they are."
)

REMEDY = Study(
    name="remedy",
    result="RemedyResult",
    title=N_("Propose pipe replacements"),
    summary=N_(
        "Proposes the cheapest pipe replacements that it can find to make the failing hydrants pass, in order "
        "of hydrants mended per cost, and proves them with a fresh review."
    ),
    parameters=(
        *REVIEW_PARAMETERS,
        quantity(
            "budget",
            N_("Budget"),
            N_("The most that the works may cost, in the unit of the prices. By default there is no limit."),
            RATIO,
            NOT_NEGATIVE,
            metavar="COST",
            when_empty=N_("No limit"),
        ),
        PRICES,
        quantity(
            "spare",
            N_("Flow to spare"),
            N_("How much more than its required flow a mended hydrant must give, such as 0.1 for a tenth."),
            RATIO,
            Bounds(0, 1),
            metavar="SHARE",
            default=0.0,
            advanced=True,
        ),
        quantity(
            "roughness",
            N_("Roughness of new pipes"),
            N_("In the terms of the model's headloss formula. By default it is C 140, 0.1 mm or n 0.011."),
            RATIO,
            ANY_NUMBER,  # what is plausible depends on the formula, so the study checks that
            metavar="VALUE",
            when_empty=N_("C 140, 0.1 mm or n 0.011"),
            advanced=True,
        ),
        quantity(
            "min_bore",
            N_("Least bore of a new main"),
            N_("Thinner sizes are not proposed. By default it is the standard's, or else 90 mm."),
            BORE,
            NOT_NEGATIVE,
            when_empty=N_("The standard's, or 90 mm"),
            advanced=True,
        ),
        *MAP_PARAMETERS,
        *ADVANCED_UTILITY_PARAMETERS,
    ),
    geopackage="remedy.gpkg",
    layers=("hydrants", "works", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "outcome", "step", "available_flow_lps", "group_flow_lps"),
    detail_table="works",
    detail_columns=("link_id", "step", "size", "length_m", "cost", "bore_before_mm", "bore_mm"),
)

OUTAGE = Study(
    name="outage",
    result="OutageResult",
    title=N_("Analyse pipe outages"),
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
            N_("Solve every outage, also those that seem unable to matter. It takes many times as long."),
            advanced=True,
        ),
        *MAP_PARAMETERS,
        *ADVANCED_UTILITY_PARAMETERS,
    ),
    geopackage="outage.gpkg",
    layers=("hydrants", "outages", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "status", "worst_flow_lps", "group_flow_lps", "worst_outage_id"),
)

_REVIEW_FOLDER = N_("The result folder of a review.")

COMPARE = Study(
    name="compare",
    result="ComparisonResult",
    title=N_("Compare two reviews"),
    summary=N_(
        "Shows which hydrants changed from one review to another, and by how much, and what else differs."
    ),
    parameters=(
        Parameter("before", Type.FOLDER, N_("Before"), _REVIEW_FOLDER, "A", is_positional=True),
        Parameter("after", Type.FOLDER, N_("After"), _REVIEW_FOLDER, "B", is_positional=True),
        *MAP_PARAMETERS,
    ),
    geopackage="compare.gpkg",
    layers=("hydrants", *NETWORK_LAYERS),
    table="hydrants",
    table_columns=("hydrant_id", "change", "flow_before_lps", "flow_after_lps"),
)
