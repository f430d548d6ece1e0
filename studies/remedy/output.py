"""The result of a remedy: its tables, sentences, styles, web map and record."""

import math
from collections.abc import Iterable, Iterator
from functools import partial

import geopandas as gpd

from ...catalogue import REMEDY
from ...catalogue.remedies import UPGRADED_FILE
from ...language import N_, listing, ntr, number, tr
from ...layers import styles
from ...layers.fields import LABELS
from ...layers.own_columns import addresses
from ...layers.palette import HIGHLIGHT, OUTCOME_SYMBOLOGY, STATUS_SYMBOLOGY
from ...layers.qml import LayerStyle, StyleRule, line
from ...layers.writing import records
from ...reports.webmap import MapOverlay, MapPoint, MapView
from ...standards.standard import Standard
from ..common.analysis.worst_case import Row
from ..common.inputs import StudyInputs
from ..common.result import Result, table_of
from ..review.output import hydrant_columns, hydrant_layers, hydrant_study_record, worded_rows
from ..review.output.map_view import TOTAL_COLUMNS, flow_figures
from ..review.output.remarks import count_statuses
from .analysis import RemedyAnalysis, UpgradeObstacle
from .inputs import UpgradeBasis

#: The first columns of ``hydrants.csv``. Those of the fresh review follow.
_OUTCOME_COLUMNS = {
    "hydrant_id": "str",
    "outcome": "str",
    "step": "Int64",
    "status_before": "str",
    "flow_before_lps": "float",
}
_WORK_COLUMNS = {
    "link_id": "str",
    "step": "int",
    "size": "str",
    "length_m": "float",
    "bore_before_mm": "float",
    "bore_mm": "float",
    "cost": "float",
    "residence_before_h": "float",
    "residence_after_h": "float",
}
_STEP_COLUMNS = {
    "step": "int",
    "link_ids": "str",
    "length_m": "float",
    "cost": "float",
    "mended": "int",
    "cost_so_far": "float",
    "mended_so_far": "int",
    "hydrant_ids": "object",
}
_STEPS_IN_SUMMARY = 5
_OBSTACLES = {
    UpgradeObstacle.HARMS_OTHERS: N_("No works were found that mend it without harming another hydrant."),
    UpgradeObstacle.BUDGET: N_("The budget does not reach it."),
    UpgradeObstacle.DURATION: N_(
        "No pipes were found that make the water last. It needs more stored water, or a stronger supply."
    ),
    UpgradeObstacle.SUPPLY: N_(
        "No pipes of the given sizes were found to help. Look at the pumps, valves and levels that feed it."
    ),
}


class RemedyResult(Result):
    """The pipes to replace, in steps, and every hydrant as it would be afterwards.

    ``tables`` has the ``steps`` with their costs, the ``works`` with a row for each pipe, and the ``hydrants`` with
    their outcome and their fresh review. ``layers`` has the last two, and the upgraded network with the water's
    age before and after. The result folder also holds the upgraded model, ``upgraded.inp``.
    """

    _study = REMEDY
    _other_files = ("map.html", UPGRADED_FILE, "upgraded.prj", "steps.csv", "works.csv", "hydrants.csv")


