"""What is wrong or doubtful in a model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby

import numpy as np
import shapely

from ..hydraulics import plausibility
from ..hydraulics.constraints import ConstraintChecker
from ..hydraulics.epanet.codes import Formula
from ..hydraulics.limits import Limit, Limits
from ..hydraulics.network import Network
from ..hydraulics.state import DesignState
from ..language import N_, listing, number, tr
from ..layers.fields import DEVICE_LIMITS, FINDING_LABELS
from ..units import LEAST_SHOWN_M
from .case import Scenario

_FORMULA_NAMES = {
    Formula.HAZEN_WILLIAMS: "Hazen-Williams",
    Formula.DARCY_WEISBACH: "Darcy-Weisbach",
    Formula.CHEZY_MANNING: "Chezy-Manning",
}
_REMEDIES = {
    "cut_off": N_("Add the missing pipe, or open the link that should feed this part."),
    "valve_head_gain": N_("Turn the valve round, or check its setting: a valve can only lose head."),
    "valve_setting": N_("Check its setting, and the demand behind it."),
    "pump_curve": N_("Extend its curve from the pump's data sheet, or check the demand."),
    "missing_elevation": N_("Enter the ground level: a missing one flatters the pressure."),
    "roughness": N_("Check the Headloss option, and the unit of the roughness."),
    "bore": N_("Check the Units option: bores are in mm with metric flows and in inches with US flows."),
    "negative_pressure": N_("Check the elevation, the demand, and the pipes and pumps upstream."),
    "length": N_("Check the length, and the Units option."),
    "constant_power": N_("Enter a head curve: without one a pump gives any flow that is asked of it."),
}
_LENGTH_FACTOR, _LENGTH_SLACK_M = 2.0, 25.0


@dataclass(frozen=True)
class Finding:
    """``node`` and ``link`` are places in the user's network. With neither, it is about the whole model."""

    kind: str
    serious: bool
    message: str
    node: int | None = None
    link: int | None = None

    @property
    def severity(self) -> str:
        return "serious" if self.serious else "warning"

    def element_id(self, network: Network) -> str | None:
        if self.node is not None:
            return network.node_ids[self.node]
        return None if self.link is None else network.link_ids[self.link]


def find_faults(case: Scenario, solved: Network, state: DesignState) -> list[Finding]:
    """The serious ones first. ``solved`` is the network of ``state``, and may have split pipes."""
    network = case.model.network
    same_nodes = solved.indices_of(network.node_tokens)
    found = [
        *_in_the_state(case, state, same_nodes),
        *_in_pumps_and_valves(case, solved, state),
        *_in_the_figures(network),
        *_in_the_drawing(case),
    ]
    order = list(FINDING_LABELS)
    return sorted(found, key=lambda finding: (not finding.serious, order.index(finding.kind)))


def _in_the_state(case: Scenario, state: DesignState, same_nodes: np.ndarray) -> Iterator[Finding]:
    network = case.model.network
    consuming = state.moment.demand_lps[same_nodes] > 0
    joined = network.supplied()
    pressure = state.head_m[same_nodes] - network.elevation_m
    cut_off = network.is_junction & (np.isnan(pressure) if state.base else ~joined)
    for node in np.flatnonzero(cut_off).tolist():
        reason = (
            tr("It lies behind closed links.")
            if joined[node]
            else tr("No link joins it to a tank or source.")
        )
        yield Finding("cut_off", bool(consuming[node] or not joined[node]), reason, node=node)
    for node in np.flatnonzero(network.is_junction & (pressure < -0.01)).tolist():
        shown = (
            case.standard.pressure.above_zero if pressure[node] < LEAST_SHOWN_M else case.standard.pressure
        )
        message = tr("Its pressure is {pressure} before any draw.", pressure=shown(pressure[node]))
        yield Finding("negative_pressure", bool(consuming[node]), message, node=node)
    if not consuming.any():
        yield Finding(
            "no_demand", False, tr("Nobody uses any water in the model, which flatters every hydrant.")
        )


