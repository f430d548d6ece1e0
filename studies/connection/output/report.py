"""A decision as a report that an engineer can sign."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from ....hydraulics.headloss import TRADE_FLOW_EXPONENT
from ....language import listing, number, tr
from ....layers import palette
from ....layers.surroundings.streets import Streets
from ....reports.blocks import (
    Banner,
    Block,
    Bullets,
    CaseDetails,
    Heading,
    Picture,
    ReportTable,
    Title,
    signature,
)
from ....reports.charts import ChartSeries, flow_chart, truncate_curve
from ....reports.maps import site_map
from ....reports.places import coordinates_text, position_text
from ....standards.connection.cases import ConnectionRequest, Criterion, LoadCase
from ....standards.connection.decision import ConnectionDecision, Verdict
from ....units import BORE, FLOW, LENGTH, PRESSURE, RATIO, VELOCITY, DisplayUnit
from ...common.output.input_table import input_blocks
from ...common.output.paired_units import PairedUnit
from ...common.output.tap_names import without_tap_offsets
from ...common.record import issue_date
from ..analysis.application_case import ApplicationCase
from ..analysis.outcome import conditions_of, failed_checks, past_limits_before, worst_checks
from ..details import ApplicationDetails
from .verdict_box import verdict_lines
from .wording import CASE_LABELS, DecisionWording, case_name

#: The figures of an application that help it. All others burden it, and are rounded up when converted.
_FAVOURABLE_FIELDS = ("booster", "service_bore", "measured_flow")
_MAP_HEIGHT = 185
_BLUE, _RED = palette.STATUS_SYMBOLOGY["pass"].colour, palette.STATUS_SYMBOLOGY["fail"].colour
_MARGINAL = palette.STATUS_SYMBOLOGY["marginal"].colour


@dataclass(frozen=True, eq=False)
class DecisionDocument:
    """All that one applicant's document is written from. The sentences are its own, and those of the whole run."""

    case: ApplicationCase
    details: ApplicationDetails
    #: The details of its case, with the validity that its verdict gives it.
    case_details: CaseDetails
    wording: DecisionWording
    warnings: list[str]
    assumptions: list[str]

    @property
    def name(self) -> str:
        """The name of the property, or else its address or its coordinates."""
        own = self.case.application.name if self.details.has_own_name else ""
        coordinates = coordinates_text(self.case.xy.tolist(), self.wording.scenario.layout.crs)
        return own or self.details.address or coordinates or case_name(self.case)


def decision_report(
    document: DecisionDocument, record: dict[str, Any], streets: Streets | None
) -> Iterator[Block]:
    """Make the document on one application: first what the applicant must know, and then what it rests on."""
    case, wording = document.case, document.wording
    symbology, decision, request = palette.VERDICT_SYMBOLOGY[case.verdict], case.decision, case.request
    yield _title(document, record)
    yield Banner(tr(symbology.label), symbology.colour, list(verdict_lines(wording, case)))
    conditions = list(conditions_of(case.valid_decision)) if case.valid_decision else []
    terms_heading = tr("Alternative") if case.verdict is Verdict.REFUSED else tr("Conditions")
    for heading, lines in (
        (tr("Why it was not assessed"), [] if case.valid_decision else list(wording.reasons(case))),
        (terms_heading, [wording.condition(item) for item in conditions if item.is_binding]),
        (tr("When testing"), [wording.condition(item) for item in conditions if not item.is_binding]),
        (tr("Warnings"), document.warnings),
    ):
        if lines:
            yield from (Heading(heading), _bullets(wording, lines))
    if case.application.read_error is None:
        yield from (Heading(tr("The application")), _application_table(document))
    if decision and request:
        if not math.isnan(case.xy[0]) and len(wording.scenario.layout.mains):
            yield from (Heading(tr("Map")), _map(wording, case, decision, streets))
        yield from _criteria(wording, decision)
        yield from _before_the_draw(wording, decision)
        if decision.supply:
            yield from (Heading(tr("Supply against demand")), _chart(wording, case, decision, request))
        yield from (Heading(tr("Cases")), _load_case_table(wording, decision))
    yield from (Heading(tr("Assumptions")), _bullets(wording, document.assumptions))
    yield from input_blocks(record)
    yield signature()


