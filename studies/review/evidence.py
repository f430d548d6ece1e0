"""Which flow tests count for a hydrant, and whether they speak against a pass."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...hydraulics.field.curves import Reading, fixed_static, lowest_by_flow
from ...layers.capacity_tests.reading import CapacityTest
from ...layers.crs import reproject_xy
from ...layers.registers.columns import normalise_heading
from ...layers.registers.register import Register
from ...layers.service_status import NO
from ..flowtest.analysis import DesignPoint, FlowTestAnalysis, analyse_test
from ..town.choosing import nearest
from ..town.town import StudyInputs

_PLACES = ("hydrant_id", "node_id", "site")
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
        return self.analysis.test

    def supersedes(self, other: Evidence) -> bool:
        """Whether this test is sound, and later than the other however the two dates are read."""
        later, earlier = self.test.date_range, other.test.date_range
        valves = normalise_heading(self.test.about["valve_case"])
        is_comparable = valves in _AS_USUAL or valves == normalise_heading(other.test.about["valve_case"])
        is_sound = self.is_conclusive and self.is_representative and is_comparable
        return bool(is_sound and later and earlier and later[0] > earlier[1])


def weigh(test: CapacityTest, required_lps: float, least_m: float) -> Evidence:
    """A test that is dry or untidy counts against a pass, unless every reading in it is good enough."""
    analysis = analyse_test(test, DesignPoint(required_lps, least_m))
    is_representative = (
        _names_a_place(test) and not test.has_pump and normalise_heading(test.about["closed"]) in _AS_USUAL
    )
    if not analysis.is_believed:
        flow_lps = 0.0 if test.problems else _vouched_lps(test.readings, least_m)
        return Evidence(analysis, flow_lps, flow_lps < required_lps, False, is_representative)
    curve, design = fixed_static(test.readings).coefficients, analysis.points[0]
    spare_m = max(curve["static_m"] - least_m, 0.0)
    on_curve_lps = round((spare_m / curve["a"]) ** (1 / curve["exponent"]), 2) if curve["a"] > 0 else None
    if design.pressure_m is not None:
        is_against = design.pressure_m < design.required_m
    else:  # even a weak test may take a flow down
        is_against = on_curve_lps is not None and on_curve_lps < required_lps
    is_conclusive = design.status in ("pass", "fail") or not analysis.faults
    return Evidence(analysis, on_curve_lps, is_against, is_conclusive, is_representative)


def _names_a_place(test: CapacityTest) -> bool:
    return test.point is not None or any(test.about[key] for key in _PLACES) or test.has_own_id


def _vouched_lps(readings: Sequence[Reading], least_m: float) -> float:
    """The largest flow read before any reading falls under the least pressure."""
    flow_lps = 0.0
    for reading in lowest_by_flow(readings):
        if reading.pressure_m < least_m:
            break
        flow_lps = reading.flow_lps
    return flow_lps


def deciding(evidence: Sequence[Evidence]) -> Evidence | None:
    """The least favourable of a hydrant's tests that no other supersedes."""
    standing = [
        one
        for one in evidence
        if (one.is_against or one.is_representative) and not any(other.supersedes(one) for other in evidence)
    ]
    return min(
        standing,
        key=lambda one: (not one.is_against, np.inf if one.flow_lps is None else one.flow_lps),
        default=None,
    )


def tests_by_hydrant(
    town: StudyInputs, table: pd.DataFrame, tests: Sequence[CapacityTest], register: Register
) -> dict[int, list[CapacityTest]]:
    """The tests of each row of the table. One made with a link of the model shut is left out."""
    by_id, by_loose_id, by_node = (defaultdict[str, list[int]](list) for _ in range(3))
    for row, (hydrant_id, node_id) in enumerate(zip(table["hydrant_id"], table["node_id"], strict=True)):
        by_id[hydrant_id].append(row)
        by_loose_id[_loosely(hydrant_id)].append(row)
        by_node[node_id].append(row)

    def rows_of(test: CapacityTest) -> list[int]:
        hydrant_id, node_id, site = (test.about[key] for key in _PLACES)
        names = [name for name in (hydrant_id, node_id, site) if name]
        for name in names or [test.id]:
            if rows := by_id.get(name) or by_node.get(name) or by_loose_id.get(_loosely(name)):
                return rows
        if hydrant_id or node_id or test.point is None:
            return []
        order, distances = nearest(
            town, reproject_xy(np.array(test.point.coords)[:, :2], register.crs, town.case.layout.crs)[0]
        )
        return order[:1].tolist() if len(order) and distances[0] <= town.settings.snap_tolerance_m else []

    found, links, rows = defaultdict(list), set(town.case.model.network.link_ids), list[int]()
    for test in tests:
        # A row that names nothing may stand under a merged cell, and so belong to the hydrant above it.
        rows = rows_of(test) if _names_a_place(test) else rows
        closed = {test.about["closed"], *(name.strip() for name in re.split(r"[;,+]", test.about["closed"]))}
        for row in rows if links.isdisjoint(closed - _AS_USUAL) else ():
            found[row].append(test)
    return found


def _loosely(name: str) -> str:
    """An id without its letter case, its spaces and hyphens, and the zeros that a spreadsheet drops or adds."""
    return re.sub(r"(?<=\d)[.,]0+$|(?<![\d.])0+(?=\d)|(?<!\d)[ _-]+|[ _-]+(?!\d)", "", name.casefold())
