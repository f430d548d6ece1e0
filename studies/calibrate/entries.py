"""Put each test on the network, at its hour and with its valves shut, or say why that cannot be done."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import shapely

from ...errors import InputError
from ...hydraulics.epanet.project import Floats
from ...hydraulics.extended_period import DAY_S
from ...hydraulics.field.curves import static_of
from ...hydraulics.field.replay import ReplayCase
from ...language import tr
from ...layers.alignment import align
from ...layers.capacity_tests.reading import CapacityTest
from ...layers.hydrants import Hydrant, hydrants_at_nodes
from ...layers.registers.columns import normalise_heading
from ...layers.registers.register import Register
from ...standards.capacity_test import GRAVE_FAULTS, faults_of
from ..common.analysis.sites import Site
from ..common.analysis.snapping import SnappedNetwork
from ..common.choosing import choose
from ..common.inputs import StudyInputs
from ..flowtest.wording import FAULTS

_CLOCK = re.compile(r"(?:.*[ T])?([01]?\d|2[0-4])(?:[:.]([0-5]\d)(?::\d\d)?)?")
_GAUGES = {"main": False, "huvudledning": False, "ledning": False, "service": True, "servis": True}


@dataclass(frozen=True, eq=False)
class Entry:
    """With a ``problem`` there is no ``trial``."""

    test: CapacityTest
    site: Site
    xy: Floats
    trial: ReplayCase | None = None
    problem: str | None = None

    @property
    def gauge_level_m(self) -> float:
        return self.test.figures.get("gauge_level", self.site.ground_m)


def enter(
    town: StudyInputs, tests: Sequence[CapacityTest], register: Register
) -> tuple[SnappedNetwork, list[Entry], list[str]]:
    """The survey, an entry for each test, and notes on their positions."""
    xy = np.full((len(tests), 2), np.nan)
    found, places = shapely.get_coordinates(
        np.array([test.point for test in tests], object), return_index=True
    )
    xy[places] = found
    aligned = align(xy, register.crs, register.origin.name, town.case.layout, town.settings.snap_tolerance_m)
    hydrants, positions = zip(
        *(_place(town, *pair) for pair in zip(tests, aligned.xy, strict=True)), strict=True
    )
    survey = town.survey(replace(town.hydrants, items=list(hydrants), xy=np.array(positions)))
    services: dict[tuple[str, int], int] = {}
    entries = []
    for test, site, position in zip(tests, survey.sites, positions, strict=True):
        try:
            entries.append(Entry(test, site, position, _trial(town, survey, test, site, services)))
        except InputError as error:
            entries.append(Entry(test, site, position, problem=str(error)))
    return survey, entries, list(aligned.notes)


def _place(town: StudyInputs, test: CapacityTest, xy: Floats) -> tuple[Hydrant, Floats]:
    about = test.about
    name = about["hydrant_id"] or about["site"]
    try:
        if about["node_id"]:
            chosen = hydrants_at_nodes(town.case.layout, [about["node_id"]])
        elif not np.isnan(xy).any() and not (about["hydrant_id"] and town.hydrants.origin):
            return Hydrant(test.id), xy
        elif name:
            chosen = choose(town, [name], None)
        else:
            raise InputError(tr("The test has no place. Give it a node_id, a hydrant_id or coordinates."))
    except InputError as error:
        return Hydrant(test.id, problem=str(error)), np.full(2, np.nan)
    return chosen.items[0], chosen.xy[0]


def _trial(
    town: StudyInputs,
    survey: SnappedNetwork,
    test: CapacityTest,
    site: Site,
    services: dict[tuple[str, int], int],
) -> ReplayCase:
    # A small drop, which rules out a curve, still says that the mains are good.
    faults = [
        fault for fault in faults_of(test.readings, one_row=True) if fault in {*GRAVE_FAULTS, "too_few"}
    ]
    static = static_of(test.readings)
    if test.problems or faults or static is None:
        raise InputError(" ".join(test.problems or [tr(FAULTS[fault]) for fault in faults]))
    if test.has_pump:
        raise InputError(tr("A pump ran during the test, and the model does not have it."))
    if site.problem or site.node is None:
        raise InputError(site.problem)
    gauge = normalise_heading(test.about["gauge"])
    if gauge and gauge not in _GAUGES:
        raise InputError(
            tr("The gauge “{value}” is not known. Write main or service.", value=test.about["gauge"])
        )
    time_s = _time_s(survey, test)
    closed = _closed(town, survey, test, site.node)
    service = None
    if _GAUGES.get(gauge, not test.one_row):
        service = services.setdefault((test.about["site"].casefold(), site.node), len(services))
    flows, pressures = np.array([(0.0, static), *sorted(one for one in test.readings if one.flow_lps)]).T
    return ReplayCase(
        site.node, time_s, closed, flows, pressures, service, test.day.toordinal() if test.day else 0
    )


def _time_s(survey: SnappedNetwork, test: CapacityTest) -> int:
    """A test states the time on the clock, and a model counts from its own start."""
    text = test.about["time"]
    if not text:
        return survey.state.moment.time_s
    if not (clock := _CLOCK.fullmatch(text)):
        raise InputError(tr("“{value}” is not a time of day. Write it as 14:30.", value=text))
    return (3600 * int(clock[1]) + 60 * int(clock[2] or 0) - survey.network.clock_start_s) % DAY_S


def _closed(town: StudyInputs, survey: SnappedNetwork, test: CapacityTest, node: int) -> tuple[int, ...]:
    text, network = test.about["closed"], survey.network
    names = [text] if text in network.link_ids else [name.strip() for name in re.split(r"[;,+]", text)]
    closed = set()
    for name in filter(None, names):
        pieces = [link for link, link_id in enumerate(network.link_ids) if link_id == name]
        if not pieces:
            raise InputError(
                tr(
                    "{file} has no link “{name}” to shut. Check the id.",
                    file=town.case.model.origin.name,
                    name=name,
                )
            )
        if node in network.ends[pieces[1:], 0]:
            raise InputError(
                tr(
                    "The test lies on {pipe}, which is shut, and on which side is not known. Give a node_id.",
                    pipe=name,
                )
            )
        closed.add(pieces[-1])
    return tuple(sorted(closed))
