"""What the capacity tests show, and what their verdicts assume, in sentences."""

from collections.abc import Iterator, Mapping, Sequence

from ....hydraulics.field.curves import NFPA_RESIDUAL_M
from ....language import N_, number, tr
from ....layers.palette import TEST_SYMBOLOGY
from ....standards.capacity_test import LIKELY_MARGIN, LIKELY_REACH, PUBLISHED_HIT_RATES, PointVerdict
from ....units import BAR, LPM
from ..analysis import DesignPoint, FlowTestAnalysis
from ..analysis.history import LossChange
from .units import ReportUnits

MODEL_LABELS = {
    "fixed_static": N_("Fixed static"),
    "fixed_static_chosen": N_("Fixed static, chosen exponent"),
    "linear": N_("Straight line"),
    "quadratic": N_("Quadratic"),
    "valve": N_("Valve model"),
}
BAND_LABELS = {
    "far_under": "< 80 %",
    "under": "80–90 %",
    "good": "90–110 %",
    "over": "110–120 %",
    "far_over": "> 120 %",
}
POINT_LABELS = {"design": N_("Design point"), "overload": N_("Overload point")}
FAULTS = {
    "no_drop": N_(
        "The residual pressure is at or above the static pressure. Check the gauge and the columns."
    ),
    "rising": N_("The pressure rises with the flow. Check the readings, and whether a pump started."),
    "no_static": N_("There is no static reading. Add one at zero flow."),
    "too_few": N_("There are too few readings for a curve: it takes three flows besides zero."),
    "small_drop": N_("The pressure fell by less than 10 %, which is too little for a curve. Draw more."),
}


def assumptions(
    analyses: Sequence[FlowTestAnalysis], design: DesignPoint, units: ReportUnits
) -> Iterator[str]:
    """Say which rules the verdicts rest on, and what is ambiguous about the design point."""
    yield from _doubt_sentences(design.ambiguities, units)
    if points := [point for analysis in analyses for point in analysis.points]:
        yield tr(
            "A test must also give {share} % of the design flow at {pressure}, with or without a pump.",
            share=number(100 * design.overload_share),
            pressure=units.design_pressure.rounded_up(design.overload_pressure_m),
        )
    if any(point.is_extrapolated for point in points):
        yield tr(
            "“Likely” is HydrantFlow's own rule: every model has {margin} % to spare, at most {reach} % past "
            "the last reading. “Unlikely” means that no model reaches the pressure.",
            margin=number(100 * (LIKELY_MARGIN - 1)),
            reach=number(100 * (LIKELY_REACH - 1)),
        )


def fault_sentences(analysis: FlowTestAnalysis) -> list[str]:
    """Say what is wrong with a test's rows or readings, and what to check."""
    return analysis.test.problems or [tr(FAULTS[fault]) for fault in analysis.faults]


def _doubt_sentences(doubts: Mapping[str, float], units: ReportUnits) -> Iterator[str]:
    """Say what is doubtful about the design point, and how to settle it."""
    if "other_pressure" in doubts:
        yield tr(
            "The design pressure may be meant as {pressure}, so a pass must hold for that too. "
            "Give --at-pressure with its unit, and without a thousands separator.",
            pressure=BAR(doubts["other_pressure"]),
        )
    if "other_flow" in doubts:
        yield tr(
            "The design flow may be meant as {flow}, so a pass must hold for that too. "
            "Give --at-flow without a thousands separator.",
            flow=units.design_flow(doubts["other_flow"]),
        )
    if "tiny_flow" in doubts:
        yield tr(
            "A design flow of {flow} is too small for any fire. Check its unit, and write it without a "
            "thousands separator.",
            flow=f"{number(doubts['tiny_flow'] / LPM.size, 3)} {LPM.label}",
        )


def describe_hit_rates() -> str:
    """Say how often an extrapolation was good in a published study of real tests."""
    one, two, three = (number(100 * rate) for rate in PUBLISHED_HIT_RATES.values())
    return tr(
        "In 52 real tests the fixed-static model came within 10 % in {one} % with the last reading withheld, "
        "{two} % with two and {three} % with three (Mauritzon, 2018). No model could replace a full test.",
        one=one,
        two=two,
        three=three,
    )


def describe_test(analysis: FlowTestAnalysis, change: LossChange | None, units: ReportUnits) -> Iterator[str]:
    """Write the sentences of a test's message: its faults, its verdicts, and its change since an earlier test."""
    yield from fault_sentences(analysis)
    if (rated := analysis.rated_flow_lps) is not None:
        yield tr(
            "By NFPA 291 it is rated {flow} at {pressure}, class {name}.",
            flow=units.flow.rounded_down(rated),
            pressure=units.pressure(NFPA_RESIDUAL_M),
            name=analysis.nfpa_class,
        )
    yield from _doubt_sentences(analysis.doubts, units)
    for point in analysis.points:
        if not (analysis.doubts and point.status == "not_assessed"):
            yield _describe_point(point, units)
    if analysis.is_believed and not analysis.points:
        yield tr("There is no verdict without a design flow and a design pressure.")
    predicted, reach = analysis.predictions_m.values(), analysis.reach or 0
    if len(predicted) > 1 and analysis.flow_lps and reach > 1:
        yield tr(
            "At {flow}, {share} % past the last reading, the models give from {low} to {high}.",
            flow=units.design_flow.rounded_up(analysis.flow_lps),
            share=number(100 * (reach - 1), 0),
            low=units.design_pressure.above_zero(min(predicted)),
            high=units.design_pressure.above_zero(max(predicted)),
        )
    if analysis.needs_full_test:
        yield tr("Only a full test decides.")
    if change:
        yield _describe_change(change, units)
    yield from analysis.test.assumptions


def _describe_point(point: PointVerdict, units: ReportUnits) -> str:
    values = {
        "name": tr(POINT_LABELS[point.name]),
        "flow": units.design_flow.rounded_up(point.flow_lps),
        "required": units.design_pressure.rounded_up(point.required_m),
    }
    if point.pressure_m is None:
        return tr("{name}, {flow} at {required}: the readings do not settle it.", **values)
    if point.status in ("pass", "fail"):
        met = N_("{name}, {flow} at {required}: met, with at least {pressure} by the readings.")
        not_met = N_("{name}, {flow} at {required}: not met, with {pressure} by the readings.")
        pressure = units.design_pressure.against_minimum(point.pressure_m, point.required_m)
        return tr(met if point.status == "pass" else not_met, pressure=pressure, **values)
    outlook = tr(TEST_SYMBOLOGY[point.status].label).lower()
    return tr("{name}, {flow} at {required}: beyond the readings, and {outlook}.", outlook=outlook, **values)


def _describe_change(change: LossChange, units: ReportUnits) -> str:
    text = tr(
        "At {flow} the loss is {loss}, against {earlier} on {date}.",
        flow=units.flow(change.flow_lps),
        loss=units.pressure(change.loss_m),
        earlier=units.pressure(change.earlier_loss_m),
        date=change.earlier.circumstances["date"],
    )
    return f"{text} {tr('A valve may be shut or partly shut.')}" if change.suggests_shut_valve else text
