"""How a report names places, and words the cause of each hydrant's verdict."""

import math
import re
from collections.abc import Iterable, Iterator
from datetime import date
from functools import cached_property
from typing import Any

import shapely

from ....hydraulics.limits import Limit
from ....language import N_, current, listing, number, tr
from ....layers.fields import REASON_LABELS
from ....reports.places import coordinates_text
from ....standards.formatting import format_threshold
from ....standards.reasons import Reason
from ....units import format_duration, format_minutes
from ...common.analysis.worst_case import Row
from ...common.record import issue_date
from ..analysis import ReportAnalysis

_CAUSES = {
    Limit.SYSTEM_PRESSURE: N_("More would take the pressure at {place} under its limit."),
    Limit.VACUUM: N_("More would cause a vacuum at {place}."),
    Limit.EMITTER_INFLOW: N_("More would make a leak at {place} draw water in."),
    Limit.VELOCITY: N_("More would make the water in pipe {place} run too fast."),
    Limit.PUMP_CURVE: N_("More would take pump {place} far past the end of its curve."),
    Limit.VALVE_SETTING: N_("Valve {place} lets no more through at its setting."),
    Limit.VALVE_HEAD_GAIN: N_("Valve {place} would have to add head, which no valve can."),
}
#: The name that a review gives a place on a pipe, such as ``P61@14.5``.
_PLACE_ON_PIPE = re.compile(r"(?<=\S)@\d+(?:\.\d+)?")
_FLAG_IN_BRACKETS = re.compile(r" \(--[a-z-]+\)")
#: A pipe is said to lie in a street that is no farther than this from its middle.
_NEAR_STREET_M = 40.0


