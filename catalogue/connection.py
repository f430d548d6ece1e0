"""The fields of an application for a sprinkler connection: flags, TOML keys and columns alike."""

from __future__ import annotations

from dataclasses import replace

from ..language import N_
from .description import Parameter, Study, Type
from .parameters import MODEL_PARAMETERS, NETWORK_LAYERS, VALVES, XY_CRS, hydrant_parameters, setting

_AT_THE_FLOW = N_("At the sprinkler flow, from its data sheet.")

APPLICATION_PARAMETERS = (
    Parameter("property", Type.TEXT, N_("Property"), N_("Its name in the report."), "NAME"),
    Parameter("node", Type.TEXT, N_("Junction"), N_("Where the service leaves the main."), "ID"),
    Parameter("xy", Type.POINT, N_("Position"), N_("Instead of a junction. The nearest main is used.")),
    Parameter("flow", Type.TEXT, N_("Sprinkler flow"), N_("Such as 900l/min."), "Q"),
    Parameter(
        "pressure",
        Type.TEXT,
        N_("Sprinkler pressure"),
        N_("Needed at the sprinkler valve, such as 2.5bar."),
        "P",
    ),
    Parameter(
        "hazard_class",
        Type.TEXT,
        N_("Hazard class"),
        N_("LH, OH1 to OH4, HHP1 to HHP3 or residential. LH and OH can stand in for flow and pressure."),
        "CLASS",
    ),
    Parameter(
        "system",
        Type.FOLDER,
        N_("Sprinkler system"),
        N_("The result folder of a sprinkler calculation, instead of flow and pressure."),
        "DIR",
    ),
    Parameter(
        "storeys",
        Type.TEXT,
        N_("Storeys"),
        N_("Gives the height of the highest tap and sprinkler head."),
        "N",
    ),
    Parameter("dry", Type.SWITCH, N_("Dry system"), N_("Takes the next class's demand."), advanced=True),
    setting(
        "highest_head",
        N_("Height of the highest sprinkler head"),
        N_("Above the valve, for a hazard class."),
        "M",
    ),
    setting("highest_tap", N_("Height of the highest tap"), N_("Above the ground."), "M"),
    setting("test_flow", N_("Test flow"), N_("By default the sprinkler flow."), "Q"),
    setting("other_flow", N_("Other draws"), N_("Through the same service, in every case."), "Q"),
    setting("booster", N_("Booster pump"), N_("The head that it adds at the sprinkler flow."), "P"),
    setting("ground_level", N_("Ground level"), N_("By default the model's."), "M"),
    setting("service_length", N_("Length of the service"), N_("From the main to the sprinkler valve."), "M"),
    setting("service_bore", N_("Bore of the service"), N_("The inner diameter."), "MM"),
    setting("service_c", N_("Hazen-Williams C of the service"), N_("The default is 120."), "C"),
    setting("service_k", N_("Fittings of the service"), N_("The sum of their loss coefficients."), "K"),
    setting("strainer_loss", N_("Loss in the strainer"), _AT_THE_FLOW, "P"),
    setting("backflow_loss", N_("Loss in the backflow preventer"), _AT_THE_FLOW, "P"),
    setting(
        "measured_loss",
        N_("Measured loss in the service"),
        N_("From main to gauge, as a calibration gives it."),
        "P",
    ),
    setting("measured_flow", N_("Flow of the measured loss"), N_("Needed with that loss."), "Q"),
    setting("valve_height", N_("Height of the sprinkler valve"), N_("Above the ground."), "M"),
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
    ),
    geopackage="connection.gpkg",
    layers=("applications", *NETWORK_LAYERS),
    table="applications",
    table_columns=("application_id", "verdict", "flow_lps", "max_flow_lps"),
    clicked="xy",
)
