"""The parameters of the studies of capacity tests."""

from __future__ import annotations

from ..language import later
from .description import Parameter, Type
from .parameters import column, file_parameters, setting

#: The options that name a column of a table of tests, by what the column holds.
TEST_FIELDS = {
    "flow": column("flow_field", later("Column with the test's flow"), "tests"),
    "pressure": column("pressure_field", later("Column with the pressure of each reading"), "tests"),
    "static": column("static_field", later("Column with the static pressure"), "tests"),
    "residual": column("residual_field", later("Column with the residual pressure"), "tests"),
    "date": column("date_field", later("Column with the test's date"), "tests"),
    "hydrant_id": column("hydrant_field", later("Column with the tested hydrant's id"), "tests"),
}
TEST_UNITS = {
    "flow": setting(
        "flow_unit",
        later("Unit of the tests' flows"),
        later("L/s, l/min, m³/h or gpm, for columns whose heading states none."),
        "UNIT",
    ),
    "pressure": setting(
        "pressure_unit",
        later("Unit of the tests' pressures"),
        later("m, bar, kPa, MPa, psi or ft, for columns whose heading states none."),
        "UNIT",
    ),
}
TEST_TABLE_PARAMETERS = (*TEST_FIELDS.values(), *TEST_UNITS.values())

TEST_PARAMETERS = (
    Parameter(
        "tests",
        Type.TABLE,
        later("Capacity tests"),
        later("A table with a row for each reading: test_id, and columns such as flow_lpm and pressure_bar."),
        "TESTS",
        is_positional=True,
    ),
    *file_parameters("tests", later("Layer of the tests"), later("The tests' coordinate system")),
    *TEST_TABLE_PARAMETERS,
)

DESIGN_POINT_PARAMETERS = (
    Parameter(
        "at_flow",
        Type.TEXT,
        later("Design flow"),
        later("Such as 1200l/min. By default each test's own column design_flow."),
        "FLOW",
    ),
    Parameter(
        "at_pressure",
        Type.TEXT,
        later("Design pressure"),
        later("Such as 2.5bar. By default each test's own column design_pressure."),
        "PRESSURE",
    ),
    Parameter(
        "exponent",
        Type.TEXT,
        later("Exponent"),
        later("Fits the fixed-static model with this exponent too, beside 1.85."),
        "N",
        advanced=True,
    ),
    Parameter(
        "bore",
        Type.TEXT,
        later("Bore of the test pipe"),
        later("For the valve model. By default each test's own column bore."),
        "MM",
        advanced=True,
    ),
)

GROUP_PARAMETERS = (
    Parameter(
        "group_by",
        Type.TEXT,
        later("Group the pipes by"),
        later("tag, material, age or size, or several parted by commas."),
        "KEY",
    ),
    Parameter(
        "pipes",
        Type.POINTS,
        later("Pipe register"),
        later("A table with the columns pipe_id, material and year."),
        "FILE",
    ),
)

REVIEW_TESTS = Parameter(
    "tests",
    Type.POINTS,
    later("Capacity tests"),
    later("Flow tests with a column hydrant_id. Each is shown beside its hydrant, and can withhold a pass."),
    "FILE",
    advanced=True,
)
