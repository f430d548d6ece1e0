"""What limits a draw, in sentences."""

from ....hydraulics.constraints import VACUUM_M
from ....hydraulics.limits import Limit
from ....hydraulics.velocity import velocity_ms
from ....language import N_, tr
from ....layers.fields import LIMIT_LABELS
from ....standards.formatting import format_threshold
from ..analysis.steady_state import SolvedNetwork

_WITHOUT_FIGURES = {
    Limit.EMITTER_INFLOW: N_("More would take junction {place} under 0, where its leak would draw water in."),
    Limit.PUMP_CURVE: N_("More would take pump {place} far past the end of its curve."),
    Limit.VALVE_SETTING: N_("Valve {place} lets no more through at its setting."),
    Limit.VALVE_HEAD_GAIN: N_("Valve {place} would have to add head, which no valve can."),
    Limit.DURATION: N_("More would not last through a fire."),
    Limit.MAX_FLOW: N_("The search ends there, and it may give more."),
}


def limit_label(limit: str | None, element_id: str | None) -> str:
    """Return a limit's short name, with the element at which it binds. None stands for no convergence."""
    label = tr(LIMIT_LABELS[limit]) if limit else tr("EPANET does not converge")
    return f"{label} ({element_id})" if element_id else label


class LimitWording:
    """Words the limits that bind in one solved network."""

    def __init__(self, solved: SolvedNetwork) -> None:
        self.solved, self.standard = solved, solved.scenario.standard
        self.network, self.state = solved.network, solved.state

    def threshold(self, key: str) -> str:
        """Format a limit of the standard in its readers' unit."""
        return format_threshold(self.standard, key, self.standard.limits[key])

    def what_stops_more(self, limit: Limit | None, critical: int | None) -> str:
        """Say which limit ended a search, at the node or link ``critical``."""
        if limit is None:
            return tr("EPANET does not converge for more, so it may give more.")
        if limit is Limit.HYDRANT_PRESSURE:
            return tr("More would take its own pressure under {limit}.", limit=self.threshold("min_pressure"))
        if limit in _WITHOUT_FIGURES or critical is None:
            return tr(_WITHOUT_FIGURES[limit], place=limit.element_id(self.network, critical))
        if limit is Limit.VELOCITY:
            return self._describe_pipe(critical)
        return self._describe_junction(limit, critical)

    def _describe_pipe(self, pipe: int) -> str:
        flow_lps = self.state.base.flow_lps[pipe] if self.state.base else 0.0
        if velocity_ms(flow_lps, self.network.bore_mm[pipe]) > self.standard.limits["max_velocity"].value:
            text = N_("Pipe {place} is over {limit} before any draw, and more would make that worse.")
        else:
            text = N_("More would take pipe {place} over {limit}.")
        return tr(text, place=self.network.link_ids[pipe], limit=self.threshold("max_velocity"))

    def _describe_junction(self, limit: Limit, node: int) -> str:
        limit_m = self.standard.limit("system_pressure") or 0.0
        if limit is Limit.VACUUM:
            limit_m = VACUUM_M
            text = N_("More would take junction {place} under {limit}, where the water column parts.")
        elif self.network.is_consumer[node]:
            text = N_("More would take consumer {place} under {limit}.")
        else:
            limit_m = min(limit_m, 0.0)
            text = N_("More would take the main at junction {place} under {limit}.")
        if self.state.head_m[node] - self.network.elevation_m[node] < limit_m:
            text = N_(
                "Junction {place} is under {limit} before any draw, and more would make that worse. Check its elevation."
            )
        return tr(text, place=self.network.node_ids[node], limit=self.standard.pressure(limit_m))
