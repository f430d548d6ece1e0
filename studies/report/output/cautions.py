"""The cautions: a report's own warnings, which come besides those that it quotes from the results."""

import math
from collections.abc import Iterator

from ....language import N_, current, listing, ntr, tr
from ....units import format_metres
from ...review.cautions import setting_cautions
from .wording import ReportWording


def cautions(wording: ReportWording) -> Iterator[str]:
    """Yield the cautions that belong on the first page."""
    inputs, record = wording.inputs, wording.record
    if inputs.is_from_first_release:
        yield tr(
            "It was made by HydrantFlow {version}, which passed some hydrants that it should not have.",
            version=record["hydrantflow_version"],
        )
    yield from setting_cautions(inputs.review)
    if inputs.changed_inputs:
        yield tr(
            "These files have changed since the calculation, so its verdicts may no longer hold: {files}.",
            files=listing(inputs.changed_inputs),
        )
    yield from _calibration_cautions(wording)
    if not inputs.has_register:
        yield tr("No hydrant register was used. The hydrants are junctions in the model, and may not exist.")
    if far := [index for index in range(len(wording.rows)) if inputs.is_far_from_its_node(index)]:
        yield tr(
            "These hydrants stand far from the nodes that they were calculated at, so their verdicts may be "
            "wrong: {hydrants}.",
            hydrants=wording.ids(far, 8),
        )
    yield from _coverage_cautions(wording)
    if weaker := wording.analysis.weaker_than_model:
        yield tr(
            "The works are sized in the model, but flow tests show less than it at {hydrants}. They may still fail.",
            hydrants=wording.ids(weaker, 8),
        )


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
