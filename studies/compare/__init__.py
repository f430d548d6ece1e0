"""The comparison of two reviews."""

from ...catalogue import COMPARE
from ..common.argument_types import FilePath
from ..common.docstrings import documented
from ..common.runner import run_study
from ..review.stored import ReviewSource, open_review
from .analysis import compare_reviews
from .options import CompareOptions
from .output import ComparisonResult, build_result


@documented(COMPARE)
def compare(
    before: ReviewSource,
    after: ReviewSource,
    *,
    basemap: str | None = None,
    basemap_credit: str | None = None,
    lang: str | None = None,
    out: FilePath | None = None,
) -> ComparisonResult:
    """Match the hydrants of two reviews by their ids, and tell how each one has changed.

    Each review is a result folder, or what :func:`review` returned.
    """
    return run_study(ComparisonResult, CompareOptions, _compare, locals())


def _compare(options: CompareOptions) -> ComparisonResult:
    before, after = open_review(options.before), open_review(options.after)
    return build_result(before, after, compare_reviews(before, after))
