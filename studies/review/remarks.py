"""What holds for a review as a whole: its summary, its assumptions and its warnings."""

from __future__ import annotations

from collections import Counter

import pandas as pd

from ...hydraulics.constraints import IMMATERIAL_DROP_M, IMMATERIAL_RISE_MS, ConstraintChecker
from ...hydraulics.lateral import LATERAL_C
from ...language import listing, number, tr
from ...layers.areas import AreaSource
from ...layers.palette import STATUS_SYMBOLOGY
from ...standards.listing import REVIEW_LIMITS, amount, label
from ...standards.standard import Standard
from ..state_notes import link_names, node_names
from ..town.survey import SnappedNetwork
from ..town.town import StudyInputs
from .groups import MOST_NEIGHBOURS, neighbourhood_m


def count_statuses(table: pd.DataFrame) -> dict[str, int]:
    counts = Counter(table["status"])
    return {status: counts[status] for status in STATUS_SYMBOLOGY}


def summary(table: pd.DataFrame, model: str, standard: Standard) -> list[str]:
    lines = [
        tr(
            "Hydrants in {model} against {standard}: {count}",
            model=model,
            standard=standard.title,
            count=len(table),
        )
    ]
    lines += [
        f"{tr(STATUS_SYMBOLOGY[status].label)}: {count}" for status, count in count_statuses(table).items()
    ]
    if over := int(table["over_max_pressure"].sum()):
        limit = standard.pressure(standard.limits["max_static_pressure"].value)
        lines.append(f"{tr('Static pressure over {pressure}', pressure=limit)}: {over}")
    return lines


def assumptions(town: StudyInputs, survey: SnappedNetwork) -> list[str]:
    hydrants, standard, sites = town.hydrants, town.case.standard, survey.sites
    found = [*hydrants.assumptions, tr("One hydrant draws at a time.")]
    if not town.case.model.network.supply_varies:
        found.append(
            tr("The model has no tanks and no schedule, so its sources are taken to last through any fire.")
        )
    if count := sum(site.area_source is AreaSource.ASSUMED for site in sites):
        area = standard.areas[standard.default_area]
        found.append(
            tr(
                "Hydrants without an area type, assumed to be {area} ({flow}): {count}.",
                area=area.name,
                flow=standard.flow(area.required_lps),
                count=count,
            )
        )
    if any(site.area and site.area.total_lps > site.area.required_lps for site in sites):
        found.append(
            tr(
                "Where an area needs a larger total, a hydrant draws with up to {count} of the "
                "given hydrants within {distance} m.",
                count=MOST_NEIGHBOURS,
                distance=number(neighbourhood_m(town), 0),
            )
        )
    outlets = [site.outlet for site in sites if site.outlet]
    if count := sum(site.ground_source != "register" for site in sites if site.outlet):
        found.append(tr("Hydrants whose ground level is taken from the model: {count}.", count=count))
    if count := sum(outlet.lateral is None for outlet in outlets):
        found.append(
            tr("Hydrants judged at the main, with no loss in a lateral or standpipe: {count}.", count=count)
        )
    if any(outlet.lateral for outlet in outlets):
        found.append(tr("Laterals have a Hazen-Williams C of {value}.", value=LATERAL_C))

    figures = [(label(key), key, standard.limits[key]) for key in REVIEW_LIMITS if key in standard.limits]
    used = {site.area.name for site in sites if site.area}
    figures += [
        (name, "hydrant_flow", area.figures["hydrant_flow"])
        for name, area in standard.areas.items()
        if name in used
    ]
    if survey.state.moment.changes_during_fire:
        figures += [
            (name, "duration", area.duration) for name, area in standard.areas.items() if name in used
        ]
    by_source: dict[str, list[str]] = {}
    for caption, key, figure in figures:
        if figure.assumed:
            by_source.setdefault(figure.source, []).append(f"{caption} {amount(standard, key, figure)}")
    return found + [f"{tr(source)}: {'; '.join(items)}." for source, items in by_source.items()]


def already_past_limits(town: StudyInputs, survey: SnappedNetwork) -> tuple[dict[str, list[str]], list[str]]:
    """The junctions and pipes that break a limit before any draw: all their ids, and the warnings."""
    network, state, standard = survey.network, survey.state, town.case.standard
    if state.base is None:
        return {"consumers": [], "mains": [], "pipes": []}, []
    checker = ConstraintChecker(network, town.limits, state.base, state.open_links)
    low = checker.already_low
    found = {
        "consumers": node_names(network, low[network.is_consumer[low]]),
        "mains": node_names(network, low[~network.is_consumer[low]]),
        "pipes": link_names(network, checker.already_fast),
    }
    warnings = []
    if len(low):
        warnings.append(
            tr(
                "Junctions under their least pressure before any draw: {ids}. "
                "A draw may lower them by {drop} at most. One that is under 0 may not be lowered, nor drawn over.",
                ids=listing(found["consumers"] + found["mains"]),
                drop=standard.pressure(IMMATERIAL_DROP_M),
            )
        )
    if found["pipes"]:
        warnings.append(
            tr(
                "Pipes over {limit} before any draw: {ids}. A draw may speed them up by {rise} m/s at most.",
                limit=amount(standard, "max_velocity", standard.limits["max_velocity"]),
                ids=listing(found["pipes"]),
                rise=number(IMMATERIAL_RISE_MS, 2),
            )
        )
    return found, warnings
