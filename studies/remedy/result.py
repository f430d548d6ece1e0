"""The result of a remedy."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import pandas as pd

from ...catalogue import REMEDY
from ...hydraulics.age import age_h, residence_h
from ...hydraulics.day import DAY_S, simulate
from ...hydraulics.epanet.project import Floats
from ...language import listing, number, tr
from ...layers import styles
from ...layers.fields import LABELS
from ...layers.palette import HIGHLIGHT, OUTCOME_LOOKS, STATUS_LOOKS
from ...layers.qml import Rule, Style, line
from ...layers.webmap import Overlay, Spot, View
from ...layers.writing import records
from ...standards.standard import Standard
from ..bundle import Bundle, table_of
from ..review import remarks
from ..review.assessment import Row
from ..review.result import base_layers, base_record
from ..town.town import Town
from .brief import Brief
from .proof import PASSING, UPGRADED, Proof

_WORKS = {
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
_STEPS = {
    "step": "int",
    "link_ids": "str",
    "length_m": "float",
    "cost": "float",
    "mended": "int",
    "cost_so_far": "float",
    "mended_so_far": "int",
    "hydrant_ids": "object",
}
_STEPS_SAID = 5


class Remedy(Bundle):
    _study = REMEDY
    _other_files = ("map.html", UPGRADED, "upgraded.prj", "steps.csv", "works.csv", "hydrants.csv")


def assemble(town: Town, brief: Brief, proof: Proof) -> Remedy:
    layout, standard, own = town.case.layout, town.case.standard, town.case.model.network
    (stays_before, ages_before), (stays_after, ages_after) = _water_times(town), _water_times(proof.town)
    link_of = {name: link for link, name in enumerate(own.link_ids)}
    works = list(_works(proof, link_of, stays_before, stays_after))
    table = _hydrants(town, brief, proof)
    steps = list(_steps(works, table))
    layers = base_layers(proof.town, proof.after.survey, table)
    lines = gpd.GeoSeries([layout.lines[link_of[work["link_id"]]] for work in works], crs=layout.crs)
    layers["works"] = gpd.GeoDataFrame(table_of(works, _WORKS), geometry=lines)
    nodes = np.flatnonzero(own.is_junction)
    layers["junctions"] = layers["junctions"].assign(
        age_before_h=ages_before[nodes].round(2), age_after_h=ages_after[nodes].round(2)
    )

    outcomes, cost = Counter(table["outcome"]), sum(work["cost"] for work in works)
    counts = {outcome: outcomes[outcome] for outcome in OUTCOME_LOOKS}
    words = {
        "pipes": len(works),
        "length": number(sum(work["length_m"] for work in works), 0),
        "cost": _money(cost, brief),
    }
    summary = [
        tr(
            "Pipes to replace in {model}: {pipes}, {length} m, at {cost}",
            model=town.case.model.origin.name,
            **words,
        ),
        *(f"{tr(OUTCOME_LOOKS[outcome].label)}: {count}" for outcome, count in counts.items()),
        *(
            tr(
                "Step {step}: {pipes} at {cost}. Hydrants mended: {mended}.",
                step=one["step"],
                pipes=listing(one["link_ids"].split(", "), 4),
                cost=_money(one["cost"], brief),
                mended=one["mended"],
            )
            for one in steps[:_STEPS_SAID]
        ),
        *(_older_water(town, proof, ages_before, ages_after) if works else ()),
    ]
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
        },
        assumptions=list(_assumptions(brief)),
        warnings=[],
    )
    record |= {
        "counts": counts,
        "statuses_before": remarks.count_statuses(proof.before.table),
        "statuses_after": remarks.count_statuses(table),
        "cost": round(cost, 2),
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
    to_replace = tr("Pipes to replace")
    return Remedy(
        layers,
        record,
        tables={"steps": table_of(steps, _STEPS), "works": layers["works"], "hydrants": layers["hydrants"]},
        _files=files,
        _styles={
            "hydrants": [
                *styles.look_styles(OUTCOME_LOOKS, "outcome", "hydrant_id"),
                *styles.hydrant_styles(standard),
            ],
            "works": [Style(to_replace, [Rule(to_replace, line(HIGHLIGHT, 1.4))], "size", 10_000)],
            **styles.network_styles(),
        },
        _map=(_view(layers, standard), standard),
    )


def _money(cost: float, brief: Brief) -> str:
    return number(cost, 0) if brief.prices else tr("{cost} (relative)", cost=number(cost, 0))


def _water_times(town: Town) -> tuple[Floats, Floats]:
    """The hours that water spends in each link, and its age at each node."""
    case, network = town.case, town.case.model.network
    hours = case.model.run(
        case.workers, simulate, network, case.time_s, case.demand_factor, range(0, DAY_S, 3600)
    )[2:]
    return residence_h(network, hours), age_h(network, hours)


def _works(proof: Proof, link_of: dict[str, int], stays_before: Floats, stays_after: Floats) -> Iterator[Row]:
    offers, network = proof.offers, proof.offers.network
    steps = [works for works, _ in proof.programme.steps if works]
    for step, works in enumerate(steps, start=1):
        for pipe, size in works:
            first = offers.pieces[pipe][0]
            stays = [float(hours[link_of[network.link_ids[first]]]) for hours in (stays_before, stays_after)]
            yield {
                "link_id": network.link_ids[first],
                "step": step,
                "size": offers.sizes.names[size],
                "length_m": round(offers.length_m[pipe], 1),
                "bore_before_mm": round(network.bore_mm[first], 1),
                "bore_mm": offers.sizes.bore_mm[size],
                "cost": round(offers.price(pipe, size), 2),
                **{
                    name: round(hours, 2) if math.isfinite(hours) else None
                    for name, hours in zip(("residence_before_h", "residence_after_h"), stays, strict=True)
                },
            }


def _hydrants(town: Town, brief: Brief, proof: Proof) -> pd.DataFrame:
    """The fresh review, with what each hydrant was before and what became of it."""
    before, table, step_of, step = proof.before.table, proof.after.table.copy(), dict[int, int](), 0
    for works, mended in proof.programme.steps:
        step += bool(works)
        step_of |= dict.fromkeys(mended, max(step, 1))
    outcomes, steps = [], []
    for place, (was, now) in enumerate(zip(before["status"], table["status"], strict=True)):
        is_mended = was == "fail" and now in PASSING
        outcome = (
            "mended"
            if is_mended
            else "passed"
            if was in PASSING
            else "not_assessed"
            if was == "not_assessed"
            else "unmended"
        )
        said = tr("Step {step} mends it.", step=step_of.get(place, step)) if is_mended else ""
        if outcome == "unmended" and place in proof.programme.hopeless:
            outcome, said = "no_pipe_helps", _why_no_pipe_helps(town, proof, place)
        elif outcome == "unmended":
            said = (
                tr("No works were found that mend it without harming another hydrant.")
                if math.isinf(brief.budget)
                else tr("The budget does not reach it.")
            )
        table.at[place, "message"] = f"{said} {table.at[place, 'message']}".strip()
        outcomes.append(outcome)
        steps.append(step_of.get(place, step) if is_mended else None)
    added = {
        "outcome": outcomes,
        "step": pd.array(steps, "Int64"),
        "status_before": before["status"],
        "flow_before_lps": before["available_flow_lps"],
    }
    for place, (name, values) in enumerate(added.items(), start=1):
        table.insert(place, name, values)
    return table


def _why_no_pipe_helps(town: Town, proof: Proof, place: int) -> str:
    """Pipes only take friction away, so the pressure at the least demand is about the most that they can give."""
    row, standard = proof.before.table.iloc[place], town.case.standard
    least_m = standard.limits["min_pressure"].value
    if row["max_static_pressure_m"] < least_m + 1:
        most = standard.pressure.against(row["max_static_pressure_m"], least_m)
        return tr(
            "No pipe can help: the ground is too high, with {pressure} at best. It needs a booster or a higher zone.",
            pressure=most,
        )
    return tr(
        "No pipes of the given sizes were found to help. Look at the pumps, valves and levels that feed it."
    )


def _steps(works: list[Row], table: pd.DataFrame) -> Iterator[Row]:
    cost = mended = 0
    for step in dict.fromkeys(work["step"] for work in works):
        own, names = (
            [work for work in works if work["step"] == step],
            table["hydrant_id"][table["step"] == step].tolist(),
        )
        cost, mended = cost + sum(work["cost"] for work in own), mended + len(names)
        yield {
            "step": step,
            "link_ids": ", ".join(work["link_id"] for work in own),
            "length_m": round(sum(work["length_m"] for work in own), 1),
            "cost": round(sum(work["cost"] for work in own), 2),
            "mended": len(names),
            "cost_so_far": round(cost, 2),
            "mended_so_far": mended,
            "hydrant_ids": ", ".join(names) or None,
        }


def _older_water(town: Town, proof: Proof, before_h: Floats, after_h: Floats) -> Iterator[str]:
    own, survey = town.case.model.network, proof.before.survey
    demand = survey.state.moment.demand_lps[survey.network.places_of(own.node_tokens)]
    if len(known := np.flatnonzero((demand > 0) & np.isfinite(before_h + after_h))):
        worst, means = (
            known[(after_h - before_h)[known].argmax()],
            [np.average(ages[known], weights=demand[known]) for ages in (before_h, after_h)],
        )
        yield tr(
            "The water's mean time in the mains goes from {before} to {after} h. "
            "It rises most at {node}: from {low} to {high} h.",
            before=number(means[0]),
            after=number(means[1]),
            node=own.node_ids[worst],
            low=number(before_h[worst]),
            high=number(after_h[worst]),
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
    yield tr(
        "The works are the cheapest that were found. The fresh review proves all of them together, not each step by itself."
    )
    yield tr("Time in the mains is from the first day's mean flows, and leaves out the time in tanks.")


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
                tr(STATUS_LOOKS[row["status"]].label),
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
        OUTCOME_LOOKS,
        dict.fromkeys(OUTCOME_LOOKS, ""),
        [tr(LABELS[name]) for name in ("status", *flows)],
        spots,
        layers["hydrants"].geometry,
        with_summary=True,
        overlays=[Overlay(tr("Pipes to replace"), HIGHLIGHT, layers["works"].geometry, size=6)],
    )
