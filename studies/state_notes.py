"""What users must know about a design state."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

from ..hydraulics.day import DAY_S
from ..hydraulics.network import Network
from ..hydraulics.state import DesignState
from ..language import listing, number, tr
from ..units import format_time
from .case import Case


@dataclass(frozen=True)
class StateNotes:
    """``caveats`` go beside every result. ``doubt`` is a reason to give no verdict at all."""

    assumptions: list[str]
    warnings: list[str]
    caveats: list[str]
    doubt: str | None


def node_names(network: Network, nodes: Iterable[int]) -> list[str]:
    return [network.node_ids[node] for node in nodes]


def link_names(network: Network, links: Iterable[int]) -> list[str]:
    """Each once, although the pieces of a split pipe share their id."""
    return list(dict.fromkeys(network.link_ids[link] for link in links))


def moment_in_words(network: Network, time_s: int) -> str:
    """Time since the start, with the time of day where that is something else."""
    clock_s = (network.clock_start_s + time_s) % DAY_S
    if clock_s == time_s:
        return format_time(time_s)
    return tr(
        "{time} after the start ({clock} on the clock)", time=format_time(time_s), clock=format_time(clock_s)
    )


def describe_state(case: Case, network: Network, state: DesignState) -> StateNotes:
    moment = state.moment
    values = {
        "time": moment_in_words(network, moment.time_s),
        "demand": case.standard.flow(moment.demand_lps.clip(0).sum()),
    }
    assumptions = [
        tr("The network is as simulated at {time}, when its demand peaks at {demand}.", **values)
        if case.time_s is None
        else tr("The network is as simulated at {time}, with a demand of {demand}.", **values)
    ]
    if case.demand_factor != 1:
        assumptions.append(
            tr("Every demand is multiplied by {factor}.", factor=number(case.demand_factor, 3))
        )
    if moment.time_s > network.duration_s:
        assumptions.append(
            tr(
                "The model ends at {end} and was run on to get there. Time 0 gives its own starting state.",
                end=format_time(network.duration_s),
            )
        )
    if network.pressure_driven:
        assumptions.append(tr("The model is pressure-driven, but here every consumer takes its full demand."))

    caveats = []
    if case.model.ignored:
        sections = ", ".join(f"[{section}]" for section in case.model.ignored)
        caveats.append(tr("The model's {sections} was ignored and may change the result.", sections=sections))
    if moment.unbalanced_s:
        times = listing([format_time(time) for time in moment.unbalanced_s], 3)
        caveats.append(
            tr("The simulation did not converge at {times}, so tank levels may be off.", times=times)
        )
    doubt = _doubt(case, network, state)
    warnings = [*filter(None, [doubt]), *caveats]
    if len(state.low_tanks):
        tanks = listing(node_names(network, state.low_tanks))
        warnings.append(
            tr("Tanks that are empty or nearly so, and cannot sustain a draw: {tanks}.", tanks=tanks)
        )
    return StateNotes(assumptions, [*warnings, *case.model.notes, *case.layout.notes], caveats, doubt)


def _doubt(case: Case, network: Network, state: DesignState) -> str | None:
    if state.base is None:
        return tr(
            "EPANET does not converge on this model even without a draw. Mend the model or try another time."
        )
    if (dispute := state.dispute) is None:
        return None
    text = tr(
        "The model's solution is uncertain: {one} and {other} disagree at {count} consumers, "
        "by up to {difference} at {node}.",
        one=f"EPANET {network.backend}" if dispute.rival else tr("a fresh solve"),
        other=f"EPANET {dispute.rival}" if dispute.rival else tr("the simulation"),
        count=len(dispute.consumers),
        difference=case.standard.pressure(dispute.difference_m),
        node=network.node_ids[dispute.worst],
    )
    if len(dispute.links):
        links = listing(link_names(network, dispute.links), 4)
        return f"{text} " + tr("Fix the state of {links}, or try another time.", links=links)
    return f"{text} " + tr("Check its pumps, valves and pressure units, or try another time.")
