"""Find what is wrong or doubtful in a model."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum, auto

import numpy as np
import shapely

from ....hydraulics import plausibility
from ....hydraulics.constraints import ConstraintChecker
from ....hydraulics.limits import Limit, Limits
from ....hydraulics.network import Network
from ....layers.network_map import NetworkMap
from .steady_state import SolvedNetwork

#: A pipe's length is doubtful if it differs from that on the map by more than this factor and this slack.
_LENGTH_FACTOR, _LENGTH_SLACK_M = 2.0, 25.0


class Fault(StrEnum):
    """What a finding is about. The value is its code in the results, and findings are listed in this order."""

    NOT_CONVERGED = auto()
    UNCERTAIN = auto()
    UNBALANCED = auto()
    NOT_COMPARED = auto()
    IGNORED_SECTION = auto()
    CUT_OFF = auto()
    VALVE_HEAD_GAIN = auto()
    VALVE_SETTING = auto()
    PUMP_CURVE = auto()
    MISSING_ELEVATION = auto()
    ROUGHNESS = auto()
    BORE = auto()
    NEGATIVE_PRESSURE = auto()
    OTHER_PEAK = auto()
    EMPTY_TANK = auto()
    LENGTH = auto()
    CONSTANT_POWER = auto()
    NO_DEMAND = auto()


@dataclass(frozen=True)
class Finding:
    """One fault of a model. ``node`` and ``link`` index the user's network, and with neither it is the whole model's."""

    fault: Fault
    serious: bool
    node: int | None = None
    link: int | None = None
    #: The figure that is at fault, and the one that it was compared with, in the product's units.
    value: float = 0.0
    reference: float = 0.0

    @property
    def severity(self) -> str:
        """The code of its severity in the results."""
        return "serious" if self.serious else "warning"

    def element_id(self, network: Network) -> str | None:
        """Return the id of its node or link."""
        if self.node is not None:
            return network.node_ids[self.node]
        return None if self.link is None else network.link_ids[self.link]


def find_simulation_faults(solved: SolvedNetwork) -> Iterator[Finding]:
    """Find what casts doubt on the simulation as a whole."""
    scenario, state = solved.scenario, solved.state
    could_differ = state.base and not state.is_compared and solved.network.is_one_way.any()
    for fault, serious, applies in (
        (Fault.NOT_CONVERGED, True, state.base is None),
        (Fault.UNCERTAIN, True, state.is_uncertain),
        (Fault.NOT_COMPARED, False, could_differ and not state.is_uncertain),
        (Fault.IGNORED_SECTION, True, scenario.model.ignored),
        (Fault.UNBALANCED, True, state.snapshot.unbalanced_s),
        (Fault.OTHER_PEAK, False, state.snapshot.consumption_peak_s is not None and not scenario.every_hour),
        (Fault.EMPTY_TANK, False, len(state.low_tanks)),
    ):
        if applies:
            yield Finding(fault, serious)


def find_element_faults(solved: SolvedNetwork) -> list[Finding]:
    """Find what is wrong with the model's nodes and links, the serious findings first."""
    scenario = solved.scenario
    findings = [
        *_faults_in_the_state(solved),
        *_faults_in_pumps_and_valves(solved),
        *_faults_in_the_data(scenario.model.network),
        *_faults_in_the_geometry(scenario.layout),
    ]
    return sorted(findings, key=lambda finding: (not finding.serious, list(Fault).index(finding.fault)))


def _faults_in_the_state(solved: SolvedNetwork) -> Iterator[Finding]:
    network, state = solved.scenario.model.network, solved.state
    same_nodes = solved.network.indices_of(network.node_tokens)
    consuming = state.snapshot.demand_lps[same_nodes] > 0
    joined = network.supplied()
    pressure = state.head_m[same_nodes] - network.elevation_m
    cut_off = network.is_junction & (np.isnan(pressure) if state.base else ~joined)
    for node in np.flatnonzero(cut_off).tolist():
        yield Finding(Fault.CUT_OFF, bool(consuming[node] or not joined[node]), node)
    for node in np.flatnonzero(network.is_junction & (pressure < -0.01)).tolist():
        yield Finding(Fault.NEGATIVE_PRESSURE, bool(consuming[node]), node, value=pressure[node])
    if not consuming.any():
        yield Finding(Fault.NO_DEMAND, False)


def _faults_in_pumps_and_valves(solved: SolvedNetwork) -> Iterator[Finding]:
    """Find the pumps and valves that do what no real one can, before any draw."""
    network, state = solved.network, solved.state
    if (base := state.base) is None:
        return
    checker = ConstraintChecker(network, Limits(0.0, None, None, 0.0), base, state.open_links)
    idle = plausibility.idle_valves_adding_head(network, base, state.open_links)
    for limit, link in (*checker.already_faulty, *((Limit.VALVE_HEAD_GAIN, link) for link in idle)):
        own_link = solved.scenario.model.network.link_ids.index(network.link_ids[link])
        head_difference_m = float(np.ptp(base.head_m[network.ends[link]]))
        value = base.flow_lps[link] if limit is Limit.PUMP_CURVE else head_difference_m
        yield Finding(Fault(limit), True, link=own_link, value=value, reference=network.curve_end_lps[link])


def _faults_in_the_data(network: Network) -> Iterator[Finding]:
    levels_m = network.elevation_m[network.is_junction]
    if len(levels_m) > 1 and not levels_m.any():
        yield Finding(Fault.MISSING_ELEVATION, True)
    shortfall_m = plausibility.elevation_shortfall_m(network)
    for node in np.flatnonzero(shortfall_m).tolist():
        level_m = network.elevation_m[node]
        around_m = level_m + shortfall_m[node]
        yield Finding(Fault.MISSING_ELEVATION, True, node, value=level_m, reference=around_m)
    for link in np.flatnonzero(plausibility.odd_roughness(network)).tolist():
        yield Finding(Fault.ROUGHNESS, True, link=link, value=network.roughness[link])
    for link in np.flatnonzero(plausibility.odd_bores(network)).tolist():
        yield Finding(Fault.BORE, True, link=link, value=network.bore_mm[link])
    for link in np.flatnonzero(network.has_constant_power).tolist():
        yield Finding(Fault.CONSTANT_POWER, False, link=link)


def _faults_in_the_geometry(layout: NetworkMap) -> Iterator[Finding]:
    if layout.crs is None:
        return
    drawn_lengths_m = shapely.length(layout.mains_m.geometries)
    for link, drawn_m in zip(layout.mains.tolist(), drawn_lengths_m.tolist(), strict=True):
        length_m = layout.network.length_m[link]
        if max(length_m, drawn_m) > _LENGTH_FACTOR * min(length_m, drawn_m) + _LENGTH_SLACK_M:
            yield Finding(Fault.LENGTH, False, link=link, value=length_m, reference=drawn_m)