def _title(document: DecisionDocument, record: dict[str, Any]) -> Title:
    name, address = document.name, document.details.address
    xy, crs = document.case.xy.tolist(), document.wording.scenario.layout.crs
    about = (None if address == name else address, position_text(xy, crs), issue_date(record).isoformat())
    return Title(
        f"{tr('Sprinkler connection')}: {name}", " · ".join(filter(None, about)), document.case_details
    )


def _bullets(wording: DecisionWording, lines: list[str]) -> Bullets:
    return Bullets([without_tap_offsets(line, wording.evaluation.snapped) for line in lines])


def _outcome(passed: bool) -> str:
    return tr("Holds") if passed else tr("Fails")


def _describe_load(wording: DecisionWording, load: LoadCase) -> str:
    """Name a load with its sprinkler flow, plus any municipal allowance."""
    flows = (wording.flow.rounded_up(flow) for flow in (load.flow_lps, load.allowance_lps) if flow > 0)
    return f"{tr(CASE_LABELS[load.name])}: {' + '.join(flows)}"


def _criteria(wording: DecisionWording, decision: ConnectionDecision) -> Iterator[Block]:
    """Tabulate each criterion of each load at its worst, with the sources of the limits as footnotes."""
    footnotes: dict[str, int] = {}
    rows: list[list[str]] = []
    failing, last_load = set(), None
    for load_case, check in worst_checks(decision):
        if load_case.load != last_load:
            rows.append([_describe_load(wording, load_case.load)])
        last_load = load_case.load
        mark = footnotes.setdefault(wording.source(check), len(footnotes) + 1)
        (limit, value), closure = wording.limit_and_value(check), wording.closure(load_case.closed)
        failing |= set() if check.passed else {len(rows)}
        rows.append([wording.criterion(check), f"{limit} [{mark}]", value, closure, _outcome(check.passed)])
    header = [tr("Criterion"), tr("Limit [source]"), tr("Value"), tr("Worst with"), ""]
    yield Heading(tr("Criteria"))
    yield ReportTable(header, rows, [0.245, 0.225, 0.205, 0.21, 0.115], frozenset(failing), frozenset((1, 2)))
    sources = [f"[{mark}] {source}" for source, mark in footnotes.items()]
    yield Bullets([f"{tr('Standard')}: {wording.standard.title}", *sources], small=True)


def _before_the_draw(wording: DecisionWording, decision: ConnectionDecision) -> Iterator[Block]:
    """List the consumers and pipes that were past a limit before the draw, if there are any."""
    captions = {"consumers": tr("Junctions with too little pressure"), "pipes": tr("Pipes that run too fast")}
    by_kind = past_limits_before(wording.network, decision).items()
    if lines := [f"{captions[kind]} ({len(ids)}): {listing(ids, 12)}." for kind, ids in by_kind if ids]:
        yield Heading(tr("Past a limit before the draw, which may not make it materially worse"))
        yield Bullets(lines)


def _chart(
    wording: DecisionWording, case: ApplicationCase, decision: ConnectionDecision, request: ConnectionRequest
) -> Picture:
    """Chart the supply in a fire against the demand and the overload."""
    limits, standard = wording.evaluation.limits, wording.standard
    labels = (
        tr("Supply at the valve in a fire") if request.service else tr("Supply at the main in a fire"),
        tr("The same, with the worst feed shut"),
    )
    series = [
        ChartSeries(label, _BLUE, points, dashed=bool(index))
        for index, (label, points) in enumerate(zip(labels, decision.supply, strict=False))
    ]
    demand = [(flow, max(pressure - request.booster_m, 0.0)) for flow, pressure in request.demands]
    label = tr("Demand, less the booster's head") if request.booster_m else tr("Sprinkler demand")
    series.append(ChartSeries(label, _RED, demand, "triangle"))
    if system := case.application.system:
        last_lps = decision.supply[0][-1][0]
        top_m = 1.15 * max(decision.supply[0][0][1], demand[0][1])
        curves = {tr("The worst area"): system.curve, tr("The most favourable area"): system.favourable_curve}
        for label, curve in curves.items():
            if curve:
                lowered = [(flow, pressure - request.booster_m) for flow, pressure in curve]
                visible = truncate_curve(lowered, last_lps, top_m)
                series.append(ChartSeries(label, _RED, visible, dashed=curve is not system.curve))
    overload = [(limits["overload_share"] * request.flow_lps, limits["overload_pressure"])]
    series.append(ChartSeries(tr("Overload"), _MARGINAL, overload, "diamond"))
    also_in = wording.flow.applicant_unit, wording.pressure.applicant_unit
    chart = flow_chart(
        series, standard.flow, standard.pressure, exponent=TRADE_FLOW_EXPONENT, also_in=also_in
    )
    return Picture(chart, tr("Supply against demand"))


