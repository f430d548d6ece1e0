"""The studies of a model, its hydrants and its tests."""

from __future__ import annotations

from dataclasses import replace

from ..language import later
from .application import APPLICATION_PARAMETERS
from .capacity_tests import (
    DESIGN_POINT_PARAMETERS,
    GROUP_PARAMETERS,
    REVIEW_TESTS,
    TEST_PARAMETERS,
    TEST_TABLE_PARAMETERS,
)
from .description import Parameter, Study, Type
from .parameters import (
    MAP_PARAMETERS,
    MODEL_PARAMETERS,
    NETWORK_LAYERS,
    REVIEW_PARAMETERS,
    VALVES,
    XY_CRS,
    shared,
    town_parameters,
)

REVIEW = Study(
    name="review",
    title=later("Review hydrants"),
    summary=later(
        "Draws fire water at each hydrant in turn, and gives its capacity, its verdict against the standard "
        "and the reason. What cannot be computed is marked as not assessed."
    ),
    parameters=(*REVIEW_PARAMETERS, REVIEW_TESTS, *TEST_TABLE_PARAMETERS, *MAP_PARAMETERS),
    geopackage="review.gpkg",
    layers=("hydrants", *NETWORK_LAYERS, "areas"),
    table="hydrants",
    table_columns=("hydrant_id", "status", "available_flow_lps", "required_flow_lps", "limited_by"),
)

LOAD_NETWORK = Study(
    name="load_network",
    title=later("Load a network"),
    summary=later("Turns an EPANET model into styled layers, with its pressures and flows before any draw."),
    parameters=MODEL_PARAMETERS,
    geopackage="network.gpkg",
    layers=NETWORK_LAYERS,
)

CHECK = Study(
    name="check",
    title=later("Check a model"),
    summary=later(
        "Tells whether a model is fit for a review: parts that are cut off, missing elevations, odd "
        "roughness and bores, negative pressure, and failure to converge."
    ),
    parameters=MODEL_PARAMETERS,
    geopackage="check.gpkg",
    layers=("findings", *NETWORK_LAYERS),
    table="findings",
    table_columns=("element_id", "severity", "finding"),
)

_AT = Parameter(
    "at",
    Type.LIST,
    later("Where"),
    later(
        "A hydrant, a junction or X,Y. For a draw add its flow, as in BP12=20, or =max for the most that it gives."
    ),
    "ID[=FLOW]",
)

DRAW = Study(
    name="draw",
    title=later("Draw water"),
    summary=later(
        "Opens the chosen hydrants or sprinklers together, and shows who loses pressure, which pipes run "
        "too fast or reverse, and whether the tanks last."
    ),
    parameters=(
        *MODEL_PARAMETERS,
        _AT,
        Parameter(
            "close", Type.LIST, later("Closed links"), later("Pipes, pumps or valves to shut first."), "LINK"
        ),
        Parameter(
            "duration",
            Type.TEXT,
            later("Duration"),
            later("H:MM to keep drawing while the tanks drain."),
            "H:MM",
        ),
        XY_CRS,
        *town_parameters(without=("area", "nodes", "workers")),
        *MAP_PARAMETERS,
    ),
    geopackage="draw.gpkg",
    layers=("draws", "nodes", "tanks", "pumps", "valves", "pipes"),
    table="nodes",
    table_columns=("node_id", "effect", "pressure_m", "pressure_drop_m"),
    clicked="at",
)

CURVE = Study(
    name="curve",
    title=later("A hydrant's curve"),
    summary=later("Gives a hydrant's pressure against flow, with the requirement marked."),
    parameters=(*MODEL_PARAMETERS, _AT, XY_CRS, *town_parameters(without=("nodes", "workers"))),
    geopackage="curve.gpkg",
    layers=("hydrants",),
    clicked="at",
    chart="curve.svg",
)

CONNECTION = Study(
    name="connection",
    title=later("Decide a sprinkler connection"),
    summary=later(
        "Tries a capacity test, a fire and an overload, with all valves open and with each feed shut, "
        "and writes the decision as a report."
    ),
    parameters=(
        *MODEL_PARAMETERS,
        *APPLICATION_PARAMETERS,
        Parameter(
            "application",
            Type.FILE,
            later("Application file"),
            later("A TOML file with the same fields. Those given here replace its own."),
            "FILE.toml",
            advanced=True,
        ),
        Parameter(
            "applications",
            Type.POINTS,
            later("Applications"),
            later("A layer with one application in each row. Fields given here fill its empty cells."),
            "FILE",
            advanced=True,
        ),
        replace(VALVES, advanced=True),
        XY_CRS,
        *town_parameters(without=("nodes", "lateral", "min_pressure", "max_flow")),
    ),
    geopackage="connection.gpkg",
    layers=("applications", *NETWORK_LAYERS),
    table="applications",
    table_columns=("application_id", "verdict", "flow_lps", "max_flow_lps"),
    clicked="xy",
)

FLOWTEST = Study(
    name="flowtest",
    title=later("Read capacity tests"),
    summary=later(
        "Fits curves to sprinkler capacity tests and hydrant flow tests, judges them, and compares them "
        "over the years. A point beyond the readings is never a pass."
    ),
    parameters=(
        *TEST_PARAMETERS,
        *DESIGN_POINT_PARAMETERS,
        *shared("standard", "encoding"),
    ),
    geopackage="flowtest.gpkg",
    layers=("tests",),
    table="tests",
    table_columns=("test_id", "status", "design_flow_lps", "last_flow_lps"),
)

_PLACING = (
    "hydrants",
    "hydrants_layer",
    "hydrants_crs",
    "id_field",
    "node_field",
    "ground_field",
    "snap_tolerance",
)

CALIBRATE = Study(
    name="calibrate",
    title=later("Calibrate a model"),
    summary=later(
        "Replays capacity tests in the model, fits the roughness of pipe groups and the loss in each "
        "service, looks for a shut valve, and writes a new model."
    ),
    parameters=(
        *MODEL_PARAMETERS,
        *TEST_PARAMETERS,
        *GROUP_PARAMETERS,
        *shared(*_PLACING),
    ),
    geopackage="calibration.gpkg",
    layers=("tests", *NETWORK_LAYERS),
    table="tests",
    table_columns=("test_id", "status", "measured_drop_m", "original_drop_m"),
)
