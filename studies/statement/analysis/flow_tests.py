"""Set flow tests against the curves that the model gives where they were made."""

from collections.abc import Sequence
from dataclasses import replace

from ....layers.capacity_tests.reading import CapacityTest
from ...common.analysis.snapping import SnappedNetwork
from ...review.analysis.evidence import Evidence, deciding_evidence, tests_by_hydrant, weigh_test
from .curves import LowestCurve
from .places import FlowTests, Place, StatementPoints

#: A measured pressure may be this much under the model's, for the error of a gauge and of its level.
TEST_TOLERANCE_M = 1.0


def tests_by_point(
    points: StatementPoints, snapped: SnappedNetwork, places: Sequence[Place], tests: FlowTests
) -> dict[int, list[CapacityTest]]:
    """Sort the tests by the index of their point. A place is also known by its id, address and property."""
    named = [(index, site.hydrant.id) for index, site in enumerate(snapped.sites)]
    named += [
        (index, name)
        for index, place in zip(points.places, places, strict=True)
        for name in place.names
        if name
    ]
    rows = [
        {"hydrant_id": name} | ({} if node is None else {"node_id": snapped.network.node_ids[node]})
        for index, name in named
        for node in [snapped.sites[index].node]
    ]
    by_point: dict[int, list[CapacityTest]] = {}
    for row, own in tests_by_hydrant(points.inputs, rows, *tests).items():
        by_point.setdefault(named[row][0], []).extend(own)
    return by_point


def compare_test_with_curve(tests: Sequence[CapacityTest], curve: LowestCurve) -> Evidence | None:
    """Pick the deciding test at a point. A test is against the model if it falls under any part of the curve."""
    points = [(flow_lps, pressure_m) for flow_lps, pressure_m in curve.pressures_m.items() if flow_lps]
    if not points:
        return None

    def weigh(test: CapacityTest) -> Evidence:
        along = [weigh_test(test, flow_lps, pressure_m - TEST_TOLERANCE_M) for flow_lps, pressure_m in points]
        return replace(along[-1], is_against=any(evidence.is_against for evidence in along))

    return deciding_evidence([weigh(test) for test in tests])
