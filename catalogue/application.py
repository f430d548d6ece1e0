"""The fields of an application for a sprinkler connection: flags, TOML keys and columns alike."""

from __future__ import annotations

from ..language import later
from .description import Parameter, Type
from .parameters import setting

_AT_THE_FLOW = later("At the sprinkler flow, from its data sheet.")

APPLICATION_PARAMETERS = (
    Parameter("property", Type.TEXT, later("Property"), later("Its name in the report."), "NAME"),
    Parameter("node", Type.TEXT, later("Junction"), later("Where the service leaves the main."), "ID"),
    Parameter("xy", Type.POINT, later("Position"), later("Instead of a junction. The nearest main is used.")),
    Parameter("flow", Type.TEXT, later("Sprinkler flow"), later("Such as 900l/min."), "Q"),
    Parameter(
        "pressure",
        Type.TEXT,
        later("Sprinkler pressure"),
        later("Needed at the sprinkler valve, such as 2.5bar."),
        "P",
    ),
    Parameter(
        "hazard_class",
        Type.TEXT,
        later("Hazard class"),
        later("LH, OH1 to OH4, HHP1 to HHP3 or residential. LH and OH can stand in for flow and pressure."),
        "CLASS",
    ),
    Parameter(
        "system",
        Type.FOLDER,
        later("Sprinkler system"),
        later("The result folder of a sprinkler calculation, instead of flow and pressure."),
        "DIR",
    ),
    Parameter(
        "storeys",
        Type.TEXT,
        later("Storeys"),
        later("Gives the height of the highest tap and sprinkler head."),
        "N",
    ),
    Parameter(
        "dry", Type.SWITCH, later("Dry system"), later("Takes the next class's demand."), advanced=True
    ),
    setting(
        "highest_head",
        later("Height of the highest sprinkler head"),
        later("Above the valve, for a hazard class."),
        "M",
    ),
    setting("highest_tap", later("Height of the highest tap"), later("Above the ground."), "M"),
    setting("test_flow", later("Test flow"), later("By default the sprinkler flow."), "Q"),
    setting("other_flow", later("Other draws"), later("Through the same service, in every case."), "Q"),
    setting("booster", later("Booster pump"), later("The head that it adds at the sprinkler flow."), "P"),
    setting("ground_level", later("Ground level"), later("By default the model's."), "M"),
    setting(
        "service_length", later("Length of the service"), later("From the main to the sprinkler valve."), "M"
    ),
    setting("service_bore", later("Bore of the service"), later("The inner diameter."), "MM"),
    setting("service_c", later("Hazen-Williams C of the service"), later("The default is 120."), "C"),
    setting("service_k", later("Fittings of the service"), later("The sum of their loss coefficients."), "K"),
    setting("strainer_loss", later("Loss in the strainer"), _AT_THE_FLOW, "P"),
    setting("backflow_loss", later("Loss in the backflow preventer"), _AT_THE_FLOW, "P"),
    setting(
        "measured_loss",
        later("Measured loss in the service"),
        later("From main to gauge, as a calibration gives it."),
        "P",
    ),
    setting("measured_flow", later("Flow of the measured loss"), later("Needed with that loss."), "Q"),
    setting("valve_height", later("Height of the sprinkler valve"), later("Above the ground."), "M"),
)
