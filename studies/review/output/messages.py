"""A reviewed hydrant's message: what it gives, what stops more, and what the verdict assumes."""

import math
from collections.abc import Iterator

from ....hydraulics.capacity import Capacity, FailureReason
from ....hydraulics.constraints import IMMATERIAL_DROP_M, IMMATERIAL_RISE_MS
from ....hydraulics.limits import Limit
from ....language import N_, listing, number, tr
from ....layers.areas import AreaSource
from ....standards.formatting import doubtful_threshold_notes
from ....standards.reasons import Reason
from ....standards.standard import AreaType
from ....standards.verdict import PASS_MARGIN, Status, judge_flow
from ....units import format_duration, format_minutes
from ...common.analysis.names import link_names
from ...common.analysis.sites import Site
from ...common.analysis.worst_case import Row
from ...common.output.limits import LimitWording, limit_label
from ...common.output.sites import describe_ground_doubt, describe_problem, site_caveats
from ...common.output.state_notes import StateNotes
from ..analysis.groups import FireGroup
from ..analysis.rating import HydrantRating

_FAILURES = {
    FailureReason.CUT_OFF: N_(
        "It is cut off from every source in the model. Check for closed or missing pipes, and empty tanks."
    ),
    FailureReason.NOT_CONVERGED: N_("EPANET does not converge at the required flow."),
    FailureReason.DURATION_UNKNOWN: N_(
        "It gives the required flow at first, but EPANET stops converging before a fire would be over."
    ),
    FailureReason.CRASHED: N_("EPANET crashed or hung on this hydrant."),
}
_OPENINGS = {
    Status.FAIL: N_("It gives only {flow} of the {required} required."),
    Status.MARGINAL: N_("It gives {flow}, barely the {required} required."),
    Status.PASS: N_("It gives {flow}, where {required} is required."),
}


def describe_rating(rating: HydrantRating) -> str:
    """Write the message of one site's rating, with the deciding sentence first."""
    return _RatingWording(rating.snapped).message(rating)


