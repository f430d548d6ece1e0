"""The warnings that a review was made on easier terms than the standard's, or of a network that is not built."""

from collections.abc import Iterator

from ...language import number, tr, use_language
from ...standards.formatting import format_threshold, threshold_label
from ...units import format_time
from .stored import StoredReview


def setting_cautions(review: StoredReview) -> Iterator[str]:
    """Yield what a document that builds on a review must say of its model and its settings."""
    record, standard = review.record, review.standard
    if review.is_of_planned_works:
        yield tr(
            "The review is of a model with proposed works, so it is not of today's network unless they are built."
        )
    with use_language(record["language"]):
        own_source = tr("Set for this run")
    if replaced := [key for key, limit in standard.limits.items() if limit.source == own_source]:
        limits = "; ".join(
            f"{threshold_label(key)} {format_threshold(standard, key, standard.limits[key])}"
            for key in replaced
        )
        yield tr("The review replaced limits of the standard with its own: {limits}.", limits=limits)
    if removed := _removed_limits(review):
        limits = "; ".join(map(threshold_label, removed))
        yield tr(
            "The review did not apply these limits, so its flows may be too high: {limits}.", limits=limits
        )
    if record["settings"]["time"] not in ("peak", "worst"):
        yield tr(
            "The review is of the time {time} alone. At the greatest consumption the hydrants may give less.",
            time=format_time(record["settings"]["design_time_s"]),
        )
    if (factor := record["settings"]["demand_factor"]) < 1:
        yield tr(
            "Consumption is only {factor} times the model's, which favours the hydrants.",
            factor=number(factor, 2),
        )


def _removed_limits(review: StoredReview) -> list[str]:
    """List the limits that the review switched off. Before release 0.6.0 only that for consumers can be told."""
    is_without_floor = "system_pressure" not in review.standard.limits and not review.is_from_first_release
    return review.record["settings"].get("removed_limits", ["system_pressure"] if is_without_floor else [])
