"""A hydrant's capacity in sentences."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from ...hydraulics.capacity import Capacity
from ...hydraulics.constraints import IMMATERIAL_DROP_M, IMMATERIAL_RISE_MS
from ...hydraulics.limits import Limit
from ...language import N_, listing, number, tr
from ...layers.areas import AreaSource
from ...standards.standard import AreaType
from ...standards.verdict import Status, judge_flow
from ...units import minutes, time_span
from ..limit_wording import LimitWording, limit_label
from ..state_notes import StateNotes, link_names
from ..town.sites import Site


@dataclass(frozen=True, eq=False)
class CapacityWording(LimitWording):
    """Words what the solves of one design state showed for a hydrant."""

    notes: StateNotes

    def own_flow(self, status: Status, capacity: Capacity, area: AreaType, row: dict[str, Any]) -> list[str]:
        """What the hydrant gives by itself, what stops more, and how long it lasts."""
        values = {
            "flow": self.standard.flow.against(capacity.available_flow_lps, area.required_lps),
            "required": self.standard.flow(area.required_lps),
        }
        if status is Status.NOT_ASSESSED:
            return [
                tr(
                    "The search stops at {flow}, under the {required} required. Raise the largest flow.",
                    **values,
                )
            ]
        if capacity.limited_by is Limit.DURATION:
            lasting = tr("For the whole time it gives only {flow} of the {required} required.", **values)
            return [*self._how_long(capacity, area), lasting]
        least_m = self.standard.limits["min_pressure"].value
        if capacity.limited_by is Limit.HYDRANT_PRESSURE and row["static_pressure_m"] < least_m:
            return [
                tr(
                    "Even without a draw the pressure is only {pressure}, under the least of {limit}.",
                    pressure=self.standard.pressure.against(row["static_pressure_m"], least_m),
                    limit=self.figure("min_pressure"),
                )
            ]
        by_flow = (
            Status.FAIL
            if status is Status.FAIL
            else judge_flow(capacity.available_flow_lps, area.required_lps)
        )
        opening = {
            Status.FAIL: N_("It gives only {flow} of the {required} required."),
            Status.MARGINAL: N_("It gives {flow}, barely the {required} required."),
            Status.PASS: N_("It gives {flow}, where {required} is required."),
        }[by_flow]
        sentences = [
            tr(opening, **values),
            self.what_stops_more(capacity.limited_by, capacity.critical),
        ]
        if by_flow is not Status.PASS and (link := capacity.bottleneck) is not None:
            if row["bottleneck_pipe_id"] is not None:
                sentences.append(
                    tr("Pipe {pipe} loses the most head on the way.", pipe=row["bottleneck_pipe_id"])
                )
            elif not self.network.is_pipe[link] and self.network.link_ids[link] != row["critical_id"]:
                sentences.append(
                    tr("Valve {valve} loses the most head on the way.", valve=self.network.link_ids[link])
                )
        return sentences + self._how_long(capacity, area)

    def _how_long(self, capacity: Capacity, area: AreaType) -> list[str]:
        if not math.isfinite(capacity.lasts_s):
            return []
        times = {"time": time_span(capacity.lasts_s), "duration": minutes(area.duration_s)}
        if capacity.lasts_s >= area.duration_s:
            return [tr("The water lasts about {time}, where {duration} is required.", **times)]
        tank = None if capacity.tank is None else self.network.node_ids[capacity.tank]
        later_limit = capacity.later_limit
        cause = (
            tr("Then tank {tank} is empty.", tank=tank)
            if capacity.is_tank_empty
            else tr(
                "Then a limit is broken: {limit}.",
                limit=limit_label(
                    later_limit, later_limit and later_limit.element_id(self.network, capacity.later_critical)
                ),
            )
        )
        return [tr("The required flow lasts only {time} of the {duration} required.", **times), cause]

    def caveats(self, site: Site, capacity: Capacity, area: AreaType) -> list[str]:
        """What the verdict assumes or tolerates."""
        caveats = []
        if site.area_source is AreaSource.ASSUMED:
            caveats.append(tr("Area type {area} is assumed.", area=area.name))
        if capacity.holds_required and (node := capacity.tolerated_junction) is not None:
            said = tr(
                "Junction {place} is under its limit at the required flow, but the draw lowers it by at most {drop}.",
                place=self.network.node_ids[node],
                drop=self.standard.pressure(IMMATERIAL_DROP_M),
            )
            caveats.append(said)
        if capacity.holds_required and (pipe := capacity.tolerated_pipe) is not None:
            said = tr(
                "Pipe {place} is over {limit} at the required flow, but the draw adds at most {rise} m/s.",
                place=self.network.link_ids[pipe],
                limit=self.figure("max_velocity"),
                rise=number(IMMATERIAL_RISE_MS, 2),
            )
            caveats.append(said)
        lateral = site.outlet and site.outlet.lateral
        if (
            not capacity.holds_required
            and lateral
            and lateral.loss_m(area.required_lps) > capacity.bottleneck_loss_m
        ):
            caveats.append(tr("Its own lateral loses more head than any main. Check its bore and length."))
        if capacity.switched:
            links = listing(link_names(self.network, capacity.switched), 4)
            caveats.append(
                tr("{links} changed state during the search, so other flows may fare otherwise.", links=links)
            )
        if capacity.beyond_curve and capacity.holds_required:
            pumps = listing(link_names(self.network, capacity.beyond_curve), 4)
            caveats.append(tr("At the required flow pump {pumps} runs beyond its curve.", pumps=pumps))
        return caveats + self.notes.caveats + ([site.ground_doubt] if site.ground_doubt_m else [])
