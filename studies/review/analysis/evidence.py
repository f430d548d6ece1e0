"""Which flow tests count for a hydrant, and whether they speak against a pass."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from ....hydraulics.field.curves import FlowReading, fixed_static, lowest_by_flow
from ....layers.capacity_tests.reading import CapacityTest
from ....layers.crs import reproject_xy
from ....layers.registers.columns import normalise_heading
from ....layers.registers.register import Register
from ....layers.service_status import NO
from ...common.analysis.snapping import nearest_hydrants
from ...common.analysis.worst_case import Row
from ...common.inputs import StudyInputs
from ...flowtest.analysis import DesignPoint, FlowTestAnalysis, analyse_test

_LOCATION_COLUMNS = ("hydrant_id", "node_id", "site")
#: What a test's row may say, in English or Swedish, when no valve was shut.
_AS_USUAL = {"", "inga", "ingen", "open", "allopen", "normal", "normalt", "normaldrift", "allaoppna", *NO}


@dataclass(frozen=True, eq=False)
class Evidence:
    """What one test says of a hydrant."""

    analysis: FlowTestAnalysis
    #: The flow at the least pressure. Of a test that gives no curve, it is the most that its readings vouch for.
    flow_lps: float | None
    is_against: bool
    #: Whether it is sound enough to take the place of an earlier test.
    is_conclusive: bool
    #: Whether it is surely of this hydrant as it usually is. Another test counts only against a pass.
    is_representative: bool

    @property
    def test(self) -> CapacityTest:
        """The test itself."""
        return self.analysis.test

    def supersedes(self, other: Self) -> bool:
        """Tell whether this test is sound, and later than the other however the two dates are read."""
        later, earlier = self.test.date_range, other.test.date_range
        valves = normalise_heading(self.test.circumstances["valve_case"])
        other_valves = normalise_heading(other.test.circumstances["valve_case"])
        is_comparable = valves in _AS_USUAL or valves == other_valves
        is_sound = self.is_conclusive and self.is_representative and is_comparable
        return bool(is_sound and later and earlier and later[0] > earlier[1])


def weigh_test(test: CapacityTest, required_lps: float, min_pressure_m: float) -> Evidence:
    """Judge what a test says of a hydrant's required flow.

    A test that is dry or untidy counts against a pass, unless every reading in it is good enough.
    """
    analysis = analyse_test(test, DesignPoint(required_lps, min_pressure_m))
    is_as_usual = not test.has_pump and normalise_heading(test.circumstances["closed"]) in _AS_USUAL
    is_representative = _names_a_location(test) and is_as_usual
    if not analysis.is_believed:
        flow_lps = 0.0 if test.problems else _vouched_lps(test.readings, min_pressure_m)
        return Evidence(analysis, flow_lps, flow_lps < required_lps, False, is_representative)
    curve, design = fixed_static(test.readings).coefficients, analysis.points[0]
    spare_m = max(curve["static_m"] - min_pressure_m, 0.0)
    on_curve_lps = round((spare_m / curve["a"]) ** (1 / curve["exponent"]), 2) if curve["a"] > 0 else None
    if design.pressure_m is not None:
        is_against = design.pressure_m < design.required_m
    else:  # even a weak test may take a flow down
        is_against = on_curve_lps is not None and on_curve_lps < required_lps
    is_conclusive = design.status in ("pass", "fail") or not analysis.faults
    return Evidence(analysis, on_curve_lps, is_against, is_conclusive, is_representative)


def _names_a_location(test: CapacityTest) -> bool:
    has_name = any(test.circumstances[key] for key in _LOCATION_COLUMNS) or test.has_own_id
    return test.point is not None or has_name


def _vouched_lps(readings: Sequence[FlowReading], min_pressure_m: float) -> float:
    """Return the largest flow read before any reading falls under the least pressure."""
    flow_lps = 0.0
    for reading in lowest_by_flow(readings):
        if reading.pressure_m < min_pressure_m:
            break
        flow_lps = reading.flow_lps
    return flow_lps


def deciding_evidence(evidence: Sequence[Evidence]) -> Evidence | None:
    """Pick the least favourable of a hydrant's tests that no other supersedes."""

    def weakest_first(item: Evidence) -> tuple[bool, float]:
        return not item.is_against, np.inf if item.flow_lps is None else item.flow_lps

    relevant = [item for item in evidence if item.is_against or item.is_representative]
    current = [item for item in relevant if not any(other.supersedes(item) for other in evidence)]
    return min(current, key=weakest_first, default=None)


def tests_by_hydrant(
    inputs: StudyInputs, hydrants: list[Row], tests: Sequence[CapacityTest], register: Register
) -> dict[int, list[CapacityTest]]:
    """Sort the tests by the index of their hydrant. One made with a link of the model shut is left out."""
    by_id, by_loose_id, by_node = (defaultdict[str, list[int]](list) for _ in range(3))
    for row, hydrant in enumerate(hydrants):
        by_id[hydrant["hydrant_id"]].append(row)
        by_loose_id[_loose_id(hydrant["hydrant_id"])].append(row)
        if "node_id" in hydrant:
            by_node[hydrant["node_id"]].append(row)

    def rows_of(test: CapacityTest) -> list[int]:
        hydrant_id, node_id, site = (test.circumstances[key] for key in _LOCATION_COLUMNS)
        names = [name for name in (hydrant_id, node_id, site) if name]
        for name in names or [test.id]:
            if rows := by_id.get(name) or by_node.get(name) or by_loose_id.get(_loose_id(name)):
                return rows
        if hydrant_id or node_id or test.point is None:
            return []
        xy = reproject_xy(np.array(test.point.coords)[:, :2], register.crs, inputs.scenario.layout.crs)[0]
        order, distances = nearest_hydrants(inputs, xy)
        return order[:1].tolist() if len(order) and distances[0] <= inputs.options.snap_tolerance_m else []

    by_hydrant, links, rows = defaultdict(list), set(inputs.scenario.model.network.link_ids), list[int]()
    for test in tests:
        # A row that names nothing may stand under a merged cell, and so belong to the hydrant above it.
        rows = rows_of(test) if _names_a_location(test) else rows
        entry = test.circumstances["closed"]
        closed = {entry, *(name.strip() for name in re.split(r"[;,+]", entry))}
        for row in rows if links.isdisjoint(closed - _AS_USUAL) else ():
            by_hydrant[row].append(test)
    return by_hydrant


def _loose_id(name: str) -> str:
    """Strip an id of its letter case, its spaces and hyphens, and the zeros that a spreadsheet drops or adds."""
    return re.sub(r"(?<=\d)[.,]0+$|(?<![\d.])0+(?=\d)|(?<!\d)[ _-]+|[ _-]+(?!\d)", "", name.casefold())
