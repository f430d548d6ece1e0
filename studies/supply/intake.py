"""What reaches an engine from a hydrant."""

from __future__ import annotations

import os
from dataclasses import replace

import numpy as np

from ...catalogue import INTAKE
from ...hydraulics.supply.sources import Source
from ...language import tr
from ...layers.palette import DRAW_LOOK, STATUS_SYMBOLOGY
from ...reports.charts import Series, flow_chart, to_svg
from ...standards.supply.equipment import Equipment, load_equipment
from ...units import BAR, LENGTH, LPM, PRESSURE, RATIO
from ..arguments import Asked
from ..bundle import Bundle
from ..case import Arguments
from ..common.argument_types import Quantity
from ..result import record_of, run_and_write
from ..review.stored import ReviewSource, open_review
from .hydrant_curves import one_source
from .kit import INTAKE_HOSE_M, LIFT_M, Intake, chosen_hose, hose_warnings

_BEYOND_ANY_LPS = 1000.0


class IntakeResult(Bundle):
    _study = INTAKE
    _other_files = ("chart.svg",)


def supply_intake(
    review: ReviewSource | None = None,
    at: str | None = None,
    *,
    pressure: Quantity | None = None,
    hose: str | None = None,
    length: Quantity | None = None,
    lines: int | None = None,
    lift: Quantity | None = None,
    end_pressure: Quantity | None = None,
    friction: Quantity | None = None,
    network: str | os.PathLike[str] | None = None,
    equipment: str | os.PathLike[str] | None = None,
    lang: str | None = None,
    out: str | os.PathLike[str] | None = None,
) -> IntakeResult:
    """Find where a reviewed hydrant's curve, or a constant pressure, meets that of standpipe and hose.

    The arguments are the flags of ``hydrantflow supply intake``. The figures are in ``record``.
    """
    return run_and_write(IntakeResult, _intake, locals())


def _intake(given: Arguments) -> IntakeResult:
    asked = Asked(INTAKE, given)
    equipment = load_equipment(given["equipment"])
    asked.one_of("review", "pressure")
    intake = _given_intake(asked, equipment)
    review = None if given["review"] is None else open_review(given["review"])
    if review:
        source, warnings = one_source(review, given["network"], asked.needed("at"))
        notes = [*review.notes, *review.record["assumptions"]]
    else:
        held_m = asked.number("pressure", PRESSURE.positive)
        source = Source.through([(0.0, held_m), (_BEYOND_ANY_LPS, held_m)], _BEYOND_ANY_LPS)
        warnings = []
        notes = [tr("The hydrant is taken to hold its pressure at any flow, which no real one does.")]
    # A hose cannot suck, so a fall toward the engine gives no more than an empty main does.
    flow_lps = source.meets([lambda flow: max(intake.need_m(flow), 0.0)])
    usable_lps = min(flow_lps, source.most_lps)
    hydrant_m = float(source.pressures_at(flow_lps)[0])

    summary = [tr("The engine can take {flow}", flow=LPM(usable_lps))]
    if usable_lps < flow_lps:
        summary.append(
            tr(
                "Wide open it would draw {flow}, which breaks a limit in the network. Throttle it.",
                flow=LPM(flow_lps),
            )
        )
    summary.append(tr("Wide open, the hydrant has {pressure}.", pressure=BAR(hydrant_m)))
    record = record_of(
        INTAKE,
        review.standard if review else None,
        inputs=(review.inputs if review else {}) | {"equipment": equipment.origin},
        settings=asked.as_record(),
        summary=summary,
        assumptions=[str(intake), *notes],
        warnings=[
            *warnings,
            *hose_warnings(intake.hose, flow_lps / intake.lines),
            *(review.record["warnings"] if review else ()),
        ],
    )
    record |= {
        "flow_lps": round(flow_lps, 3),
        "usable_flow_lps": round(usable_lps, 3),
        "hydrant_pressure_m": round(hydrant_m, 3),
    }
    chart = _chart(source, intake, flow_lps, usable_lps, summary[0])
    return IntakeResult({}, record, _files={"chart.svg": chart.encode()})


def _given_intake(asked: Asked, equipment: Equipment) -> Intake:
    hose = chosen_hose(asked, equipment)
    if asked["friction"] is not None:
        hose = replace(hose, k=None, table=(), friction=asked.within("friction", RATIO.parse, 0.005, 0.2))
    return Intake(
        equipment.fittings["standpipe"],
        hose,
        asked.number("length", LENGTH.positive, INTAKE_HOSE_M),
        asked.count("lines"),
        asked.number("lift", LENGTH.parse, LIFT_M) + asked.number("end_pressure", PRESSURE.not_negative, 0.0),
    )


def _chart(source: Source, intake: Intake, flow_lps: float, usable_lps: float, label: str) -> str:
    flows = np.linspace(0, min(1.25 * max(flow_lps, 5.0), source.total_lps[-1]), 40).tolist()
    series = [
        Series(
            tr("Hydrant"),
            STATUS_SYMBOLOGY["pass"].colour,
            [(flow, float(source.pressures_at(flow)[0])) for flow in flows],
        ),
        Series(
            tr("Standpipe and hose"),
            STATUS_SYMBOLOGY["fail"].colour,
            [(flow, intake.need_m(flow)) for flow in flows],
        ),
        Series(label, DRAW_LOOK.colour, [(usable_lps, float(source.pressures_at(usable_lps)[0]))], "circle"),
    ]
    return to_svg(flow_chart(series, LPM, BAR, width=300, height=230))