class _RatingWording(LimitWording):
    """Words what the solves of one design state showed for a site."""

    def message(self, rating: HydrantRating) -> str:
        """Say why the site was not assessed or what it gives, and then what is doubtful about it."""
        site, capacity, row = rating.site, rating.capacity, rating.row
        if capacity is None or site.area is None:
            sentences = [describe_problem(site, self.standard)]
        elif self.solved.doubt:
            sentences = [StateNotes(self.solved).doubt]
        elif capacity.failure:
            sentences = [tr(_FAILURES[capacity.failure])]
        else:
            own = self._own_flow(rating.own_status, capacity, site.area, row)
            together = list(self._with_neighbours(rating.group, site.area)) if rating.group else []
            is_unit_doubtful = row["reason"] == Reason.DOUBTFUL_UNIT
            sentences = doubtful_threshold_notes(self.standard) if is_unit_doubtful else []
            sentences += together + own if rating.is_decided_by_group else own + together
            sentences += self._caveats(site, capacity, site.area)
        if row.get("over_max_pressure"):
            text = N_("The static pressure reaches {pressure}, over the greatest of {limit}.")
            pressure = self.standard.pressure(row["max_static_pressure_m"])
            sentences.append(tr(text, pressure=pressure, limit=self.threshold("max_static_pressure")))
        return " ".join([*sentences, *site_caveats(site)])

    def _own_flow(self, status: Status | None, capacity: Capacity, area: AreaType, row: Row) -> list[str]:
        """Say what the hydrant gives by itself, what stops more, and how long it lasts."""
        flows = {
            "flow": self.standard.flow.against(capacity.available_flow_lps, area.required_lps),
            "required": self.standard.flow(area.required_lps),
        }
        if status is Status.NOT_ASSESSED:
            text = N_("The search stops at {flow}, under the {required} required. Raise the largest flow.")
            return [tr(text, **flows)]
        if capacity.limited_by is Limit.DURATION:
            lasting = tr("For the whole time it gives only {flow} of the {required} required.", **flows)
            return [*self._how_long(capacity, area), lasting]
        min_pressure_m = self.standard.limits["min_pressure"].value
        if capacity.limited_by is Limit.HYDRANT_PRESSURE and row["static_pressure_m"] < min_pressure_m:
            text = N_("Even without a draw the pressure is only {pressure}, under the least of {limit}.")
            pressure = self.standard.pressure.against(row["static_pressure_m"], min_pressure_m)
            return [tr(text, pressure=pressure, limit=self.threshold("min_pressure"))]
        by_flow = judge_flow(capacity.available_flow_lps, area.required_lps)
        by_flow = Status.FAIL if status is Status.FAIL else by_flow
        stopped_by = self.what_stops_more(capacity.limited_by, capacity.critical)
        sentences = [tr(_OPENINGS[by_flow], **flows), stopped_by]
        if by_flow is not Status.PASS and (link := capacity.bottleneck) is not None:
            link_id = self.network.link_ids[link]
            if row["bottleneck_pipe_id"] is not None:
                sentences.append(tr("Pipe {pipe} loses the most head on the way.", pipe=link_id))
            elif not self.network.is_pipe[link] and link_id != row["critical_id"]:
                sentences.append(tr("Valve {valve} loses the most head on the way.", valve=link_id))
        return sentences + self._how_long(capacity, area)

    def _how_long(self, capacity: Capacity, area: AreaType) -> list[str]:
        if not math.isfinite(capacity.lasts_s):
            return []
        times = {"time": format_duration(capacity.lasts_s), "duration": format_minutes(area.duration_s)}
        if capacity.lasts_s >= area.duration_s:
            return [tr("The water lasts about {time}, where {duration} is required.", **times)]
        if capacity.is_tank_empty:
            tank = None if capacity.tank is None else self.network.node_ids[capacity.tank]
            cause = tr("Then tank {tank} is empty.", tank=tank)
        else:
            limit = capacity.later_limit
            label = limit_label(limit, limit and limit.element_id(self.network, capacity.later_critical))
            cause = tr("Then a limit is broken: {limit}.", limit=label)
        return [tr("The required flow lasts only {time} of the {duration} required.", **times), cause]

    def _with_neighbours(self, group: FireGroup, area: AreaType) -> Iterator[str]:
        total = self.standard.flow(area.total_lps)
        if group.flow is None:
            yield tr("The {total} that a fire needs here could not be solved.", total=total)
            return
        flows = {"flow": self.standard.flow.against(group.flow.total_lps, area.total_lps), "total": total}
        if others := ", ".join(group.drawing_ids[1:]):
            yield tr(
                "Together with {others} it gives {flow}, where a fire needs {total} in all.",
                others=others,
                **flows,
            )
        else:
            yield tr("No neighbour adds to its {flow}, where a fire needs {total} in all.", **flows)
        if group.flow.lasts_s < (1 + PASS_MARGIN) * area.duration_s - 1:
            times = {"time": format_duration(group.flow.lasts_s), "duration": format_minutes(area.duration_s)}
            yield tr("That total lasts {time}, where {duration} is required.", **times)

    def _caveats(self, site: Site, capacity: Capacity, area: AreaType) -> Iterator[str]:
        """Say what the verdict assumes or tolerates."""
        if site.area_source is AreaSource.ASSUMED:
            yield tr("Area type {area} is assumed.", area=area.name)
        if capacity.holds_required and (node := capacity.tolerated_junction) is not None:
            text = N_(
                "Junction {place} is under its limit at the required flow, but the draw lowers it by at most {drop}."
            )
            yield tr(text, place=self.network.node_ids[node], drop=self.standard.pressure(IMMATERIAL_DROP_M))
        if capacity.holds_required and (pipe := capacity.tolerated_pipe) is not None:
            text = N_(
                "Pipe {place} is over {limit} at the required flow, but the draw adds at most {rise} m/s."
            )
            limit, rise = self.threshold("max_velocity"), number(IMMATERIAL_RISE_MS, 2)
            yield tr(text, place=self.network.link_ids[pipe], limit=limit, rise=rise)
        lateral = site.outlet.lateral if site.outlet and not capacity.holds_required else None
        if lateral and lateral.loss_m(area.required_lps) > capacity.bottleneck_loss_m:
            yield tr("Its own lateral loses more head than any main. Check its bore and length.")
        if capacity.switched:
            links = listing(link_names(self.network, capacity.switched), 4)
            yield tr(
                "{links} changed state during the search, so other flows may fare otherwise.", links=links
            )
        if capacity.beyond_curve and capacity.holds_required:
            pumps = listing(link_names(self.network, capacity.beyond_curve), 4)
            yield tr("At the required flow pump {pumps} runs beyond its curve.", pumps=pumps)
        yield from StateNotes(self.solved).caveats
        if site.ground_doubt_m:
            yield describe_ground_doubt(site)
