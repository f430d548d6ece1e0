"""What limits a draw, in sentences."""

from __future__ import annotations

from dataclasses import dataclass

from ..hydraulics.constraints import VACUUM_M
from ..hydraulics.limits import Limit
from ..hydraulics.network import Network
from ..hydraulics.state import DesignState
from ..language import N_, tr
from ..layers.fields import LIMIT_LABELS
from ..standards.listing import amount
from ..standards.standard import Standard

_WITHOUT_FIGURES = {
    Limit.EMITTER_INFLOW: N_("More would take junction {place} under 0, where its leak would draw water in."),
    Limit.PUMP_CURVE: N_("More would take pump {place} far past the end of its curve."),
    Limit.VALVE_SETTING: N_("Valve {place} lets no more through at its setting."),
    Limit.VALVE_HEAD_GAIN: N_("Valve {place} would have to add head, which no valve can."),
    Limit.DURATION: N_("More would not last through a fire."),
    Limit.MAX_FLOW: N_("The search ends there, and it may give more."),
}


def limit_label(limit: str | None, element_id: str | None) -> str:
    """A limit's short name, with the element at which it binds. None stands for no convergence."""
    label = tr(LIMIT_LABELS[limit]) if limit else tr("EPANET does not converge")
    return f"{label} ({element_id})" if element_id else label


@dataclass(frozen=True, eq=False)
class LimitWording:
    """Words the limits of one design state."""

    network: Network
    state: DesignState
    standard: Standard

    def figure(self, key: str) -> str:
        """A limit of the standard, in its readers' unit."""
        return amount(self.standard, key, self.standard.limits[key])

    def what_stops_more(self, limit: Limit | None, critical: int | None) -> str:
        """The sentence for the limit that ended a search, at the node or link ``critical``."""
        if limit is None:
            return tr("EPANET does not converge for more, so it may give more.")
        place = limit.element_id(self.network, critical)
        if limit is Limit.HYDRANT_PRESSURE:
            return tr("More would take its own pressure under {limit}.", limit=self.figure("min_pressure"))
        if limit in _WITHOUT_FIGURES or critical is None:
            return tr(_WITHOUT_FIGURES[limit], place=place)
        if limit is Limit.VELOCITY:
            return self._of_a_pipe(critical)
        return self._of_a_junction(limit, critical)

    def _of_a_pipe(self, pipe: int) -> str:
        flow_lps = abs(self.state.base.flow_lps[pipe]) if self.state.base else 0.0
        is_fast = flow_lps > 1000 * self.standard.limits["max_velocity"].value * self.network.area_m2[pipe]
        text = (
            N_("Pipe {place} is over {limit} before any draw, and more would make that worse.")
            if is_fast
            else N_("More would take pipe {place} over {limit}.")
        )
        return tr(text, place=self.network.link_ids[pipe], limit=self.figure("max_velocity"))

    def _of_a_junction(self, limit: Limit, node: int) -> str:
        least_m = self.standard.limit("system_pressure") or 0.0
        if limit is Limit.VACUUM:
            least_m, text = (
                VACUUM_M,
                N_("More would take junction {place} under {limit}, where the water column parts."),
            )
        elif self.network.is_consumer[node]:
            text = N_("More would take consumer {place} under {limit}.")
        else:
            least_m, text = (
                min(least_m, 0.0),
                N_("More would take the main at junction {place} under {limit}."),
            )
        if self.state.head_m[node] - self.network.elevation_m[node] < least_m:
            text = N_(
                "Junction {place} is under {limit} before any draw, and more would make that worse. Check its elevation."
            )
        return tr(text, place=self.network.node_ids[node], limit=self.standard.pressure(least_m))
