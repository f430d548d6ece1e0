"""The study of a sprinkler connection, and the fields of an application: flags, TOML keys and columns alike."""

from __future__ import annotations

from dataclasses import replace

from ..language import N_
from ..units import BORE, FLOW, LENGTH, PRESSURE, RATIO, SPRINKLER_BAR_UP_TO
from .choices import ChoiceList
from .description import ABOVE_ZERO, ANY_NUMBER, NOT_NEGATIVE, Parameter, Study, Type
from .letterhead import LETTERHEAD_PARAMETERS, STREET_PARAMETERS
from .parameters import (
    MODEL_PARAMETERS,
    NETWORK_LAYERS,
    VALVES,
    XY_CRS,
    advanced,
    hydrant_parameters,
    option,
    quantity,
)

# The help texts of the fields, which are listed below.
_XY = N_("Where the service leaves the main, instead of a junction. The nearest main is used.")
_FLOW = N_("The flow that the sprinklers need, such as 900l/min.")
_PRESSURE = N_("The pressure that is needed at the sprinkler valve, such as 2.5bar.")
_CLASS = N_("LH, OH1 to OH4, HHP1 to HHP3 or residential. LH and OH can stand in for flow and pressure.")
_SYSTEM = N_("The result folder of a sprinkler calculation, instead of flow and pressure.")
_STOREYS = N_("The number of storeys, which gives the height of the highest tap and sprinkler head.")
_DRY = N_("A dry-pipe system takes the demand of the next hazard class.")
_HEAD = N_("Its height above the sprinkler valve. It is added to the demand of a hazard class.")
_TAP = N_("Its height above the ground. By default it follows from the storeys or the highest head.")
_TEST = N_("The flow of the capacity test. By default it is the sprinkler flow.")
_OTHER = N_("The flow that is also drawn through the same service, in every case.")
_BOOSTER = N_("The head that it adds at the sprinkler flow.")
_GROUND = N_("The level of the ground at the connection. By default it is taken from the model.")
_LENGTH = N_("The length of pipe from the main to the sprinkler valve.")
_BORE = N_("The inner diameter of the service pipe.")
_C = N_("The roughness coefficient of the service pipe.")
_FITTINGS = N_("The sum of their loss coefficients.")
_DEVICE = N_("The loss at the sprinkler flow, from its data sheet.")
_LOSS = N_("The loss from the main to the gauge, as a calibration gives it.")
_LOSS_FLOW = N_("The flow at which that loss was measured. Give the two together.")
_VALVE = N_("Its height above the ground, which is negative in a basement. By default it is at ground level.")

APPLICATION_PARAMETERS = (
    option("property", N_("Property"), N_("The name of the property in the report."), "NAME"),
    option("address", N_("Address"), N_("The property's street address, for the decision."), "TEXT"),
    option("node", N_("Junction"), N_("The junction where the service leaves the main."), "ID"),
    Parameter("xy", Type.POINT, N_("Position"), _XY),
    quantity("flow", N_("Sprinkler flow"), _FLOW, FLOW, ABOVE_ZERO),
    quantity(
        "pressure", N_("Sprinkler pressure"), _PRESSURE, PRESSURE, NOT_NEGATIVE, bar_up_to=SPRINKLER_BAR_UP_TO
    ),
    option("hazard_class", N_("Hazard class"), _CLASS, "CLASS", picked_from=ChoiceList.HAZARD_CLASSES),
    Parameter("system", Type.FOLDER, N_("Sprinkler system"), _SYSTEM, "DIR"),
    quantity("storeys", N_("Storeys"), _STOREYS, RATIO, ABOVE_ZERO),
    *advanced(
        Parameter("dry", Type.SWITCH, N_("Dry system"), _DRY),
        quantity("highest_head", N_("Height of the highest sprinkler head"), _HEAD, LENGTH, NOT_NEGATIVE),
        quantity(
            "highest_tap",
            N_("Height of the highest tap"),
            _TAP,
            LENGTH,
            NOT_NEGATIVE,
            when_empty=N_("By the storeys"),
        ),
        quantity("test_flow", N_("Test flow"), _TEST, FLOW, ABOVE_ZERO, when_empty=N_("Sprinkler flow")),
        quantity("other_flow", N_("Other draws"), _OTHER, FLOW, NOT_NEGATIVE),
        quantity("booster", N_("Booster pump"), _BOOSTER, PRESSURE, NOT_NEGATIVE),
        quantity(
            "ground_level", N_("Ground level"), _GROUND, LENGTH, ANY_NUMBER, when_empty=N_("The model's own")
        ),
        quantity("service_length", N_("Length of the service"), _LENGTH, LENGTH, NOT_NEGATIVE),
        quantity("service_bore", N_("Bore of the service"), _BORE, BORE, ABOVE_ZERO),
        quantity("service_c", N_("Hazen-Williams C of the service"), _C, RATIO, ABOVE_ZERO, default=120.0),
        quantity("service_k", N_("Fittings of the service"), _FITTINGS, RATIO, NOT_NEGATIVE),
        quantity("strainer_loss", N_("Loss in the strainer"), _DEVICE, PRESSURE, NOT_NEGATIVE, bar_up_to=0.5),
        quantity(
            "backflow_loss",
            N_("Loss in the backflow preventer"),
            _DEVICE,
            PRESSURE,
            NOT_NEGATIVE,
            bar_up_to=1.5,
        ),
        quantity(
            "measured_loss", N_("Measured loss in the service"), _LOSS, PRESSURE, NOT_NEGATIVE, bar_up_to=1.5
        ),
        quantity("measured_flow", N_("Flow of the measured loss"), _LOSS_FLOW, FLOW, ABOVE_ZERO),
        quantity(
            "valve_height", N_("Height of the sprinkler valve"), _VALVE, LENGTH, ANY_NUMBER, when_empty="0"
        ),
    ),
)

CONNECTION = Study(
    name="connection",
    result="ConnectionResult",
    title=N_("Decide a sprinkler connection"),
    summary=N_(
        "Tries a capacity test, a fire and an overload, with all valves open and with each feed shut, "
        "and writes the decision as a report."
    ),
    parameters=(
        *MODEL_PARAMETERS,
        *APPLICATION_PARAMETERS,
        Parameter(
            "application",
            Type.FILE,
            N_("Application file"),
            N_("A TOML file with the same fields. Those given here replace its own."),
            "FILE.toml",
            advanced=True,
        ),
        Parameter(
            "applications",
            Type.POINTS,
            N_("Applications"),
            N_("A layer with one application in each row. Fields given here fill its empty cells."),
            "FILE",
            advanced=True,
        ),
        replace(VALVES, advanced=True),
        XY_CRS,
        *hydrant_parameters(without=("nodes", "lateral", "min_pressure", "max_flow")),
        *LETTERHEAD_PARAMETERS,
        *advanced(*STREET_PARAMETERS),
    ),
    geopackage="connection.gpkg",
    layers=("applications", *NETWORK_LAYERS),
    table="applications",
    table_columns=("application_id", "verdict", "flow_lps", "max_flow_lps"),
    in_trade_units=True,
    needs_any=(
        ("xy", "node", "application", "applications"),
        ("flow", "hazard_class", "system", "application", "applications"),
        ("pressure", "hazard_class", "system", "application", "applications"),
    ),
    clicked="xy",
    not_both=(("application", "applications"),),
)
