"""What users must know about a design state."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ..hydraulics.extended_period import DAY_S, hourly_span_s, pattern_period_s
from ..hydraulics.network import Network
from ..hydraulics.state import AlternativeSolution, DesignState
from ..language import listing, number, tr
from ..standards.reasons import Reason
from ..units import format_time
from .case import Scenario
from .findings import Finding


@dataclass(frozen=True)
class StateNotes:
    """``findings`` are about the whole model. ``about_the_file`` says how it was read."""

    assumptions: list[str]
    findings: list[Finding]
    about_the_file: list[str]

    @property
    def warnings(self) -> list[str]:
        return [*(finding.message for finding in self.findings), *self.about_the_file]

    @property
    def doubt(self) -> str | None:
        """A reason to give no verdict at all."""
        return next(
            (found.message for found in self.findings if found.kind in ("not_converged", "uncertain")), None
        )

    @property
    def doubt_reason(self) -> Reason:
        """The code of :attr:`doubt`."""
        is_unsolved = any(found.kind == "not_converged" for found in self.findings)
        return Reason.NOT_CONVERGED if is_unsolved else Reason.UNCERTAIN_MODEL

    @property
    def caveats(self) -> list[str]:
        """What goes beside every result."""
        return [
            found.message
            for found in self.findings
            if found.kind in ("ignored_section", "unbalanced", "not_compared", "other_peak")
        ]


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


def describe_state(case: Scenario, network: Network, state: DesignState) -> StateNotes:
    moment = state.moment
    values = {
        "time": moment_in_words(network, moment.time_s),
        "demand": case.standard.flow(moment.demand_lps.sum()),
    }
    assumptions = [
        tr("The network is as simulated at {time}, when its net demand peaks at {demand}.", **values)
        if case.time_s is None
        else tr("The network is as simulated at {time}, with a net demand of {demand}.", **values)
    ]
    if case.every_hour:
        assumptions = [
            tr(
                "Each hydrant is judged at the worst of the first {hours} hours. The map shows the network at {time}.",
                hours=-(-hourly_span_s(network) // 3600),
                **values,
            )
        ]
        if hourly_span_s(network) < pattern_period_s(network):
            assumptions.append(tr("Of the later hours of its patterns, only the peak is judged."))
    if case.demand_factor != 1:
        assumptions.append(
            tr("What the consumers take is multiplied by {factor}.", factor=number(case.demand_factor, 3))
        )
    if moment.time_s and not network.duration_s:
        if len(network.tanks):
            assumptions.append(tr("The model has no duration, so its tanks keep their starting levels."))
    elif moment.time_s > network.duration_s:
        assumptions.append(
            tr(
                "The model ends at {end} and was run on to get there. Time 0 gives its own starting state.",
                end=format_time(network.duration_s),
            )
        )
    if network.pattern_cycle_s and not moment.changes_during_fire:
        assumptions.append(
            tr("The demand of that time is held through a fire. The peak and the worst hour follow it on.")
        )
    if network.pressure_driven:
        assumptions.append(tr("The model is pressure-driven, but here every consumer takes its full demand."))

    return StateNotes(
        assumptions, list(_findings(case, network, state)), [*case.model.notes, *case.layout.notes]
    )


def _findings(case: Scenario, network: Network, state: DesignState) -> Iterator[Finding]:
    if state.base is None:
        message = tr(
            "EPANET does not converge on this model even without a draw. Mend the model or try another time."
        )
        yield Finding("not_converged", True, message)
    if state.alternative_solution:
        yield Finding("uncertain", True, _in_words(state.alternative_solution, case, network))
    elif state.unverified_pumps:
        message = tr(
            "The model's solution is uncertain: with pumps that have no curve ({pumps}) it can have several, and no second "
            "EPANET solved it for comparison. Enter their curves, install epanet-plus, or try another time.",
            pumps=listing(link_names(network, state.unverified_pumps), 4),
        )
        yield Finding("uncertain", True, message)
    elif state.base and not state.is_compared and network.is_one_way.any():
        message = tr(
            "Only EPANET {version} solved this model, so its solution was not compared with another.",
            version=network.backend,
        )
        yield Finding("not_compared", False, message)
    if case.model.ignored:
        sections = ", ".join(f"[{section}]" for section in case.model.ignored)
        yield Finding(
            "ignored_section",
            True,
            tr("The model's {sections} was ignored and may change the result.", sections=sections),
        )
    if state.moment.unbalanced_s:
        times = listing([format_time(time) for time in state.moment.unbalanced_s], 3)
        yield Finding(
            "unbalanced",
            True,
            tr("The simulation did not converge at {times}, so tank levels may be off.", times=times),
        )
    if (peak_s := state.moment.consumption_peak_s) is not None and not case.every_hour:
        message = tr(
            "The consumers take more at {time}, when wells also give more. Try that time too.",
            time=format_time(peak_s),
        )
        yield Finding("other_peak", False, message)
    if len(state.low_tanks):
        tanks = listing(node_names(network, state.low_tanks))
        yield Finding(
            "empty_tank",
            False,
            tr("Tanks that are empty or nearly so, and cannot sustain a draw: {tanks}.", tanks=tanks),
        )


def _in_words(alternative_solution: AlternativeSolution, case: Scenario, network: Network) -> str:
    text = tr(
        "The model's solution is uncertain: {one} and {other} disagree at {count} consumers, "
        "by up to {difference} at {node}.",
        one=f"EPANET {network.backend}" if alternative_solution.other_backend else tr("a fresh solve"),
        other=f"EPANET {alternative_solution.other_backend}"
        if alternative_solution.other_backend
        else tr("the simulation"),
        count=len(alternative_solution.consumers),
        difference=case.standard.pressure(alternative_solution.difference_m),
        node=network.node_ids[alternative_solution.worst],
    )
    if len(alternative_solution.links):
        links = listing(link_names(network, alternative_solution.links), 4)
        return f"{text} " + tr("Fix the state of {links}, or try another time.", links=links)
    return f"{text} " + tr("Check its pumps, valves and pressure units, or try another time.")
