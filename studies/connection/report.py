"""A decision as a report that an engineer can sign."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ...language import listing, number, tr
from ...layers import palette
from ...reports.blocks import Banner, Block, Bullets, Heading, Picture, Signature, Table, Title
from ...reports.charts import Series, flow_chart, up_to
from ...reports.maps import site_map
from ...standards.connection.cases import CaseName, Criterion, Load, Request
from ...standards.connection.decision import Decision
from ...units import FLOW, PRESSURE, RATIO, DisplayUnit
from ..common.inputs import StudyInputs
from .application import NUMBERS, field_label
from .matter import Matter
from .records import decision_record
from .wording import CASE_LABELS, Wording

_BLUE, _RED = palette.STATUS_SYMBOLOGY["pass"].colour, palette.STATUS_SYMBOLOGY["fail"].colour


def report_of(
    matter: Matter, town: StudyInputs, wording: Wording, record: dict[str, Any], shared: dict[str, list[str]]
) -> Iterator[Block]:
    """``shared`` holds the warnings and assumptions of the whole run."""
    look = palette.VERDICT_SYMBOLOGY[matter.verdict]
    decision = matter.decision
    request = matter.request
    yield Title(
        f"{tr('Sprinkler connection')}: {matter.name}",
        f"{town.case.model.origin.name} · {wording.standard.title} · {record['created'][:10]}",
    )
    yield Banner(tr(look.label), look.colour, wording.reasons(matter))
    conditions = wording.conditions(matter)
    for heading, lines in (
        (tr("Conditions"), [condition["message"] for condition in conditions if condition["decides"]]),
        (tr("When testing"), [condition["message"] for condition in conditions if not condition["decides"]]),
        (tr("Warnings"), [*wording.warnings(matter), *shared["warnings"]]),
    ):
        if lines:
            yield from (Heading(heading), Bullets(lines))
    if decision and request:
        yield from _criteria(decision, wording)
        yield from _before_the_draw(decision, wording)
        if decision.supply:
            yield from (Heading(tr("Supply against demand")), _chart(matter, decision, request, wording))
        if not math.isnan(matter.xy[0]) and len(town.case.layout.mains):
            yield from (Heading(tr("Map")), _map(matter, decision, town, wording))
        yield from (Heading(tr("The application")), _application(matter, wording))
        yield from (Heading(tr("Cases")), _cases(decision, wording))
    yield from (Heading(tr("Assumptions")), Bullets([*shared["assumptions"], *wording.assumptions(matter)]))
    inputs = [[source["name"], source["sha256"]] for source in record["inputs"].values()]
    yield from (Heading(tr("Inputs")), Table([tr("File"), "SHA-256"], inputs, [0.3, 0.7]))
    yield Signature([tr("Place and date"), tr("Signature"), tr("Name in block letters")])


def _outcome(passed: bool) -> str:
    return tr("Holds") if passed else tr("Fails")


def _draw(load: Load, wording: Wording) -> str:
    """The sprinkler flow, plus any municipal allowance."""
    return " + ".join(wording.standard.flow(flow) for flow in (load.flow_lps, load.allowance_lps) if flow > 0)


def _criteria(decision: Decision, wording: Wording) -> Iterator[Block]:
    """Each criterion of each load, as it is with the valves at their worst."""
    worst: dict[Any, Any] = {}
    # The most favourable area draws another flow with each valve shut. It is listed once, with the first.
    favourable = next((case.load for case in decision.cases if case.load.name is CaseName.FAVOURABLE), None)
    for case in decision.cases:
        case = replace(case, load=favourable) if favourable and case.load.name is favourable.name else case
        for check in case.checks:
            key = (case.load, check.criterion, check.figure)
            if key not in worst or check.margin < worst[key][1].margin - 1e-6:
                worst[key] = (case, check)
    sources: dict[str, int] = {}
    rows: list[list[str]] = []
    failing, last = set(), None
    for case, check in worst.values():
        if case.load != last:
            rows.append([f"{tr(CASE_LABELS[case.load.name])}: {_draw(case.load, wording)}"])
        last = case.load
        mark = sources.setdefault(wording.source(check), len(sources) + 1)
        limit, value = wording.limit_and_value(check)
        failing |= set() if check.passed else {len(rows)}
        rows.append(
            [
                wording.criterion(check),
                f"{limit} [{mark}]",
                value,
                wording.feed(case.closed),
                _outcome(check.passed),
            ]
        )
    header = [tr("Criterion"), tr("Limit [source]"), tr("Value"), tr("Worst with"), ""]
    yield Heading(tr("Criteria"))
    yield Table(header, rows, [0.34, 0.18, 0.13, 0.25, 0.10], frozenset(failing))
    yield Bullets([f"[{mark}] {source}" for source, mark in sources.items()], small=True)


def _before_the_draw(decision: Decision, wording: Wording) -> Iterator[Block]:
    apart = wording.apart(decision)
    captions = {"consumers": tr("Junctions with too little pressure"), "pipes": tr("Pipes that run too fast")}
    if lines := [f"{captions[kind]} ({len(ids)}): {listing(ids, 12)}." for kind, ids in apart.items() if ids]:
        yield from (
            Heading(tr("Past a limit before the draw, which may not make it materially worse")),
            Bullets(lines),
        )


def _chart(matter: Matter, decision: Decision, request: Request, wording: Wording) -> Picture:
    figures, standard = wording.hearing.figures, wording.standard
    at_valve = request.service is not None
    labels = (
        tr("Supply at the valve in a fire") if at_valve else tr("Supply at the main in a fire"),
        tr("The same, with the worst feed shut"),
    )
    series = [
        Series(label, _BLUE, points, dashed=bool(place))
        for place, (label, points) in enumerate(zip(labels, decision.supply, strict=False))
    ]
    demand = [(flow, max(pressure - request.booster_m, 0.0)) for flow, pressure in request.demands]
    series.append(
        Series(
            tr("Demand, less the booster's head") if request.booster_m else tr("Sprinkler demand"),
            _RED,
            demand,
            "triangle",
        )
    )
    if system := matter.application.system:
        last_lps = decision.supply[0][-1][0]
        top_m = 1.15 * max(decision.supply[0][0][1], demand[0][1])
        for label, curve in (
            (tr("The worst area"), system.curve),
            (tr("The most favourable area"), system.favourable_curve),
        ):
            if curve:
                lowered = [(flow, pressure - request.booster_m) for flow, pressure in curve]
                series.append(
                    Series(label, _RED, up_to(lowered, last_lps, top_m), dashed=curve is not system.curve)
                )
    overload = [(figures["overload_share"] * request.flow_lps, figures["overload_pressure"])]
    series.append(Series(tr("Overload"), palette.STATUS_SYMBOLOGY["marginal"].colour, overload, "diamond"))
    return Picture(
        flow_chart(series, standard.flow, standard.pressure, exponent=1.85), tr("Supply against demand")
    )


def _map(matter: Matter, decision: Decision, town: StudyInputs, wording: Wording) -> Picture:
    solved, own = wording.hearing.survey.network, town.case.model.network
    marks = [Series(tr("Connection"), palette.DRAW_LOOK.colour, [tuple(matter.xy)], "square")]
    if matter.hydrant:
        marks.append(
            Series(
                f"{tr('Hydrant')} {matter.hydrant.site.hydrant.id}",
                _BLUE,
                [tuple(matter.hydrant.xy)],
                "circle",
            )
        )
    fast = [
        check.place
        for case in decision.cases
        for check in case.checks
        if check.criterion is Criterion.VELOCITY and not check.passed
    ]
    colours: dict[int, str] = {}
    for label, colour, links in (
        (
            tr("Feeds"),
            palette.HIGHLIGHT,
            [*decision.feeds.stem, *(feed.link for feed in decision.feeds.alternatives)],
        ),
        (tr("Too fast"), palette.TOO_FAST, [link for link in fast if link is not None]),
    ):
        marks += [Series(label, colour, ())] if links else []
        colours |= {own.link_ids.index(solved.link_ids[link]): colour for link in links}
    return Picture(site_map(town.case.layout, marks, colours), tr("Map"))


def _application(matter: Matter, wording: Wording) -> Table:
    application, standard = matter.application, wording.standard
    displays = {FLOW: standard.flow, PRESSURE: standard.pressure}
    pairs = [(tr("Junction"), decision_record(wording, matter)["node_id"])]
    if application.hazard_name:
        pairs.append(
            (
                tr("Hazard class"),
                application.hazard_name + (f" ({tr('Dry system')})" if application.dry else ""),
            )
        )
    if "flow" not in application.numbers:
        demands = (
            tr("{flow} at {pressure}.", flow=standard.flow(flow), pressure=standard.pressure(head))
            for flow, head in application.demands
        )
        pairs.append((tr("Sprinkler demand"), " ".join(demands)))
    for name, value in application.numbers.items():
        kind = NUMBERS[name][0]
        pairs.append(
            (
                field_label(name),
                number(value)
                if kind is RATIO
                else displays.get(kind, DisplayUnit(kind, next(iter(kind.units))))(value),
            )
        )
    cells = [cell for pair in pairs for cell in pair] + ["", ""] * (len(pairs) % 2)
    return Table([], [cells[start : start + 4] for start in range(0, len(cells), 4)], [0.3, 0.2, 0.3, 0.2])


def _cases(decision: Decision, wording: Wording) -> Table:
    pressure = wording.standard.pressure
    rows = [
        [
            tr(CASE_LABELS[case.load.name]),
            wording.feed(case.closed),
            _draw(case.load, wording),
            pressure.above_zero(case.pressure_m) if case.checks else "",
            f"{number(case.max_velocity_ms, 2)} m/s" if case.checks else "",
            _outcome(case.passed) if case.checks else tr("Not assessed"),
        ]
        for case in decision.cases
    ]
    header = [tr("Case"), tr("Valves"), tr("Draw"), tr("At the connection"), tr("Velocity"), ""]
    return Table(
        header,
        rows,
        [0.15, 0.22, 0.21, 0.20, 0.12, 0.10],
        frozenset(place for place, case in enumerate(decision.cases) if not case.passed),
    )
