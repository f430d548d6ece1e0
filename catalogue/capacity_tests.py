"""The studies of capacity tests, and the parameters of a table of tests."""

from __future__ import annotations

from ..language import N_
from ..units import BORE, FLOW, PRESSURE, RATIO, SPRINKLER_BAR_UP_TO
from .choices import ChoiceList
from .description import NOT_NEGATIVE, Bounds, Parameter, Study, Type
from .letterhead import ADVANCED_LETTERHEAD_PARAMETERS
from .parameters import MODEL_PARAMETERS, NETWORK_LAYERS, column, file_parameters, option, quantity, shared

_FROM_TABLE = N_("From the table")
#: The parameters that give the unit of a table's flows and pressures.
TEST_UNITS = {
    "flow": option(
        "flow_unit",
        N_("Unit of the tests' flows"),
        N_("L/s, l/min, m³/h or gpm, for columns whose heading states none."),
        "UNIT",
        advanced=True,
        picked_from=ChoiceList.FLOW_UNITS,
        when_empty=_FROM_TABLE,
    ),
    "pressure": option(
        "pressure_unit",
        N_("Unit of the tests' pressures"),
        N_("m, bar, kPa, MPa, psi or ft, for columns whose heading states none."),
        "UNIT",
        advanced=True,
        picked_from=ChoiceList.PRESSURE_UNITS,
        when_empty=_FROM_TABLE,
    ),
}
#: The parameters that say how to read a table of tests.
TEST_TABLE_PARAMETERS = (
    column("flow_field", N_("Column with the test's flow"), "tests"),
    column("pressure_field", N_("Column with the pressure of each reading"), "tests"),
    column("static_field", N_("Column with the static pressure"), "tests"),
    column("residual_field", N_("Column with the residual pressure"), "tests"),
    column("date_field", N_("Column with the test's date"), "tests"),
    column("hydrant_field", N_("Column with the tested hydrant's id"), "tests"),
    *TEST_UNITS.values(),
)

_TEST_PARAMETERS = (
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
        *_TEST_PARAMETERS,
        quantity(
            "at_flow",
            N_("Design flow"),
            N_("The required flow, such as 1200l/min. By default the test's column design_flow."),
            FLOW,
            Bounds(0.001, 10_000),
            when_empty=_FROM_TABLE,
        ),
        quantity(
            "at_pressure",
            N_("Design pressure"),
            N_("The required pressure, such as 2.5bar. By default the test's column design_pressure."),
            PRESSURE,
            NOT_NEGATIVE,
            when_empty=_FROM_TABLE,
            bar_up_to=SPRINKLER_BAR_UP_TO,
        ),
        quantity(
            "exponent",
            N_("Exponent"),
            N_("Fits the fixed-static model with this exponent too, beside 1.85."),
            RATIO,
            Bounds(0.5, 5),
            advanced=True,
        ),
        quantity(
            "bore",
            N_("Bore of the test pipe"),
            N_("The valve model is fitted only where this is known. By default the test's column bore."),
            BORE,
            Bounds(10, 2000),
            when_empty=_FROM_TABLE,
            advanced=True,
        ),
        *shared("standard", "encoding"),
        *ADVANCED_LETTERHEAD_PARAMETERS,
    ),
    geopackage="flowtest.gpkg",
    layers=("tests",),
    table="tests",
    table_columns=("test_id", "status", "design_flow_lps", "last_flow_lps"),
    in_trade_units=True,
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
        *_TEST_PARAMETERS,
        option(
            "group_by",
            N_("Group the pipes by"),
            N_(
                "The pipes of a group are fitted together. Give tag, material, age or size, or several separated by "
                "commas. By default the first that is usable of material, age, tag and size."
            ),
            "KEY",
            when_empty=N_("The first that is usable"),
        ),
        Parameter(
            "pipes",
            Type.POINTS,
            N_("Pipe register"),
            N_("A table with the columns pipe_id, material and year."),
            "FILE",
        ),
        *shared("hydrants", "id_field", "node_field", "ground_field"),
        *shared("hydrants_layer", "hydrants_crs", "snap_tolerance"),
        *ADVANCED_LETTERHEAD_PARAMETERS,
    ),
    geopackage="calibration.gpkg",
    layers=("tests", *NETWORK_LAYERS),
    table="tests",
    table_columns=("test_id", "status", "measured_drop_m", "original_drop_m"),
)