def _in_pumps_and_valves(case: Scenario, solved: Network, state: DesignState) -> Iterator[Finding]:
    """The pumps and valves that do what no real one can, before any draw."""
    if (base := state.base) is None:
        return
    checker = ConstraintChecker(solved, Limits(0.0, None, None, 0.0), base, state.open_links)
    idle = plausibility.idle_valves_adding_head(solved, base, state.open_links)
    for limit, link in (*checker.already_impossible, *((Limit.VALVE_HEAD_GAIN, link) for link in idle)):
        if limit is Limit.PUMP_CURVE:
            message = tr(
                "It gives {flow}, and its curve ends at {end}.",
                flow=case.standard.flow(base.flow_lps[link]),
                end=case.standard.flow(solved.curve_end_lps[link]),
            )
        elif limit is Limit.VALVE_HEAD_GAIN:
            gain_m = float(np.ptp(base.head_m[solved.ends[link]]))
            message = tr("It adds {head} to the water that passes it.", head=case.standard.pressure(gain_m))
        else:
            message = tr("The demand behind it is more than its setting lets through.")
        yield Finding(
            limit.value, True, message, link=case.model.network.link_ids.index(solved.link_ids[link])
        )


def _in_the_figures(network: Network) -> Iterator[Finding]:
    junctions = network.elevation_m[network.is_junction]
    if len(junctions) > 1 and not junctions.any():
        yield Finding(
            "missing_elevation",
            True,
            tr("Every junction has the elevation 0, so the ground is taken as flat."),
        )
    shortfall = plausibility.elevation_shortfall_m(network)
    for node in np.flatnonzero(shortfall).tolist():
        level = network.elevation_m[node]
        message = tr(
            "Its elevation is {level} m, among junctions at {around} m.",
            level=number(level),
            around=number(level + shortfall[node]),
        )
        yield Finding("missing_elevation", True, message, node=node)
    for link in np.flatnonzero(plausibility.odd_roughness(network)).tolist():
        message = tr(
            "Its roughness of {value} does not fit {formula}.",
            value=number(network.roughness[link], 4),
            formula=_FORMULA_NAMES[network.formula],
        )
        yield Finding("roughness", True, message, link=link)
    for link in np.flatnonzero(plausibility.odd_bores(network)).tolist():
        yield Finding(
            "bore", True, tr("Its bore is {value} mm.", value=number(network.bore_mm[link], 3)), link=link
        )
    for link in np.flatnonzero(network.has_constant_power).tolist():
        yield Finding("constant_power", False, tr("It is given by its power alone."), link=link)


def _in_the_drawing(case: Scenario) -> Iterator[Finding]:
    layout = case.layout
    if layout.crs is None:
        return
    drawn_m = shapely.length(layout.mains_m.geometries)
    for link, drawn in zip(layout.mains.tolist(), drawn_m.tolist(), strict=True):
        length = layout.network.length_m[link]
        if max(length, drawn) > _LENGTH_FACTOR * min(length, drawn) + _LENGTH_SLACK_M:
            message = tr(
                "It is {length} m long in the model but {drawn} m on the map.",
                length=number(length, 0),
                drawn=number(drawn, 0),
            )
            yield Finding("length", False, message, link=link)


def with_remedy(finding: Finding) -> str:
    return (
        f"{finding.message} {tr(_REMEDIES[finding.kind])}" if finding.kind in _REMEDIES else finding.message
    )


def in_sentences(findings: Iterable[Finding], network: Network) -> list[str]:
    """One sentence for all the findings of a kind."""
    sentences = []
    for kind, group in groupby(findings, key=lambda finding: finding.kind):
        members = list(group)
        sentences += [finding.message for finding in members if finding.element_id(network) is None]
        if ids := [name for finding in members if (name := finding.element_id(network)) is not None]:
            detail = f"{members[0].message} " if kind in DEVICE_LIMITS and len(ids) == 1 else ""
            sentences.append(f"{tr(FINDING_LABELS[kind])}: {listing(ids)}. {detail}{tr(_REMEDIES[kind])}")
    return sentences
