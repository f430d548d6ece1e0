"""What a draw does, in sentences: the message of each outlet and junction, and the summary."""

import math
from collections.abc import Iterator
from typing import Any

import geopandas as gpd

from ....language import N_, listing, ntr, number, tr
from ....layers.fields import REASON_LABELS
from ....standards.reasons import Reason
from ....units import format_time
from ...common.analysis.names import link_names
from ...common.output.limits import limit_label
from ...common.output.state_notes import StateNotes
from ..analysis import DrawAnalysis, DrawCondition
from ..analysis.tables import velocity_limit

_MAX_LISTED = 5
_DOUBTS = (Reason.UNCERTAIN_MODEL, Reason.AMBIGUOUS_MAIN, Reason.DOUBTFUL_GROUND, Reason.DURATION_UNKNOWN)
_CONDITIONS = {
    DrawCondition.NOT_CONVERGED: N_("EPANET does not converge under these draws."),
    DrawCondition.CUT_OFF: N_("No water reaches it."),
    DrawCondition.NEGATIVE_PRESSURE: N_("{flow} cannot be drawn: the pressure would fall below zero."),
    DrawCondition.IMPOSSIBLE_STATE: N_(
        "{flow} at {pressure} in the model, but in a state that cannot exist."
    ),
    DrawCondition.LOW_PRESSURE: N_("{flow} at only {pressure}, under the least of {limit}."),
    DrawCondition.NOTHING_TO_SPARE: N_("It can give nothing without breaking a limit."),
    DrawCondition.BREAKS_LIMIT: N_("{flow} at {pressure}, but a limit is broken: {breach}."),
    DrawCondition.DOES_NOT_LAST: N_("{flow} at {pressure} at first, but it does not last."),
    DrawCondition.DELIVERED: N_("{flow} at {pressure}."),
}


def draw_messages(analysis: DrawAnalysis) -> list[str]:
    """Say how the draw at each outlet fares."""
    standard, min_m = analysis.snapped.scenario.standard, analysis.limits.min_pressure_m

    breach = analysis.breach and limit_label(analysis.breach["limit"], analysis.breach["critical_id"])

    def describe(index: int, reason: str) -> str:
        flow_lps, pressure_m = analysis.outcome.flows_lps[index], analysis.pressures_m[index]
        pressure = standard.pressure.against(pressure_m, min_m) if math.isfinite(pressure_m) else ""
        values = {"flow": standard.flow(flow_lps), "pressure": pressure, "limit": standard.pressure(min_m)}
        message = tr(_CONDITIONS[analysis.condition(index)], breach=breach, **values)
        return f"{message} {tr(REASON_LABELS[reason])}." if reason in _DOUBTS else message

    return [describe(index, reason) for index, reason in enumerate(analysis.draws["reason"])]


def node_messages(analysis: DrawAnalysis, nodes: gpd.GeoDataFrame) -> list[str]:
    """Say what happens to each junction's pressure."""
    unit = analysis.snapped.scenario.standard.pressure

    def describe(before_m: float, after_m: float, is_supplied: bool) -> str:
        if analysis.outcome.solution is None:
            return tr("EPANET does not converge under these draws.")
        if not is_supplied:
            return tr("No water reaches it.")
        if math.isnan(before_m + after_m):
            return tr("The model gives it a pressure that cannot exist.")
        text = N_("Its pressure goes from {before} to {after}.")
        return tr(text, before=unit(before_m), after=unit.above_zero(after_m))

    return list(map(describe, nodes["pressure_before_m"], nodes["pressure_m"], nodes["is_supplied"]))


