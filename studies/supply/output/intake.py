"""The result of an intake from a hydrant to an engine."""

import numpy as np

from ....catalogue import INTAKE
from ....language import N_, tr
from ....layers.palette import DRAW_SYMBOLOGY, STATUS_SYMBOLOGY
from ....reports.charts import ChartSeries, flow_chart, to_svg
from ....units import BAR, LPM
from ...common.result import Result
from ..analysis.intake import IntakeAnalysis
from ..inputs import SupplyHydrant
from ..options import IntakeOptions
from .shared import describe_intake, hose_warnings, supply_record


class IntakeResult(Result):
    """The flow that reaches an engine from a hydrant.

    ``record`` has ``flow_lps`` and ``hydrant_pressure_m`` with the valve wide open, and ``usable_flow_lps``,
    which keeps the network within its limits. There are no tables and no layers.
    """

    _study = INTAKE
    _other_files = ("chart.svg",)


def intake_result(
    options: IntakeOptions, hydrant: SupplyHydrant | None, intake: IntakeAnalysis
) -> IntakeResult:
    """Put an intake into sentences and a chart. Without a ``hydrant`` it was fed at a constant pressure."""
    summary = [tr("The engine can take {flow}", flow=LPM(intake.usable_flow_lps))]
    if intake.must_throttle:
        text = N_("Wide open it would draw {flow}, which breaks a limit in the network. Throttle it.")
        summary.append(tr(text, flow=LPM(intake.flow_lps)))
    summary.append(tr("Wide open, the hydrant has {pressure}.", pressure=BAR(intake.hydrant_pressure_m)))
    review, assumptions, warnings = None, [describe_intake(intake.lay)], hose_warnings([intake.load])
    if hydrant:
        review = hydrant.review
        assumptions += [*review.notes, *review.record["assumptions"]]
        warnings = [*hydrant.warnings, *warnings, *review.record["warnings"]]
    else:
        assumptions += [tr("The hydrant is taken to hold its pressure at any flow, which no real one does.")]
    sentences = {"summary": summary, "assumptions": assumptions, "warnings": warnings}
    record = supply_record(INTAKE, options, review, {}, **sentences) | {
        "flow_lps": round(intake.flow_lps, 3),
        "usable_flow_lps": round(intake.usable_flow_lps, 3),
        "hydrant_pressure_m": round(intake.hydrant_pressure_m, 3),
    }
    return IntakeResult({}, record, _files={"chart.svg": _chart(intake, summary[0]).encode()})


def _chart(intake: IntakeAnalysis, label: str) -> str:
    """Draw the curves of the hydrant and of the lay as SVG, with the usable flow marked by ``label``."""

    def on_curve(flow_lps: float) -> tuple[float, float]:
        return flow_lps, float(intake.curve.pressures_at(flow_lps)[0])

    flows = np.linspace(0, min(1.25 * max(intake.flow_lps, 5.0), intake.curve.total_lps[-1]), 40).tolist()
    lay_curve = [(flow, intake.lay.required_pressure_m(flow)) for flow in flows]
    series = [
        ChartSeries(tr("Hydrant"), STATUS_SYMBOLOGY["pass"].colour, [on_curve(flow) for flow in flows]),
        ChartSeries(tr("Standpipe and hose"), STATUS_SYMBOLOGY["fail"].colour, lay_curve),
        ChartSeries(label, DRAW_SYMBOLOGY.colour, [on_curve(intake.usable_flow_lps)], "circle"),
    ]
    return to_svg(flow_chart(series, LPM, BAR, width=300, height=230))
