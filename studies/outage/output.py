"""The result of a study of outages: its tables, sentences, styles, web map and record."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import geopandas as gpd
import pandas as pd
import shapely

from ...catalogue import OUTAGE
from ...hydraulics.limits import Limit
from ...hydraulics.outages.criticality import WorstOutage
from ...hydraulics.outages.screen import CARRIED_SHARE
from ...hydraulics.outages.segments import Outage
from ...language import N_, listing, ntr, number, tr
from ...layers.fields import LABELS
from ...layers.network_map import NetworkMap
from ...layers.own_columns import addresses
from ...layers.palette import HIGHLIGHT, STATUS_SYMBOLOGY
from ...layers.qml import LayerStyle, StyleRule, line
from ...layers.required_flows import lowest_flow_ratio
from ...layers.styles import category_styles, network_styles, status_meanings, status_rules
from ...layers.valves import ShutoffValves
from ...layers.writing import records
from ...reports.webmap import MapOverlay, MapPoint, MapView
from ...standards.standard import Standard
from ...standards.verdict import Status
from ..common.analysis.worst_case import Row
from ..common.inputs import StudyInputs
from ..common.output.limits import limit_label
from ..common.output.worst_case import worded_row
from ..common.result import Result, table_of
from ..review.output import hydrant_layers, hydrant_study_record
from ..review.output.map_view import TOTAL_COLUMNS, flow_figures
from ..review.output.messages import describe_rating
from ..review.output.remarks import count_statuses, status_lines
from .analysis import OutageAnalysis, OutageRating
from .options import OutageOptions

_HYDRANT_COLUMNS = {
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
    "group_flow_lps": "float",
    "required_total_lps": "float",
}
_OUTAGE_COLUMNS = {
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
_UNBOUNDED = 10**9
#: The classes of criticality: the numbers of dependent hydrants, the colour, and the line's width in mm.
_CLASSES = (
    (range(10, _UNBOUNDED), "#5c0a50", 1.8),
    (range(3, 10), HIGHLIGHT, 1.2),
    (range(1, 3), "#e08ad4", 0.8),
)


class OutageResult(Result):
    """Each hydrant's verdict with its worst outage, and the outages ranked by their criticality.

    ``tables["hydrants"]`` has each hydrant's status, worst outage and flow in it. ``tables["outages"]`` has a row
    for each pipe or valve segment, with the hydrants that depend on it. ``layers`` has both, and the network.
    """

    _study = OUTAGE
    _other_files = ("map.html", "hydrants.csv", "outages.csv")


def build_result(
    inputs: StudyInputs, options: OutageOptions, valves: ShutoffValves | None, analysis: OutageAnalysis
) -> OutageResult:
    """Put an analysis of outages into layers, with their styles and the record of the run."""
    scenario = inputs.scenario
    rows = [worded_row(case, partial(_describe_site, analysis.outages)) for case in analysis.cases]
    table = table_of(rows, _HYDRANT_COLUMNS | ({"worst_time": "object"} if scenario.every_hour else {}))
    layers = hydrant_layers(inputs, analysis.snapped, table)
    table = layers["hydrants"]
    layers["outages"] = _outage_layer(analysis.criticality, scenario.layout)
    record = hydrant_study_record(
        OUTAGE,
        inputs,
        analysis.snapped,
        table,
        summary=list(_summary(table, analysis.criticality, scenario.model.origin.name)),
        origins={"valves": valves.origin if valves else None},
        settings={"every_pipe": options.every_pipe},
        assumptions=list(_assumptions(valves, options.every_pipe)),
        warnings=valves.notes if valves else (),
    )
    (by_status,) = category_styles(STATUS_SYMBOLOGY, "status", "hydrant_id")
    rules = status_rules(scenario.standard, table["area_type"], "worst_flow_lps")
    hydrant_styles = [replace(by_status, rules=rules)]
    return OutageResult(
        layers,
        record | {"counts": count_statuses(table), "solves": analysis.solves},
        tables={name: layers[name] for name in ("hydrants", "outages")},
        _styles={"hydrants": hydrant_styles, "outages": [_criticality_style()], **network_styles()},
        _map_view=partial(_map_view, layers, scenario.standard),
        _standard=scenario.standard,
    )


def _outage_layer(criticality: list[Row], layout: NetworkMap) -> gpd.GeoDataFrame:
    """Make the layer of the ranked outages, each drawn as its pipes."""
    links = zip(layout.network.link_ids, layout.network.is_pipe, layout.lines, strict=True)
    drawn = {name: shape for name, is_pipe, shape in links if is_pipe and shape}
    lines = [
        shapely.MultiLineString([drawn[name] for name in row["links"] if name in drawn])
        for row in criticality
    ]
    rows = [row | {"hydrant_ids": listing(row["dependents"], 30) or None} for row in criticality]
    return gpd.GeoDataFrame(table_of(rows, _OUTAGE_COLUMNS), geometry=gpd.GeoSeries(lines, crs=layout.crs))


def _summary(table: pd.DataFrame, criticality: list[Row], model: str) -> Iterator[str]:
    yield ntr(
        "{count} hydrant in {model} with its worst outage",
        "{count} hydrants in {model} with their worst outage",
        len(table),
        model=model,
    )
    yield from status_lines(table)
    yield ntr(
        "{count} hydrant fails even with every pipe in service.",
        "{count} hydrants fail even with every pipe in service.",
        int((table["intact_status"] == "fail").sum()),
    )
    names = [f"{row['outage_id']} ({len(row['dependents'])})" for row in criticality if row["dependents"]]
    if names:
        yield tr("Most hydrants depend on: {outages}.", outages=listing(names, 5))


def _assumptions(valves: ShutoffValves | None, every_pipe: bool) -> Iterator[str]:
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
    if not every_pipe:
        yield tr(
            "Outages were screened. The screen can miss one that carries under {share} % of the draw and does little "
            "without it, but makes a pump or valve switch. --every-pipe tries all.",
            share=number(100 * CARRIED_SHARE),
        )


def _describe_site(outages: list[Outage], rating: OutageRating) -> str:
    """Say what the outages do to a site, and then how it fares with every pipe in service."""
    if rating.row["intact_status"] == Status.NOT_ASSESSED or rating.site.area is None:
        return describe_rating(rating.intact)
    if rating.worst is None:
        return tr("EPANET crashed or hung on this hydrant.")
    sentences = [_describe_worst_outage(rating, rating.worst)]
    if rating.min_total:
        (index, total_lps), needed_lps = rating.min_total, rating.site.area.total_lps
        unit = rating.snapped.scenario.standard.flow
        flows = {"flow": unit.against(total_lps, needed_lps), "total": unit(needed_lps)}
        text = N_("With {outage} out it and its neighbours give {flow}, where a fire needs {total} in all.")
        sentences.append(tr(text, outage=outages[index].name, **flows))
    if len(names := [outages[index].name for index in rating.critical_outages]) > 1:
        sentences.append(tr("It fails with any one of these out: {outages}.", outages=listing(names, 5)))
    if names := [outages[index].name for index in rating.unsolved_outages]:
        sentences.append(tr("EPANET does not converge with these out: {outages}.", outages=listing(names, 5)))
    return " ".join([*sentences, tr("With all in service:"), describe_rating(rating.intact)])


def _describe_worst_outage(rating: OutageRating, worst: WorstOutage) -> str:
    unit, required_lps = rating.snapped.scenario.standard.flow, rating.row["required_flow_lps"]
    flow, name = unit.against(rating.row["worst_flow_lps"], required_lps), rating.row["worst_outage_id"]
    if worst.outage is None:
        return tr("No outage takes it under {flow}.", flow=flow)
    if worst.is_cut_off:
        return tr("With {outage} out it is cut off.", outage=name)
    text = N_("With {outage} out it gives {flow}, where {required} is required.")
    sentence = tr(text, outage=name, flow=flow, required=unit(required_lps))
    if (limit := worst.limited_by) is None or limit is Limit.HYDRANT_PRESSURE:
        return sentence
    label = limit_label(limit, limit.element_id(rating.snapped.network, worst.critical))
    return f"{sentence} {tr('Limit: {limit}.', limit=label)}"


def _criticality_style() -> LayerStyle:
    """Style the outages by how many hydrants depend on them."""
    rules = []
    for counts, colour, width in _CLASSES:
        condition = f'"dependent_hydrants" >= {counts.start} AND "dependent_hydrants" < {counts.stop}'
        rules.append(StyleRule(_class_label(counts), line(colour, width), condition))
    return LayerStyle(tr(LABELS["dependent_hydrants"]), rules)


def _map_view(layers: dict[str, gpd.GeoDataFrame], standard: Standard) -> MapView:
    """Describe the hydrants and the critical outages for the web map."""
    flows = ("worst_flow_lps", "available_flow_lps", "required_flow_lps", *TOTAL_COLUMNS)
    points = [
        MapPoint(
            id=row["hydrant_id"],
            status=row["status"],
            rank=round(lowest_flow_ratio(row), 3),
            list_text=row["worst_outage_id"] or "",
            message=row["message"],
            figures=flow_figures(row, flows, standard),
            pipe=row["worst_outage_id"],
        )
        for row in records(layers["hydrants"])
    ]
    lines, dependents = layers["outages"].geometry, layers["outages"]["dependent_hydrants"]
    overlays = [
        MapOverlay(
            _class_label(counts), colour, lines[dependents.between(counts[0], counts[-1])], size=4 * width
        )
        for counts, colour, width in _CLASSES
    ]
    return MapView(
        tr("Hydrants with their worst outage"),
        STATUS_SYMBOLOGY,
        status_meanings(standard, layers["hydrants"]["area_type"]),
        [tr(LABELS[name]) for name in flows],
        points,
        layers["hydrants"].geometry,
        with_summary=True,
        overlays=overlays,
        addresses=addresses(layers["hydrants"]),
    )


def _class_label(counts: range) -> str:
    span = f"≥ {counts[0]}" if counts.stop == _UNBOUNDED else f"{counts[0]}–{counts[-1]}"
    return f"{tr(LABELS['dependent_hydrants'])}: {span}"
