"""Find another time for the hydrants that the chosen time keeps from being assessed."""

from collections.abc import Iterable

from ....hydraulics.limits import Outlet
from ....hydraulics.other_times import workable_times
from ....standards.reasons import Reason
from .sites import Site
from .steady_state import SolvedNetwork

#: The reasons that another time may lift.
TIME_DEPENDENT_REASONS = (Reason.CUT_OFF, Reason.CLOSED_MAIN, Reason.NOT_CONVERGED, Reason.UNCERTAIN_MODEL)


def find_other_times(solved: SolvedNetwork, sites: Iterable[Site]) -> list[int | None]:
    """Find a time in seconds at which each site can be assessed. It is None where none is found."""
    outlets = [
        Outlet(site.node, site.ground_m, site.area.required_lps)
        if site.node is not None and site.area
        else None
        for site in sites
    ]
    if not (placed := [outlet for outlet in outlets if outlet]):
        return [None] * len(outlets)
    workers, effort = solved.scenario.workers, 2 + len(placed) // 100
    network, snapshot = solved.network, solved.state.snapshot
    times = solved.model.run(workers, workable_times, network, snapshot, placed, effort=effort)
    return [times.get(outlet) if outlet else None for outlet in outlets]