def build_result(inputs: StudyInputs, basis: UpgradeBasis, analysis: RemedyAnalysis) -> RemedyResult:
    """Put an upgrade into layers, with their styles, the upgraded model and the record of the run."""
    scenario, standard, upgrade = inputs.scenario, inputs.scenario.standard, analysis.upgrade
    layers = _layers(inputs, analysis)
    table, steps = layers["hydrants"], table_of(analysis.steps, _STEP_COLUMNS)
    counts = {outcome: int((table["outcome"] == outcome).sum()) for outcome in OUTCOME_SYMBOLOGY}
    record = hydrant_study_record(
        REMEDY,
        inputs,
        upgrade.before.snapped,
        table,
        summary=list(_summary(basis, analysis, counts)),
        origins={"prices": basis.price_list},
        settings={
            "budget": None if math.isinf(basis.budget) else basis.budget,
            "spare": basis.spare,
            "roughness": basis.roughness,
            "min_bore_mm": basis.min_bore_mm,
        },
        assumptions=list(_assumptions(basis)),
        warnings=list(_warnings(basis)),
    )
    sizes = zip(basis.sizes.names, basis.sizes.bore_mm.tolist(), basis.sizes.price.tolist(), strict=True)
    record |= {
        "counts": counts,
        "statuses_before": count_statuses(table_of(upgrade.before.rows, {"status": "str"})),
        "statuses_after": count_statuses(table),
        "cost": round(analysis.cost, 2),
        "cost_is_relative": basis.price_list is None,
        "sizes": [{"size": name, "bore_mm": bore_mm, "price_per_m": price} for name, bore_mm, price in sizes],
        "solves": upgrade.solves,
    }
    files = {UPGRADED_FILE: upgrade.inputs.scenario.model.source}
    if scenario.layout.crs:
        files["upgraded.prj"] = scenario.layout.crs.to_wkt().encode()
    return RemedyResult(
        layers,
        record,
        tables={"steps": steps, "works": layers["works"], "hydrants": table},
        _files=files,
        _styles=_styles(standard, table["area_type"]),
        _map_view=partial(_map_view, layers, standard),
        _standard=standard,
    )


def _layers(inputs: StudyInputs, analysis: RemedyAnalysis) -> dict[str, gpd.GeoDataFrame]:
    """Make the layers of the upgraded network, of its hydrants and of the works."""
    layout, standard, upgrade = inputs.scenario.layout, inputs.scenario.standard, analysis.upgrade
    rows = worded_rows(upgrade.after)
    for row, before, outcome in zip(rows, upgrade.before.rows, analysis.outcomes, strict=True):
        message = f"{_describe_outcome(outcome, before, standard)} {row['message']}"
        row.update(outcome, message=message.strip())
    table = table_of(rows, _OUTCOME_COLUMNS | hydrant_columns(inputs))
    layers = hydrant_layers(upgrade.inputs, upgrade.after.snapped, table)
    lines = gpd.GeoSeries([layout.lines[work["link"]] for work in analysis.works], crs=layout.crs)
    layers["works"] = gpd.GeoDataFrame(table_of(analysis.works, _WORK_COLUMNS), geometry=lines)
    before_h, after_h = (ages[layout.network.is_junction].round(2) for ages in analysis.ages_h)
    layers["junctions"] = layers["junctions"].assign(age_before_h=before_h, age_after_h=after_h)
    return layers


def _styles(standard: Standard, area_types: Iterable[str]) -> dict[str, list[LayerStyle]]:
    by_outcome = styles.category_styles(OUTCOME_SYMBOLOGY, "outcome", "hydrant_id")
    title = tr("Pipes to replace")
    return {
        "hydrants": [*by_outcome, *styles.hydrant_styles(standard, area_types)],
        "works": [LayerStyle(title, [StyleRule(title, line(HIGHLIGHT, 1.4))], "size", 10_000)],
        **styles.network_styles(),
    }


def _map_view(layers: dict[str, gpd.GeoDataFrame], standard: Standard) -> MapView:
    """Describe the hydrants and the works for the web map. A mended hydrant points to its step's first pipe."""

    flows = ("flow_before_lps", "available_flow_lps", "required_flow_lps", *TOTAL_COLUMNS)
    first_pipes = layers["works"].drop_duplicates("step").set_index("step")["link_id"]
    points = [
        MapPoint(
            id=row["hydrant_id"],
            status=row["outcome"],
            rank=row["step"] or 0,
            list_text=f"{tr(LABELS['step'])} {row['step']}" if row["step"] else "",
            message=row["message"],
            figures=[tr(STATUS_SYMBOLOGY[row["status"]].label), *flow_figures(row, flows, standard)],
            pipe=first_pipes.get(row["step"]),
        )
        for row in records(layers["hydrants"])
    ]
    return MapView(
        tr("Hydrants after the works"),
        OUTCOME_SYMBOLOGY,
        dict.fromkeys(OUTCOME_SYMBOLOGY, ""),
        [tr(LABELS[name]) for name in ("status", *flows)],
        points,
        layers["hydrants"].geometry,
        with_summary=True,
        overlays=[MapOverlay(tr("Pipes to replace"), HIGHLIGHT, layers["works"].geometry, size=6)],
        addresses=addresses(layers["hydrants"]),
    )


