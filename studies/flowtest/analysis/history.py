"""Compare a site's tests over the years, to find a loss that has grown as if a valve were shut."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from operator import attrgetter

import numpy as np

from ....hydraulics.field.curves import lowest_by_flow
from ....hydraulics.headloss import TRADE_FLOW_EXPONENT
from ....layers.capacity_tests.reading import CapacityTest
from ....layers.registers.columns import normalise_heading
from . import FlowTestAnalysis

#: A loss that has grown both by this share and by this many metres suggests a shut valve.
_SUSPECT_GROWTH_SHARE, _SUSPECT_GROWTH_M = 0.3, 2.0


@dataclass(frozen=True, eq=False)
class LossChange:
    """The loss from the static pressure in a test and in an earlier one, at the highest flow that both reached.

    The fields are keys in ``run.json``.
    """

    earlier: CapacityTest
    flow_lps: float
    earlier_loss_m: float
    loss_m: float
    static_change_m: float

    @property
    def growth_m(self) -> float:
        """How much the loss has grown."""
        return self.loss_m - self.earlier_loss_m

    @property
    def suggests_shut_valve(self) -> bool:
        """Whether the loss has grown so much that a valve may be shut or partly shut."""
        return self.growth_m >= max(_SUSPECT_GROWTH_M, _SUSPECT_GROWTH_SHARE * self.earlier_loss_m)


def find_loss_changes(analyses: Sequence[FlowTestAnalysis]) -> dict[CapacityTest, LossChange]:
    """Compare each test with the best earlier one that has the same site, pump, valves and gauge.

    The best is taken rather than the last, or a valve that stays shut would be flagged only once.
    """
    series, changes = defaultdict(list), {}
    for test in (analysis.test for analysis in analyses if analysis.is_believed):
        if _site_name(test) and test.day:
            pump = normalise_heading(test.circumstances["pump"]) if test.has_pump else ""
            setup = (test.circumstances[name] for name in ("valve_case", "closed", "gauge"))
            series[_site_name(test).casefold(), pump, *map(normalise_heading, setup)].append((test.day, test))
    for tests in series.values():
        for day, test in tests:
            if candidates := [_compare(earlier, test) for earlier_day, earlier in tests if earlier_day < day]:
                changes[test] = max(candidates, key=attrgetter("suggests_shut_valve", "growth_m"))
    return changes


def has_unusable_date(test: CapacityTest) -> bool:
    """Tell whether a test of a named site has a date that gives no day, which keeps it out of the comparison."""
    return bool(_site_name(test) and test.circumstances["date"] and not test.day)


def _site_name(test: CapacityTest) -> str:
    return test.circumstances["site"] or test.circumstances["hydrant_id"] or test.circumstances["node_id"]


def _compare(earlier: CapacityTest, later: CapacityTest) -> LossChange:
    curves = [np.array(lowest_by_flow(test.readings)).T for test in (earlier, later)]
    flow_lps = float(min(flows[-1] for flows, _ in curves))
    earlier_loss_m, loss_m = (
        float(pressures[0] - np.interp(flow_lps**TRADE_FLOW_EXPONENT, flows**TRADE_FLOW_EXPONENT, pressures))
        for flows, pressures in curves
    )
    earlier_static_m, static_m = (pressures[0] for _, pressures in curves)
    return LossChange(earlier, flow_lps, earlier_loss_m, loss_m, float(static_m - earlier_static_m))