class ReportWording:
    """Words the places and the hydrants of one report."""

    def __init__(self, analysis: ReportAnalysis) -> None:
        self.analysis, self.inputs = analysis, analysis.inputs
        self.review, self.supplements = self.inputs.review, self.inputs.supplements
        self.rows, self.standard, self.record = self.review.rows, self.review.standard, self.review.record
        #: The records of the review and of the further results.
        self.records = [self.record, *self.supplements.records]
        self.crs = self.inputs.extent.crs if self.inputs.extent else None
        self.review_date: date = issue_date(self.record)

    @cached_property
    def points(self) -> list[tuple[float, float]]:
        """Each hydrant's position in the model's coordinates, or NaN."""
        return [(math.nan, math.nan) if point is None else (point.x, point.y) for point in self.inputs.points]

    def address(self, hydrant: int) -> str | None:
        """Return a hydrant's address in the register."""
        return self.rows[hydrant].get(self.record.get("address_column") or "") or None

    def place(self, hydrant: int) -> str:
        """Give a hydrant's address, or else its coordinates."""
        return self.address(hydrant) or coordinates_text(self.points[hydrant], self.crs) or tr("No position")

    def place_of(self, shape: shapely.Geometry | None) -> str:
        """Give the street that a pipe or a point lies in, if one is known, and the coordinates of its middle."""
        if shape is None or shape.is_empty or self.inputs.extent is None:
            return ""
        middle = (
            shape.interpolate(0.5, normalized=True) if shape.length and not shape.area else shape.centroid
        )
        coordinates = coordinates_text((middle.x, middle.y), self.crs)
        if streets := self.inputs.streets:
            middle_m = shapely.transform(middle, self.inputs.extent.projection.xy)
            nearest = streets.lines_m.query_nearest(middle_m, max_distance=_NEAR_STREET_M)
            if len(nearest) and (name := streets.names[nearest[0]]):
                return f"{name} ({coordinates})"
        return coordinates

    def ids(self, hydrants: Iterable[int], max_items: int | None = None) -> str:
        """List some hydrants' ids, or the first ``max_items`` of them."""
        names = [self.rows[hydrant]["hydrant_id"] for hydrant in hydrants]
        return listing(names, max_items or len(names))

    def limit(self, key: str) -> str:
        """Format one of the standard's limits."""
        return format_threshold(self.standard, key, self.standard.limits[key])

    def flow_rounded_down(self, flow_lps: float | None, required_lps: float | None = None) -> str:
        """Format a flow rounded down, or give an empty text for none."""
        return "" if flow_lps is None else self.standard.flow.against(flow_lps, required_lps or 0.0)

    def quoted(self, sentence: str) -> str:
        """Return a sentence of a stored result, without its flags and with each place on a pipe named by the pipe."""
        return _FLAG_IN_BRACKETS.sub("", _PLACE_ON_PIPE.sub("", sentence))

    def message(self, row: Row, record: dict[str, Any]) -> str:
        """Return a row's stored message, if it is in the report's language."""
        return self.quoted(row["message"] or "") if record["language"] == current() else ""

    def available_and_required(self, hydrant: int) -> tuple[str, str]:
        """Give what a hydrant gives and what it must. Where the total for a fire decides, they are totals."""
        row = self.rows[hydrant]
        if self._is_decided_by_total(row):
            total_lps = self.standard.areas[row["area_type"]].total_lps
            flows = self.flow_rounded_down(row["group_flow_lps"], total_lps), self.standard.flow(total_lps)
            return tr("{flow} in all", flow=flows[0]), tr("{flow} in all", flow=flows[1])
        required_lps = row["required_flow_lps"]
        return self.flow_rounded_down(row["available_flow_lps"], required_lps), self.standard.flow(
            required_lps
        )

    def _is_decided_by_total(self, row: Row) -> bool:
        if row["group_flow_lps"] is None:
            return False
        total_share = row["group_flow_lps"] / self.standard.areas[row["area_type"]].total_lps
        own_share = row["available_flow_lps"] / row["required_flow_lps"]
        return own_share >= 1 and total_share < own_share

    def cause_of_failure(self, hydrant: int) -> str:
        """Say why a hydrant fails, and what its verdict assumes."""
        row = self.rows[hydrant]
        sentences = list(self._what_limits(row))
        if row["area_source"] == "assumed":
            sentences.append(tr("Area type {area} is assumed.", area=row["area_type"]))
        if row["ground_doubt_m"]:
            sentences.append(tr("Its ground level is doubtful."))
        if (tested_lps := row.get("tested_flow_lps")) is not None:
            sentences.append(tr("Its flow test vouches for {flow}.", flow=self.flow_rounded_down(tested_lps)))
        return " ".join(sentences)

    def _what_limits(self, row: Row) -> Iterator[str]:
        limit, min_pressure_m = row["limited_by"], self.standard.limits["min_pressure"].value
        if self._is_decided_by_total(row):
            if row.get("reason") == Reason.TOTAL_FLOW or "reason" not in row:
                yield tr("It and the hydrants near it do not give the total that a fire needs.")
            else:
                yield tr("The total that a fire needs does not last through the fire.")
        elif limit == Limit.DURATION and row["lasts_min"] is not None:
            times = {"time": format_duration(60 * row["lasts_min"])}
            times["duration"] = format_minutes(60 * row["required_duration_min"])
            yield tr("The required flow lasts only {time} of the {duration} required.", **times)
        elif limit == Limit.HYDRANT_PRESSURE and (row["static_pressure_m"] or 0.0) < min_pressure_m:
            pressure = self.standard.pressure.against(row["static_pressure_m"] or 0.0, min_pressure_m)
            text = N_("Even without a draw the pressure is only {pressure}, under the least of {limit}.")
            yield tr(text, pressure=pressure, limit=self.limit("min_pressure"))
        else:
            if limit == Limit.HYDRANT_PRESSURE:
                yield tr("More would take its own pressure under {limit}.", limit=self.limit("min_pressure"))
            elif limit in _CAUSES and row["critical_id"]:
                yield tr(_CAUSES[limit], place=self._element(row["critical_id"], limit))
            else:
                yield self.reason(row) or self.quoted(row["message"])
            if pipe := row["bottleneck_pipe_id"]:
                yield tr("Pipe {pipe} loses the most head on the way.", pipe=pipe)

    def _element(self, element_id: str, limit: str) -> str:
        if limit not in (Limit.SYSTEM_PRESSURE, Limit.VACUUM, Limit.EMITTER_INFLOW):
            return element_id
        if (shape := self._junctions.get(element_id)) is not None and (place := self.place_of(shape)):
            return place
        return self.quoted(element_id)

    @cached_property
    def _junctions(self) -> dict[str, shapely.Geometry | None]:
        junctions, hydrants = self.review.layers["junctions"], self.review.layers["hydrants"]
        pairs = (zip(layer["node_id"], layer.geometry, strict=True) for layer in (hydrants, junctions))
        return {node: shape for layer_pairs in pairs for node, shape in layer_pairs}

    def reason(self, row: Row) -> str:
        """Give the label of a row's reason code as a sentence, or an empty text if it has none."""
        return f"{tr(REASON_LABELS[row['reason']])}." if row.get("reason") in REASON_LABELS else ""

    def cause_of_no_verdict(self, hydrant: int) -> str:
        """Say why a hydrant is not assessed."""
        row = self.rows[hydrant]
        return self.message(row, self.record) or self.reason(row) or self.quoted(row["message"])

    def cost(self, cost: float) -> str:
        """Format a cost of the works, and say so if it is only relative."""
        is_relative = self.supplements.remedy and self.supplements.remedy.record["cost_is_relative"]
        return tr("{cost} (relative)", cost=format_thousands(cost)) if is_relative else format_thousands(cost)


def format_thousands(value: float) -> str:
    """Write a whole number, with narrow spaces between its thousands if it has five digits or more."""
    return f"{value:,.0f}".replace(",", "\u202f") if abs(value) >= 10_000 else number(value, 0)


def share(count: int, total: int) -> str:
    """Write a share in whole per cent, which is 0 or 100 only if it is none or all."""
    percent = round(100 * count / total)
    return (
        "< 1 %" if percent == 0 < count else "> 99 %" if percent == 100 and count < total else f"{percent} %"
    )
