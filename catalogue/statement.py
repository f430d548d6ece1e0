"""The capacity statement: a letter on the pressure and the flow at a place."""

from __future__ import annotations

from ..language import N_
from ..units import DURATION, FLOW, LENGTH, PRESSURE, SPRINKLER_BAR_UP_TO
from .capacity_tests import REVIEW_TESTS, TEST_TABLE_PARAMETERS
from .description import ABOVE_ZERO, ANY_NUMBER, NOT_NEGATIVE, Bounds, Parameter, Study, Type
from .letterhead import LETTERHEAD_PARAMETERS, STREET_PARAMETERS
from .parameters import MODEL_PARAMETERS, XY_CRS, file_parameters, hydrant_parameters, option, quantity

DRAW_DURATION_MIN = 120.0

#: What belongs to one request. A layer of requests has these as its columns.
REQUEST_PARAMETERS = (
    option("address", N_("Address"), N_("The address that the letter names."), "TEXT"),
    option("property", N_("Property"), N_("The name of the property in the report."), "NAME"),
    option("node", N_("Junction"), N_("The junction where the service leaves the main."), "ID"),
    Parameter(
        "xy",
        Type.POINT,
        N_("Position"),
        N_("Where the service leaves the main, instead of a junction. The nearest main is used."),
    ),
    quantity(
        "flow",
        N_("Needed flow"),
        N_("The flow that the applicant needs, such as 900l/min."),
        FLOW,
        ABOVE_ZERO,
    ),
    quantity(
        "pressure",
        N_("Needed pressure"),
        N_("The pressure that the applicant needs at the main at that flow, such as 2.5bar."),
        PRESSURE,
        NOT_NEGATIVE,
        bar_up_to=SPRINKLER_BAR_UP_TO,
    ),
    quantity(
        "ground_level",
        N_("Ground level"),
        N_("The level of the ground at the connection. By default it is taken from the model."),
        LENGTH,
        ANY_NUMBER,
        when_empty=N_("The model's own"),
        advanced=True,
    ),
)

STATEMENT = Study(
    name="statement",
    result="StatementResult",
    title=N_("Capacity statement"),
    summary=N_(
        "Writes a letter on the static pressure, the flow, the supply curve and the nearest hydrants at a "
        "place, for the least favourable hour and rounded down."
    ),
    parameters=(
        *(parameter for parameter in MODEL_PARAMETERS if parameter.name != "time"),
        *REQUEST_PARAMETERS,
        Parameter(
            "requests",
            Type.POINTS,
            N_("Requests"),
            N_("A layer with one request in each row, instead of one place. Each gets a letter of its own."),
            "FILE",
            advanced=True,
        ),
        *file_parameters("requests", N_("Layer of the requests"), N_("The requests' coordinate system")),
        quantity(
            "draw_duration",
            N_("Duration of the draw"),
            N_("Every flow in the letter lasts this long."),
            DURATION,
            Bounds(10, 1440),
            default=DRAW_DURATION_MIN,
            metavar="MIN",
            advanced=True,
        ),
        option(
            "only_at",
            N_("Only at this time"),
            N_(
                "H:MM since the model's start, or peak. The letter then warns that other hours may give less."
            ),
            "peak|H:MM",
            when_empty=N_("Every hour"),
            advanced=True,
        ),
        XY_CRS,
        *hydrant_parameters(without=("area", "nodes")),
        REVIEW_TESTS,
        *TEST_TABLE_PARAMETERS,
        *STREET_PARAMETERS,
        *LETTERHEAD_PARAMETERS,
    ),
    geopackage="statement.gpkg",
    layers=("statements",),
    table="statements",
    table_columns=("request_id", "status", "available_flow_lps", "static_pressure_m"),
    in_trade_units=True,
    needs_any=(("xy", "node", "requests"),),
    clicked="xy",
    not_both=(("node", "xy"), ("node", "requests"), ("xy", "requests")),
)
