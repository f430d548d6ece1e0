"""One row of results for each hydrant: its figures, its status and the reason in words."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...hydraulics.capacity import Capacity, Trouble
from ...hydraulics.limits import Limit
from ...hydraulics.network import Network
from ...hydraulics.state import DesignState
from ...language import later, listing, tr
from ...layers.areas import AreaSource
from ...standards.listing import amount
from ...standards.standard import AreaType, Standard
from ...standards.verdict import Status, judge, judge_total
from ..state_notes import StateNotes, link_names
from ..town.sites import Site
from .groups import Group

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
}
_TROUBLES = {
    Trouble.CUT_OFF: later(
        "It is cut off from every source in the model. Check for closed or missing pipes."
    ),
    Trouble.NOT_CONVERGED: later("EPANET does not converge at the required flow."),
    Trouble.CRASHED: later("EPANET crashed or hung on this hydrant."),
}


@dataclass(frozen=True, eq=False)
class Rater:
    network: Network
    state: DesignState
    notes: StateNotes
    standard: Standard

    def row(self, site: Site, capacity: Capacity | None, group: Group | None) -> dict[str, Any]:
        """``capacity`` is None for a site that had a problem before any solve."""
        row = self._before_any_draw(site)
        status, sentences = Status.NOT_ASSESSED, [site.problem or ""]
        if capacity and site.area:
            if capacity.trouble:
                sentences = [self.notes.doubt or tr(_TROUBLES[capacity.trouble])]
            else:
                row |= self._figures(capacity, site.area)
                status = judge(capacity, site.area.required_lps)
                sentences = self._reason(status, capacity, site.area, row)
                if group and status is not Status.NOT_ASSESSED:
                    status, sentences = self._with_neighbours(group, site.area, status, sentences, row)
                sentences += self._caveats(site, capacity, site.area)
                if site.ground_doubt_m:
                    status, sentences = self._on_doubtful_ground(site, capacity, status, sentences)
                if self.notes.doubt:
                    status, sentences = Status.NOT_ASSESSED, [self.notes.doubt]
        if row.get("over_max_pressure"):
            sentences.append(
                tr(
                    "The static pressure reaches {pressure}, over the greatest of {limit}.",
                    pressure=self.standard.pressure(row["max_static_pressure_m"]),
                    limit=self._limit("max_static_pressure"),
                )
            )
        return row | {"status": status.value, "message": " ".join([*sentences, *site.caveats])}

    def _before_any_draw(self, site: Site) -> dict[str, Any]:
        row: dict[str, Any] = {
            "hydrant_id": site.hydrant.id,
            "register_row": site.hydrant.row,
            "area_type": site.area.name if site.area else site.hydrant.area_type,
            "area_source": site.area_source.value,
            "required_flow_lps": round(site.area.required_lps, 3) if site.area else None,
            "snap_distance_m": round(site.distance_m, 2),
        }
        if site.node is None:
            return row
        static = float(self.state.head_m[site.node]) - site.ground_m
        highest = float(np.fmax(self.state.least_head_m[site.node] - site.ground_m, static))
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

        names = self.network.link_ids if capacity.limited_by is Limit.VELOCITY else self.network.node_ids
        return {
            "available_flow_lps": flow(capacity.available_flow_lps),
            "hydrant_flow_lps": flow(capacity.hydrant_flow_lps),
            "residual_pressure_m": round(capacity.residual_pressure_m, 3),
            "limited_by": capacity.limited_by and capacity.limited_by.value,
            "critical_id": None if capacity.critical is None else names[capacity.critical],
            "bottleneck_pipe_id": None
            if capacity.bottleneck is None
            else self.network.link_ids[capacity.bottleneck],
            "bottleneck_loss_m": round(capacity.bottleneck_loss_m, 3),
            "switched_links": ", ".join(link_names(self.network, capacity.switched)) or None,
        }

    def _with_neighbours(
        self, group: Group, area: AreaType, status: Status, sentences: list[str], row: dict[str, Any]
    ) -> tuple[Status, list[str]]:
        """The worse of its own status and its group's, with the deciding reason first."""
        total = self.standard.flow(area.total_lps)
        if group.flow is None:
            return Status.NOT_ASSESSED, [
                tr("The {total} that a fire needs here could not be solved.", total=total),
                *sentences,
            ]
        used = group.drawing
        row |= {"group_flow_lps": math.floor(100 * group.flow.total_lps) / 100, "group_ids": ", ".join(used)}
        values = {"flow": self.standard.flow.against(group.flow.total_lps, area.total_lps), "total": total}
        sentence = (
            tr(
                "Together with {others} it gives {flow}, where a fire needs {total} in all.",
                others=", ".join(used[1:]),
                **values,
            )
            if used[1:]
            else tr("No neighbour adds to its {flow}, where a fire needs {total} in all.", **values)
        )
        together = judge_total(group.flow, area.total_lps)
        if list(Status).index(together) < list(Status).index(status):
            return together, [sentence, *sentences]
        return status, [*sentences, sentence]

    def _on_doubtful_ground(
        self, site: Site, capacity: Capacity, status: Status, sentences: list[str]
    ) -> tuple[Status, list[str]]:
        """A pass that only a doubtful ground level makes possible is withheld."""
        doubt = site.ground_doubt
        least_m = self.standard.limits["min_pressure"].value
        if status is not Status.FAIL and capacity.residual_pressure_m - site.ground_doubt_m < least_m:
            return Status.NOT_ASSESSED, [doubt]
        return status, [*sentences, doubt]

    def _limit(self, key: str) -> str:
        return amount(self.standard, key, self.standard.limits[key])

    def _reason(self, status: Status, capacity: Capacity, area: AreaType, row: dict[str, Any]) -> list[str]:
        values = {
            "flow": self.standard.flow.against(capacity.available_flow_lps, area.required_lps),
            "required": self.standard.flow(area.required_lps),
            "place": row["critical_id"],
        }
        if status is Status.NOT_ASSESSED:
            return [
                tr(
                    "The search stops at {flow}, under the {required} required. Raise the largest flow.",
                    **values,
                )
            ]
        least_m = self.standard.limits["min_pressure"].value
        if status is Status.FAIL and row["static_pressure_m"] < least_m:
            return [
                tr(
                    "Even without a draw the pressure is only {pressure}, under the least of {limit}.",
                    pressure=self.standard.pressure.against(row["static_pressure_m"], least_m),
                    limit=self._limit("min_pressure"),
                )
            ]
        opening = {
            Status.FAIL: later("It gives only {flow} of the {required} required."),
            Status.MARGINAL: later("It gives {flow}, barely the {required} required."),
            Status.PASS: later("It gives {flow}, where {required} is required."),
        }[status]
        sentences = [tr(opening, **values), self._what_limits(capacity.limited_by, row["critical_id"])]
        if status is not Status.PASS and row["bottleneck_pipe_id"] is not None:
            sentences.append(
                tr("Pipe {pipe} loses the most head on the way.", pipe=row["bottleneck_pipe_id"])
            )
        return sentences

    def _what_limits(self, limit: Limit | None, place: str | None) -> str:
        match limit:
            case Limit.HYDRANT_PRESSURE:
                return tr(
                    "More would take its own pressure under {limit}.", limit=self._limit("min_pressure")
                )
            case Limit.SYSTEM_PRESSURE:
                return tr(
                    "More would take consumer {place} under {limit}.",
                    place=place,
                    limit=self._limit("system_pressure"),
                )
            case Limit.VELOCITY:
                return tr(
                    "More would take pipe {place} over {limit}.",
                    place=place,
                    limit=self._limit("max_velocity"),
                )
            case Limit.MAX_FLOW:
                return tr("The search ends there, and it may give more.")
        return tr("EPANET does not converge for more, so it may give more.")

    def _caveats(self, site: Site, capacity: Capacity, area: AreaType) -> list[str]:
        caveats = []
        if site.area_source is AreaSource.ASSUMED:
            caveats.append(tr("Area type {area} is assumed.", area=area.name))
        if capacity.switched:
            links = listing(link_names(self.network, capacity.switched), 4)
            caveats.append(
                tr("{links} changed state during the search, so other flows may fare otherwise.", links=links)
            )
        if capacity.beyond_curve:
            pumps = listing(link_names(self.network, capacity.beyond_curve), 4)
            caveats.append(tr("At the required flow pump {pumps} runs beyond its curve.", pumps=pumps))
        return caveats + self.notes.caveats
