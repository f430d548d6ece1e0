"""The review, and the studies of a model by itself."""

from __future__ import annotations

from ..language import N_
from .capacity_tests import REVIEW_TESTS, TEST_TABLE_PARAMETERS
from .description import Study
from .letterhead import ADVANCED_UTILITY_PARAMETERS
from .parameters import MAP_PARAMETERS, MODEL_PARAMETERS, NETWORK_LAYERS, REVIEW_PARAMETERS

REVIEW = Study(
    name="review",
    result="ReviewResult",
    title=N_("Review hydrants"),
    summary=N_(
        "Draws fire water at each hydrant in turn, and gives its capacity, its verdict against the standard "
        "and the reason. What cannot be computed is marked as not assessed."
    ),
    parameters=(
        *REVIEW_PARAMETERS,
        REVIEW_TESTS,
        *TEST_TABLE_PARAMETERS,
        *MAP_PARAMETERS,
        *ADVANCED_UTILITY_PARAMETERS,
    ),
    geopackage="review.gpkg",
    layers=("hydrants", *NETWORK_LAYERS, "areas"),
    table="hydrants",
    table_columns=("hydrant_id", "status", "available_flow_lps", "group_flow_lps", "reason"),
)

LOAD_NETWORK = Study(
    name="load_network",
    result="NetworkResult",
    title=N_("Load a network"),
    summary=N_("Turns an EPANET model into styled layers, with its pressures and flows before any draw."),
    parameters=MODEL_PARAMETERS,
    geopackage="network.gpkg",
    layers=NETWORK_LAYERS,
)

CHECK = Study(
    name="check",
    result="CheckResult",
    title=N_("Check a model"),
    summary=N_(
        "Tells whether a model is fit for a review: parts that are cut off, missing elevations, odd "
        "roughness and bores, negative pressure, and failure to converge."
    ),
    parameters=MODEL_PARAMETERS,
    geopackage="check.gpkg",
    layers=("findings", *NETWORK_LAYERS),
    table="findings",
    table_columns=("element_id", "severity", "finding"),
)
