"""What a report must say against its own figures, beyond the warnings of the results that it quotes."""

from collections.abc import Iterator

from ....language import N_, current, listing, ntr, number, tr, use_language
from ....standards.formatting import threshold_label
from .wording import ReportWording


def cautions(wording: ReportWording) -> Iterator[str]:
    """Yield the cautions that belong on the first page."""
    inputs, record = wording.inputs, wording.record
    if inputs.is_outdated:
        yield wording.review.warnings[0]
    if inputs.changed_inputs:
        yield tr(
            "These files have changed since the review, so its verdicts may no longer hold: {files}.",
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
    records = [wording.record, *(supplement.record for supplement in wording.supplements.by_study.values())]
    text = N_(
        "Some results were calculated in another language, and their warnings and assumptions are quoted in it."
    )
    return [tr(text)] if any(record["language"] != current() for record in records) else []
