"""One row of results for each hydrant: its figures, its status and the reason in words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...hydraulics.capacity import Capacity, FailureReason
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...language import N_, tr
from ...standards.listing import doubts_in_words
from ...standards.reasons import Reason
from ...standards.standard import AreaType, Standard
from ...standards.verdict import MARGIN, Status, judge, judge_total, reason_for, reason_for_total
from ...units import minutes, shown_pressure, time_span
from ..state_notes import StateNotes, link_names
from ..town.sites import Site
from .groups import Group
from .wording import CapacityWording

#: The columns of ``hydrants.csv``, in order.
COLUMNS = {
    "hydrant_id": "str",
    "node_id": "object",
    "status": "str",
    "area_type": "object",
    "required_flow_lps": "float",
    "available_flow_lps": "float",
    "hydrant_flow_lps": "float",
    "static_pressure_m": "float",
    "residual_pressure_m": "float",
    "limited_by": "object",
    "critical_id": "object",
    "message": "str",
    "reason": "str",
    "bottleneck_pipe_id": "object",
    "bottleneck_loss_m": "float",
    "switched_links": "object",
    "group_flow_lps": "float",
    "group_ids": "object",
    "max_static_pressure_m": "float",
    "over_max_pressure": "boolean",
    "area_source": "str",
    "ground_level_m": "float",
    "ground_source": "object",
    "ground_doubt_m": "float",
    "lateral_length_m": "float",
    "lateral_bore_mm": "float",
    "lateral_k": "float",
    "snap_distance_m": "float",
    "register_row": "Int64",
    "required_duration_min": "float",
    "lasts_min": "float",
}
#: The columns that a review by release 0.1.0 lacks.
LATER_COLUMNS = ("reason", "required_duration_min", "lasts_min")
_TROUBLES = {
    FailureReason.CUT_OFF: N_(
        "It is cut off from every source in the model. Check for closed or missing pipes, and empty tanks."
    ),
    FailureReason.NOT_CONVERGED: N_("EPANET does not converge at the required flow."),
    FailureReason.DURATION_UNKNOWN: N_(
        "It gives the required flow at first, but EPANET stops converging before a fire would be over."
    ),
    FailureReason.CRASHED: N_("EPANET crashed or hung on this hydrant."),
}


@dataclass(frozen=True, eq=False)
class Rater:
    network: Network
    state: DesignState
    notes: StateNotes
    standard: Standard

    @cached_property
    def _wording(self) -> CapacityWording:
        return CapacityWording(self.network, self.state, self.standard, self.notes)

    def row(self, site: Site, capacity: Capacity | None, group: Group | None) -> dict[str, Any]:
        """``capacity`` is None for a site that had a problem before any solve."""
        row = self._before_any_draw(site)
        status, reason, sentences = Status.NOT_ASSESSED, site.reason.value, [site.problem or ""]
        if capacity and site.area:
            if capacity.failure:
                reason, sentences = capacity.failure.value, [tr(_TROUBLES[capacity.failure])]
                if capacity.failure is FailureReason.CUT_OFF:
                    row["static_pressure_m"] = math.nan
            else:
                row |= self._figures(capacity, site.area)
                status, reason, sentences = self._verdict(capacity, group, site.area, row)
                sentences += self._wording.caveats(site, capacity, site.area)
            if self.notes.doubt:
                status, reason, sentences = (
                    Status.NOT_ASSESSED,
                    self.notes.doubt_reason.value,
                    [self.notes.doubt],
                )
        if row.get("over_max_pressure"):
            sentences.append(
                tr(
                    "The static pressure reaches {pressure}, over the greatest of {limit}.",
                    pressure=self.standard.pressure(row["max_static_pressure_m"]),
                    limit=self._wording.figure("max_static_pressure"),
                )
            )
        return row | {
            "status": status.value,
            "reason": reason,
            "message": " ".join([*sentences, *site.caveats]),
        }

    def _before_any_draw(self, site: Site) -> dict[str, Any]:
        row: dict[str, Any] = {
            "hydrant_id": site.hydrant.id,
            "register_row": site.hydrant.row,
            "area_type": site.area.name if site.area else site.hydrant.area_type,
            "area_source": site.area_source.value,
            "required_flow_lps": round(site.area.required_lps, 3) if site.area else None,
            "required_duration_min": round(site.area.duration.value, 1) if site.area else None,
            "snap_distance_m": round(site.distance_m, 2),
        }
        if site.node is None:
            return row
        static = shown_pressure(float(self.state.head_m[site.node]) - site.ground_m)
        highest = float(np.fmax(shown_pressure(self.state.least_head_m[site.node] - site.ground_m), static))
        limit = self.standard.limit("max_static_pressure")
        if lateral := site.outlet and site.outlet.lateral:
            row |= {
                "lateral_length_m": lateral.length_m,
                "lateral_bore_mm": lateral.bore_mm,
                "lateral_k": lateral.loss_coefficient,
            }
        return row | {
            "node_id": self.network.node_ids[site.node],
            "ground_level_m": round(site.ground_m, 3),
            "ground_source": site.ground_source,
            "ground_doubt_m": round(site.ground_doubt_m, 1) or None,
            "static_pressure_m": round(static, 3),
            "max_static_pressure_m": round(highest, 3),
            "over_max_pressure": None if limit is None or math.isnan(highest) else highest > limit,
        }

    def _figures(self, capacity: Capacity, area: AreaType) -> dict[str, Any]:
        def flow(value: float) -> float:
            """Rounded so that it stays on its side of the required flow."""
            required = round(area.required_lps, 3)
            floored = math.floor(value * 100 + 1e-6) / 100
            return max(floored, required) if value >= area.required_lps else floored

        limit, bottleneck = capacity.limited_by, capacity.bottleneck
        residual_m = shown_pressure(capacity.residual_pressure_m)
        # Where a pump or valve decides, no pipe is to blame.
        if bottleneck is not None and (
            not self.network.is_pipe[bottleneck]
            or (limit and limit.is_pump_or_valve and not capacity.holds_required)
        ):
            bottleneck = None
        return {
            "available_flow_lps": flow(capacity.available_flow_lps),
            "hydrant_flow_lps": flow(capacity.hydrant_flow_lps),
            "residual_pressure_m": round(residual_m, 3),
            "limited_by": limit and limit.value,
            "critical_id": limit and limit.element_id(self.network, capacity.critical),
            "bottleneck_pipe_id": None if bottleneck is None else self.network.link_ids[bottleneck],
            "bottleneck_loss_m": None
            if bottleneck is None or math.isnan(residual_m)
            else round(capacity.bottleneck_loss_m, 3),
            "switched_links": ", ".join(link_names(self.network, capacity.switched)) or None,
            "lasts_min": _lasts_min(capacity.lasts_s) if math.isfinite(capacity.lasts_s) else None,
        }

    def _verdict(
        self, capacity: Capacity, group: Group | None, area: AreaType, row: dict[str, Any]
    ) -> tuple[Status, str, list[str]]:
        """The status, its reason code and its sentences, with the deciding one first."""
        status = judge(capacity, area.required_lps, area.duration_s)
        reason = reason_for(status, capacity.limited_by)
        sentences = self._wording.own_flow(status, capacity, area, row)
        if group and status is not Status.NOT_ASSESSED:
            together, group_reason, said = self._with_neighbours(group, area, row)
            if list(Status).index(together) < list(Status).index(status):
                status, reason, sentences = together, group_reason, [*said, *sentences]
            else:
                sentences += said
        doubts = doubts_in_words(self.standard)
        fails_either_way = (
            not capacity.residual_pressure_m >= 0 and not area.figures["hydrant_flow"].doubtful_text
        )
        if doubts and status is Status.FAIL and not fails_either_way:
            return Status.NOT_ASSESSED, Reason.DOUBTFUL_UNIT.value, [*doubts, *sentences]
        return status, reason, sentences

    def _with_neighbours(
        self, group: Group, area: AreaType, row: dict[str, Any]
    ) -> tuple[Status, str, list[str]]:
        """The verdict on the total that a hydrant gives with its neighbours."""
        total, found = self.standard.flow(area.total_lps), group.flow
        if found is None:
            said = tr("The {total} that a fire needs here could not be solved.", total=total)
            return Status.NOT_ASSESSED, Reason.NOT_CONVERGED.value, [said]
        used = group.drawing
        row |= {"group_flow_lps": math.floor(100 * found.total_lps) / 100, "group_ids": ", ".join(used)}
        values = {"flow": self.standard.flow.against(found.total_lps, area.total_lps), "total": total}
        sentences = [
            tr(
                "Together with {others} it gives {flow}, where a fire needs {total} in all.",
                others=", ".join(used[1:]),
                **values,
            )
            if used[1:]
            else tr("No neighbour adds to its {flow}, where a fire needs {total} in all.", **values)
        ]
        if found.lasts_s < (1 + MARGIN) * area.duration_s - 1:
            times = {"time": time_span(found.lasts_s), "duration": minutes(area.duration_s)}
            sentences.append(tr("That total lasts {time}, where {duration} is required.", **times))
        if math.isfinite(found.lasts_s):
            row["lasts_min"] = min(row["lasts_min"] or math.inf, _lasts_min(found.lasts_s))
        status = judge_total(found, area.total_lps, area.duration_s)
        return status, reason_for_total(status, found.limited_by), sentences


def _lasts_min(lasts_s: float) -> float:
    """Minutes, rounded down to a tenth."""
    return math.floor(lasts_s / 6) / 10
