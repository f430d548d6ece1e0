"""The result of trying outages."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator

import geopandas as gpd
import numpy as np
import shapely

from ...catalogue import OUTAGE
from ...hydraulics.outages.screen import CARRIED_SHARE
from ...hydraulics.outages.segments import Outage
from ...language import listing, number, tr
from ...layers import styles
from ...layers.palette import STATUS_SYMBOLOGY
from ...layers.valves import Valves
from ..bundle import Bundle, table_of
from ..common.inputs import StudyInputs
from ..common.output.state_notes import link_names
from ..review.analysis import Assessment, Row, at_their_worst
from ..review.output import base_layers, base_record, remarks
from .looks import map_view, outage_style
from .trials import Tried

_HYDRANTS = {
    "hydrant_id": "str",
    "status": "str",
    "worst_flow_lps": "float",
    "worst_outage_id": "object",
    "required_flow_lps": "float",
    "available_flow_lps": "float",
    "intact_status": "str",
    "vital_outages": "Int64",
    "node_id": "object",
    "area_type": "object",
    "message": "str",
    "reason": "str",
}
_OUTAGES = {
    "outage_id": "str",
    "rank": "int",
    "dependent_hydrants": "int",
    "cut_off_hydrants": "int",
    "own_hydrants": "int",
    "worst_for_hydrants": "int",
    "cut_off_consumers": "int",
    "low_consumers": "int",
    "link_ids": "str",
    "hydrant_ids": "object",
}


class OutageResult(Bundle):
    _study = OUTAGE
    _other_files = ("map.html", "hydrants.csv", "outages.csv")


def assemble(
    town: StudyInputs,
    intact: Assessment,
    outages: list[Outage],
    tried: list[Tried],
    valves: Valves | None,
    tries_all: bool,
) -> OutageResult:
    standard, layout = town.case.standard, town.case.layout
    rows = at_their_worst(
        town, [hour.survey for hour in intact.hours], [one.rows for one in tried], "worst_flow_lps"
    )
    table = table_of(rows, _HYDRANTS | ({"worst_time": "object"} if town.case.every_hour else {}))
    ranked = _ranked(intact, outages, tried, rows)
    drawn = dict(zip(layout.network.link_ids, layout.lines, strict=True))
    pipes = set(np.array(layout.network.link_ids)[layout.network.is_pipe])
    lines = [
        shapely.MultiLineString([drawn[name] for name in row["links"] if name in pipes and drawn[name]])
        for row in ranked
    ]
    layers = base_layers(town, intact.survey, table)
    layers["outages"] = gpd.GeoDataFrame(
        table_of(ranked, _OUTAGES), geometry=gpd.GeoSeries(lines, crs=layout.crs)
    )

    counts = remarks.count_statuses(table)
    vital = [row for row in ranked if row["dependent_hydrants"]]
    summary = [
        tr(
            "Hydrants in {model} with their worst outage: {count}",
            model=town.case.model.origin.name,
            count=len(table),
        ),
        *(f"{tr(STATUS_SYMBOLOGY[status].label)}: {count}" for status, count in counts.items()),
        tr(
            "Of those that fail, with all in service too: {count}",
            count=int((table["intact_status"] == "fail").sum()),
        ),
    ]
    if vital:
        named = [f"{row['outage_id']} ({row['dependent_hydrants']})" for row in vital]
        summary.append(tr("Most hydrants depend on: {outages}.", outages=listing(named, 5)))
    record = base_record(
        OUTAGE,
        town,
        intact.survey,
        table,
        summary=summary,
        inputs={"valves": valves.origin if valves else None},
        settings={"every_pipe": tries_all},
        assumptions=list(_assumptions(valves, tries_all)),
        warnings=list(valves.notes if valves else ()),
    )
    record |= {"counts": counts, "solves": intact.solves + sum(one.solves for one in tried)}
    return OutageResult(
        layers,
        record,
        tables={name: layers[name] for name in ("hydrants", "outages")},
        _styles={
            "hydrants": styles.category_styles(STATUS_SYMBOLOGY, "status", "hydrant_id"),
            "outages": [outage_style()],
            **styles.network_styles(),
        },
        _map=(map_view(layers, standard), standard),
    )


def _ranked(intact: Assessment, outages: list[Outage], tried: list[Tried], rows: list[Row]) -> list[Row]:
    """A hydrant depends on an outage if it does so at any hour."""
    network, dependent = intact.survey.network, defaultdict(set)
    at_node = Counter[int | None]()
    worst_for = Counter[str | None]()
    for hydrant, (site, row) in enumerate(zip(intact.survey.sites, rows, strict=True)):
        at_node[site.node] += row["intact_status"] != "not_assessed"
        worst_for[row.get("worst_outage_id")] += 1
        own = (one.rows[reading] for one in tried for reading in intact.survey.readings_of[hydrant])
        for place in {place for one in own for place in one["vital"]}:
            dependent[place].add(hydrant)
    found: list[Row] = [
        {
            "outage_id": outage.name,
            "dependent_hydrants": len(dependent[place]),
            "cut_off_hydrants": sum(
                at_node[node] for node in set(tried[0].effects[place].cut_outlets) - set(outage.inside)
            ),
            "own_hydrants": sum(at_node[node] for node in outage.inside),
            "worst_for_hydrants": worst_for[outage.name],
            "cut_off_consumers": tried[0].effects[place].cut_consumers,
            "low_consumers": max(one.effects[place].low_consumers for one in tried),
            "links": (links := link_names(network, outage.links)),
            "link_ids": ", ".join(links),
            "hydrant_ids": listing([rows[hydrant]["hydrant_id"] for hydrant in sorted(dependent[place])], 30)
            or None,
        }
        for place, outage in enumerate(outages)
    ]
    found.sort(
        key=lambda row: [
            -row[name] for name in ("dependent_hydrants", "cut_off_hydrants", "worst_for_hydrants")
        ]
    )
    return [row | {"rank": rank} for rank, row in enumerate(found, start=1)]


def _assumptions(valves: Valves | None, tries_all: bool) -> Iterator[str]:
    if valves:
        yield tr(
            "An outage is a segment between the valves of {file}. Pumps, control valves and tanks have their own.",
            file=valves.origin.name,
        )
    else:
        yield tr("An outage is one pipe, shut at both ends. Real valves take more out: give them (--valves).")
    yield tr("A hydrant is always dry while its own pipe or segment is shut, so that one is left out.")
    yield tr(
        "The outage begins at the design time, with the tanks as they then are. Consumers who are cut off do not "
        "count against a hydrant. Those that it takes under their limit count against each draw that lowers them."
    )
    if not tries_all:
        yield tr(
            "Outages were screened. The screen can miss one that carries under {share} % of the draw and does little "
            "without it, but makes a pump or valve switch. --every-pipe tries all.",
            share=number(100 * CARRIED_SHARE),
        )
