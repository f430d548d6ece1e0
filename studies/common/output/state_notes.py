"""What users must know about the state that a study starts from: its assumptions and its warnings."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ....hydraulics.extended_period import DAY_S, hourly_span_s, pattern_period_s
from ....hydraulics.network import Network
from ....hydraulics.state import AlternativeSolution
from ....language import N_, listing, ntr, number, tr
from ....units import format_time
from ..analysis.findings import Fault, Finding, find_simulation_faults
from ..analysis.names import link_names, node_names
from ..analysis.steady_state import SolvedNetwork

_BESIDE_EVERY_RESULT = (Fault.IGNORED_SECTION, Fault.UNBALANCED, Fault.NOT_COMPARED, Fault.OTHER_PEAK)


@dataclass(frozen=True, eq=False)
class StateNotes:
    """Words the assumptions behind a solved network, and the faults of its simulation."""

    solved: SolvedNetwork

    @property
    def warnings(self) -> list[str]:
        """The faults of the simulation, and then how the model's file was read."""
        return [*map(self.describe, self._findings), *self.about_the_file]

    @property
    def about_the_file(self) -> list[str]:
        """What the readers of the model and of its coordinates noted."""
        return [*self.solved.scenario.model.notes, *self.solved.scenario.layout.notes]

    @cached_property
    def doubt(self) -> str:
        """The sentence for :attr:`SolvedNetwork.doubt`. It is empty if there is no doubt."""
        faults = (Fault.NOT_CONVERGED, Fault.UNCERTAIN)
        return next((self.describe(finding) for finding in self._findings if finding.fault in faults), "")

    @cached_property
    def caveats(self) -> list[str]:
        """The warnings that are repeated beside every result."""
        return [self.describe(finding) for finding in self._findings if finding.fault in _BESIDE_EVERY_RESULT]

    @property
    def assumptions(self) -> list[str]:
        """What was assumed about the time and the demand."""
        return list(self._assumptions())

    def describe(self, finding: Finding) -> str:
        """Say what was found about the simulation."""
        network, state = self.solved.network, self.solved.state
        match finding.fault:
            case Fault.NOT_CONVERGED:
                return tr(
                    "EPANET does not converge on this model even without a draw. Mend the model or try another time."
                )
            case Fault.UNCERTAIN if state.alternative_solution:
                return self._describe_disagreement(state.alternative_solution)
            case Fault.UNCERTAIN:
                return tr(
                    "The model's solution is uncertain: with pumps that have no curve ({pumps}) it can have several, "
                    "and no second EPANET solved it for comparison. Enter their curves, install epanet-plus, "
                    "or try another time.",
                    pumps=listing(link_names(network, state.unverified_pumps), 4),
                )
            case Fault.NOT_COMPARED:
                text = N_(
                    "Only EPANET {version} solved this model, so its solution was not compared with another."
                )
                return tr(text, version=network.backend)
            case Fault.IGNORED_SECTION:
                sections = ", ".join(f"[{section}]" for section in self.solved.scenario.model.ignored)
                return tr("The model's {sections} was ignored and may change the result.", sections=sections)
            case Fault.UNBALANCED:
                times = listing([format_time(time_s) for time_s in state.snapshot.unbalanced_s], 3)
                return tr(
                    "The simulation did not converge at {times}, so tank levels may be off.", times=times
                )
            case Fault.OTHER_PEAK:
                text = N_("The consumers take more at {time}, when wells also give more. Try that time too.")
                return tr(text, time=format_time(state.snapshot.consumption_peak_s or 0))
        tanks = listing(node_names(network, state.low_tanks))
        return tr("Tanks that are empty or nearly so, and cannot sustain a draw: {tanks}.", tanks=tanks)

    @cached_property
    def _findings(self) -> list[Finding]:
        return list(find_simulation_faults(self.solved))

    def _assumptions(self) -> Iterator[str]:
        scenario, network, snapshot = self.solved.scenario, self.solved.network, self.solved.state.snapshot
        time = describe_time(network, snapshot.time_s)
        demand = scenario.standard.flow(snapshot.demand_lps.sum())
        if scenario.every_hour:
            yield ntr(
                "Each hydrant is judged in the first {count} hour. The map shows the network at {time}.",
                "Each hydrant is judged at the worst of the first {count} hours. The map shows the network at {time}.",
                -(-hourly_span_s(network) // 3600),
                time=time,
            )
            if hourly_span_s(network) < pattern_period_s(network):
                yield tr("Of the later hours of its patterns, only the peak is judged.")
        elif scenario.time_s is None:
            text = N_("The network is as simulated at {time}, when its net demand peaks at {demand}.")
            yield tr(text, time=time, demand=demand)
        else:
            text = N_("The network is as simulated at {time}, with a net demand of {demand}.")
            yield tr(text, time=time, demand=demand)
        if (factor := scenario.options.demand_factor) != 1:
            yield tr("What the consumers take is multiplied by {factor}.", factor=number(factor, 3))
        if snapshot.time_s and not network.duration_s:
            if len(network.tanks):
                yield tr("The model has no duration, so its tanks keep their starting levels.")
        elif snapshot.time_s > network.duration_s:
            text = N_(
                "The model ends at {end} and was run on to get there. Time 0 gives its own starting state."
            )
            yield tr(text, end=format_time(network.duration_s))
        if network.pattern_cycle_s and not snapshot.changes_during_fire:
            yield tr(
                "The demand of that time is held through a fire. The peak and the worst hour follow it on."
            )
        if network.pressure_driven:
            yield tr("The model is pressure-driven, but here every consumer takes its full demand.")

    def _describe_disagreement(self, alternative: AlternativeSolution) -> str:
        network, backend = self.solved.network, alternative.other_backend
        text = ntr(
            "The model's solution is uncertain: {one} and {other} disagree at {count} consumer, by {difference} at {node}.",
            "The model's solution is uncertain: {one} and {other} disagree at {count} consumers, "
            "by up to {difference} at {node}.",
            len(alternative.consumers),
            one=f"EPANET {network.backend}" if backend else tr("a fresh solve"),
            other=f"EPANET {backend}" if backend else tr("the simulation"),
            difference=self.solved.scenario.standard.pressure(alternative.difference_m),
            node=network.node_ids[alternative.worst],
        )
        if len(alternative.links):
            links = listing(link_names(network, alternative.links), 4)
            return f"{text} " + tr("Fix the state of {links}, or try another time.", links=links)
        return f"{text} " + tr("Check its pumps, valves and pressure units, or try another time.")


def describe_time(network: Network, time_s: int) -> str:
    """Format a time since the model's start, with the time of day where that is something else."""
    clock_s = (network.clock_start_s + time_s) % DAY_S
    if clock_s == time_s:
        return format_time(time_s)
    times = {"time": format_time(time_s), "clock": format_time(clock_s)}
    return tr("{time} after the start ({clock} on the clock)", **times)
