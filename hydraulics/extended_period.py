"""The extended-period simulation of a model without any draw, and the snapshots that are kept from it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from .demands import Demands, scale_consumption
from .epanet.codes import EpanetOption, LinkState, LinkValue, NodeValue, TimeParameter
from .epanet.corrected import CorrectedProject
from .epanet.project import EpanetProject, Floats, Indices, Mask
from .network import Network

DAY_S = 86_400
HOUR_S = 3600
#: The longest period of which every hour is judged.
MAX_HOURLY_S = 14 * DAY_S

_EXTRA_TRIALS = 10
# In the model's unit of length. No flow moves the level of a tank this wide.
_BOUNDLESS_DIAMETER = 1e6


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The state of the network at one time of its extended-period simulation, without any draw."""

    time_s: int
    demand_factor: float
    demand_lps: Floats
    head_m: Floats
    #: The water above each tank's minimum level. NaN at other nodes.
    stored_m3: Floats
    flow_lps: Floats
    link_states: Floats
    link_settings: Floats
    converged: bool
    #: Times before this one at which the simulation did not converge.
    unbalanced_s: tuple[int, ...]
    #: Whether a fire that starts now must be simulated through time. The demand of a named time is held.
    changes_during_fire: bool
    #: For the peak of the net demand: the time at which the consumers alone take more, if wells hide one.
    consumption_peak_s: int | None = None

    @property
    def open_links(self) -> Mask:
        """A new mask of the links that let water through."""
        return self.link_states > LinkState.CLOSED


def stored_m3(project: EpanetProject, tanks: Indices) -> Floats:
    """Return the water that each of these tanks now holds above its minimum level."""
    volumes = [
        project.node_value(tank, NodeValue.TANK_VOLUME) - project.node_value(tank, NodeValue.MIN_VOLUME)
        for tank in tanks.tolist()
    ]
    return np.maximum(volumes, 0.0) * project.length_m**3


def pattern_period_s(network: Network) -> int:
    """Return the period in which the peak is sought: the model's whole pattern cycle, and at least a day."""
    return max(network.pattern_cycle_s, DAY_S)


def hourly_span_s(network: Network) -> int:
    """Return the period in which the worst hour is sought.

    It can be longer than the patterns' cycle, since tanks can go on falling after that.
    """
    own_s = network.duration_s if network.supply_varies else 0
    return min(max(pattern_period_s(network), own_s), MAX_HOURLY_S)


def _hourly_peaks_s(demands: Demands, span_s: int, demand_factor: float) -> list[int]:
    """Find the time of the greatest net demand within each hour of a period."""
    totals = demands.totals(span_s, demand_factor)
    by_hour = {start: [start] for start in range(0, span_s, HOUR_S)}
    for time in totals:
        by_hour[time - time % HOUR_S].append(time)
    for start in by_hour.keys() - totals.keys():
        totals[start] = round(float(demands.at(start, demand_factor).sum()), 9)
    return [max(times, key=totals.__getitem__) for times in by_hour.values()]


def simulate(
    network: Network,
    time_s: int | None,
    demand_factor: float,
    also_s: Sequence[int] = (),
    *,
    hourly: bool = False,
) -> list[Snapshot]:
    """Simulate the model, and return snapshots at the design time, at the minimum demand and at ``also_s``.

    The design time is ``time_s``, or the peak of the net demand if that is None. ``hourly`` adds each hour of
    :func:`hourly_span_s` at its greatest net demand.

    The model runs with its own options, so that levels and states are the ones its author sees.
    It runs on past its own duration where that is needed, and past a step that does not converge.
    A steady-state model says nothing of how its tanks are refilled, so they keep their levels.
    """
    with CorrectedProject(network.text, network.backend) as project:
        demands = Demands(project)
        scale_consumption(project, demand_factor)
        if project.option(EpanetOption.UNBALANCED) < 0:
            project.set_option(EpanetOption.UNBALANCED, _EXTRA_TRIALS)
        totals = demands.totals(pattern_period_s(network), demand_factor)
        design_s = max(totals, key=totals.__getitem__) if time_s is None else time_s
        hours_s = _hourly_peaks_s(demands, hourly_span_s(network), demand_factor) if hourly else []
        wanted_s = (design_s, min(totals, key=totals.__getitem__), *also_s, *hours_s)
        stops = sorted(set(wanted_s))
        consumption_peak_s = None
        if time_s is None and demands.has_wells:
            consumption = demands.totals(pattern_period_s(network), demand_factor, with_wells=False)
            if max(consumption.values()) > consumption[design_s]:
                consumption_peak_s = max(consumption, key=consumption.__getitem__)
        project.set_time(TimeParameter.DURATION, max(stops[-1], network.duration_s))
        usual_step = project.time(TimeParameter.HYDRAULIC_STEP)
        max_trials = project.option(EpanetOption.TRIALS)

        project.restart()
        stored = np.full(project.node_count, np.nan)
        stored[network.tanks] = stored_m3(project, network.tanks)
        if not network.duration_s:
            for tank in network.tanks.tolist():
                project.set_node_value(tank, NodeValue.TANK_DIAMETER, _BOUNDLESS_DIAMETER)
            project.restart()

        snapshots: dict[int, Snapshot] = {}
        unbalanced: list[int] = []
        now = 0
        while True:
            trials = project.solve()
            converged = trials is not None and trials <= max_trials
            if now == stops[0]:
                if network.duration_s:
                    stored[network.tanks] = stored_m3(project, network.tanks)
                snapshots[stops.pop(0)] = Snapshot(
                    time_s=now,
                    demand_factor=demand_factor,
                    demand_lps=demands.at(now, demand_factor),
                    head_m=project.node_values(NodeValue.HEAD) * project.length_m,
                    stored_m3=stored.copy(),
                    flow_lps=project.link_values(LinkValue.FLOW) * project.flow_lps,
                    link_states=project.link_values(LinkValue.STATE),
                    link_settings=project.link_values(LinkValue.SETTING),
                    converged=converged,
                    unbalanced_s=tuple(unbalanced),
                    changes_during_fire=network.supply_varies
                    or (now == design_s and time_s is None and network.pattern_cycle_s > 0),
                    consumption_peak_s=consumption_peak_s if now == design_s else None,
                )
                if not stops:
                    return [snapshots[stop] for stop in wanted_s]
            if not converged:
                unbalanced.append(now)
            project.set_time(TimeParameter.HYDRAULIC_STEP, min(usual_step, stops[0] - now))
            now += project.advance()