def summary(analysis: DrawAnalysis, layers: dict[str, gpd.GeoDataFrame]) -> Iterator[str]:
    """Sum up the draws: what each gives, the limit that binds, their effects, and whether they last."""
    options, snapped, outcome = analysis.options, analysis.snapped, analysis.outcome
    standard = snapped.scenario.standard
    total = standard.flow(sum(outcome.flows_lps))
    yield tr("Draw of {flow} in {model}", flow=total, model=snapped.scenario.model.origin.name)
    if outcome.solution is None:
        yield tr("EPANET does not converge under these draws.")
        return
    if snapped.doubt:
        yield StateNotes(snapped).doubt
    if options.close:
        yield f"{tr('Closed links')}: {listing(options.close)}."
    for row in layers["draws"].itertuples():
        yield f"{row.draw_id}: {row.message}"
    if breach := analysis.breach:
        yield tr("This breaks a limit: {limit}.", limit=limit_label(breach["limit"], breach["critical_id"]))
    if group := analysis.group:
        yield tr(
            "Together they give at most {flow}. Limit: {limit}.",
            flow=standard.flow(group["total_flow_lps"]),
            limit=limit_label(group["limited_by"], group["critical_id"]),
        )
    elif None in options.flows_lps:
        yield tr("Nothing more can be drawn without breaking a limit.")
    yield from _effects(analysis, layers["nodes"], layers["pipes"])
    if (over_time := analysis.over_time) and options.duration:
        yield from _over_time(over_time, format_time(options.duration), has_tanks=len(outcome.tanks) > 0)


def _effects(analysis: DrawAnalysis, nodes: gpd.GeoDataFrame, pipes: gpd.GeoDataFrame) -> Iterator[str]:
    """Name the junctions and links that the draws affect, and the consumer who loses the most."""
    standard = analysis.snapped.scenario.standard
    consumers = nodes[nodes["demand_lps"] > 0].sort_values("pressure_drop_m", ascending=False)
    cut_off, low = (consumers["node_id"][consumers["effect"] == effect] for effect in ("cut_off", "too_low"))
    mains = nodes["node_id"][(nodes["demand_lps"] <= 0) & (nodes["effect"] == "too_low")]
    fast, reversing = (pipes["link_id"][pipes[flag]] for flag in ("too_fast", "reversed"))
    switched = link_names(analysis.snapped.network, analysis.outcome.switched)
    limit = f"{number(velocity_limit(standard) or 0, 2)} m/s"
    clauses = (
        ntr("{count} consumer is cut off", "{count} consumers are cut off", len(cut_off)),
        ntr("Pressure is too low at {count} consumer", "Pressure is too low at {count} consumers", len(low)),
        ntr(
            "Pressure is too low in the mains at {count} junction",
            "Pressure is too low in the mains at {count} junctions",
            len(mains),
        ),
        ntr("{count} pipe is over {limit}", "{count} pipes are over {limit}", len(fast), limit=limit),
        ntr("The flow reverses in {count} pipe", "The flow reverses in {count} pipes", len(reversing)),
        ntr("{count} pump or valve switches", "{count} pumps or valves switch", len(switched)),
    )
    for clause, ids in zip(clauses, (cut_off, low, mains, fast, reversing, switched), strict=True):
        if len(ids):
            yield f"{clause}: {listing(list(ids), _MAX_LISTED)}."
    # Once a pressure is under zero, the size of a drop means nothing.
    if consumers["pressure_drop_m"].max() > 0 and not (consumers["pressure_m"].iloc[:1] < 0).any():
        worst = consumers.iloc[0]
        drop = standard.pressure(worst["pressure_drop_m"])
        yield tr("Consumer {node} loses the most: {drop}.", node=worst["node_id"], drop=drop)


def _over_time(over_time: dict[str, Any], duration: str, *, has_tanks: bool) -> Iterator[str]:
    """Say when tanks run dry and a limit is broken, or that the draws last."""
    for tank, elapsed_s in over_time["tanks_empty_after_s"].items():
        yield tr("Tank {tank} is empty after {time}.", tank=tank, time=format_time(elapsed_s // 60 * 60))
    if breach := over_time["first_breach"]:
        limit = limit_label(breach["limit"], breach["critical_id"])
        time = format_time(breach["elapsed_s"] // 60 * 60)
        yield tr("A limit is first broken after {time}: {limit}.", time=time, limit=limit)
    if over_time["not_converged_s"]:
        time = format_time(over_time["not_converged_s"][0])
        yield tr("From {time} EPANET does not always converge, so the rest is uncertain.", time=time)
        return
    if has_tanks and not over_time["tanks_empty_after_s"]:
        yield tr("No tank runs dry in {time}.", time=duration)
    if not breach:
        yield tr("Every limit holds for {time}.", time=duration)