def _describe_outcome(outcome: Row, before: Row, standard: Standard) -> str:
    """Say which step mends a hydrant, or why none does. The text is empty for one that did not fail."""
    if outcome["step"] is not None:
        return tr("Step {step} mends it.", step=outcome["step"])
    if outcome["obstacle"] is UpgradeObstacle.HIGH_GROUND:
        best_m, min_pressure_m = before["max_static_pressure_m"], standard.limits["min_pressure"].value
        return tr(
            "No pipe can help: the ground is too high, with {pressure} at best. It needs a booster or a higher zone.",
            pressure=standard.pressure.against(best_m, min_pressure_m),
        )
    return tr(_OBSTACLES[outcome["obstacle"]]) if outcome["obstacle"] else ""


def _summary(basis: UpgradeBasis, analysis: RemedyAnalysis, counts: dict[str, int]) -> Iterator[str]:
    """Write a heading, the count of each outcome, the first steps, and what the works do to the water's age."""
    model = analysis.upgrade.before.snapped.scenario.model

    def money(cost: float) -> str:
        return number(cost, 0) if basis.price_list else tr("{cost} (relative)", cost=number(cost, 0))

    yield ntr(
        "{count} pipe to replace in {model}: {length} m, at a cost of {cost}",
        "{count} pipes to replace in {model}: {length} m, at a cost of {cost}",
        len(analysis.works),
        model=model.origin.name,
        length=number(sum(work["length_m"] for work in analysis.works), 0),
        cost=money(analysis.cost),
    )
    yield from (f"{tr(OUTCOME_SYMBOLOGY[outcome].label)}: {count}" for outcome, count in counts.items())
    for step in analysis.steps[:_STEPS_IN_SUMMARY]:
        yield ntr(
            "Step {step}: replacing {pipes} costs {cost} and mends {count} hydrant.",
            "Step {step}: replacing {pipes} costs {cost} and mends {count} hydrants.",
            step["mended"],
            step=step["step"],
            pipes=listing(step["link_ids"].split(", "), 4),
            cost=money(step["cost"]),
        )
    if len(analysis.steps) > _STEPS_IN_SUMMARY:
        yield tr("All {count} steps are in steps.csv.", count=len(analysis.steps))
    if analysis.ageing:
        mean_before_h, mean_after_h, node = analysis.ageing
        yield tr(
            "The water's mean time in the mains goes from {before} to {after} h. "
            "It rises most at {node}: from {low} to {high} h.",
            before=number(mean_before_h),
            after=number(mean_after_h),
            node=model.network.node_ids[node],
            low=number(analysis.ages_h[0][node]),
            high=number(analysis.ages_h[1][node]),
        )


def _warnings(basis: UpgradeBasis) -> Iterator[str]:
    """Warn of a price list that has no size wide enough for a main."""
    if basis.sizes.bore_mm[0] < basis.min_bore_mm:
        yield tr(
            "No size has the {bore} mm that a main for hydrants should have, so the widest, {size}, was used.",
            bore=number(basis.min_bore_mm),
            size=basis.sizes.names[0],
        )


def _assumptions(basis: UpgradeBasis) -> Iterator[str]:
    """Say what the proposal takes for granted about the costs, the new pipes and the search."""
    if basis.price_list:
        yield tr("Costs are by {file}, for the pipes alone.", file=basis.price_list.name)
    else:
        yield tr("Costs are relative, with a metre of PE110 as 1. Give your own (--prices).")
    yield tr(
        "Whole pipes are replaced where they lie, with a roughness of {value}. New mains, pumps and tanks are not tried.",
        value=number(basis.roughness, 3),
    )
    if basis.sizes.bore_mm[0] >= basis.min_bore_mm > 0:
        yield tr("A new main has a bore of at least {bore} mm (--min-bore).", bore=number(basis.min_bore_mm))
    yield tr(
        "The works are the cheapest that were found. The fresh review proves all of them together, not each step by itself."
    )
    yield tr("Time in the mains is from the first day's mean flows, and leaves out the time in tanks.")