def _map(
    wording: DecisionWording, case: ApplicationCase, decision: ConnectionDecision, streets: Streets | None
) -> Picture:
    """Map the connection, its hydrant, its feeds and the mains that run too fast."""
    marks = [ChartSeries(tr("Connection"), palette.DRAW_SYMBOLOGY.colour, [tuple(case.xy)], "square")]
    if worst := case.worst_hydrant:
        label = f"{tr('Hydrant')} {worst.site.hydrant.id}"
        marks.append(ChartSeries(label, _BLUE, [tuple(worst.xy)], "circle"))
    feeds = [*decision.feeds.stem, *(feed.link for feed in decision.feeds.alternatives)]
    failures = failed_checks(decision.cases)
    fast = [check.element for _, check in failures if check.criterion is Criterion.VELOCITY]
    unsplit_ids, colours = wording.scenario.model.network.link_ids, dict[int, str]()
    for label, colour, links in (
        (tr("Feeds"), palette.HIGHLIGHT, feeds),
        (tr("Too fast"), palette.TOO_FAST, [link for link in fast if link is not None]),
    ):
        marks += [ChartSeries(label, colour, ())] if links else []
        colours |= {unsplit_ids.index(wording.network.link_ids[link]): colour for link in links}
    return Picture(site_map(wording.scenario.layout, marks, colours, _MAP_HEIGHT, streets), tr("Map"))


def _application_table(document: DecisionDocument) -> ReportTable:
    """Tabulate what the application states, in its own units and in ours, two fields to a row."""
    wording, application, site = document.wording, document.case.application, document.case.site
    ours = {
        FLOW: wording.standard.flow,
        PRESSURE: wording.standard.pressure,
        LENGTH: DisplayUnit(LENGTH, "m"),
        BORE: DisplayUnit(BORE, "mm"),
    }
    cells = []
    if application.hazard_name:
        dry = f" ({tr('Dry system')})" if application.dry else ""
        cells += [tr("Hazard class"), application.hazard_name + dry]
    if application.stated.flow_lps is None:
        cells += [tr("Sprinkler demand"), wording.demand(application)]
    for parameter, value in application.stated.by_parameter().items():
        text = number(value, 3)
        if unit := ours.get(parameter.dimension or RATIO):
            paired = PairedUnit(unit, document.details.units.get(parameter.name))
            text = paired.as_stated(value, is_needed=parameter.name not in _FAVOURABLE_FIELDS)
        cells += [tr(parameter.label), text]
    if site.main and math.isnan(document.case.xy[0]):  # nothing else says where it is
        is_junction = site.placement.pipe is None
        cells += [
            tr("Junction in the utility's model") if is_junction else tr("Main in the utility's model"),
            site.main,
        ]
    cells += [""] * (len(cells) % 4)
    rows = [cells[start : start + 4] for start in range(0, len(cells), 4)]
    return ReportTable([], rows, [0.29, 0.21, 0.29, 0.21])


def _load_case_table(wording: DecisionWording, decision: ConnectionDecision) -> ReportTable:
    """Tabulate every load case under its load. One without checks did not converge."""
    velocity = PairedUnit(DisplayUnit(VELOCITY, "m/s"))
    rows: list[list[str]] = []
    failing = set()
    for load, cases in groupby(decision.cases, key=lambda case: case.load):
        rows.append([_describe_load(wording, load)])
        for case in cases:
            failing |= set() if case.passed else {len(rows)}
            cells = ["", "", tr("Not assessed")]
            if case.checks:
                pressure = wording.pressure.above_zero(case.pressure_m)
                cells = [pressure, velocity.rounded_up(case.max_velocity_ms), _outcome(case.passed)]
            rows.append([wording.closure(case.closed), *cells])
    header = [tr("Valves"), tr("At the connection"), tr("Velocity"), ""]
    return ReportTable(header, rows, [0.4, 0.27, 0.18, 0.15], frozenset(failing), frozenset((1, 2)))
