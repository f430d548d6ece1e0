"""The parameters of the studies of capacity tests."""

from __future__ import annotations

from ..language import N_
from .description import Parameter, Study, Type
from .parameters import MODEL_PARAMETERS, NETWORK_LAYERS, column, file_parameters, setting, shared

#: The options that name a column of a table of tests, by what the column holds.
TEST_FIELDS = {
    "flow": column("flow_field", N_("Column with the test's flow"), "tests"),
    "pressure": column("pressure_field", N_("Column with the pressure of each reading"), "tests"),
    "static": column("static_field", N_("Column with the static pressure"), "tests"),
    "residual": column("residual_field", N_("Column with the residual pressure"), "tests"),
    "date": column("date_field", N_("Column with the test's date"), "tests"),
    "hydrant_id": column("hydrant_field", N_("Column with the tested hydrant's id"), "tests"),
}
TEST_UNITS = {
    "flow": setting(
        "flow_unit",
        N_("Unit of the tests' flows"),
        N_("L/s, l/min, m³/h or gpm, for columns whose heading states none."),
        "UNIT",
    ),
    "pressure": setting(
        "pressure_unit",
        N_("Unit of the tests' pressures"),
        N_("m, bar, kPa, MPa, psi or ft, for columns whose heading states none."),
        "UNIT",
    ),
}
TEST_TABLE_PARAMETERS = (*TEST_FIELDS.values(), *TEST_UNITS.values())

TEST_PARAMETERS = (
    Parameter(
        "tests",
        Type.TABLE,
        N_("Capacity tests"),
        N_("A table with a row for each reading: test_id, and columns such as flow_lpm and pressure_bar."),
        "TESTS",
        is_positional=True,
    ),
    *file_parameters("tests", N_("Layer of the tests"), N_("The tests' coordinate system")),
    *TEST_TABLE_PARAMETERS,
)

DESIGN_POINT_PARAMETERS = (
    Parameter(
        "at_flow",
        Type.TEXT,
        N_("Design flow"),
        N_("Such as 1200l/min. By default each test's own column design_flow."),
        "FLOW",
    ),
    Parameter(
        "at_pressure",
        Type.TEXT,
        N_("Design pressure"),
        N_("Such as 2.5bar. By default each test's own column design_pressure."),
        "PRESSURE",
    ),
    Parameter(
        "exponent",
        Type.TEXT,
        N_("Exponent"),
        N_("Fits the fixed-static model with this exponent too, beside 1.85."),
        "N",
        advanced=True,
    ),
    Parameter(
        "bore",
        Type.TEXT,
        N_("Bore of the test pipe"),
        N_("For the valve model. By default each test's own column bore."),
        "MM",
        advanced=True,
    ),
)

GROUP_PARAMETERS = (
    Parameter(
        "group_by",
        Type.TEXT,
        N_("Group the pipes by"),
        N_("tag, material, age or size, or several parted by commas."),
        "KEY",
    ),
    Parameter(
        "pipes",
        Type.POINTS,
        N_("Pipe register"),
        N_("A table with the columns pipe_id, material and year."),
        "FILE",
    ),
)

REVIEW_TESTS = Parameter(
    "tests",
    Type.POINTS,
    N_("Capacity tests"),
    N_("Flow tests with a column hydrant_id. Each is shown beside its hydrant, and can withhold a pass."),
    "FILE",
    advanced=True,
)

FLOWTEST = Study(
    name="flowtest",
    result="FlowTestResult",
    title=N_("Read capacity tests"),
    summary=N_(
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
    result="CalibrationResult",
    title=N_("Calibrate a model"),
    summary=N_(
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
