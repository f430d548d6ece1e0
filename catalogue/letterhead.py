"""The parameters that put the utility's name and a case's details on a document, and streets on its maps."""

from __future__ import annotations

from ..language import N_
from .description import Parameter, Type
from .parameters import advanced, file_parameters, option

UTILITY_PARAMETERS = (
    Parameter(
        "utility",
        Type.FILE,
        N_("Utility file"),
        N_("A TOML file with the utility's name, town, logo, contact and standard terms, for its documents."),
        "FILE.toml",
    ),
    option(
        "town",
        N_("Town"),
        N_("The town that titles name. By default it is the one in the utility file."),
        "NAME",
        advanced=True,
    ),
)
CASE_PARAMETERS = (
    option("case_number", N_("Case number"), N_("The utility's number for this case."), "TEXT"),
    option("applicant", N_("Applicant"), N_("Who asked for the document."), "NAME"),
    option("officer", N_("Case officer"), N_("Who handles the case at the utility."), "NAME"),
    option("valid_until", N_("Valid until"), N_("The last day on which the document holds."), "YYYY-MM-DD"),
)
#: For a document that is sent to someone.
LETTERHEAD_PARAMETERS = (*UTILITY_PARAMETERS, *CASE_PARAMETERS)
#: For a study whose document is mostly for the utility's own use.
ADVANCED_LETTERHEAD_PARAMETERS = advanced(*LETTERHEAD_PARAMETERS)
#: For a study whose only documents are its web map and its print layout.
ADVANCED_UTILITY_PARAMETERS = advanced(*UTILITY_PARAMETERS)

STREET_PARAMETERS = (
    Parameter(
        "roads",
        Type.LINES,
        N_("Roads"),
        N_("Road lines to draw on the maps, with their names if a column has them."),
        "FILE",
    ),
    *file_parameters("roads", N_("Layer of the roads"), N_("The roads' coordinate system")),
)
