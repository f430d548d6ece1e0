"""What holds for a review as a whole: its summary, its assumptions and its warnings."""

from collections import Counter, defaultdict
from collections.abc import Iterator

import pandas as pd

from ....hydraulics.constraints import IMMATERIAL_DROP_M, IMMATERIAL_RISE_MS
from ....hydraulics.lateral import LATERAL_C
from ....language import N_, listing, ntr, number, tr
from ....layers.areas import AreaSource
from ....layers.palette import STATUS_SYMBOLOGY
from ....standards.formatting import REVIEW_LIMITS, format_threshold, threshold_label
from ....standards.standard import Standard
from ...common.analysis.snapping import SnappedNetwork
from ...common.inputs import StudyInputs
from ..analysis.groups import MAX_NEIGHBOURS, neighbourhood_m


def count_statuses(table: pd.DataFrame) -> dict[str, int]:
    """Count the hydrants of each status."""
    counts = Counter(table["status"])
    return {status: counts[status] for status in STATUS_SYMBOLOGY}


def status_lines(table: pd.DataFrame) -> list[str]:
    """Write a line with the count of each status."""
    return [f"{tr(STATUS_SYMBOLOGY[name].label)}: {count}" for name, count in count_statuses(table).items()]


def summary(table: pd.DataFrame, model: str, standard: Standard) -> list[str]:
    """Write a heading, and a line with the count of each status."""
    heading = ntr(
        "{count} hydrant in {model} against {standard}",
        "{count} hydrants in {model} against {standard}",
        len(table),
        model=model,
        standard=standard.title,
    )
    lines = status_lines(table)
    if over := int(table["over_max_pressure"].sum()):
        limit = standard.pressure(standard.limits["max_static_pressure"].value)
        lines.append(f"{tr('Static pressure over {pressure}', pressure=limit)}: {over}")
    return [heading, *lines]


def assumptions(inputs: StudyInputs, snapped: SnappedNetwork) -> Iterator[str]:
    """Say what the verdicts take for granted about the hydrants, the sources and the standard."""
    standard, sites = inputs.scenario.standard, snapped.sites
    yield from inputs.hydrants.assumptions
    yield tr("One hydrant draws at a time.")
    if not inputs.scenario.model.network.supply_varies:
        yield tr("The model has no tanks and no schedule, so its sources are taken to last through any fire.")
    if count := sum(site.area_source is AreaSource.ASSUMED for site in sites):
        area = standard.areas[standard.default_area]
        yield ntr(
            "{count} hydrant has no area type, and is assumed to be {area} ({flow}).",
            "{count} hydrants have no area type, and are assumed to be {area} ({flow}).",
            count,
            area=area.name,
            flow=standard.flow(area.required_lps),
        )
    if any(site.area and site.area.total_lps > site.area.required_lps for site in sites):
        text = N_(
            "Where an area needs a larger total, a hydrant draws with up to {count} of the "
            "given hydrants within {distance} m."
        )
        yield tr(text, count=MAX_NEIGHBOURS, distance=number(neighbourhood_m(standard), 0))
    outlets = [site.outlet for site in sites if site.outlet]
    if count := sum(site.ground_source != "register" for site in sites if site.outlet):
        yield ntr(
            "The ground level of {count} hydrant is taken from the model.",
            "The ground levels of {count} hydrants are taken from the model.",
            count,
        )
    if count := sum(outlet.lateral is None for outlet in outlets):
        yield ntr(
            "{count} hydrant is judged at the main, with no loss in a lateral or standpipe.",
            "{count} hydrants are judged at the main, with no loss in a lateral or standpipe.",
            count,
        )
    if any(outlet.lateral for outlet in outlets):
        yield tr("Laterals have a Hazen-Williams C of {value}.", value=LATERAL_C)
    yield from _assumed_thresholds(standard, snapped)


def _assumed_thresholds(standard: Standard, snapped: SnappedNetwork) -> list[str]:
    """List the thresholds in use that the standard itself does not give, in one sentence for each source."""
    used = {site.area.name for site in snapped.sites if site.area}
    areas = [(name, area) for name, area in standard.areas.items() if name in used]
    keys = [key for key in REVIEW_LIMITS if key in standard.limits]
    thresholds = [(threshold_label(key), key, standard.limits[key]) for key in keys]
    thresholds += [(name, "hydrant_flow", area.thresholds["hydrant_flow"]) for name, area in areas]
    if snapped.state.snapshot.changes_during_fire:
        thresholds += [(name, "duration", area.duration) for name, area in areas]
    by_source = defaultdict(list)
    for caption, key, threshold in thresholds:
        if threshold.assumed:
            by_source[threshold.source].append(f"{caption} {format_threshold(standard, key, threshold)}")
    return [f"{tr(source)}: {'; '.join(items)}." for source, items in by_source.items()]


def past_limits(ids: dict[str, list[str]], standard: Standard) -> Iterator[str]:
    """Warn of the junctions and pipes that break a limit before any draw."""
    if junctions := ids["consumers"] + ids["mains"]:
        yield tr(
            "Junctions under their least pressure before any draw: {ids}. "
            "A draw may lower them by {drop} at most. One that is under 0 may not be lowered, nor drawn over.",
            ids=listing(junctions),
            drop=standard.pressure(IMMATERIAL_DROP_M),
        )
    if ids["pipes"]:
        yield tr(
            "Pipes over {limit} before any draw: {ids}. A draw may speed them up by {rise} m/s at most.",
            limit=format_threshold(standard, "max_velocity", standard.limits["max_velocity"]),
            ids=listing(ids["pipes"]),
            rise=number(IMMATERIAL_RISE_MS, 2),
        )
