"""Name another time for what the chosen time keeps from being assessed."""

from __future__ import annotations

from collections.abc import Iterable

from ...hydraulics.limits import Outlet
from ...hydraulics.other_times import workable_times
from ...language import tr
from ...standards.reasons import Reason
from ...units import format_time
from .sites import Site
from .survey import SnappedNetwork
from .town import StudyInputs

#: The reasons that another time may lift.
OF_THE_TIME = (Reason.CUT_OFF, Reason.CLOSED_MAIN, Reason.NOT_CONVERGED, Reason.UNCERTAIN_MODEL)


def other_time_in_words(town: StudyInputs, survey: SnappedNetwork, sites: Iterable[Site]) -> list[str]:
    """For each site a sentence that names a time at which it can be assessed. It is empty if none is found."""
    outlets = [
        Outlet(site.node, site.ground_m, site.area.required_lps)
        if site.node is not None and site.area
        else None
        for site in sites
    ]
    placed = [outlet for outlet in outlets if outlet]
    if not placed:
        return [""] * len(outlets)
    times = survey.model.run(
        town.case.workers,
        workable_times,
        survey.network,
        survey.state.moment,
        placed,
        effort=2 + len(placed) // 100,
    )
    return [
        tr("It can be assessed at another time (--time {time}).", time=format_time(times[outlet]))
        if outlet in times
        else ""
        for outlet in outlets
    ]
