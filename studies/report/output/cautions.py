"""The cautions: a report's own warnings, which come besides those that it quotes from the results."""

import math
from collections.abc import Iterator

from ....language import N_, current, listing, ntr, number, tr, use_language
from ....standards.formatting import threshold_label
from ....units import format_metres, format_time
from .wording import ReportWording


def cautions(wording: ReportWording) -> Iterator[str]:
    """Yield the cautions that belong on the first page."""
    inputs, record = wording.inputs, wording.record
    if inputs.is_from_first_release:
        yield tr(
            "It was made by HydrantFlow {version}, which passed some hydrants that it should not have.",
            version=record["hydrantflow_version"],
        )
    if inputs.is_of_planned_works:
        yield tr(
            "The review is of a model with proposed works, so it is not of today's network unless they are built."
        )
    if inputs.changed_inputs:
        yield tr(
            "These files have changed since the calculation, so its verdicts may no longer hold: {files}.",
            files=listing(inputs.changed_inputs),
        )
    yield from _calibration_cautions(wording)
    if not inputs.has_register:
        yield tr("No hydrant register was used. The hydrants are junctions in the model, and may not exist.")
    with use_language(record["language"]):
        own_source = tr("Set for this run")
    if replaced := [key for key, limit in wording.standard.limits.items() if limit.source == own_source]:
        limits = "; ".join(f"{threshold_label(key)} {wording.limit(key)}" for key in replaced)
        yield tr("The review replaced limits of the standard with its own: {limits}.", limits=limits)
    if removed := _removed_limits(wording):
        limits = "; ".join(map(threshold_label, removed))
        yield tr(
            "The review did not apply these limits, so its flows may be too high: {limits}.", limits=limits
        )
    if record["settings"]["time"] not in ("peak", "worst"):
        yield tr(
            "The review is of the time {time} alone. At the greatest consumption the hydrants may give less.",
            time=format_time(record["settings"]["design_time_s"]),
        )
    if far := [index for index in range(len(wording.rows)) if inputs.is_far_from_its_node(index)]:
        yield tr(
            "These hydrants stand far from the nodes that they were calculated at, so their verdicts may be "
            "wrong: {hydrants}.",
            hydrants=wording.ids(far, 8),
        )
    yield from _coverage_cautions(wording)
    if (factor := record["settings"]["demand_factor"]) < 1:
        yield tr(
            "Consumption is only {factor} times the model's, which favours the hydrants.",
            factor=number(factor, 2),
        )
    if weaker := wording.analysis.weaker_than_model:
        yield tr(
            "The works are sized in the model, but flow tests show less than it at {hydrants}. They may still fail.",
            hydrants=wording.ids(weaker, 8),
        )


def _removed_limits(wording: ReportWording) -> list[str]:
    """List the limits that the review switched off. Before release 0.6.0 only that for consumers can be told."""
    is_without_floor = (
        "system_pressure" not in wording.standard.limits and not wording.inputs.is_from_first_release
    )
    return wording.record["settings"].get("removed_limits", ["system_pressure"] if is_without_floor else [])


def _coverage_cautions(wording: ReportWording) -> Iterator[str]:
    if not (coverage := wording.supplements.coverage):
        return
    standard, settings = wording.standard, coverage.record["settings"]
    if settings["reach_m"] > (standard.limit("reach") or math.inf):
        yield tr(
            "The coverage allows {reach} from a hydrant to a building, where the standard allows {limit}.",
            reach=format_metres(settings["reach_m"]),
            limit=wording.limit("reach"),
        )
    given, own = standard.area(settings.get("area_type") or ""), wording.review.default_area
    own = own or standard.areas[standard.default_area]
    if given and given.strictness[:2] < own.strictness[:2]:
        yield tr(
            "The coverage takes buildings without an area type as {given}, which needs less than the review's {own}.",
            given=given.name,
            own=own.name,
        )


def _calibration_cautions(wording: ReportWording) -> Iterator[str]:
    if not (calibration := wording.supplements.calibrate):
        return
    if wording.inputs.ignores_calibration:
        yield tr(
            "The review used the model from before the calibration, so a hydrant that passes here may fail. "
            "Review the calibrated model."
        )
    if count := calibration.record["counts"]["disagrees"]:
        yield ntr(
            "{count} test does not match even the calibrated model.",
            "{count} tests do not match even the calibrated model.",
            count,
        )
    if calibration.record["suspects"]:
        yield tr("The tests suggest a shut valve that the model does not have.")


def language_notes(wording: ReportWording) -> list[str]:
    """Say that quoted sentences are in another language, if any are."""
    text = N_(
        "Some results were calculated in another language, and their warnings and assumptions are quoted in it."
    )
    return [tr(text)] if any(record["language"] != current() for record in wording.records) else []
