"""Turn each test into a case to replay, at its hour and with its valves shut, or find what prevents that."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from ....hydraulics.epanet.project import Floats
from ....hydraulics.extended_period import DAY_S
from ....hydraulics.field.curves import mean_static_m
from ....hydraulics.field.replay import ReplayCase
from ....hydraulics.network import Network
from ....layers.capacity_tests.reading import CapacityTest
from ....layers.registers.columns import normalise_heading
from ....standards.capacity_test import FATAL_FAULTS, find_faults
from ...common.analysis.sites import Site
from ...common.analysis.snapping import SnappedNetwork

_CLOCK = re.compile(r"(?:.*[ T])?([01]?\d|2[0-4])(?:[:.]([0-5]\d)(?::\d\d)?)?")
#: What the column ``gauge`` may hold, and whether such a gauge is behind a service pipe.
_IS_BEHIND_SERVICE = {"main": False, "huvudledning": False, "ledning": False, "service": True, "servis": True}


class ReplayObstacle(Enum):
    """What keeps a test from being replayed in the model."""

    BAD_READINGS = auto()
    PUMP_RUNNING = auto()
    SITE_PROBLEM = auto()
    UNKNOWN_GAUGE = auto()
    INVALID_TIME = auto()
    UNKNOWN_LINK = auto()
    ON_SHUT_PIPE = auto()
    # The last two show only when the model is solved.
    CUT_OFF = auto()
    NOT_CONVERGED = auto()


class _ReplayObstacleError(Exception):
    """An obstacle to a replay. Its arguments are a :class:`ReplayObstacle` and any text that is at fault."""


@dataclass(frozen=True, eq=False)
class PlacedTest:
    """A test at its site on the network. It has either a ``case`` to replay or an ``obstacle``."""

    test: CapacityTest
    site: Site
    xy: Floats
    case: ReplayCase | None
    obstacle: ReplayObstacle | None = None
    #: The gauge, time or link in the test's row that is the obstacle.
    faulty_text: str = ""

    @property
    def gauge_level_m(self) -> float:
        """The level of the gauge, which is the ground's unless the test gives its own."""
        return self.test.quantities.get("gauge_level", self.site.ground_m)


def place_tests(
    snapped: SnappedNetwork, tests: Sequence[CapacityTest], positions: Floats
) -> list[PlacedTest]:
    """Pair each test with its site in ``snapped``, and build its case to replay where that can be done."""
    services: dict[tuple[str, int], int] = {}
    placed = []
    for test, site, xy in zip(tests, snapped.sites, positions, strict=True):
        try:
            placed.append(PlacedTest(test, site, xy, _build_case(snapped, test, site, services)))
        except _ReplayObstacleError as error:
            placed.append(PlacedTest(test, site, xy, None, *error.args))
    return placed


def blocking_faults(test: CapacityTest) -> list[str]:
    """List the faults in a test's readings that rule out a replay.

    A small drop is not among them. It rules out a curve, but still shows that the mains are good.
    """
    faults = find_faults(test.readings, is_single_point=True)
    return [fault for fault in faults if fault in {*FATAL_FAULTS, "too_few"}]


def _build_case(
    snapped: SnappedNetwork, test: CapacityTest, site: Site, services: dict[tuple[str, int], int]
) -> ReplayCase:
    """Build a test's case. ``services`` numbers the service pipes by site and node, and gains any new one."""
    static_m, gauge = mean_static_m(test.readings), normalise_heading(test.circumstances["gauge"])
    if test.problems or blocking_faults(test) or static_m is None:
        raise _ReplayObstacleError(ReplayObstacle.BAD_READINGS)
    if test.has_pump:
        raise _ReplayObstacleError(ReplayObstacle.PUMP_RUNNING)
    if site.problem or site.node is None:
        raise _ReplayObstacleError(ReplayObstacle.SITE_PROBLEM)
    if gauge and gauge not in _IS_BEHIND_SERVICE:
        raise _ReplayObstacleError(ReplayObstacle.UNKNOWN_GAUGE, test.circumstances["gauge"])
    time_s = _model_time_s(snapped, test.circumstances["time"])
    closed = _closed_links(snapped.network, test.circumstances["closed"], site.node)
    service = None
    if _IS_BEHIND_SERVICE.get(gauge, not test.is_single_point):
        service = services.setdefault((test.circumstances["site"].casefold(), site.node), len(services))
    flowing = sorted(reading for reading in test.readings if reading.flow_lps)
    flows_lps, pressures_m = np.array([(0.0, static_m), *flowing]).T
    day = test.day.toordinal() if test.day else 0
    return ReplayCase(site.node, time_s, closed, flows_lps, pressures_m, service, day)


def _model_time_s(snapped: SnappedNetwork, text: str) -> int:
    """Convert a time on the clock to seconds since the model's start. No time means the design time."""
    if not text:
        return snapped.state.snapshot.time_s
    if not (clock := _CLOCK.fullmatch(text)):
        raise _ReplayObstacleError(ReplayObstacle.INVALID_TIME, text)
    return (3600 * int(clock[1]) + 60 * int(clock[2] or 0) - snapped.network.clock_start_s) % DAY_S


def _closed_links(network: Network, text: str, node: int) -> tuple[int, ...]:
    """Find the links that were shut during a test at ``node``. A split pipe is shut in its last piece."""
    names = [text] if text in network.link_ids else [name.strip() for name in re.split(r"[;,+]", text)]
    closed = set()
    for name in filter(None, names):
        pieces = [link for link, link_id in enumerate(network.link_ids) if link_id == name]
        if not pieces:
            raise _ReplayObstacleError(ReplayObstacle.UNKNOWN_LINK, name)
        if node in network.ends[pieces[1:], 0]:
            raise _ReplayObstacleError(ReplayObstacle.ON_SHUT_PIPE, name)
        closed.add(pieces[-1])
    return tuple(sorted(closed))
