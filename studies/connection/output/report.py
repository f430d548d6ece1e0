"""A decision as a report that an engineer can sign."""

import math
from collections.abc import Iterator
from typing import Any

from ....hydraulics.headloss import TRADE_FLOW_EXPONENT
from ....language import listing, number, tr
from ....layers import palette
from ....reports.blocks import Banner, Block, Bullets, Heading, Picture, ReportTable, Signature, Title
from ....reports.charts import ChartSeries, flow_chart, truncate_curve
from ....reports.maps import site_map
from ....standards.connection.cases import ConnectionRequest, Criterion, LoadCase
from ....standards.connection.decision import ConnectionDecision
from ....units import BORE, FLOW, LENGTH, PRESSURE, RATIO, DisplayUnit
from ..analysis.application_case import ApplicationCase
from ..analysis.outcome import conditions_of, failed_checks, past_limits_before, worst_checks
from .wording import CASE_LABELS, DecisionWording, case_name

_BLUE, _RED = palette.STATUS_SYMBOLOGY["pass"].colour, palette.STATUS_SYMBOLOGY["fail"].colour
_MARGINAL = palette.STATUS_SYMBOLOGY["marginal"].colour


def decision_report(
    wording: DecisionWording,
    case: ApplicationCase,
    record: dict[str, Any],
    warnings: list[str],
    assumptions: list[str],
) -> Iterator[Block]:
    """Make the report on one application. The sentences are its own, and those of the whole run."""
    symbology, decision, request = palette.VERDICT_SYMBOLOGY[case.verdict], case.decision, case.request
    yield Title(
        f"{tr('Sprinkler connection')}: {case_name(case)}",
        f"{wording.scenario.model.origin.name} · {wording.standard.title} · {record['created'][:10]}",
    )
    yield Banner(tr(symbology.label), symbology.colour, list(wording.reasons(case)))
    conditions = list(conditions_of(case.valid_decision)) if case.valid_decision else []
    for heading, lines in (
        (tr("Conditions"), [wording.condition(item) for item in conditions if item.is_binding]),
        (tr("When testing"), [wording.condition(item) for item in conditions if not item.is_binding]),
        (tr("Warnings"), warnings),
    ):
        if lines:
            yield from (Heading(heading), Bullets(lines))
    if decision and request:
        yield from _criteria(wording, decision)
        yield from _before_the_draw(wording, decision)
        if decision.supply:
            yield from (Heading(tr("Supply against demand")), _chart(wording, case, decision, request))
        if not math.isnan(case.xy[0]) and len(wording.scenario.layout.mains):
            yield from (Heading(tr("Map")), _map(wording, case, decision))
        yield from (Heading(tr("The application")), _application_table(wording, case))
        yield from (Heading(tr("Cases")), _load_case_table(wording, decision))
    yield from (Heading(tr("Assumptions")), Bullets(assumptions))
    inputs = [[source["name"], source["sha256"]] for source in record["inputs"].values()]
    yield from (Heading(tr("Inputs")), ReportTable([tr("File"), "SHA-256"], inputs, [0.3, 0.7]))
    yield Signature([tr("Place and date"), tr("Signature"), tr("Name in block letters")])


def _outcome(passed: bool) -> str:
    return tr("Holds") if passed else tr("Fails")


def _draw(wording: DecisionWording, load: LoadCase) -> str:
    """Format the sprinkler flow of a load, plus any municipal allowance."""
    return " + ".join(wording.standard.flow(flow) for flow in (load.flow_lps, load.allowance_lps) if flow > 0)


def _criteria(wording: DecisionWording, decision: ConnectionDecision) -> Iterator[Block]:
    """Tabulate each criterion of each load at its worst, with the sources of the limits as footnotes."""
    footnotes: dict[str, int] = {}
    rows: list[list[str]] = []
    failing, last_load = set(), None
    for load_case, check in worst_checks(decision):
        if load_case.load != last_load:
            rows.append([f"{tr(CASE_LABELS[load_case.load.name])}: {_draw(wording, load_case.load)}"])
        last_load = load_case.load
        mark = footnotes.setdefault(wording.source(check), len(footnotes) + 1)
        (limit, value), closure = wording.limit_and_value(check), wording.closure(load_case.closed)
        failing |= set() if check.passed else {len(rows)}
        rows.append([wording.criterion(check), f"{limit} [{mark}]", value, closure, _outcome(check.passed)])
    header = [tr("Criterion"), tr("Limit [source]"), tr("Value"), tr("Worst with"), ""]
    yield Heading(tr("Criteria"))
    yield ReportTable(header, rows, [0.34, 0.18, 0.13, 0.25, 0.10], frozenset(failing))
    yield Bullets([f"[{mark}] {source}" for source, mark in footnotes.items()], small=True)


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
    chart = flow_chart(series, standard.flow, standard.pressure, exponent=TRADE_FLOW_EXPONENT)
    return Picture(chart, tr("Supply against demand"))


def _map(wording: DecisionWording, case: ApplicationCase, decision: ConnectionDecision) -> Picture:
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
    return Picture(site_map(wording.scenario.layout, marks, colours), tr("Map"))


def _application_table(wording: DecisionWording, case: ApplicationCase) -> ReportTable:
    """Tabulate what the application states, two fields to a row."""
    application, flow, pressure = case.application, wording.standard.flow, wording.standard.pressure
    units = {FLOW: flow, PRESSURE: pressure, LENGTH: DisplayUnit(LENGTH, "m"), BORE: DisplayUnit(BORE, "mm")}
    cells = [tr("Junction"), wording.node_id(case) or ""]
    if application.hazard_name:
        dry = f" ({tr('Dry system')})" if application.dry else ""
        cells += [tr("Hazard class"), application.hazard_name + dry]
    if application.stated.flow_lps is None:
        demands = (
            tr("{flow} at {pressure}.", flow=flow(flow_lps), pressure=pressure(pressure_m))
            for flow_lps, pressure_m in application.demands
        )
        cells += [tr("Sprinkler demand"), " ".join(demands)]
    for parameter, value in application.stated.by_parameter().items():
        unit = units.get(parameter.dimension or RATIO)
        cells += [tr(parameter.label), unit(value) if unit else number(value)]
    cells += [""] * (len(cells) % 4)
    rows = [cells[start : start + 4] for start in range(0, len(cells), 4)]
    return ReportTable([], rows, [0.3, 0.2, 0.3, 0.2])


def _load_case_table(wording: DecisionWording, decision: ConnectionDecision) -> ReportTable:
    """Tabulate every load case. One without checks did not converge."""
    rows = [
        [
            tr(CASE_LABELS[case.load.name]),
            wording.closure(case.closed),
            _draw(wording, case.load),
            wording.standard.pressure.above_zero(case.pressure_m) if case.checks else "",
            f"{number(case.max_velocity_ms, 2)} m/s" if case.checks else "",
            _outcome(case.passed) if case.checks else tr("Not assessed"),
        ]
        for case in decision.cases
    ]
    header = [tr("Case"), tr("Valves"), tr("Draw"), tr("At the connection"), tr("Velocity"), ""]
    failing = frozenset(index for index, case in enumerate(decision.cases) if not case.passed)
    return ReportTable(header, rows, [0.15, 0.22, 0.21, 0.20, 0.12, 0.10], failing)
