"""The written report of a review."""

from __future__ import annotations

from ..language import N_
from .description import Parameter, Study, Type
from .letterhead import LETTERHEAD_PARAMETERS, STREET_PARAMETERS
from .parameters import MAP_PARAMETERS, advanced, column, file_parameters, option, shared

UTILITY_AUDIENCE, FIRE_SERVICE_AUDIENCE = "utility", "fire_service"

REPORT = Study(
    name="report",
    result="ReportResult",
    title=N_("Write a report"),
    summary=N_(
        "Writes a review as a document in PDF and Word, with a workbook of the hydrants. The version for the "
        "fire service has a map for phones, and nothing of the network."
    ),
    parameters=(
        Parameter(
            "review",
            Type.FOLDER,
            N_("Review"),
            N_("The result folder of a review."),
            "REVIEW",
            is_positional=True,
        ),
        Parameter(
            "with_",
            Type.LIST,
            N_("Further results"),
            N_(
                "The result folders of a coverage, a remedy, an outage study or a calibration of the same model."
            ),
            "FOLDER",
        ),
        option(
            "audience",
            N_("Audience"),
            N_("Who the report is for. The fire service gets the hydrants alone."),
            "utility|fire-service",
            choices=(UTILITY_AUDIENCE, FIRE_SERVICE_AUDIENCE),
            default=UTILITY_AUDIENCE,
        ),
        *LETTERHEAD_PARAMETERS,
        *STREET_PARAMETERS,
        Parameter(
            "districts",
            Type.POLYGONS,
            N_("Districts"),
            N_("Named polygons to sum the results by, besides the area types."),
            "FILE",
        ),
        column("districts_field", N_("Column with the district's name"), "districts"),
        *file_parameters("districts", N_("Layer of the districts"), N_("The districts' coordinate system")),
        Parameter(
            "addresses",
            Type.PLACES,
            N_("Addresses"),
            N_("Address points or buildings, for the search in the fire service's map."),
            "FILE",
        ),
        column("addresses_field", N_("Column with the address"), "addresses"),
        *file_parameters("addresses", N_("Layer of the addresses"), N_("The addresses' coordinate system")),
        *advanced(*shared("encoding")),
        *MAP_PARAMETERS,
    ),
)
