"""A hydrant's row, with its worst outage."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass

from ...hydraulics.limits import Limit
from ...hydraulics.network import Network
from ...hydraulics.outages.hydrant_groups import Shortfalls
from ...hydraulics.outages.segments import Outage
from ...hydraulics.outages.worst import Worst
from ...language import listing, tr
from ...standards.reasons import Reason
from ...standards.standard import Standard
from ...standards.verdict import (
    Status,
    judge_duration_margin,
    judge_flow,
    reason_for,
    reason_for_total,
    worst_of,
)
from ..common.analysis.sites import Site
from ..common.output.limits import limit_label
from ..review.analysis import Row


@dataclass(frozen=True, eq=False)
class OutageRater:
    outages: list[Outage]
    standard: Standard
    network: Network

    def row(self, site: Site, intact: Row, worst: Worst | None, short: Shortfalls | None) -> Row:
        """``intact`` is its row with all in service. An answer that is None was lost in a crash."""
        row = intact | {"intact_status": intact["status"], "vital": ()}
        if intact["status"] == Status.NOT_ASSESSED or site.area is None:
            return row
        if worst is None or short is None:
            return row | {
                "status": Status.NOT_ASSESSED.value,
                "reason": Reason.CRASHED.value,
                "message": tr("EPANET crashed or hung on this hydrant."),
            }

        required, total = intact["required_flow_lps"], site.area.total_lps
        holds = not worst.vital and not short.vital and intact["available_flow_lps"] >= required
        flow = max(math.floor(100 * worst.flow_lps + 1e-6) / 100, required if holds else 0.0)
        alone = worst_of(
            (judge_flow(flow, required), judge_duration_margin(worst.lasts_s, site.area.duration_s))
        )
        alone = alone if holds else Status.FAIL
        verdicts = [
            (Status(intact["status"]), intact["reason"]),
            (alone, Reason.CUT_OFF.value if worst.is_cut_off else reason_for(alone, worst.limited_by)),
        ]
        sentences = [self._alone(worst, flow, required)]
        if short.totals_lps:
            place, least_lps = min(short.totals_lps, key=lambda pair: pair[1])
            together = judge_flow(least_lps, total)
            verdicts.append((together, reason_for_total(together, short.limited_by)))
            sentences.append(
                tr(
                    "With {outage} out it and its neighbours give {flow}, where a fire needs {total} in all.",
                    outage=self.outages[place].name,
                    flow=self.standard.flow.against(least_lps, total),
                    total=self.standard.flow(total),
                )
            )
        too_little = [place for place, total_lps in short.totals_lps if total_lps < total]
        vital = dict.fromkeys([*worst.vital, *short.vital, *too_little])
        if len(vital) > 1:
            sentences.append(tr("It fails with any one of these out: {outages}.", outages=self._names(vital)))
        if unsolved := dict.fromkeys([*worst.unsolved, *short.unsolved]):
            sentences.append(
                tr("EPANET does not converge with these out: {outages}.", outages=self._names(unsolved))
            )
            verdicts.append((Status.NOT_ASSESSED, Reason.NOT_CONVERGED.value))
        status = worst_of(status for status, _ in verdicts)
        return row | {
            "status": status.value,
            "reason": next(reason for own, reason in verdicts if own is status),
            "worst_flow_lps": flow,
            "worst_outage_id": None if worst.outage is None else self.outages[worst.outage].name,
            "vital": tuple(vital),
            "vital_outages": len(vital),
            "message": " ".join([*sentences, tr("With all in service:"), intact["message"]]),
        }

    def _names(self, places: Iterable[int]) -> str:
        return listing([self.outages[place].name for place in places], 5)

    def _alone(self, worst: Worst, flow_lps: float, required_lps: float) -> str:
        flow = self.standard.flow.against(flow_lps, required_lps)
        if worst.outage is None:
            return tr("No outage takes it under {flow}.", flow=flow)
        name = self.outages[worst.outage].name
        if worst.is_cut_off:
            return tr("With {outage} out it is cut off.", outage=name)
        said = tr(
            "With {outage} out it gives {flow}, where {required} is required.",
            outage=name,
            flow=flow,
            required=self.standard.flow(required_lps),
        )
        if (limit := worst.limited_by) in (None, Limit.HYDRANT_PRESSURE):
            return said
        label = limit_label(limit, limit and limit.element_id(self.network, worst.critical))
        return f"{said} {tr('Limit: {limit}.', limit=label)}"
