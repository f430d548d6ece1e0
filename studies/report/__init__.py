"""The written report of a review, for the utility or for the fire service."""

from collections.abc import Iterable
from datetime import date
from typing import Any

from ...catalogue import REPORT
from ...catalogue.report import FIRE_SERVICE_AUDIENCE, UTILITY_AUDIENCE
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath
from ..common.docstrings import documented
from ..common.runner import run_study
from ..review.stored import ReviewSource
from .analysis import analyse
from .inputs import read_report_inputs
from .options import ReportOptions, SupplementSource
from .output import ReportResult, fire_service_result, utility_result


@documented(REPORT)
def report(
    review: ReviewSource,
    *,
    with_: Iterable[SupplementSource] | SupplementSource | None = None,
    audience: str = UTILITY_AUDIENCE,
    utility: FilePath | None = None,
    town: str | None = None,
    case_number: str | None = None,
    applicant: str | None = None,
    officer: str | None = None,
    valid_until: date | str | None = None,
    roads: TableSource | None = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    districts: TableSource | None = None,
    districts_field: str | None = None,
    districts_layer: str | None = None,
    districts_crs: Any = None,
    addresses: TableSource | None = None,
    addresses_field: str | None = None,
    addresses_layer: str | None = None,
    addresses_crs: Any = None,
    encoding: str | None = None,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> ReportResult:
    """Write a review as a document, with a workbook of its hydrants. Nothing is solved again.

    ``review``, and each of ``with_``, is a result folder or the result that a study returned.
    """
    return run_study(ReportResult, ReportOptions, _report, locals())


def _report(options: ReportOptions) -> ReportResult:
    is_for_crew = options.audience == FIRE_SERVICE_AUDIENCE
    analysis = analyse(read_report_inputs(options), is_for_crew)
    return (fire_service_result if is_for_crew else utility_result)(analysis, options.letterhead)
