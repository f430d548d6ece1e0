"""Hydrant coverage: whether enough water reaches each building."""

from typing import Any

from ...catalogue import COVERAGE
from ...layers.registers.reader import TableSource
from ..common.argument_types import FilePath, Progress, Quantity
from ..common.docstrings import documented
from ..common.runner import run_study
from ..review.stored import ReviewSource
from .analysis import analyse_coverage
from .inputs import open_problem
from .options import CoverageOptions
from .output import CoverageResult, build_result


@documented(COVERAGE)
def coverage(
    review: ReviewSource,
    buildings: TableSource,
    roads: TableSource | None = None,
    *,
    area_type: str | None = None,
    reach: Quantity | None = None,
    buildings_id_field: str | None = None,
    buildings_area_field: str | None = None,
    buildings_layer: str | None = None,
    buildings_crs: Any = None,
    roads_layer: str | None = None,
    roads_crs: Any = None,
    join_crossings: bool = False,
    network: FilePath | None = None,
    encoding: str | None = None,
    workers: int | None = None,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    utility: FilePath | None = None,
    town: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
    progress: Progress | None = None,
) -> CoverageResult:
    """Tell for every building whether enough water reaches it, from a hydrant nearby or by tankers.

    It also finds gaps in the hydrants' spacing, each zone's stored water, hydrants that could be retired and
    places for new ones. ``review`` is a result folder, or what :func:`review` returned.
    """
    return run_study(CoverageResult, CoverageOptions, _coverage, locals())


def _coverage(options: CoverageOptions) -> CoverageResult:
    with open_problem(options) as problem:
        analysis = analyse_coverage(problem)
    return build_result(options, analysis)
