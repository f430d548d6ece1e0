"""The result of a remedy."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

import geopandas as gpd
import numpy as np

from ...catalogue import REMEDY
from ...hydraulics.age import age_h, residence_h
from ...hydraulics.epanet.project import Floats
from ...hydraulics.extended_period import DAY_S, simulate
from ...language import listing, number, tr
from ...layers import styles
from ...layers.fields import LABELS
from ...layers.palette import HIGHLIGHT, OUTCOME_SYMBOLOGY, STATUS_SYMBOLOGY
from ...layers.qml import Rule, Style, line
from ...layers.writing import records
from ...reports.webmap import Overlay, Spot, View
from ...standards.standard import Standard
from ..bundle import Bundle, table_of
from ..common.inputs import StudyInputs
from ..review.analysis import Row
from ..review.output import base_layers, base_record, remarks
from .brief import Brief
from .proof import UPGRADED, Proof
from .tables import STEPS, WORKS, hydrant_table, step_rows, work_rows

_STEPS_SAID = 5


class RemedyResult(Bundle):
    _study = REMEDY
    _other_files = ("map.html", UPGRADED, "upgraded.prj", "steps.csv", "works.csv", "hydrants.csv")


def assemble(town: StudyInputs, brief: Brief, proof: Proof) -> RemedyResult:
    layout, standard, own = town.case.layout, town.case.standard, town.case.model.network
    stays_before, ages_before = _water_times(town)
    stays_after, ages_after = _water_times(proof.town)
    link_of = {name: link for link, name in enumerate(own.link_ids)}
    works = list(work_rows(proof, link_of, stays_before, stays_after))
    table = hydrant_table(town, brief, proof)
    steps = list(step_rows(works, table))
    layers = base_layers(proof.town, proof.after.survey, table)
    lines = gpd.GeoSeries([layout.lines[link_of[work["link_id"]]] for work in works], crs=layout.crs)
    layers["works"] = gpd.GeoDataFrame(table_of(works, WORKS), geometry=lines)
    nodes = np.flatnonzero(own.is_junction)
    layers["junctions"] = layers["junctions"].assign(
        age_before_h=ages_before[nodes].round(2), age_after_h=ages_after[nodes].round(2)
    )

    outcomes = Counter(table["outcome"])
    counts = {outcome: outcomes[outcome] for outcome in OUTCOME_SYMBOLOGY}
    summary = list(_summary(town, brief, works, steps, counts))
    if works:
        summary += _older_water(town, proof, ages_before, ages_after)
    record = base_record(
        REMEDY,
        town,
        proof.before.survey,
        table,
        summary=summary,
        inputs={"prices": brief.prices},
        settings={
            "budget": None if math.isinf(brief.budget) else brief.budget,
            "spare": brief.spare,
            "roughness": brief.roughness,
            "min_bore_mm": brief.least_bore_mm,
        },
        assumptions=list(_assumptions(brief)),
        warnings=list(_warnings(brief)),
    )
    record |= {
        "counts": counts,
        "statuses_before": remarks.count_statuses(proof.before.table),
        "statuses_after": remarks.count_statuses(table),
        "cost": round(sum(work["cost"] for work in works), 2),
        "cost_is_relative": brief.prices is None,
        "sizes": [
            {"size": name, "bore_mm": bore, "price_per_m": price}
            for name, bore, price in zip(
                brief.sizes.names, brief.sizes.bore_mm.tolist(), brief.sizes.price.tolist(), strict=True
            )
        ],
        "solves": proof.solves,
    }
    files = {UPGRADED: proof.town.case.model.source}
    if layout.crs:
        files["upgraded.prj"] = layout.crs.to_wkt().encode()
    return RemedyResult(
        layers,
        record,
        tables={"steps": table_of(steps, STEPS), "works": layers["works"], "hydrants": layers["hydrants"]},
        _files=files,
        _styles=_styles(standard),
        _map=(_view(layers, standard), standard),
    )


def _summary(
    town: StudyInputs, brief: Brief, works: list[Row], steps: list[Row], counts: dict[str, int]
) -> Iterator[str]:
    yield tr(
        "Pipes to replace in {model}: {pipes}, {length} m, at {cost}",
        model=town.case.model.origin.name,
        pipes=len(works),
        length=number(sum(work["length_m"] for work in works), 0),
        cost=_money(sum(work["cost"] for work in works), brief),
    )
    yield from (f"{tr(OUTCOME_SYMBOLOGY[outcome].label)}: {count}" for outcome, count in counts.items())
    for step in steps[:_STEPS_SAID]:
        yield tr(
            "Step {step}: {pipes} at {cost}. Hydrants mended: {mended}.",
            step=step["step"],
            pipes=listing(step["link_ids"].split(", "), 4),
            cost=_money(step["cost"], brief),
            mended=step["mended"],
        )
    if steps[_STEPS_SAID:]:
        yield tr("All {count} steps are in steps.csv.", count=len(steps))


def _money(cost: float, brief: Brief) -> str:
    return number(cost, 0) if brief.prices else tr("{cost} (relative)", cost=number(cost, 0))


def _water_times(town: StudyInputs) -> tuple[Floats, Floats]:
    """The hours that water spends in each link, and its age at each node."""
    case, network = town.case, town.case.model.network
    hours = case.model.run(
        case.workers, simulate, network, case.time_s, case.demand_factor, range(0, DAY_S, 3600)
    )[2:]
    return residence_h(network, hours), age_h(network, hours)


def _older_water(town: StudyInputs, proof: Proof, before_h: Floats, after_h: Floats) -> Iterator[str]:
    own, survey = town.case.model.network, proof.before.survey
    demand = survey.state.moment.demand_lps[survey.network.indices_of(own.node_tokens)]
    if len(known := np.flatnonzero((demand > 0) & np.isfinite(before_h + after_h))):
        worst = known[(after_h - before_h)[known].argmax()]
        means = [np.average(ages[known], weights=demand[known]) for ages in (before_h, after_h)]
        yield tr(
            "The water's mean time in the mains goes from {before} to {after} h. "
            "It rises most at {node}: from {low} to {high} h.",
            before=number(means[0]),
            after=number(means[1]),
            node=own.node_ids[worst],
            low=number(before_h[worst]),
            high=number(after_h[worst]),
        )


def _warnings(brief: Brief) -> Iterator[str]:
    if brief.sizes.bore_mm[0] < brief.least_bore_mm:
        yield tr(
            "No size has the {bore} mm that a main for hydrants should have, so the widest, {size}, was used.",
            bore=number(brief.least_bore_mm),
            size=brief.sizes.names[0],
        )


def _assumptions(brief: Brief) -> Iterator[str]:
    if brief.prices:
        yield tr("Costs are by {file}, for the pipes alone.", file=brief.prices.name)
    else:
        yield tr("Costs are relative, with a metre of PE110 as 1. Give your own (--prices).")
    yield tr(
        "Whole pipes are replaced where they lie, with a roughness of {value}. New mains, pumps and tanks are not tried.",
        value=number(brief.roughness, 3),
    )
    if brief.sizes.bore_mm[0] >= brief.least_bore_mm > 0:
        yield tr(
            "A new main has a bore of at least {bore} mm (--min-bore).", bore=number(brief.least_bore_mm)
        )
    yield tr(
        "The works are the cheapest that were found. The fresh review proves all of them together, not each step by itself."
    )
    yield tr("Time in the mains is from the first day's mean flows, and leaves out the time in tanks.")


def _styles(standard: Standard) -> dict[str, list[Style]]:
    to_replace = tr("Pipes to replace")
    return {
        "hydrants": [
            *styles.category_styles(OUTCOME_SYMBOLOGY, "outcome", "hydrant_id"),
            *styles.hydrant_styles(standard),
        ],
        "works": [Style(to_replace, [Rule(to_replace, line(HIGHLIGHT, 1.4))], "size", 10_000)],
        **styles.network_styles(),
    }


def _view(layers: dict[str, gpd.GeoDataFrame], standard: Standard) -> View:
    flows = ("flow_before_lps", "available_flow_lps", "required_flow_lps")
    first_pipes = layers["works"].drop_duplicates("step").set_index("step")["link_id"]
    spots = [
        Spot(
            id=row["hydrant_id"],
            status=row["outcome"],
            rank=row["step"] or 0,
            brief=f"{tr(LABELS['step'])} {row['step']}" if row["step"] else "",
            message=row["message"],
            figures=[
                tr(STATUS_SYMBOLOGY[row["status"]].label),
                *(
                    None if row[name] is None else standard.flow.against(row[name], row["required_flow_lps"])
                    for name in flows
                ),
            ],
            pipe=first_pipes.get(row["step"]),
        )
        for row in records(layers["hydrants"])
    ]
    return View(
        tr("Hydrants after the works"),
        OUTCOME_SYMBOLOGY,
        dict.fromkeys(OUTCOME_SYMBOLOGY, ""),
        [tr(LABELS[name]) for name in ("status", *flows)],
        spots,
        layers["hydrants"].geometry,
        with_summary=True,
        overlays=[Overlay(tr("Pipes to replace"), HIGHLIGHT, layers["works"].geometry, size=6)],
    )
